"""A source field under construction, and its two moves: cover a gap with a patch, and hide a seam under one.

Graph-cut textures (Kwatra, Schödl, Essa, Turk and Bobick, 2003). Random choices are keyed on the seed and window.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Bools, Floats, FloatsCHW, FloatsHW, WrapXY
from ..common.morphology import distance_transform
from ..common.randomness import hash_counter
from ..field.field import NO_SOURCE, SourceField
from ..field.seams import Indices
from ..jit import Progress
from ..surface.regions import bounding_box
from .features import FEATURES
from .graph_cut import GAIN, minimum_cut
from .lines import LineTargets
from .seam_costs import editable_seams, patch_graph
from .search import Effort, Search
from .template import NEED, Places, gather_template
from .windows import Point, Window, next_empty, paste, window_at

PlacementCost = Callable[[Window, Places, Places], NDArray[np.floating]]
"""An extra cost for filling a window from each of a column of source tops and a row of lefts."""
_COVERING, _REFINING = Effort(3000, 192, 32), Effort(800, 96, 12)
"""A patch that covers a gap decides the layout, and gets the finer search."""


class Refinement(NamedTuple):
    """One round of laying new patches over the worst seams."""

    side: int
    """Of the patches, in pixels."""
    share: float
    """Of the seams."""
    tries: int
    """Patches offered to each."""
    region: int = _REFINING.region
    """The side of the part of the source that is searched, in the search's cells."""
    within: Indices | None = None
    """The flat indices of the only pixels whose seams count."""


_SMALLEST_REFINEMENT, _MOST_REFINEMENTS = 20, 400
"""A patch's side in pixels, and the patches in a round."""
_GAP_WEIGHT = 0.03
"""Of the wish that a gap is filled with the mean of its surroundings, relative to a pixel on its rim."""
_RIM_REACH, _FAR_WEIGHT = 0.1, 0.3
"""Round a gap, the weight falls by e over this share of the window's side, towards the second value."""
_FILL_WEIGHT = 0.4
"""Of a pixel that may still be replaced, relative to one that will stay."""
_INERTIA, _GRAIN_CHANGE = 0.05, 5.0
"""Hiding a seam pays this share of each pixel's change beyond the second value, which is about what new grain makes.
Without it, the cheapest cure for a joint that is one pixel off is to wipe the joint out."""
_SURE_MATCH = 0.25
"""A patch whose rim matches this well is the pattern's own repeat, and knows its lines better than tracing does.
Of 112 holes over joints, none was cut below 0.28 without the help of lines."""
_PEAK_CELL = 8
"""In pixels: about the width of a joint."""
_UNUSABLE_COST = 2.0
"""For a patch of which nothing may be copied. A mismatch costs about 1."""


class Canvas:
    """Only `editable` pixels of the field may change."""

    def __init__(
        self,
        search: Search,
        field: SourceField,
        editable: Bools,
        wrap: WrapXY,
        seed: int,
        placement_cost: PlacementCost,
        lines: LineTargets | None = None,
    ) -> None:
        self.search, self.field, self.editable, self.wrap, self.seed = search, field, editable, wrap, seed
        self.placement_cost, self.lines = placement_cost, lines
        self._features = search.features
        self.edited = (slice(0, None),) * 2 if any(wrap) or not editable.any() else bounding_box(editable, 1)
        """The rows and columns outside which nothing changes."""
        self._planes = search.features.level(0), search.features.level(1)

    def is_empty(self, point: Point) -> bool:
        return bool(self.field[point][0] == NO_SOURCE)

    def window(self, centre: Point, size: Point) -> Window:
        height, width = np.minimum(size, self._features.usable.shape).tolist()
        return window_at(self.field, self.editable, self.wrap, centre, (height, width))

    def cover_all(
        self,
        order: NDArray[np.intp],
        window_for: Callable[[Point], tuple[Point, Point]],
        progress: Progress,
        novel: bool = False,
    ) -> None:
        """Cover each of these flat indices that is still empty in its turn. `novel` patches never continue another.

        `window_for` gives the centre and size of the first patch to try for a point.
        """
        turn = 0
        while (turn := next_empty(self.field, order, turn)) < len(order):
            point = divmod(int(order[turn]), self.field.shape[1])
            centre, size = window_for(point)
            while self.is_empty(point) and max(size) > 1:
                self.cover(self.window(centre, size), novel)
                centre, size = point, ((size[0] + 1) // 2, (size[1] + 1) // 2)
            if self.is_empty(point):
                self.field[point] = self._any_usable(hash_counter(self.seed, turn))
            progress(turn / len(order))

    def cover(self, window: Window, novel: bool = False, line_emphasis: float = 0.0) -> None:
        """Lay the best patch over a window's gaps, and as far beyond them as makes for a better seam.

        Unless they have an emphasis, lines count only if no patch fits well without them.
        """
        places, mismatch = self.best_places(window, _COVERING, 1, novel, line_emphasis)
        if self.lines and not line_emphasis:
            if mismatch < _SURE_MATCH:
                self.lines.drop(window.top, window.left, window.editable.shape)
            elif self.lines.are_in(window.top, window.left, window.editable.shape):
                places, _ = self.best_places(window, _COVERING, 1, novel)
        self.lay(window, places[0])

    def refine(self, rounds: Sequence[Refinement], progress: Progress) -> None:
        """A new patch is kept only where it makes the seams cheaper."""
        for number, (side, share, tries, region, within) in enumerate(rounds):
            size, effort = (max(side, _SMALLEST_REFINEMENT),) * 2, _REFINING._replace(region=region)
            points = self._worst_seams(size[0] // 2, share, within)
            for turn, point in enumerate(points):
                for place in self.best_places(self.window(point, size), effort, tries, novel=True)[0]:
                    self.lay(self.window(point, size), place, _INERTIA)
                progress((number + turn / len(points)) / len(rounds))

    def best_places(
        self, window: Window, effort: Effort, count: int, novel: bool = False, line_emphasis: float = 1.0
    ) -> tuple[Places, float]:
        inner = np.ascontiguousarray(window.field[1:-1, 1:-1])
        key = reduce(hash_counter, (window.top, window.left, inner.size), self.seed)
        present, near = _present_places(inner) if novel else set(), max(min(inner.shape[:2]) // 12, 2)

        def extra_cost(tops: Places, lefts: Places) -> NDArray[np.floating]:
            costs = self.placement_cost(window, tops, lefts)
            for top, left in present:
                rows, columns = (
                    tops[:, 0].searchsorted((top - near, top + near + 1)),
                    lefts[0].searchsorted((left - near, left + near + 1)),
                )
                costs[slice(*rows), slice(*columns)] += 1
            return costs

        template = self._template(window, inner, line_emphasis)
        return self.search.best_places(template, self._search_centre(inner, key), extra_cost, effort, key, count)

    def lay(self, window: Window, place: Places, inertia: float = 0.0) -> None:
        top, left = place - 1
        graph, pins, changes = patch_graph(
            self._planes[0], self._features.usable, window.field, window.editable, top, left
        )
        graph[GAIN] -= inertia * np.maximum(changes - _GRAIN_CHANGE, 0)
        paste(self.field, minimum_cut(graph, pins), window.top - 1, window.left - 1, top, left)

    def _template(self, window: Window, inner: SourceField, line_emphasis: float) -> FloatsCHW:
        editable = window.editable[1:-1, 1:-1]
        gap = editable & (inner[..., 0] == NO_SOURCE)
        template = gather_template(*self._planes, inner, _weights(gap, editable))
        needed = gap if gap.any() else editable
        template[NEED] = needed * np.float32(_UNUSABLE_COST / max(np.count_nonzero(needed), 1))
        if needed is gap:
            sums = template[: FEATURES + 1].sum(axis=(1, 2))
            template[: FEATURES + 1] += (_GAP_WEIGHT * sums / max(sums[FEATURES], 1e-9))[:, None, None] * gap
        if self.lines and line_emphasis:
            self.lines.add_to(template, window.top, window.left, line_emphasis)
        return template

    def seams(self) -> tuple[Indices, Floats]:
        """The flat index and the cost of each step across a seam."""
        rows, columns = self.edited
        pixels, costs = editable_seams(
            self._planes[0], self.field[rows, columns], self.editable[rows, columns], self.wrap
        )
        y, x = np.divmod(pixels, self.editable[rows, columns].shape[1])
        return (y + rows.start) * self.field.shape[1] + x + columns.start, costs

    def seam_peaks(self) -> tuple[Indices, NDArray[np.float64]]:
        """For each small square with a seam in it: a pixel's flat index, and the square of the seam's cost there.

        So one broken joint outweighs a long, faint seam.
        """
        pixels, costs = self.seams()
        y, x = np.divmod(pixels, self.field.shape[1])
        _, first, cells = np.unique(y // _PEAK_CELL * self.field.shape[1] + x // _PEAK_CELL, True, True)
        return pixels[first], np.asarray(np.bincount(cells, costs), np.float64) ** 2

    def _worst_seams(self, cell: int, share: float, within: Indices | None) -> list[Point]:
        """The worst pixel in each of the costliest squares of `cell` px."""
        pixels, costs = self.seams()
        order = np.argsort(-costs, kind="stable")
        if within is not None:
            order = order[np.isin(pixels[order], within, kind="table")]
        y, x = np.divmod(pixels[order], self.field.shape[1])
        _, worst, cells = np.unique(y // cell * self.field.shape[1] + x // cell, return_index=True, return_inverse=True)
        count = min(int(np.ceil(share * len(worst))), _MOST_REFINEMENTS)
        chosen = worst[np.argsort(-np.bincount(cells, costs[order]), kind="stable")[:count]]
        return list(zip(y[chosen].tolist(), x[chosen].tolist(), strict=True))

    def _search_centre(self, inner: SourceField, key: int) -> Point:
        """Somewhere that the window's present pixels came from, since like texture tends to lie together."""
        sources = inner.reshape(-1, 2)
        for attempt in range(16):
            row, column = sources[hash_counter(key, attempt) % len(sources)]
            if row != NO_SOURCE and self._features.usable[row, column]:
                return int(row), int(column)
        return self._any_usable(key)

    def _any_usable(self, key: int) -> Point:
        usable = self._features.usable
        rows = np.flatnonzero(usable.any(axis=1))
        columns = np.flatnonzero(usable[row := int(rows[hash_counter(key, 0) % len(rows)])])
        return row, int(columns[hash_counter(key, 1) % len(columns)])


def _weights(gap: Bools, editable: Bools) -> FloatsHW:
    """Highest where the seam will probably run: round a wide gap, or else in the middle of the window."""
    trust = np.where(editable & ~gap, np.float32(_FILL_WEIGHT), np.float32(1))
    if gap.mean() > 0.1:
        distances = distance_transform(~gap, False, False).astype(np.float32)
        return trust * (np.exp(distances * np.float32(-1 / (_RIM_REACH * min(gap.shape)))) + np.float32(_FAR_WEIGHT))
    rows, columns = (np.linspace(-1, 1, side, dtype=np.float32) ** 2 for side in gap.shape)
    return trust * (np.float32(1 + _FAR_WEIGHT) - np.maximum(rows[:, None], columns))


def _present_places(inner: SourceField) -> set[Point]:
    """The source tops and lefts of the patches that already lie in a window."""
    rows, columns = (np.arange(5) * (side - 1) // 4 for side in inner.shape[:2])
    sources = inner[rows[:, None], columns]
    return set(
        zip(
            (sources[..., 0] - rows[:, None]).ravel().tolist(),
            (sources[..., 1] - columns).ravel().tolist(),
            strict=True,
        )
    )
