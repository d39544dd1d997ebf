"""Check the theory of gradient methods."""
