"""Noise models, one to a file. A file's name is the value of `noise` that chooses it."""
