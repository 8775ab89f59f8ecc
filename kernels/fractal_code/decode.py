"""The CPU decoder, after docs/bake-format.md. It shares no code with the shaders, so each checks the other."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats
from ..jit import kernel, parallel_kernel, prange
from .cells import GAIN_STEPS, OWN_SHARE

_NUDGE = 0.001


class Code(NamedTuple):
    """One map. Base and Diff are H x W x C, in the units of the result."""

    base: Floats
    diff: Floats
    position: NDArray[np.uint8]
    classic: bool
    shrink: int
    wraps_x: bool
    wraps_y: bool
    blend: bool


@parallel_kernel
def decode(
    code: Code, xs: NDArray[np.float64], ys: NDArray[np.float64], levels: int, detail: float, result: Floats
) -> None:
    """Add the value at each point of a grid, given in Base's texels, to `result`."""
    for row in prange(len(ys)):
        if code.classic:
            _classic_row(code, xs, ys[row], levels, detail, result[row])
        else:
            _smooth_row(code, xs, ys[row], levels if code.shrink == 1 else min(levels, 1), detail, result[row])


@kernel
def _classic_row(
    code: Code, xs: NDArray[np.float64], start_y: float, levels: int, detail: float, result: Floats
) -> None:
    base, diff, position = code.base, code.diff, code.position
    height, width, channels = base.shape
    for column in range(len(xs)):
        x, y = xs[column], start_y
        _add_plain(base, x, y, code.wraps_x, code.wraps_y, 1 - detail, result, column)
        for _ in range(levels + 1):
            i, j = math.floor(y), math.floor(x)
            for channel in range(channels):
                result[column, channel] += detail * diff[i, j, channel]
            x = (j + position[i, j, 0] - 128.0 + 2 * (x - j)) % width
            y = (i + position[i, j, 1] - 128.0 + 2 * (y - i)) % height
        for channel in range(channels):
            result[column, channel] += detail * base[math.floor(y), math.floor(x), channel]


@kernel
def _smooth_row(
    code: Code, xs: NDArray[np.float64], start_y: float, levels: int, detail: float, result: Floats
) -> None:
    base, diff, position = code.base, code.diff, code.position
    height, width, _ = base.shape
    rows, columns, _ = position.shape
    zoom, corners = max(code.shrink, 2), 2 if code.blend else 1
    for column in range(len(xs)):
        _add_plain(base, xs[column], start_y, code.wraps_x, code.wraps_y, 1.0, result, column)
        if levels and code.shrink == 1:
            _add_plain(diff, xs[column], start_y, code.wraps_x, code.wraps_y, OWN_SHARE * detail, result, column)
        for corner in range(corners * corners):
            x, y = xs[column], start_y
            i, weight_y = _cell(y * rows / height, rows, code.wraps_y, code.blend, corner // 2)
            j, weight_x = _cell(x * columns / width, columns, code.wraps_x, code.blend, corner % 2)
            strength = detail * weight_x * weight_y
            for _ in range(levels):
                (i, anchor_y), (j, anchor_x) = _anchored(i, rows, height), _anchored(j, columns, width)
                strength *= (position[i, j, 2] - 128.0) / GAIN_STEPS
                x = position[i, j, 0] + zoom * (x - anchor_x) + (anchor_x - 128 if code.shrink == 1 else 0)
                y = position[i, j, 1] + zoom * (y - anchor_y) + (anchor_y - 128 if code.shrink == 1 else 0)
                _add_bilinear(diff, x, y, strength, result, column)
                i, j = math.floor(y * rows / height + _NUDGE), math.floor(x * columns / width + _NUDGE)


@kernel
def _cell(place: float, cells: int, wraps: bool, blend: bool, second: int) -> tuple[int, float]:
    """The first or the second cell about a place, and its weight."""
    if not blend:
        return math.floor(place + _NUDGE), 1.0
    place = place - 0.5 if wraps else min(max(place - 0.5, 0), cells - 1)
    share = place - math.floor(place)
    return math.floor(place) + second, (share if second else 1 - share) / math.sqrt(1.5 * (share**2 + (1 - share) ** 2))


@kernel
def _anchored(cell: int, cells: int, texels: int) -> tuple[int, int]:
    """A cell's place in Position, and its anchor in the copy of the texture that it lies in."""
    copy = 0 if 0 <= cell < cells else cell // cells
    return cell - copy * cells, 2 * (cell - copy * cells) + 1 + copy * texels


@kernel
def _add_plain(
    texture: Floats, x: float, y: float, wraps_x: bool, wraps_y: bool, weight: float, result: Floats, column: int
) -> None:
    x = x if wraps_x else min(max(x, 0.5), texture.shape[1] - 0.5)
    y = y if wraps_y else min(max(y, 0.5), texture.shape[0] - 0.5)
    _add_bilinear(texture, x, y, weight, result, column)


@kernel
def _add_bilinear(texture: Floats, x: float, y: float, weight: float, result: Floats, column: int) -> None:
    height, width, channels = texture.shape
    top, left = math.floor(y - 0.5), math.floor(x - 0.5)
    v, u = np.float32(y - 0.5 - top), np.float32(x - 0.5 - left)
    bottom, right = top + 1, left + 1
    if top < 0 or left < 0 or bottom >= height or right >= width:
        top, bottom, left, right = top % height, bottom % height, left % width, right % width
    for channel in range(channels):
        upper = texture[top, left, channel] + u * (texture[top, right, channel] - texture[top, left, channel])
        lower = texture[bottom, left, channel] + u * (texture[bottom, right, channel] - texture[bottom, left, channel])
        result[column, channel] += np.float32(weight) * (upper + v * (lower - upper))
