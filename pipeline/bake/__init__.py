"""A fractal-coded bake: what it holds, what it costs, and its files. Nothing here loads numba."""
