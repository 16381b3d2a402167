"""Counts of factors, one to a file. A file's name is the `method` that chooses it."""
