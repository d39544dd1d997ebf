"""Finding submissions in files, folders and archives, and reading the code in them."""
