"""A grade as text, as Gradescope's JSON and as a page."""
