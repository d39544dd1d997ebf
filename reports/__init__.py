"""Results as HTML, terminal text and tables."""
