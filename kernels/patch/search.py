"""Where in the source a window fits best: all places at a coarse scale by FFT, then the best few in detail.

The sum of squared differences is a sum of correlations (Kwatra, Schödl, Essa, Turk and Bobick, 2003). Costs run from 0
for a perfect match to about 1 for unrelated texture.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats, FloatsCHW, FloatsHW
from ..common.randomness import hash_counters
from .features import COLORS, FEATURES, KNOWN, FeaturePyramid
from .filters import halved
from .fourier import Spectra, correlation, fast_length, spectra_of
from .outliers import outlier_costs
from .template import LEAST_CONTRAST, NEED, UNSEEN_COST, WEIGHT, Places, descend

PlaceCost = Callable[[Places, Places], NDArray[np.floating]]
"""An extra cost for taking the window from each of a column of tops and a row of lefts."""


class Effort(NamedTuple):
    cells: int
    """The most that a template has at the scale at which all places are tried."""
    region: int
    """The side of the part of the source that is searched, in such cells."""
    shortlist: int
    """How many places are then tried in detail."""


_JITTER = 0.01
"""The most that the seed adds to a cost, so that it chooses among patches that fit about equally."""
_NEARLY_ALL = 1.2
"""A source that is only so much longer than the region is searched whole, so that all searches share its spectra."""
_CACHED_SPECTRA = 24


class Search:
    def __init__(self, features: FeaturePyramid) -> None:
        self.features, self.jitter = features, _JITTER
        self._spectra: dict[tuple[int, ...], Spectra] = {}

    def best_places(
        self, template: FloatsCHW, near: tuple[int, int], extra: PlaceCost, effort: Effort, key: int, count: int
    ) -> tuple[Places, float]:
        """Up to `count` rows of top and left, the best first, from around the source pixel `near`.

        Also how badly the first one matches at half size, extra costs aside.
        """
        mean = template[:FEATURES].sum(axis=(1, 2)) / max(template[WEIGHT].sum(), np.float32(1e-9))
        templates = [template]
        while min(templates[-1].shape[1:]) >= 4 and (len(templates) == 1 or templates[-1][0].size > effort.cells):
            templates.append(halved(templates[-1]))
        coarsest = len(templates) - 1
        places, costs, extras = self._shortlist(templates[-1], coarsest, mean, near, extra, effort)
        extras += self.jitter * (hash_counters(hash_counters(np.array([key]), places[:, 0]), places[:, 1]) / 2.0**62)
        if coarsest:
            extras += outlier_costs(self.features.level(coarsest), templates[-1], places, costs)
        mismatch = 1.0
        for level in range(max(coarsest - 1, min(coarsest, 1)), -1, -1):
            places *= 2 if level < coarsest else 1
            planes, usable = self.features.level(level), self.features.usable_share(level)[0]
            costs = descend(planes, usable, _centred(templates[level], mean, level), mean, places) + extras
            kept = np.argsort(costs, kind="stable")[: max(len(places) // 3, count) if level > 1 else count]
            places, extras = places[kept], extras[kept]
            mismatch = float(costs[kept[0]] - extras[0]) if level else mismatch
        return places, mismatch

    def _shortlist(
        self, template: FloatsCHW, level: int, mean: Floats, near: tuple[int, int], extra: PlaceCost, effort: Effort
    ) -> tuple[Places, Floats, Floats]:
        """The lowest local minima, their costs, and how much of each is the extra cost."""
        corner, shape, spans = [], [], []
        for centre, side, window in zip(near, self.features.level(level).shape[1:], template.shape[1:], strict=True):
            length, whole = fast_length(max(effort.region, 2 * window)), fast_length(side)
            length = whole if whole <= _NEARLY_ALL * length else length
            # Regions start on a coarse grid, so that many searches can share one's spectra.
            step = length // 2
            corner.append(min(max(round(((centre >> level) - length // 2) / step) * step, 0), max(side - length, 0)))
            shape.append(length)
            spans.append(np.arange(min(length, side) - window + 1) + corner[-1])
        tops, lefts = spans
        costs = all_costs(self._region_spectra(level, *corner, *shape), template, mean, level)[
            : len(tops), : len(lefts)
        ]
        extras = np.broadcast_to(extra(tops[:, None] << level, lefts[None] << level), costs.shape)
        costs = costs + extras
        minima = np.flatnonzero(costs <= _least_around(costs))
        best = minima[np.argsort(costs.flat[minima], kind="stable")[: effort.shortlist]]
        rows, columns = np.unravel_index(best, costs.shape)
        places = np.column_stack([tops[rows], lefts[columns]]).astype(np.int64)
        return places, costs[rows, columns], extras[rows, columns].astype(np.float32)

    def _region_spectra(self, level: int, top: int, left: int, height: int, width: int) -> Spectra:
        key = level, top, left, height, width
        if key not in self._spectra:
            if len(self._spectra) == _CACHED_SPECTRA:
                del self._spectra[next(iter(self._spectra))]
            region = np.s_[:, top : top + height, left : left + width]
            planes, usable = self.features.level(level)[region], self.features.usable_share(level)[region]
            self._spectra[key] = source_spectra(planes, usable, (height, width))
        return self._spectra[key]


def source_spectra(planes: FloatsCHW, usable: FloatsCHW, shape: tuple[int, int]) -> Spectra:
    """Of the features, the known share, the features' sum of squares, and the usable share."""
    squares = np.einsum("cyx,cyx->yx", planes[:KNOWN], planes[:KNOWN]) / np.maximum(planes[KNOWN], 1e-3)
    return spectra_of(np.concatenate([planes, squares[None], usable]), shape)


def all_costs(spectra: Spectra, template: FloatsCHW, mean: Floats, level: int) -> FloatsHW:
    """At each place: the squared difference over twice the template's variance, and the costs of what is not there."""
    count = FEATURES if level else COLORS
    wanted, weight, need = template[:count], template[WEIGHT], template[NEED] * 4**level
    squares, total = np.einsum("cyx,cyx->yx", wanted, wanted) / np.maximum(weight, 1e-9), weight.sum() + 1e-9
    scale = 1 / (2 * max(squares.sum() - total * (mean[:count] ** 2).sum(), 0) + LEAST_CONTRAST * total)
    factors = [*(-2 * scale * wanted), scale * squares - UNSEEN_COST / total * weight, scale * weight, -need]
    sums = correlation(spectra, spectra_of(np.array(factors, np.float32), (spectra.shape[3], spectra.shape[1])))
    return sums + np.float32(UNSEEN_COST + need.sum())


def _centred(template: FloatsCHW, mean: Floats, level: int) -> FloatsCHW:
    centred = template.copy()
    centred[:FEATURES] /= np.maximum(template[WEIGHT], 1e-9)
    centred[:FEATURES] -= mean[:, None, None]
    centred[NEED] *= 4**level
    return centred


def _least_around(costs: FloatsHW) -> FloatsHW:
    for _ in range(2):
        least = costs.copy()
        np.minimum(least[1:], costs[:-1], out=least[1:])
        np.minimum(least[:-1], costs[1:], out=least[:-1])
        costs = least.T
    return costs
