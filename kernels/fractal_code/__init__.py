"""Fractal codes: searches that make them, and the decoders that turn them into pixels."""
