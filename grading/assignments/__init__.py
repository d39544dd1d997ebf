"""Assignments: reading their TOML, and writing what students and Gradescope get from them."""
