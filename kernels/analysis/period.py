"""The period of a regular pattern along each axis, from the peaks of its autocorrelation."""

import numpy as np
from numpy.typing import NDArray

Periods = tuple[float | None, float | None]
"""In pixels, left to right and top to bottom."""

_LONGEST_SIDE = 512
_LEAST_OVERLAP = 0.2
"""The share of the image that must still overlap itself at a shift of one period."""
_CLEAR_PEAK = 0.2
_NEARLY_AS_GOOD = 0.8


def find_periods(image: NDArray[np.float32]) -> Periods:
    """The shortest shift along each axis that lays an H x W x C image's pattern on itself. None where there is none."""
    grey = image[..., : 3 if image.shape[2] >= 3 else 1].mean(axis=2)
    return _period_of_rows(grey), _period_of_rows(grey.T)


def _period_of_rows(grey: NDArray[np.float32]) -> float | None:
    if grey.shape[1] < 8:
        return None
    likeness = _autocorrelation(grey)
    rise = np.minimum(likeness - np.minimum.accumulate(likeness), 2 * likeness)
    lags = 1 + np.flatnonzero((likeness[1:-1] > likeness[:-2]) & (likeness[1:-1] >= likeness[2:]))
    if not len(lags) or rise[lags].max() < _CLEAR_PEAK:
        return None
    return float(lags[np.argmax(rise[lags] >= _NEARLY_AS_GOOD * rise[lags].max())])


def _autocorrelation(grey: NDArray[np.float32]) -> NDArray[np.float64]:
    rows = grey[:: len(grey) // _LONGEST_SIDE + 1]
    rows = rows - rows.mean(axis=1, keepdims=True)
    width = rows.shape[1]
    sums = np.fft.irfft((abs(np.fft.rfft(rows, 2 * width)) ** 2).sum(axis=0))[:width] / np.arange(width, 0, -1)
    return sums[: int(width * (1 - _LEAST_OVERLAP))] / max(sums[0], 1e-12)
