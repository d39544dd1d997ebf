"""The catalogue, a module per topic."""
