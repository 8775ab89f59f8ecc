"""The fractal top of a whole picture, block by block."""

from collections.abc import Iterator

import numpy as np

from ..jit import float32, int64, kernel, parallel_kernel, prange
from .coverage import ALL_EMPTY, BLOCK, SAMPLES, SIDE, Rows
from .painting import Stamps
from .stamps import make_stamps
from .stealing import Pixels, add_color
from .tree import PIECE, Floats, Tree, depth_needed
from .walk import MOST_STEPS, Brush, TooCrowdedError, walk

_STEPS_PER_PIXEL, _STEPS_TO_SPARE = 40, 3_000_000
_INWARDS = ((0, 0), (0, 1), (0, 2), (1, 2), (2, 2), (2, 1), (2, 0), (1, 0), (1, 1))
_SHUFFLE = 7919
"""A prime above any count of blocks. Striding by it gives each thread a like share of the busy ones."""


def top_bands(
    tree: Tree, roots: Floats, size: tuple[int, int], dot: float, leaf: float, palette: Pixels | None
) -> Iterator[tuple[int, Pixels]]:
    """The picture in bands, each as its first row and its rows x width x 4.

    `roots` are the copies of the attractor, front first. They, `dot` and `leaf` (see `Brush`) are in pixels.
    The palette is RGBA and premultiplied, and so is the result. Without one, the result is the UV map.
    """
    width, height = size
    colors = np.zeros((0, 0, 4), np.float32) if palette is None else palette
    brush, placed = Brush(dot * SAMPLES, leaf * SAMPLES), roots.copy()
    placed[:, :6] *= SAMPLES
    placed[:, 4:6] -= 0.5
    levels = depth_needed(tree, placed, brush.leaf)
    stamps = make_stamps(tree, brush, levels, width * height)
    allowance = _STEPS_TO_SPARE
    for first in range(0, height, BLOCK):
        band = np.zeros((min(BLOCK, height - first), width, 4), np.float32)
        steps = np.zeros(-(-width // BLOCK) + 1, np.int64)
        _draw_band(tree, brush, stamps, placed, levels, colors, band, steps)
        allowance += _STEPS_PER_PIXEL * width * len(band) - int(steps.sum())
        if steps[-1] or allowance < 0:
            raise TooCrowdedError
        yield first, band
        placed[:, 5] -= SIDE


@parallel_kernel
def _draw_band(
    tree: Tree, brush: Brush, stamps: Stamps, roots: Floats, levels: int, palette: Pixels, out: Pixels, steps: Rows
) -> None:
    """`steps` gets each block's count. Its last entry tells that a block gave up, so the others need not start."""
    count = len(steps) - 1
    for turn in prange(count):
        if not steps[count]:
            block = int64(turn) * _SHUFFLE % count
            steps[block] = _draw_block(tree, brush, stamps, roots, levels, palette, out, block * BLOCK)
            if steps[block] >= MOST_STEPS:
                steps[count] = 1


@kernel
def _draw_block(
    tree: Tree, brush: Brush, stamps: Stamps, roots: Floats, levels: int, palette: Pixels, out: Pixels, left: int
) -> int:
    pieces, empty, uv = np.empty((levels, PIECE)), np.empty(SIDE, np.int64), np.empty((SIDE, SIDE, 2), np.float32)
    for row in range(SIDE):
        empty[row] = ALL_EMPTY
    steps = zero = int64(0)  # a bare 0 would compile the walk a second time
    for root in range(len(roots)):
        for index in range(PIECE):
            pieces[0, index] = roots[root, index]
        pieces[0, 4] -= left * SAMPLES
        steps = walk(tree, brush, stamps, pieces, zero, zero, empty, uv, steps)
    _resolve(empty, uv, palette, out, left)
    return steps


@kernel
def _resolve(empty: Rows, uv: Pixels, palette: Pixels, out: Pixels, left: int) -> None:
    """Average each pixel's samples. With an empty palette, give (u, v, 0, coverage) of its most central one."""
    for y in range(len(out)):
        for x in range(left, min(left + BLOCK, out.shape[1])):
            u, v, run, covered = float32(0), float32(0), 0, 0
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
