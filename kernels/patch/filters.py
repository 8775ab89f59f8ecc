"""The filters that features are made with. Planes are C x H x W, and zero wherever a pixel is not known."""

import numpy as np

from ..common.arrays import Bools, Floats, FloatsCHW, FloatsHW, FloatsHWC
from ..jit import float32, kernel

_OUTLIER = np.float32(4)
"""In deviations. Values are clipped here, so that one glint cannot decide a match."""


def local_mean(planes: FloatsCHW, known: FloatsHW, radius: int) -> FloatsCHW:
    """A box filter over the known pixels alone (normalised convolution). `known` is each pixel's share that is."""
    weight = known / np.maximum(box_sums(known, radius), 1e-3)
    return np.stack([box_sums(plane, radius) * weight for plane in planes])


def halved(planes: FloatsCHW) -> FloatsCHW:
    """The means of 2 x 2 blocks. An odd last row or column is dropped."""
    means = np.empty((len(planes), planes.shape[1] // 2, planes.shape[2] // 2), np.float32)
    _halve(np.ascontiguousarray(planes), means)
    return means


@kernel
def _halve(planes: FloatsCHW, means: FloatsCHW) -> None:
    for plane in range(len(means)):
        for y in range(means.shape[1]):
            for x in range(means.shape[2]):
                upper = planes[plane, 2 * y, 2 * x] + planes[plane, 2 * y, 2 * x + 1]
                lower = planes[plane, 2 * y + 1, 2 * x] + planes[plane, 2 * y + 1, 2 * x + 1]
                means[plane, y, x] = (upper + lower) * float32(0.25)


def box_sums(plane: FloatsHW, radius: int) -> FloatsHW:
    """Sums of 1, 2, 4... pixels are added as the bits of the box's side say, which is quicker than a running sum."""
    side = 2 * radius + 1
    sums = np.zeros(np.add(plane.shape, 2 * radius), np.float32)
    sums[radius : radius + plane.shape[0], radius : radius + plane.shape[1]] = plane
    for length in plane.shape:
        runs, sums, start = sums, sums[:length].copy(order="K"), 1
        for bit in range(1, side.bit_length()):
            runs = runs[: -(1 << bit - 1)] + runs[1 << bit - 1 :]
            if side >> bit & 1:
                sums += runs[start : start + length]
                start += 1 << bit
        sums = sums.T
    return sums


def projected(image: FloatsHWC, known: Bools, centre: Floats, scale: Floats, axes: Floats) -> FloatsCHW:
    """The standardised image's place along each of the 3 x C `axes`, then `known`. Both sides are padded to even."""
    height, width = known.shape
    planes = np.zeros((4, height + height % 2, width + width % 2), np.float32)
    planes[3, :height, :width] = known
    _project(np.ascontiguousarray(image, np.float32), centre, scale, axes, np.empty(width, np.float32), planes)
    return planes


@kernel
def _project(image: FloatsHWC, centre: Floats, scale: Floats, axes: Floats, row: Floats, planes: FloatsCHW) -> None:
    for y in range(len(image)):
        for channel in range(image.shape[2]):
            offset, factor = centre[channel], scale[channel]
            for x in range(len(row)):
                row[x] = image[y, x, channel]
            for x in range(len(row)):
                row[x] = min(max((row[x] - offset) * factor, -_OUTLIER), _OUTLIER) * planes[3, y, x]
            for axis in range(3):
                share = axes[axis, channel]
                for x in range(len(row)):
                    planes[axis, y, x] += share * row[x]


def gradient_energies(plane: FloatsHW, known: FloatsHW) -> FloatsCHW:
    """At half size: the mean step across, down and along both diagonals, and the share of steps that are known."""
    energies = np.zeros((5, len(plane) // 2, plane.shape[1] // 2), np.float32)
    _add_steps(plane, known, np.zeros((5, plane.shape[1]), np.float32), energies)
    return energies


@kernel
def _add_steps(plane: FloatsHW, known: FloatsHW, steps: FloatsHW, energies: FloatsCHW) -> None:
    for y in range(min(len(plane) - 1, 2 * energies.shape[1])):
        for x in range(plane.shape[1] - 1):
            steps[4, x] = known[y, x] * known[y, x + 1] * known[y + 1, x] * known[y + 1, x + 1] * float32(0.25)
        for way in range(4):
            # The rising diagonal starts one pixel to the right, and the step down ends straight below.
            start, row, end = np.uint64(way == 3), y + (way > 0), np.uint64(way % 2 == 0)
            for x in range(np.uint64(plane.shape[1] - 1)):
                steps[way, x] = abs(plane[y, x + start] - plane[row, x + end]) * steps[4, x]
        for way in range(5):
            for x in range(energies.shape[2]):
                energies[way, y // 2, x] += steps[way, 2 * x] + steps[way, 2 * x + 1]
