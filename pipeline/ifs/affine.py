"""Affine maps of the plane, as six numbers in Fractint's order: x' = a x + b y + e, and y' = c x + d y + f."""

import math

Affine = tuple[float, float, float, float, float, float]
Rectangle = tuple[float, float, float, float]
"""Left, bottom, right, top. Y points up."""

IDENTITY: Affine = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)
MIRROR: Affine = (-1.0, 0.0, 0.0, 1.0, 0.0, 0.0)


def compose(*chain: Affine) -> Affine:
    """The last is applied first, as in a product of matrices."""
    a, b, c, d, e, f = IDENTITY
    for p, q, r, s, t, u in chain:
        a, b, c, d, e, f = (
            a * p + b * r,
            a * q + b * s,
            c * p + d * r,
            c * q + d * s,
            a * t + b * u + e,
            c * t + d * u + f,
        )
    return a, b, c, d, e, f


def inverse(transform: Affine) -> Affine:
    a, b, c, d, e, f = transform
    det = a * d - b * c
    return d / det, -b / det, -c / det, a / det, (b * f - d * e) / det, (c * e - a * f) / det


def apply(transform: Affine, x: float, y: float) -> tuple[float, float]:
    a, b, c, d, e, f = transform
    return a * x + b * y + e, c * x + d * y + f


def placement(
    scale: tuple[float, float] = (1.0, 1.0), degrees: float = 0.0, move: tuple[float, float] = (0.0, 0.0)
) -> Affine:
    """Scale, then turn anticlockwise about the origin, then move."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return cos * scale[0], -sin * scale[1], sin * scale[0], cos * scale[1], *move


def onto(rectangle: Rectangle) -> Affine:
    """The map that lays the unit square on a rectangle."""
    left, bottom, right, top = rectangle
    return right - left, 0.0, 0.0, top - bottom, left, bottom


def contraction(transform: Affine) -> float:
    """The most that any length is scaled by: the larger singular value."""
    a, b, c, d, _, _ = transform
    return (math.hypot(a + d, c - b) + math.hypot(a - d, b + c)) / 2


def area(transform: Affine) -> float:
    a, b, c, d, _, _ = transform
    return abs(a * d - b * c)


def fixed_point(transform: Affine) -> tuple[float, float]:
    a, b, c, d, e, f = transform
    return apply(inverse((1 - a, -b, -c, 1 - d, 0.0, 0.0)), e, f)
