"""The claim and its language."""
