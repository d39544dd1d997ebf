"""Grading a whole class: the batch, its records, and the files for the gradebook."""
