"""The length at which a regular pattern closes on itself."""

import numpy as np

from .period import Rhythm

_DISTORTION_COST = 2.0
_MOST_DISTORTION = 1.45
_FAIR_FIT, _SLIP, _OFF_BEAT = 0.5, 0.002, 0.12
_UNSEEN = 0.95
"""A length worked out from the period is trusted a little less than a shift that was seen to fit."""


def closing_length(rhythm: Rhythm, side: int) -> int:
    """For a photograph `side` px long: whole repeats, cropped or extended, that need the least scaling back."""
    if rhythm.period is None:
        return side
    lengths = np.append(rhythm.shifts, whole_repeats(rhythm, side))
    distortion = abs(np.log(lengths / side))
    scores = np.append(rhythm.fits, _UNSEEN * rhythm.fits[_surest(rhythm)]) - _DISTORTION_COST * distortion
    best = scores.argmax()
    return round(lengths[best]) if distortion[best] <= np.log(_MOST_DISTORTION) else side


def whole_repeats(rhythm: Rhythm, side: int) -> int:
    """The whole number of repeats nearest to `side`, in pixels. If that is far off, `side` itself."""
    if rhythm.period is None:
        return side
    shift = rhythm.shifts[_surest(rhythm)]
    period = shift / max(round(shift / rhythm.period), 1)
    length = max(round(side / period), 1) * period
    return round(length) if abs(np.log(length / side)) <= np.log(_MOST_DISTORTION) else side


def keeps_beat(rhythm: Rhythm, side: int) -> bool:
    """Whether `side` is whole repeats: of the period, or the sum of two shifts that fit."""
    fitting = rhythm.shifts[rhythm.fits > _FAIR_FIT]
    is_sum = bool((abs(fitting[:, None] + fitting - side) < _SLIP * side).any())
    return is_sum or abs(whole_repeats(rhythm, side) - side) <= _OFF_BEAT * (rhythm.period or 0)


def _surest(rhythm: Rhythm) -> int:
    """A long shift that fits well gives the period most precisely."""
    repeats = rhythm.shifts / (rhythm.period or 1)
    return int((rhythm.fits * np.sqrt(rhythm.shifts) * (abs(repeats - repeats.round()) < 0.2)).argmax())
