"""What a window asks of a patch, and the cost of a patch at one place.

A template is (FEATURES + 2) x H x W: the wanted features times their weight, that weight, and the need for a pixel.
"""

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats, FloatsCHW, FloatsHW
from ..field.field import NO_SOURCE, SourceField
from ..jit import float32, kernel, summing_kernel
from .features import COLORS, FEATURES

Places = NDArray[np.int64]
"""Tops and lefts in the source."""

WEIGHT, NEED = -2, -1
UNSEEN_COST = 0.8
"""For the share of a window that falls on unknown source pixels. A perfect match costs 0, and unrelated texture 1."""
LEAST_CONTRAST = 0.01
"""Added to a window's variance, so that a flat one does not divide by zero."""

_OFFSETS = np.argwhere(np.ones((3, 3)))


def gather_template(fine: FloatsCHW, half: FloatsCHW, window: SourceField, weights: FloatsHW) -> FloatsCHW:
    """The features that a window's pixels were copied with, from the pyramid's first two levels."""
    template = np.zeros((FEATURES + 2, *weights.shape), np.float32)
    _gather(fine, half, window, weights, template)
    return template


@kernel
def _gather(fine: FloatsCHW, half: FloatsCHW, window: SourceField, weights: FloatsHW, template: FloatsCHW) -> None:
    for y in range(len(weights)):
        for x in range(weights.shape[1]):
            if window[y, x, 0] == NO_SOURCE:
                continue
            v, u, weight = np.uint32(window[y, x, 0]), np.uint32(window[y, x, 1]), weights[y, x]
            template[FEATURES, y, x] = weight
            for feature in range(COLORS):
                template[feature, y, x] = weight * fine[feature, v, u]
            for feature in range(COLORS, FEATURES):
                template[feature, y, x] = weight * half[feature, v >> 1, u >> 1]


def descend(planes: FloatsCHW, usable: FloatsHW, template: FloatsCHW, mean: Floats, places: Places) -> Floats:
    """Moves each place to the best of the nine around it, and returns their costs.

    A cost is the squared difference over the contrast of both sides, without which flat patches would always win.
    This template holds each feature less its `mean`, and not multiplied by the weight.
    """
    last = np.subtract(planes.shape[1:], template.shape[1:])
    corners, factors = (places - 1).clip(0, last), _factors(template, len(planes) - 1)
    terms, sums = np.zeros_like(factors), np.empty((len(places), len(factors), 9), np.float32)
    flat_factors, flat_terms = factors.reshape(len(factors), -1), terms.reshape(len(terms), -1)
    for (top, left), own_sums in zip(corners.tolist(), sums, strict=True):
        _copy_terms(planes, usable, mean, top, left, terms)
        _sums_at_nine_offsets(flat_factors, flat_terms, factors.shape[2], own_sums)
    cross, (theirs, own, seen, missing) = sums[:, :-4].sum(axis=1), sums[:, -4:].swapaxes(0, 1)
    weight = float(template[WEIGHT].sum()) + 1e-12
    floor, share = LEAST_CONTRAST * weight, seen / weight
    mismatch = np.maximum(own + theirs - 2 * cross, 0) / np.sqrt((own + theirs + floor) * (2 * own + floor))
    around = corners[:, None] + _OFFSETS
    costs = np.where((around > last).any(axis=2), np.inf, share * mismatch + (1 - share) * UNSEEN_COST + missing)
    places[:] = around[np.arange(len(places)), costs.argmin(axis=1)]
    return np.asarray(costs.min(axis=1), np.float32)


def _factors(template: FloatsCHW, features: int) -> FloatsCHW:
    """What each plane of `_copy_terms` is multiplied by. Two rows and columns of zeros make room for the offsets."""
    wanted, weight = template[:features], template[WEIGHT]
    padded = np.zeros((features + 4, weight.shape[0] + 2, weight.shape[1] + 2), np.float32)
    factors = padded[:, :-2, :-2]
    np.multiply(wanted, weight, out=factors[:features])
    factors[-4], factors[-2], factors[-1] = weight, weight, template[NEED]
    factors[-3] = np.einsum("cyx,cyx->yx", wanted, factors[:features])
    return padded


@kernel
def _copy_terms(planes: FloatsCHW, usable: FloatsHW, mean: Floats, top: int, left: int, terms: FloatsCHW) -> None:
    """The centred features, their sum of squares, the known share's square, that share, and the share not usable."""
    features, first = len(planes) - 1, np.uint64(left)
    width = np.uint64(min(terms.shape[2], planes.shape[2] - left))
    for y in range(min(terms.shape[1], planes.shape[1] - top)):
        for x in range(width):
            known = planes[features, top + y, first + x]
            terms[features, y, x], terms[features + 1, y, x], terms[features + 2, y, x] = 0, known * known, known
            terms[features + 3, y, x] = float32(1) - usable[top + y, first + x]
        for feature in range(features):
            centre = mean[feature]
            for x in range(width):
                known = planes[features, top + y, first + x]
                found = planes[feature, top + y, first + x] - known * centre
                terms[feature, y, x] = known * found
                terms[features, y, x] += found * found


@summing_kernel
def _sums_at_nine_offsets(factors: FloatsHW, terms: FloatsHW, width: int, sums: FloatsHW) -> None:
    """Each plane is one long row here, since rows as short as a patch's would not vectorise."""
    one, two = np.uint64(1), np.uint64(2)
    for plane in range(len(factors)):
        for row in range(3):
            start, left, middle, right = np.uint64(row * width), float32(0), float32(0), float32(0)
            for cell in range(np.uint64(factors.shape[1] - 2 * width - 2)):
                factor = factors[plane, cell]
                left += factor * terms[plane, start + cell]
                middle += factor * terms[plane, start + cell + one]
                right += factor * terms[plane, start + cell + two]
            sums[plane, 3 * row], sums[plane, 3 * row + 1], sums[plane, 3 * row + 2] = left, middle, right
