"""Search, exact confirmation, worst cases, certificates and results."""
