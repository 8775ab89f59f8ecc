"""Whether an image's opposite edges meet without a visible line.

A seam is a step from one pixel to the next. Mortar and plank joints are steps too, but a few pixels wide, and they
recur. So each line's step is divided by its two neighbours', and the join is compared with the image's other lines.
"""

import numpy as np
from numpy.typing import NDArray

_SPANS = (1, 8, 32)
"""Averaging along a line hides grain, and brings out a difference in shade."""
_MOST_PIECES = 32
_INVISIBLE_STEP = 0.5 / 255
_ALLOWANCE = 1.27
"""JPEG and resizing leave a true tile's join up to this much sharper than its other lines."""
_DRAWN = 25
"""No photograph has a line this sharp. A drawing does, and then one such line is precedent enough for another."""


def tiling_axes(image: NDArray[np.float32]) -> tuple[bool, bool]:
    """Whether an H x W x C image, with white at 1, tiles left to right and top to bottom."""
    x, y = seam_scores(image)
    return x <= 1, y <= 1


def seam_scores(image: NDArray[np.float32]) -> tuple[float, float]:
    """For the left-right and the top-bottom join. Above 1, it shows."""
    return _row_seam(image.swapaxes(0, 1)), _row_seam(image)


def _row_seam(image: NDArray[np.float32]) -> float:
    if len(image) < 4:  # no line lies clear of the join, to compare it with
        return 0.0
    rows = _sampled(image)
    steps = np.roll(rows, -1, axis=0) - rows
    return max(_standing_out(_sharpness(steps, span)) for span in _SPANS if span <= steps.shape[2]) / _ALLOWANCE


def _sampled(image: NDArray[np.float32]) -> NDArray[np.float32]:
    """H x C x N: every row, but of a wide image only evenly spread pieces."""
    width, piece = image.shape[1], _SPANS[-1]
    if width > piece * _MOST_PIECES:
        starts = np.linspace(0, width - piece, _MOST_PIECES).astype(int)
        image = np.concatenate([image[:, start : start + piece] for start in starts], axis=1)
    return np.ascontiguousarray(image.swapaxes(1, 2)).clip(-1e6, 1e6)


def _sharpness(steps: NDArray[np.float32], span: int) -> NDArray[np.float32]:
    """For each row, its mean step to the next over that of the rows on either side."""
    whole = steps.shape[2] // span * span
    averaged = np.einsum("ynk->yn", steps[..., :whole].reshape(len(steps), -1, span)) / np.float32(span)
    size = abs(averaged).mean(axis=1) + _INVISIBLE_STEP
    return np.asarray(2 * size / (np.roll(size, 1) + np.roll(size, -1)))


def _standing_out(sharpness: NDArray[np.float32]) -> float:
    inner = sharpness[1:-2]
    usual = inner.max() if inner.max() > _DRAWN else np.percentile(inner, 99)
    return float(sharpness[-1] / max(usual, 1))
