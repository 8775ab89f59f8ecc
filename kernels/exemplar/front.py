"""The fill front and its priorities (Criminisi, Pérez and Toyama, 2004): confidence term times data term."""

import math

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Bools, FloatsHW, FloatsHWC, WrapXY
from ..jit import helper, kernel

UNKNOWN = -1.0
"""The confidence of a pixel that is still to be filled."""

_OFF_FRONT = -1.0
"""The priority of any pixel but an unknown one beside a known one."""
_LEAST_DATA_TERM = 1e-3
"""Added to the data term, so that confidence still orders the front where there is no edge."""

Indices = NDArray[np.intp]


class Front:
    """An H x W x C image that is being filled, in patches that reach `radius` from their centre."""

    def __init__(self, image: FloatsHWC, hole: Bools, wrap: WrapXY, radius: int) -> None:
        self._radius, self._margin = radius, max(radius, 1)
        self._wrap, (self._height, self._width) = wrap, hole.shape
        # One more row and column stand for all that lies past an edge. They stay unknown.
        self._image = np.pad(image, ((0, 1), (0, 1), (0, 0)))
        self._confidence = np.pad(np.where(hole, np.float32(UNKNOWN), np.float32(1)), (0, 1), constant_values=UNKNOWN)
        self._priority = np.full(self._confidence.shape, _OFF_FRONT, np.float32)
        self._row_priority = self._priority[:, 0].copy()
        self._update_priorities(0, self._height, 0, self._width)

    def most_urgent(self) -> tuple[int, int]:
        y = int(self._row_priority[:-1].argmax())
        if self._row_priority[y] == _OFF_FRONT:  # nothing is known yet, so any pixel may start
            return divmod(int(self._confidence[:-1, :-1].argmin()), self._width)
        return y, int(self._priority[y, :-1].argmax())

    def patch(self, y: int, x: int) -> tuple[FloatsHWC, FloatsHW]:
        """Its colours and confidences."""
        return self._read(*self._around(y, x))

    def paste(self, y: int, x: int, colors: FloatsHWC) -> tuple[tuple[Indices, Indices], Indices]:
        """Fills a patch's unknown pixels. Returns their rows and columns in the image, and N x 2 in the patch."""
        rows, columns = self._around(y, x)
        confidences = self._confidence[rows[:, None], columns]
        places = np.argwhere((confidences == UNKNOWN) & (rows[:, None] < self._height) & (columns < self._width))
        i, j = places.T
        filled = rows[i], columns[j]
        self._image[filled], self._confidence[filled] = colors[i, j], confidences.clip(0).mean(dtype=np.float64)
        reach = self._radius + self._margin
        self._update_priorities(y - reach, y + reach + 1, x - reach, x + reach + 1)
        return filled, places

    def _update_priorities(self, top: int, bottom: int, left: int, right: int) -> None:
        margin = self._margin
        rows, columns = self._lines(top - margin, bottom + margin, left - margin, right + margin)
        priorities = np.full((bottom - top, right - left), _OFF_FRONT, np.float32)
        _rate_front(*self._read(rows, columns), margin, priorities)
        rows, columns = rows[margin:-margin], columns[margin:-margin]
        self._priority[rows[:, None], columns] = priorities
        self._row_priority[rows] = self._priority[rows, :-1].max(axis=1)

    def _around(self, y: int, x: int) -> tuple[Indices, Indices]:
        return self._lines(y - self._radius, y + self._radius + 1, x - self._radius, x + self._radius + 1)

    def _lines(self, top: int, bottom: int, left: int, right: int) -> tuple[Indices, Indices]:
        return _indices(top, bottom, self._height, self._wrap[1]), _indices(left, right, self._width, self._wrap[0])

    def _read(self, rows: Indices, columns: Indices) -> tuple[FloatsHWC, FloatsHW]:
        pixels = rows[:, None] * (self._width + 1) + columns
        return self._image.reshape(self._confidence.size, -1).take(pixels, 0), self._confidence.take(pixels)


def _indices(start: int, end: int, length: int, wraps: bool) -> Indices:
    """The rows or columns that a range stands for. Past an edge that does not wrap, that is `length`."""
    indices = np.arange(start, end)
    if start >= 0 and end <= length:
        return indices
    return indices % length if wraps else np.where((indices < 0) | (indices > length), length, indices)


@kernel
def _rate_front(colors: FloatsHWC, confidences: FloatsHW, radius: int, priorities: FloatsHW) -> None:
    """Writes the priorities of the front in a window, whose colours and confidences reach `radius` further."""
    for y in range(radius, radius + priorities.shape[0]):
        for x in range(radius, radius + priorities.shape[1]):
            beside = max(confidences[y - 1, x], confidences[y + 1, x], confidences[y, x - 1], confidences[y, x + 1])
            if confidences[y, x] != UNKNOWN or beside == UNKNOWN:
                continue
            total, side = 0.0, 2 * radius + 1
            for i in range(y - radius, y + radius + 1):
                for j in range(x - radius, x + radius + 1):
                    total += confidences[i, j] * (confidences[i, j] != UNKNOWN)
            data_term = _data_term(colors, confidences, y, x, radius) + _LEAST_DATA_TERM
            priorities[y - radius, x - radius] = total / (side * side) * data_term


@helper
def _data_term(colors: FloatsHWC, confidences: FloatsHW, y: int, x: int, radius: int) -> float:
    """How strongly the patch's sharpest known edge crosses the front at its centre."""
    normal_y = normal_x = 0.0
    for i in range(-1, 2):
        for j in range(-1, 2):
            if confidences[y + i, x + j] != UNKNOWN:
                normal_y += i * (2 - abs(j))
                normal_x += j * (2 - abs(i))
    steepest = crossing = 0.0
    for i in range(y - radius + 1, y + radius):
        for j in range(x - radius + 1, x + radius):
            if min(confidences[i - 1, j], confidences[i + 1, j], confidences[i, j - 1], confidences[i, j + 1]) < 0:
                continue
            for channel in range(colors.shape[2]):
                down = (colors[i + 1, j, channel] - colors[i - 1, j, channel]) / 2
                right = (colors[i, j + 1, channel] - colors[i, j - 1, channel]) / 2
                if down * down + right * right > steepest:
                    steepest, crossing = down * down + right * right, abs(right * normal_y - down * normal_x)
    return crossing / max(math.sqrt(normal_y * normal_y + normal_x * normal_x), 1.0)
