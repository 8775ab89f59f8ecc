"""The tree of addresses. A node is a piece: the image of the whole attractor under the maps that lead to it.

A piece is twelve numbers: its affine map from the unit disc to the picture, then its twin's map to the palette.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import inline, kernel
from ..randomness import mix, uniform

Floats = NDArray[np.float64]
PIECE = 12
SHAPE, COLOR = 0, 6
"""Where each of a piece's two maps begins. Each is (a, b, c, d, e, f): x' = a x + b y + e, y' = c x + d y + f."""


class Tree(NamedTuple):
    """A system in coordinates in which its attractor lies inside the unit disc."""

    maps: Floats
    """Variants x maps x PIECE, padded to the longest variant."""
    counts: NDArray[np.int64]
    """How many maps each variant has."""
    map_odds: Floats
    """Variants x maps: running totals of the probabilities."""
    variant_odds: Floats
    """Running totals too."""
    hull: Floats
    """Corners x 2, anticlockwise: a convex polygon around the attractor."""
    contraction: float
    buffers: int
    seed: int


@kernel
def variant_at(variant_odds: Floats, seed: int, depth: int, buffer: int) -> int:
    """The variant that a buffer draws in one round. Depth 0 is the last round: the one whose result is seen."""
    chance, variant = uniform(mix(mix(seed, depth), buffer), -1), 0
    while variant < len(variant_odds) - 1 and chance >= variant_odds[variant]:
        variant += 1
    return variant


@kernel
def input_buffer(buffers: int, seed: int, depth: int, buffer: int, symbol: int) -> int:
    """The buffer, of the round before, that one of its maps copies."""
    return mix(mix(mix(seed, depth), buffer), symbol) % buffers


@inline
def descend(pieces: Floats, depth: int, maps: Floats, variant: int, symbol: int, at: int) -> None:
    """Compose one map of the piece at `depth` with a symbol's, into the piece below."""
    p, q, r = maps[variant, symbol, at], maps[variant, symbol, at + 1], maps[variant, symbol, at + 2]
    s, t, u = maps[variant, symbol, at + 3], maps[variant, symbol, at + 4], maps[variant, symbol, at + 5]
    for axis in range(2):
        a, b = pieces[depth, at + 2 * axis], pieces[depth, at + 2 * axis + 1]
        pieces[depth + 1, at + 2 * axis] = a * p + b * r
        pieces[depth + 1, at + 2 * axis + 1] = a * q + b * s
        pieces[depth + 1, at + 4 + axis] = a * t + b * u + pieces[depth, at + 4 + axis]


@kernel
def fits(a: float, b: float, c: float, d: float, radius: float) -> bool:
    """Whether the matrix keeps the unit disc within a radius: its larger singular value, without the roots."""
    squares, det, limit = a * a + b * b + c * c + d * d, a * d - b * c, radius * radius
    return (squares <= 2 * limit) & (limit * (limit - squares) + det * det >= 0)


def depth_needed(tree: Tree, roots: Floats, radius: float) -> int:
    """How many levels a walk passes before every piece fits in the radius."""
    shrinkage = max(float(np.linalg.norm(roots[:, :4], axis=1).max()) / radius, 1.0)
    return int(np.log(shrinkage) / -np.log(max(tree.contraction, 0.1))) + 4
