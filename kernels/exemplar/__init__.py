"""Repair patch by patch from the rim: Criminisi, Pérez and Toyama, and the adaptive form of Zhang and Lin."""
