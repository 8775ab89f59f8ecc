"""Circular correlation by a Stockham FFT in single precision, which numpy 1 lacks.

Arrays are batch x N x 2 x M: complex numbers as a row of real parts and a row of imaginary ones. They are transformed
along N, so that each pass adds up whole rows, and vectorises.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import FloatsCHW, FloatsHW, FloatsND, ShapeYX
from ..jit import float32, kernel

Spectra = NDArray[np.float32]
"""Pairs of planes x width x 2 x height. The two planes of a pair are the real and the imaginary part of one."""
Pass = tuple[NDArray[np.intp], FloatsND]
"""For each of N new rows: the four rows that it is a sum of, and their complex factors as N x 8."""


def fast_length(least: int) -> int:
    """The first multiple of 16 with no prime factor but 2 and 3."""
    return min(odd << max((-(-least // odd) - 1).bit_length(), 4) for odd in (1, 3, 9, 27))


def spectra_of(planes: FloatsCHW, shape: ShapeYX) -> Spectra:
    """The planes are padded with zeros to `shape`, whose sides must be fast lengths."""
    count, height, width = planes.shape
    pairs = np.zeros(((count + 1) // 2, height, 2, width), np.float32)
    pairs[:, :, 0], pairs[: count // 2, :, 1] = planes[::2], planes[1::2]
    return _transformed(_transformed(pairs, shape[0]).swapaxes(1, 3), shape[1])


def correlation(source: Spectra, template: Spectra) -> FloatsHW:
    """For each offset into the source, the sum over all planes of its products with the template."""
    # The conjugate of the usual product: then a forward transform has the real part that an inverse one would have.
    product = np.zeros((1, *source.shape[1:]), np.float32)
    _add_products(source, template, product[0])
    width, _, height = source.shape[1:]
    result = _transformed(_transformed(product, width).swapaxes(1, 3), height)
    return result[0, :, 0] * np.float32(1 / (height * width))


def _transformed(rows: Spectra, length: int) -> Spectra:
    """Padded with zeros to `length` rows."""
    result = np.empty((len(rows), length, 2, rows.shape[3]), np.float32)
    scratch, passes = np.empty_like(result[0]), _passes(length)
    for own, done in zip(rows, result, strict=True):
        old, new = (scratch, done) if len(passes) % 2 else (done, scratch)
        old[: len(own)], old[len(own) :] = own, 0
        for sources, factors in passes:
            _combine_rows(old, sources, factors, new)
            old, new = new, old
    return result


@cache
def _passes(length: int) -> list[Pass]:
    passes, done = [], 1
    rows, terms = np.arange(length)[:, None], np.arange(4)
    while done < length:
        radix = next(radix for radix in (4, 3, 2) if length // done % radix == 0)
        sources = rows // (done * radix) * done + rows % done + terms % radix * (length // radix)
        factors = np.exp(-2j * np.pi * terms * rows / (done * radix)) * (terms < radix)
        passes.append((sources, factors.astype(np.complex64).view(np.float32)))
        done *= radix
    return passes


@kernel
def _combine_rows(old: FloatsCHW, sources: NDArray[np.intp], factors: FloatsND, new: FloatsCHW) -> None:
    for row in range(len(new)):
        i, j, k, m = (
            np.uint64(sources[row, 0]),
            np.uint64(sources[row, 1]),
            np.uint64(sources[row, 2]),
            np.uint64(sources[row, 3]),
        )
        # The first factor is always 1. The others are held in registers, or the loop would not vectorise.
        a, b, c = factors[row, 2], factors[row, 4], factors[row, 6]
        d, e, f = factors[row, 3], factors[row, 5], factors[row, 7]
        for part in range(2):
            other, sign = np.uint64(1 - part), float32(2 * part - 1)
            for x in range(new.shape[2]):
                along = old[i, part, x] + a * old[j, part, x] + b * old[k, part, x] + c * old[m, part, x]
                new[row, part, x] = along + sign * (d * old[j, other, x] + e * old[k, other, x] + f * old[m, other, x])


@kernel
def _add_products(source: Spectra, template: Spectra, product: FloatsCHW) -> None:
    for y in range(len(product)):
        for pair in range(len(source)):
            for x in range(product.shape[2]):
                a, b = source[pair, y, 0, x], source[pair, y, 1, x]
                c, d = template[pair, y, 0, x], template[pair, y, 1, x]
                product[y, 0, x] += a * c + b * d
                product[y, 1, x] += a * d - b * c
