"""The kinds of task: their cases, their checks, and the mistakes that they recognise."""
