"""Gives samples their place in the palette, from the piece that reaches them first.

That place is taken at the pixel's centre, as in multisampling, so that antialiasing blurs edges and nothing else.
"""

import math
from typing import NamedTuple

from ..jit import kernel
from .coverage import SIDE, Rows, pixel_centre
from .stealing import Pixels
from .tree import Affine, Floats, apply, inverse


class Stamps(NamedTuple):
    """Small pieces differ only by an affine map. So the attractor is drawn once into a block, and copied from there.

    The first axes of `empty` and `offsets` are depth x buffer x size. An ordinary system has one depth and one buffer.
    """

    radii: Floats
    """The largest piece that each size serves, in falling order. One more radius ends the last size."""
    zooms: Floats
    """For each size, the radius of the unit disc in the stamp's own samples."""
    empty: Rows
    offsets: Pixels
    """For each sample, its place in the palette less its own position. Read so, a stamp keeps a smooth map exact."""


@kernel
def stamp_size(radii: Floats, shape: Affine) -> int:
    """The size of stamp that suits a piece, or -1. A flattened piece would flatten the stamp's dots too."""
    a, b, c, d, _, _ = shape
    if a * a + b * b + c * c + d * d > 2 * radii[0] ** 2:
        return -1
    turning, flipping = math.sqrt((a + d) ** 2 + (c - b) ** 2), math.sqrt((a - d) ** 2 + (b + c) ** 2)
    longest, shortest = (turning + flipping) / 2, abs(turning - flipping) / 2
    if longest > radii[0] or longest <= radii[-1] or shortest < 0.6 * longest:
        return -1
    size = 0
    while longest <= radii[size + 1]:
        size += 1
    return size


@kernel
def press(
    stamp_empty: Rows,
    offsets: Pixels,
    zoom: float,
    shape: Affine,
    color: Affine,
    box: tuple[int, int, int, int],
    empty: Rows,
    uv: Pixels,
) -> None:
    """Paint a piece from its stamp, within `box`: left, top, right, bottom."""
    to_disc = inverse(shape)
    for row in range(box[1], box[3]):
        for column in range(box[0], box[2]):
            if empty[row] >> column & 1:
                x, y = apply(to_disc, float(column), float(row))
                across, down = int(x * zoom + SIDE / 2), int(y * zoom + SIDE / 2)
                if 0 <= across < SIDE and 0 <= down < SIDE and not stamp_empty[down] >> across & 1:
                    x, y = apply(to_disc, float(pixel_centre(column)), float(pixel_centre(row)))
                    u, v = apply(color, x + offsets[down, across, 0], y + offsets[down, across, 1])
                    uv[row, column, 0], uv[row, column, 1] = u, v
                    empty[row] ^= 1 << column


@kernel
def paint(shape: Affine, color: Affine, slack: float, row: int, start: int, fresh: int, uv: Pixels) -> None:
    """Paint the `fresh` samples of a row, none of them left of `start`.

    A pixel's centre may lie outside the piece; `slack` is how far it may then stray from the piece's colours.
    """
    to_disc = inverse(shape)
    a, b, c, d, e, f = color
    reach_u, reach_v = abs(a) + abs(b) + slack, abs(c) + abs(d) + slack
    column = start
    while fresh >> column:
        if fresh >> column & 1:
            x, y = apply(to_disc, float(pixel_centre(column)), float(pixel_centre(row)))
            uv[row, column, 0] = e + min(max(a * x + b * y, -reach_u), reach_u)
            uv[row, column, 1] = f + min(max(c * x + d * y, -reach_v), reach_v)
        column += 1
