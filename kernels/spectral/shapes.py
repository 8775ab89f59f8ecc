"""Curves that turn a field of deviation 1 into shades from 0 to 1, and give smooth noise a material's character."""

import numpy as np
from numpy.typing import NDArray

Field = NDArray[np.float32]


def full_range(field: Field) -> Field:
    """The lowest value is black and the highest white, as in the paper."""
    span = np.ptp(field)
    return (field - field.min()) / span if span else field + 0.5


def soft(field: Field) -> Field:
    return 0.5 + 0.5 * np.tanh(0.5 * field)


def blotches(field: Field) -> Field:
    return 0.5 + 0.5 * np.tanh(3 * field)


def creases(field: Field) -> Field:
    """Rounded swells, parted by a groove wherever the field crosses zero."""
    return np.tanh(2 * abs(field))


def veins(field: Field) -> Field:
    """Thin dark lines with a haze beside them."""
    return 1 - 1 / (1 + 9 * abs(field))


def growth_rings(field: Field) -> Field:
    """Contour lines that darken slowly and end sharply, as a year's wood does."""
    year = 3 * field % 1
    return 1 - year * year * np.minimum(1, 6 * (1 - year)) * 1.4


def terraces(field: Field) -> Field:
    """Four flat shades of about equal area."""
    return np.asarray(sum(np.clip((field - edge) * 25 + 0.5, 0, 1) for edge in (-0.67, 0, 0.67))) / 3
