"""Measurements of a texture: its seams and its period."""
