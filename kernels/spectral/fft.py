"""Real 2D Fourier transforms on all cores, by the row-column method. Sizes are width, then height.

Strips keep numpy's double-precision work in the processor's cache, and the whole image in single precision.
"""

from collections.abc import Callable
from itertools import count

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import FloatsHW
from ..common.threads import for_each

Spectrum = NDArray[np.complex64]
"""H x (W // 2 + 1), as `numpy.fft.rfft2` lays it out."""

_STRIP = 32
"""Rows or columns in one task."""
_LARGEST_FAST_FACTOR = 31
"""An FFT's time grows with its length's largest prime factor. Past 100, a length without a larger one is within 3%."""


def fast_length(length: int) -> int:
    """The first length from this one up that has only small prime factors."""
    return next(filter(_is_smooth, count(length)))


def rfft2(image: FloatsHW, size: tuple[int, int]) -> Spectrum:
    """Of the image padded with zeros to `size`."""
    width, height = size
    spectrum = np.zeros((height, width // 2 + 1), np.complex64)
    _by_rows(lambda rows: np.fft.rfft(rows, width), image, spectrum)
    _by_rows(np.fft.fft, spectrum.T, spectrum.T)
    return spectrum


def irfft2(spectrum: Spectrum, size: tuple[int, int], out: FloatsHW | None = None) -> FloatsHW:
    """The spectrum is overwritten."""
    width, height = size
    image = np.empty((height, width), np.float32) if out is None else out
    inverse = np.fft.irfft if _is_smooth(width) else _irfft_in_pairs
    _by_rows(np.fft.ifft, spectrum.T, spectrum.T)
    _by_rows(lambda rows: inverse(rows, width), spectrum, image)
    return image


def _irfft_in_pairs(rows: Spectrum, width: int) -> np.ndarray:
    """At a slow length, numpy takes as long over a real row as over a complex one, which can carry two."""
    halves = np.pad(rows, ((0, len(rows) % 2), (0, 0)))
    halves.imag[:, [0] if width % 2 else [0, -1]] = 0
    even, odd = halves[::2], 1j * halves[1::2]
    pairs = np.fft.ifft(np.hstack([even + odd, (even - odd)[:, (width - 1) // 2 : 0 : -1].conj()]))
    return np.stack([pairs.real, pairs.imag], axis=1, dtype=np.float32).reshape(-1, width)[: len(rows)]


def _by_rows(transform: Callable[[np.ndarray], np.ndarray], source: np.ndarray, out: np.ndarray) -> None:
    def run(first: int) -> None:
        strip = source[first : first + _STRIP]
        out[first : first + len(strip)] = transform(np.ascontiguousarray(strip))

    for_each(range(0, len(source), _STRIP), run)


def _is_smooth(length: int) -> bool:
    for factor in range(2, _LARGEST_FAST_FACTOR + 1):
        while length % factor == 0:
            length //= factor
    return length == 1
