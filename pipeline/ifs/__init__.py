"""Iterated function systems: their description, files, presets and collage. Nothing here loads numba on import."""
