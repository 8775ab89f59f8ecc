"""The fractal top of one block, drawn without chance.

The tree of addresses is walked greatest symbol first, and a sample keeps the first piece that reaches it: its top
address. Pieces that could add nothing are skipped. The pieces of any cut through the tree cover the attractor, so
there are no pinholes, and the probabilities play no part.
"""

from typing import NamedTuple

import numpy as np

from ..jit import kernel
from . import coverage
from .coverage import SAMPLES, Rows
from .painting import Stamps, paint, press, stamp_size
from .stealing import Pixels
from .tree import Floats, Tree, child, fits, input_buffer, read, variant_at, write

# Work is counted in steps, not seconds, so that every machine gives up on the same systems.
MOST_STEPS = 400_000
_CROWDED = 2_000
"""The steps in one block after which the dearer, tighter test of a piece's hull pays off."""
_HULL_STEPS, _STAMP_STEPS = 4, 8


class TooCrowdedError(Exception):
    """So many pieces overlap that the walk would take too long. Larger leaves cure it."""


class Brush(NamedTuple):
    """Where the walk ends. Both are radii, in samples."""

    dot: float
    """A piece this small is drawn as a disc of just this size."""
    leaf: float
    """If it is larger than `dot`, a piece this small is drawn as its hull."""


@kernel
def walk(
    tree: Tree,
    brush: Brush,
    stamps: Stamps,
    pieces: Floats,
    start: int,
    buffer: int,
    empty: Rows,
    uv: Pixels,
    steps: int,
) -> int:
    """Paint the piece `pieces[start]`, which shows a buffer at that depth, behind what the block holds.

    The rest of `pieces` is the walk's stack. Returns `steps` with its own added.
    """
    maps, hull, is_super = tree.maps, tree.hull, len(tree.counts) > 1
    path = np.empty((len(pieces), 3), np.int64)  # at each depth: buffer, variant, and the symbols that are left
    sides = np.empty((len(hull), 3))
    half_width, half_height = hull[0, 0], hull[len(hull) // 4, 1]
    depth, (shape, color) = start, read(pieces[start])
    slack = (brush.dot + SAMPLES) * max(abs(color[0] / shape[0]), abs(color[3] / shape[3]))
    while steps < MOST_STEPS:
        steps += 1
        a, b, c, d, x, y = shape
        is_dot = fits(shape, brush.dot)
        is_leaf = is_dot or (brush.leaf > brush.dot and fits(shape, brush.leaf))
        reach_x = brush.dot + (0.0 if is_dot else abs(a) * half_width + abs(b) * half_height)
        reach_y = brush.dot + (0.0 if is_dot else abs(c) * half_width + abs(d) * half_height)
        left, right = coverage.between(x - reach_x, x + reach_x)
        top, bottom = coverage.between(y - reach_y, y + reach_y)
        columns = coverage.bits(left, right)
        shows = columns != 0 and coverage.any_empty(empty, top, bottom, columns)
        level = depth if is_super else 0
        size = stamp_size(stamps.radii, shape) if shows and level < len(stamps.empty) else -1
        if shows and size < 0 and not is_dot and (is_leaf or steps > _CROWDED):
            steps += _HULL_STEPS
            coverage.place_hull(hull, shape, brush.dot, sides)
            top = coverage.first_open_row(empty, sides, top, bottom, columns)
            shows = top < bottom

        if shows and size >= 0:
            steps += _STAMP_STEPS
            stamp, box = (level, buffer, size), (left, top, right, bottom)
            press(stamps.empty[stamp], stamps.offsets[stamp], stamps.zooms[size], shape, color, box, empty, uv)
        elif shows and is_leaf:
            for row in range(top, bottom):
                if empty[row] & columns:
                    inside = coverage.disc_bits(x, y, brush.dot, row) if is_dot else coverage.hull_bits(sides, row)
                    paint(shape, color, slack, row, left, empty[row] & columns & inside, uv)
                    empty[row] &= ~(columns & inside)
        elif shows:
            variant = variant_at(tree.variant_odds, tree.seed, depth, buffer) if is_super else 0
            path[depth, 0], path[depth, 1], path[depth, 2] = buffer, variant, tree.counts[variant]
            write(pieces[depth], shape, color)
            depth += 1

        depth -= 1
        while depth >= start and path[depth, 2] == 0:
            depth -= 1
        if depth < start:
            break
        path[depth, 2] -= 1
        symbol = path[depth, 2]
        shape, color = child(pieces[depth], maps[path[depth, 1], symbol])
        buffer = input_buffer(tree.buffers, tree.seed, depth, path[depth, 0], symbol) if is_super else 0
        depth += 1
    return steps
