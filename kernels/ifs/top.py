"""The fractal top, drawn without chance.

The tree of addresses is walked greatest symbol first, and a sample keeps the first piece that reaches it: its top
address. Pieces that could add nothing are skipped. The pieces of any cut through the tree cover the attractor, so
there are no pinholes, and the probabilities play no part.
"""

from collections.abc import Iterator

import numpy as np

from ..jit import kernel, parallel_kernel, prange
from . import coverage
from .coverage import BLOCK, SAMPLES, SIDE, Rows
from .stealing import Pixels, add_color
from .tree import COLOR, PIECE, SHAPE, Floats, Tree, depth_needed, descend, fits, input_buffer, variant_at

# Work is counted in steps, not seconds, so that every machine gives up on the same systems.
_MOST_STEPS = 400_000
_CROWDED = 12_000
"""The steps in one block after which the dearer, tighter test of a piece's hull pays off."""
_HULL_STEPS = 8
_STEPS_PER_PIXEL, _STEPS_TO_SPARE = 60, 3_000_000

_INWARDS = ((0, 0), (0, 1), (0, 2), (1, 2), (2, 2), (2, 1), (2, 0), (1, 0), (1, 1))
_SHUFFLE = 7919
"""A prime above any count of blocks. Striding by it gives each thread a like share of the busy ones."""


@kernel
def _walk(
    tree: Tree, pieces: Floats, path: Rows, brush: float, leaf: float, empty: Rows, uv: Pixels, steps: int
) -> int:
    """Paint the attractor at `pieces[0]` behind what the block holds. Returns the steps taken so far."""
    maps, counts, hull, is_super = tree.maps, tree.counts, tree.hull, len(tree.counts) > 1
    sides = np.empty((len(hull), 3))
    half_width, half_height = hull[0, 0], hull[len(hull) // 4, 1]
    slack = (brush + SAMPLES) * abs(pieces[0, COLOR] / pieces[0, SHAPE])
    depth = buffer = variant = symbol = 0
    while steps < _MOST_STEPS:
        steps += 1
        a, b, c, d = pieces[depth, 0], pieces[depth, 1], pieces[depth, 2], pieces[depth, 3]
        x, y = pieces[depth, 4], pieces[depth, 5]
        is_dot = fits(a, b, c, d, brush)
        reach_x = brush + (0.0 if is_dot else abs(a) * half_width + abs(b) * half_height)
        reach_y = brush + (0.0 if is_dot else abs(c) * half_width + abs(d) * half_height)
        left, right = coverage.between(x - reach_x, x + reach_x)
        top, bottom = coverage.between(y - reach_y, y + reach_y)
        columns = coverage.bits(left, right)
        shows = columns != 0 and coverage.any_empty(empty, top, bottom, columns)
        is_leaf = is_dot or (leaf > brush and fits(a, b, c, d, leaf))
        if shows and not is_dot and (is_leaf or steps > _CROWDED):
            steps += _HULL_STEPS
            coverage.place_hull(hull, pieces, depth, brush, sides)
            top = coverage.first_open_row(empty, sides, top, bottom, columns)
            shows = top < bottom
        if shows and depth > 0:
            descend(pieces, depth - 1, maps, variant, symbol, COLOR)
        if shows and is_leaf:
            for row in range(top, bottom):
                fresh = empty[row] & columns
                if fresh != 0:
                    inside = coverage.disc_bits(x, y, brush, row) if is_dot else coverage.hull_bits(sides, row)
                    coverage.paint(pieces, depth, row, fresh & inside, left, slack, uv)
                    empty[row] &= ~(fresh & inside)
        if shows and not is_leaf:
            if is_super:
                buffer = input_buffer(tree.buffers, tree.seed, depth - 1, buffer, symbol) if depth else 0
                variant = variant_at(tree.variant_odds, tree.seed, depth, buffer)
            path[depth, 0], path[depth, 1], path[depth, 2] = buffer, variant, counts[variant]
        else:
            depth -= 1
            while depth >= 0 and path[depth, 2] == 0:
                depth -= 1
            if depth < 0:
                break
        path[depth, 2] -= 1
        buffer, variant, symbol = path[depth, 0], path[depth, 1], path[depth, 2]
        descend(pieces, depth, maps, variant, symbol, SHAPE)
        depth += 1
    return steps


@kernel
def _resolve(empty: Rows, uv: Pixels, palette: Pixels, out: Pixels, left: int) -> None:
    """Average each pixel's samples. With an empty palette, give (u, v, 0, coverage) of its most central one."""
    for y in range(len(out)):
        for x in range(left, min(left + BLOCK, out.shape[1])):
            u, v, run, covered = np.float32(0), np.float32(0), 0, 0
            for row, column in _INWARDS:
                row, column = row + y * SAMPLES, column + (x - left) * SAMPLES
                if not empty[row] >> column & 1:
                    if run and len(palette) and (uv[row, column, 0] != u or uv[row, column, 1] != v):
                        add_color(palette, u, v, run / SAMPLES**2, out, y, x)
                        run = 0
                    u, v, run, covered = uv[row, column, 0], uv[row, column, 1], run + 1, covered + 1
            if run and len(palette):
                add_color(palette, u, v, run / SAMPLES**2, out, y, x)
            elif run:
                out[y, x, 0], out[y, x, 1], out[y, x, 3] = u, v, covered / SAMPLES**2


@kernel
def _draw_block(
    tree: Tree, roots: Floats, levels: int, brush: float, leaf: float, palette: Pixels, out: Pixels, left: int
) -> int:
    pieces, path = np.empty((levels, PIECE)), np.empty((levels, 3), np.int64)
    empty, uv = np.empty(SIDE, np.int64), np.empty((SIDE, SIDE, 2), np.float32)
    for row in range(SIDE):
        empty[row] = coverage.ALL_EMPTY
    steps = 0
    for root in range(len(roots)):
        for index in range(PIECE):
            pieces[0, index] = roots[root, index]
        pieces[0, 4] -= left * SAMPLES
        steps = _walk(tree, pieces, path, brush, leaf, empty, uv, steps)
    _resolve(empty, uv, palette, out, left)
    return steps


@parallel_kernel
def _draw_band(
    tree: Tree, roots: Floats, levels: int, brush: float, leaf: float, palette: Pixels, out: Pixels, steps: Rows
) -> None:
    """`steps` gets each block's count. Once one block has given up, the others need not start."""
    count = len(steps) - 1
    for turn in prange(count):
        if not steps[count]:
            block = np.int64(turn) * _SHUFFLE % count
            steps[block] = _draw_block(tree, roots, levels, brush, leaf, palette, out, block * BLOCK)
            if steps[block] >= _MOST_STEPS:
                steps[count] = 1


class TooCrowdedError(Exception):
    """So many pieces overlap that the walk would take too long. Larger leaves cure it."""


def top_bands(
    tree: Tree, roots: Floats, size: tuple[int, int], brush: float, leaf: float, palette: Pixels | None
) -> Iterator[tuple[int, Pixels]]:
    """The picture in bands, each as its first row and its rows x width x 4.

    `roots` are the copies of the attractor, front first, in pixels. The smallest pieces are drawn as discs of the
    radius `brush`. If `leaf` is larger, pieces of that radius are drawn as their hulls instead of being split.
    The palette is RGBA and premultiplied, and so is the result. Without one, the result is the UV map.
    """
    width, height = size
    colors = np.zeros((0, 0, 4), np.float32) if palette is None else palette
    levels = depth_needed(tree, roots, leaf)
    allowance = _STEPS_PER_PIXEL * width * height + _STEPS_TO_SPARE
    placed = roots.copy()
    placed[:, :COLOR] *= SAMPLES
    placed[:, 4:COLOR] -= 0.5
    for first in range(0, height, BLOCK):
        band = np.zeros((min(BLOCK, height - first), width, 4), np.float32)
        steps = np.zeros(-(-width // BLOCK) + 1, np.int64)
        _draw_band(tree, placed, levels, brush * SAMPLES, leaf * SAMPLES, colors, band, steps)
        allowance -= int(steps.sum())
        if steps[-1] or allowance < 0:
            raise TooCrowdedError
        yield first, band
        placed[:, 5] -= SIDE
