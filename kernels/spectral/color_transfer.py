"""Colour transfer by iterative distribution transfer (Pitié, Kokaram and Dahyot 2005).

Histograms are matched along many directions in turn. Matching red, green and blue one by one would leave mixtures
that the example does not have, such as teal in bark.
"""

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, FloatsND
from ..common.color_axes import color_axes, subsample
from ..common.threads import for_each

# These three trade time for accuracy. They are judgements, not fitted values.
_ROTATIONS = 7
"""Random bases in which histograms are matched, after the principal axes."""
_SAMPLES = 4096
"""Pixels from which the tables are built."""
_KNOTS = 64
"""Segments of each piecewise linear table."""
_STEPS = 2048
"""Each table is resampled to so many steps, and read without interpolation."""
_CHUNK = 16384
"""Pixels moved at a time: few enough to stay in the cache through every basis."""


class _Step(NamedTuple):
    """Matches the histograms along the C directions of one basis. They are independent, so they go together."""

    measure: Floats
    """C x C: each row takes a colour to a place in that direction's table, once `start` is subtracted."""
    start: Floats
    """C x 1."""
    shifts: Floats
    """C x `_STEPS`."""
    move: Floats
    """C x C: each column is the change of colour for a shift of 1."""

    def apply(self, planes: Floats) -> None:
        places = self.measure @ planes
        places -= self.start
        indices = places.clip(0, _STEPS - 1, out=places).astype(np.intp)
        for shifts, index, out in zip(self.shifts, indices, places, strict=True):
            shifts.take(index, out=out, mode="clip")
        planes += self.move @ places


def transfer_colors(planes: Floats, colors: FloatsND) -> None:
    """Change C x N `planes`, in place, until they are distributed as the M x C `colors` are."""
    target, current = subsample(colors, _SAMPLES).T.copy(), subsample(planes.T, _SAMPLES).T.copy()
    steps = []
    for measure, move in _bases(target.T):
        steps.append(_fitted_step(measure, move, current, target))
        steps[-1].apply(current)

    def move_chunk(first: int) -> None:
        chunk = planes[:, first : first + _CHUNK].copy()
        for step in steps:
            step.apply(chunk)
        planes[:, first : first + _CHUNK] = chunk

    for_each(range(0, planes.shape[1], _CHUNK), move_chunk)


def _fitted_step(measure: Floats, move: Floats, current: Floats, target: Floats) -> _Step:
    values, wanted = np.sort(measure @ current), np.sort(measure @ target)
    wanted = wanted[:, np.linspace(0, wanted.shape[1] - 1, values.shape[1]).astype(np.intp)]
    shifts = np.empty((len(values), _STEPS), np.float32)
    for row, own, gaps in zip(shifts, values, wanted - values, strict=True):
        knots = np.interp(np.linspace(own[0], own[-1], _KNOTS + 1), own, gaps)
        row[:] = np.interp((np.arange(_STEPS) + 0.5) * _KNOTS / _STEPS, np.arange(_KNOTS + 1), knots)
    scale = _STEPS / np.maximum(values[:, -1:] - values[:, :1], np.float32(1e-12))
    return _Step(measure * scale, values[:, :1] * scale, shifts, move.T.copy())


def _bases(colors: FloatsND) -> Floats:
    """B x 2 x C x C: for each basis, the axes to measure along, and those to move along.

    Both are one direction in the whitened colour space, since a wrong hue shows more than a wrong brightness.
    """
    principal = color_axes(colors)
    deviation = np.einsum("ac,nc->an", principal, colors).std(axis=1, dtype=np.float64)
    deviation += deviation[0] / 50 + 1e-12
    gaussians = np.random.default_rng(0).normal(size=(_ROTATIONS, *principal.shape))
    directions = np.stack([np.eye(len(principal)), *(np.linalg.qr(gaussian)[0] for gaussian in gaussians)])
    return np.stack([directions / deviation @ principal, directions * deviation @ principal], axis=1).astype(np.float32)
