"""The fractal filter, with the movies, image sequences and cameras that pass through it."""
