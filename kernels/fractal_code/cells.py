"""Cells of 2 x 2 base texels, each of which lays a weighted window of Diff over the image."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats
from ..jit import kernel

GAIN_STEPS = 64
"""Position's third byte is `128 + gain * GAIN_STEPS`."""

OWN_SHARE = 1 / 3
"""Unless the bake is shrunk, each pixel also adds this much of Diff at its own place, which sharpens Base."""


class Axis(NamedTuple):
    """For each cell, the pixels that its window covers, and its weight at each."""

    pixel: NDArray[np.uint32]
    weight: Floats


class Windows(NamedTuple):
    """Pixel i of a cell's window reads the source at `start + i * stride`, which wraps."""

    rows: Axis
    columns: Axis
    start: NDArray[np.int32]
    """Rows x columns x (y, x)."""
    gain: Floats
    stride: int


def axis_of(texels: int, pixels_per_texel: int, wraps: bool, blend: bool) -> Axis:
    cells, pixels = (texels + 1) // 2, texels * pixels_per_texel
    # An odd side squeezes its cells, which then drift from their anchors by up to a texel.
    reach = ((2 if blend else 1) + texels % 2) * pixels_per_texel
    cell = np.arange(cells)[:, None]
    pixel = (2 * cell + 1) * pixels_per_texel + np.arange(-reach, reach)
    place = (pixel + 0.5) * cells / pixels - 0.5
    away = (place if wraps else place.clip(0, cells - 1)) - cell
    weight = cross_fade(abs(away).clip(0, 1)) if blend else (away >= -0.5) & (away < 0.5)
    weight = weight * (wraps | ((pixel >= 0) & (pixel < pixels)))
    return Axis((pixel % pixels).astype(np.uint32), weight.astype(np.float32))


def cross_fade(away: NDArray[np.float64]) -> NDArray[np.float64]:
    """Of equal power: a linear fade would thin the detail out between cells, and so show them."""
    return np.asarray((1 - away) / np.sqrt(1.5 * (away**2 + (1 - away) ** 2)))


def as_stored(gain: NDArray[np.floating]) -> Floats:
    return (np.rint(gain * GAIN_STEPS).clip(-127, 127) / GAIN_STEPS).astype(np.float32)


def position_texture(xy: NDArray[np.integer], gain: Floats) -> NDArray[np.uint8]:
    return np.dstack([xy, 128 + gain * GAIN_STEPS]).astype(np.uint8)


@kernel
def paint(windows: Windows, source: Floats, image: Floats) -> None:
    """Add every cell's window of `source` to `image`."""
    rows, columns, start, gain, stride = windows
    height, width = source.shape
    for row in range(gain.shape[0]):
        for column in range(gain.shape[1]):
            if gain[row, column] == 0:
                continue
            for i in range(rows.pixel.shape[1]):
                y, strength = rows.pixel[row, i], gain[row, column] * rows.weight[row, i]
                from_y = _wrapped(start[row, column, 0] + i * stride, height)
                for j in range(columns.pixel.shape[1]):
                    value = source[from_y, _wrapped(start[row, column, 1] + j * stride, width)]
                    image[y, columns.pixel[column, j]] += strength * columns.weight[column, j] * value


@kernel
def collect(windows: Windows, image: Floats, source: Floats) -> None:
    """The transpose of `paint`: add `image` to the places of `source` that paint it."""
    rows, columns, start, gain, stride = windows
    height, width = source.shape
    for row in range(gain.shape[0]):
        for column in range(gain.shape[1]):
            for i in range(rows.pixel.shape[1]):
                y, strength = rows.pixel[row, i], gain[row, column] * rows.weight[row, i]
                to_y = _wrapped(start[row, column, 0] + i * stride, height)
                for j in range(columns.pixel.shape[1]):
                    value = strength * columns.weight[column, j] * image[y, columns.pixel[column, j]]
                    source[to_y, _wrapped(start[row, column, 1] + j * stride, width)] += value


def usage(windows: Windows, image_shape: tuple[int, ...], source_shape: tuple[int, ...]) -> Floats:
    """How heavily each source texel is used: the sum of its squared weights."""
    rows, columns = (axis._replace(weight=axis.weight**2) for axis in (windows.rows, windows.columns))
    total = np.zeros(source_shape, np.float32)
    collect(windows._replace(rows=rows, columns=columns, gain=windows.gain**2), np.ones(image_shape, np.float32), total)
    return total


@kernel
def _wrapped(index: int, size: int) -> np.uint64:
    place = np.uint64(index)
    return place if place < np.uint64(size) else np.uint64(index % size)
