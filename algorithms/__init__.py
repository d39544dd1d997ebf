"""The methods, as a textbook writes them."""
