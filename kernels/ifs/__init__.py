"""Attractors of iterated function systems: tops, measures and colour stealing."""
