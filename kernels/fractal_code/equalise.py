"""A least-squares codebook is too soft, since it averages what it cannot place. This gives the grain back."""

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats

_BANDS = 0.5 / 2 ** (np.arange(5, -1, -1) / 2)
"""Edges of half-octave bands, in cycles a pixel."""
_MARGIN_DB = 2.5
_MOST_LIFT = 2.2


def band_power(plane: Floats) -> NDArray[np.float64]:
    """Of the middle of the plane."""
    top, left = (max(size - 1024, 0) // 2 for size in plane.shape)
    part = plane[top : top + 1024, left : left + 1024]
    taper = np.outer(*(np.sqrt(np.hanning(size + 2)[1:-1]) for size in part.shape))
    power = abs(np.fft.rfft2((part - part.mean()) * taper)) ** 2
    return np.asarray(np.histogram(_frequencies(part.shape), _BANDS, weights=power)[0])


def boosted(diff: Floats, wanted: NDArray[np.float64], reached: NDArray[np.float64]) -> Floats:
    """Lift each band that falls short by more than a set margin. Closing the gap wholly would look noisy."""
    lift = np.sqrt(wanted / (reached + 1e-30) / 10 ** (_MARGIN_DB / 10)).clip(1, _MOST_LIFT)
    response = np.interp(_frequencies(diff.shape), np.sqrt(_BANDS[1:] * _BANDS[:-1]), lift, left=1)
    return np.fft.irfft2(np.fft.rfft2(diff) * response, diff.shape).astype(np.float32)


def _frequencies(shape: tuple[int, ...]) -> NDArray[np.float64]:
    return np.hypot(np.fft.fftfreq(shape[0])[:, None], np.fft.rfftfreq(shape[1]))
