"""The length of a tile that holds whole periods of a regular pattern.

The constants were set by trial on crops of twelve photographs.
"""

import numpy as np

from .period import Periodicity, Values

_DISTORTION_COST = 2.0
"""Of scaling the tile back to the photograph's size: strength lost for each unit of the scale's logarithm."""
_MOST_DISTORTION = 1.45
"""The largest such scale."""
_EXTRAPOLATED_STRENGTH = 0.95
"""A length worked out from the period is trusted a little less than a shift that was seen to match."""
_LEAST_STRENGTH, _SUM_TOLERANCE = 0.5, 0.002
"""Two shifts this strong on average show a side to be periodic if their sum is within this share of it."""
_PHASE_TOLERANCE = 0.12
"""So does a whole number of periods, to within this share of one."""


def tile_length(periodicity: Periodicity, side: int) -> int:
    """For a photograph `side` px long: whole repeats, cropped or extended, that need the least scaling back."""
    if periodicity.period is None:
        return side
    sums, weaker, _ = _pairs(periodicity)
    worked_out = np.append(periodicity.strengths[_most_precise(periodicity)], weaker)
    lengths = np.hstack([periodicity.shifts, whole_repeats(periodicity, side), sums])
    distortion = abs(np.log(lengths / side))
    scores = np.append(periodicity.strengths, _EXTRAPOLATED_STRENGTH * worked_out) - _DISTORTION_COST * distortion
    best = scores.argmax()
    return round(lengths[best]) if distortion[best] <= np.log(_MOST_DISTORTION) else side


def whole_repeats(periodicity: Periodicity, side: int) -> int:
    """The whole number of repeats nearest to `side`, in pixels. If that is far off, `side` itself."""
    if periodicity.period is None:
        return side
    shift = periodicity.shifts[_most_precise(periodicity)]
    period = shift / max(round(shift / periodicity.period), 1)
    length = max(round(side / period), 1) * period
    return round(length) if abs(np.log(length / side)) <= np.log(_MOST_DISTORTION) else side


def is_periodic(periodicity: Periodicity, side: int) -> bool:
    """Whether `side` is whole repeats: of the period, or the sum of two shifts that match."""
    sums, weaker, stronger = _pairs(periodicity)
    is_sum = bool(((abs(sums - side) < _SUM_TOLERANCE * side) & (weaker * stronger > _LEAST_STRENGTH**2)).any())
    return is_sum or abs(whole_repeats(periodicity, side) - side) <= _PHASE_TOLERANCE * (periodicity.period or 0)


def _pairs(periodicity: Periodicity) -> tuple[Values, Values, Values]:
    """For each two shifts: their sum, which is a repeat too long to be seen, and their strengths in rising order."""
    pairs = np.array(np.triu_indices(len(periodicity.shifts)))
    weaker, stronger = np.sort(periodicity.strengths[pairs], axis=0)
    return periodicity.shifts[pairs].sum(axis=0), weaker, stronger


def _most_precise(periodicity: Periodicity) -> int:
    """A long shift that matches well gives the period most precisely."""
    repeats = periodicity.shifts / (periodicity.period or 1)
    return int((periodicity.strengths * np.sqrt(periodicity.shifts) * (abs(repeats - repeats.round()) < 0.2)).argmax())
