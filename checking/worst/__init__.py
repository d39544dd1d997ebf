"""Exact worst cases by performance estimation, with counterexamples and certificates."""
