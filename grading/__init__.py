"""Assignments, isolated submissions and scores."""
