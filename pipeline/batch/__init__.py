"""Recipes: the same steps on every file of a library, resumable, on all cores or on a cluster."""
