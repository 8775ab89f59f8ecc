"""Making a photograph tile: patches from its inside are laid over the joins, where opposite edges meet."""

import numpy as np

from ..common.arrays import FloatsHWC, ShapeYX, WrapXY
from ..field.field import NO_SOURCE, SourceField, identity
from ..jit import Progress, silent
from .canvas import Canvas, Refinement
from .features import FeaturePyramid
from .reuse import reuse_cost
from .search import Search

_PATCH = 0.3
"""A patch's side, as a share of the image's shorter one. Like the next two, set by trial."""
_REFINEMENTS = ((0.9, 0.4, 1), (0.5, 0.25, 1), (0.25, 0.12, 2))
"""For each round: the patches' side over the first ones', the share of the seams, and the patches offered to each."""
_REUSE_COSTS = 0.15, 0.05
"""Anywhere in the tile, and nearby."""


def seamless_field(
    image: FloatsHWC, shape: ShapeYX, wrap: WrapXY, joins: WrapXY, seed: int, progress: Progress = silent
) -> SourceField:
    """A field of `shape`, which is the image cropped or extended about its middle. Only `joins` need covering."""
    everything = np.ones(image.shape[:2], bool)
    side = max(int(_PATCH * min(everything.shape)), 2)
    field = identity(shape)
    gaps, editable = np.zeros((2, *shape), bool)
    for axis, length in enumerate(shape):
        field[..., axis] += (image.shape[axis] - length) // 2
        if joins[1 - axis]:
            gap = max((length - image.shape[axis] + 1) // 2, 0) + 1
            from_edge = np.expand_dims(np.minimum(np.arange(length), np.arange(length)[::-1]), 1 - axis)
            gaps |= from_edge < gap
            editable |= from_edge < gap + side // 2
    field[gaps] = NO_SOURCE
    search = Search(FeaturePyramid(image, everything, everything, shade_radius=max(side // 6, 2)))
    canvas = Canvas(search, field, editable, wrap, seed, reuse_cost(field, image.shape, *_REUSE_COSTS))
    canvas.cover_all(np.flatnonzero(gaps), lambda point: (point, (side, side)), lambda done: progress(0.4 * done))
    rounds = [Refinement(int(scale * side), share, tries) for scale, share, tries in _REFINEMENTS]
    canvas.refine(rounds, lambda done: progress(0.4 + 0.6 * done))
    return field
