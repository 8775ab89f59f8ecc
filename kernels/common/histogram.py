"""Histogram matching of one H x W channel."""

import numpy as np
from numpy.typing import NDArray

_BINS = 1 << 16
"""Enough to rank every value of a 16-bit image."""
_PIXELS_AT_ONCE = 1 << 18
"""Few enough to stay in the processor's cache."""


def match_histogram(plane: NDArray[np.float32], sorted_values: NDArray[np.float32]) -> NDArray[np.float32]:
    """Each pixel takes the value that has its rank."""
    low, span = plane.min(), np.ptp(plane)
    bins, counts = np.empty(plane.shape, np.uint16), np.zeros(_BINS, np.intp)
    rows = max(_PIXELS_AT_ONCE // plane.shape[1], 1)
    bands = [slice(top, top + rows) for top in range(0, len(plane), rows)]
    for band in bands:
        bins[band] = (plane[band] - low) / (span or 1) * (_BINS - 1)
        counts += np.bincount(bins[band].ravel(), minlength=_BINS)
    ranks = (np.cumsum(counts) - counts / 2) / plane.size * len(sorted_values)
    return np.asarray(sorted_values.take(ranks.astype(np.intp), mode="clip")[bins])
