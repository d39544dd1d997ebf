"""Running a submission in a confined child process. `runner/` is the child's side."""
