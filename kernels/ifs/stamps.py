"""Draws the stamps, which spare the walk its last few levels: by far the most of its pieces."""

import numpy as np

from .coverage import ALL_EMPTY, SAMPLES, SIDE
from .painting import Stamps
from .tree import PIECE, Tree, depth_needed
from .walk import MOST_STEPS, Brush, TooCrowdedError, walk

_RADII = 6.4 / 2 ** (np.arange(7) / 3)
"""In dots. A stamp shrinks by a fifth at most, and its dots with it."""
_LARGEST_DOT = 1.0 * SAMPLES
"""Larger dots are few, and a stamp would show their outlines as steps."""
_PIXELS_A_STAMP = 200
"""Drawing one costs about as much as it saves on so many pixels."""


def make_stamps(tree: Tree, brush: Brush, levels: int, pixels: int) -> Stamps:
    """For a walk of so many levels over so many pixels. There are none where they would not pay."""
    depths, buffers = (levels, tree.buffers) if len(tree.counts) > 1 else (1, 1)
    radii = _RADII * brush.dot
    zooms = (SIDE // 2) / (1 + 1 / _RADII[:-1])
    count = depths * buffers * len(zooms)
    if brush.dot > _LARGEST_DOT or brush.leaf >= radii[0] or count > min(pixels / _PIXELS_A_STAMP, 2000):
        depths = 0
    empty = np.full((depths, buffers, len(zooms), SIDE), ALL_EMPTY)
    offsets = np.zeros((*empty.shape, SIDE, 2), np.float32)
    without = Stamps(radii, zooms, empty[:0], offsets[:0])
    for size, zoom in enumerate(zooms):
        root = np.array([zoom, 0, 0, zoom, SIDE // 2, SIDE // 2, 1, 0, 0, 1, 0, 0])
        magnified = Brush(brush.dot * zoom / radii[size], brush.leaf * zoom / radii[size])
        pieces = np.empty((depths + depth_needed(tree, root[None], magnified.leaf), PIECE))
        for depth, buffer in np.ndindex(depths, buffers):
            pieces[depth], stamp = root, (depth, buffer, size)
            if walk(tree, magnified, without, pieces, depth, buffer, empty[stamp], offsets[stamp], 0) >= MOST_STEPS:
                raise TooCrowdedError
        centres = (np.arange(SIDE) // SAMPLES * SAMPLES + SAMPLES // 2 - SIDE // 2) / zoom
        offsets[:, :, size] -= np.dstack(np.meshgrid(centres, centres)).astype(np.float32)
    return Stamps(radii, zooms, empty, offsets)
