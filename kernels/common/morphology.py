"""Dilation by a disc, and the chamfer distance transform (Rosenfeld and Pfaltz 1966), of H x W masks that may wrap."""

import numpy as np
from numpy.typing import NDArray

from ..jit import kernel
from .arrays import Bools, WrapXY


def dilate(mask: Bools, radius: int, wrap: WrapXY) -> Bools:
    """All pixels within `radius` of the mask."""
    top, left = radius * wrap[1], radius * wrap[0]
    padded = np.ascontiguousarray(np.pad(mask, ((top, top), (left, left)), "wrap"))
    half_widths = np.sqrt(radius**2 - np.arange(radius + 1) ** 2).astype(np.int64)
    result = np.empty(padded.shape, np.bool_)
    _dilate(padded, np.append(half_widths, -1), np.empty(padded.shape, np.int16), result)
    return result[top : top + mask.shape[0], left : left + mask.shape[1]]


@kernel
def _dilate(mask: Bools, half_widths: NDArray[np.int64], distance: NDArray[np.int16], result: Bools) -> None:
    """`half_widths` says how far a pixel spreads sideways at each vertical distance. The last is for all further."""
    height, width = mask.shape
    far = len(half_widths) - 1
    for y in range(height):
        for x in range(width):
            distance[y, x] = 0 if mask[y, x] else min(distance[y - 1, x] + 1, far) if y else far
    for y in range(height - 1, -1, -1):
        for x in range(width):
            distance[y, x] = min(distance[y, x], distance[min(y + 1, height - 1), x] + 1)
        rightward = leftward = -1
        for x in range(width):
            rightward = max(rightward - 1, half_widths[distance[y, x]])
            result[y, x] = rightward >= 0
        for x in range(width - 1, -1, -1):
            leftward = max(leftward - 1, half_widths[distance[y, x]])
            result[y, x] |= leftward >= 0


def distance_transform(hole: Bools, wrap_x: bool, wrap_y: bool) -> NDArray[np.int32]:
    """Each pixel's chessboard distance to the nearest one outside the hole."""
    depths = np.multiply(hole, sum(hole.shape), dtype=np.int32, order="C")
    _sweep(depths, bool(wrap_x), bool(wrap_y))
    return depths


@kernel
def _sweep(depths: NDArray[np.int32], wrap_x: bool, wrap_y: bool) -> None:
    height, width = depths.shape
    for sweep in range(4 if wrap_x or wrap_y else 2):
        step = -1 if sweep & 1 else 1
        for y in range(height - 1 if sweep & 1 else 0, -1 if sweep & 1 else height, step):
            before = (y - step) % height if wrap_y or 0 <= y - step < height else y
            for x in range(width - 1 if sweep & 1 else 0, -1 if sweep & 1 else width, step):
                if depths[y, x] == 0:
                    continue
                left = x - 1 if x > 0 else width - 1 if wrap_x else x
                right = x + 1 if x < width - 1 else 0 if wrap_x else x
                nearest = min(depths[before, left], depths[before, x], depths[before, right])
                depths[y, x] = min(depths[y, x], min(nearest, depths[y, right if sweep & 1 else left]) + 1)
