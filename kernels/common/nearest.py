"""Approximate nearest neighbours: points are sorted into lists, and a query scans the few lists nearest to it.

Points and queries are the columns of DIMENSIONS x N arrays, so that a scan fills the vector lanes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import float32, inline, int64, kernel
from .arrays import Floats

DIMENSIONS = 24
_CROWDED = 6
"""A list this many times the mean length is flat ground, all alike, and its tail is not scanned."""


class Index(NamedTuple):
    centres: Floats
    points: Floats
    """List after list."""
    bounds: NDArray[np.int64]
    """Each list's start and end in `points`."""
    order: NDArray[np.intp]
    """Each point's number as it was given."""

    def candidates(self, queries: Floats, probes: int) -> NDArray[np.intp]:
        """For each query, the nearest point of each of `probes` lists, the best first."""
        keys = np.empty((queries.shape[1], min(probes, len(self.bounds))), np.int64)
        _probe(self.centres, self.points, self.bounds, np.ascontiguousarray(queries), keys)
        return self.order[np.sort(keys) & 0xFFFFFFFF]


def index_of(points: Floats, lists: int) -> Index:
    """With one list, the search is exact."""
    count = points.shape[1]
    if lists <= 1 or count <= lists:
        return Index(points[:, :1].copy(), np.ascontiguousarray(points), np.array([[0, count]]), np.arange(count))
    centres = points.take(np.random.default_rng(0).permutation(count)[:lists], axis=1)
    keys = np.full(count, 2**63 - 1, np.int64)
    _assign(np.ascontiguousarray(points), np.ascontiguousarray(centres.T), keys)
    homes = keys & 0xFFFFFFFF
    order, lengths = np.argsort(homes.astype(np.uint16), kind="stable"), np.bincount(homes, minlength=lists)
    starts = np.cumsum(lengths) - lengths
    bounds = np.stack([starts, starts + lengths.clip(0, _CROWDED * count // lists)], axis=1)
    # Rows a power of two apart would evict each other from the cache, which triples the time.
    padded = np.append(order, np.zeros((16 - count) % 32, np.intp))
    return Index(centres.compress(lengths > 0, axis=1), points.take(padded, axis=1), bounds[lengths > 0], order)


@kernel
def _assign(points: Floats, centres: Floats, keys: NDArray[np.int64]) -> None:
    """Each point's nearest centre, a few points at a time, so that they stay in the cache."""
    for batch in range((len(keys) + 255) // 256):
        block, best = points[:, batch * 256 : batch * 256 + 256].copy(), keys[batch * 256 : batch * 256 + 256]
        for centre in range(len(centres)):
            for j in range(len(best)):
                distance = float32(0)
                for k in range(DIMENSIONS):
                    gap = block[k, j] - centres[centre, k]
                    distance += gap * gap
                best[j] = min(best[j], ranked(distance, centre))


@kernel
def _probe(
    centres: Floats, points: Floats, bounds: NDArray[np.int64], queries: Floats, keys: NDArray[np.int64]
) -> None:
    query, distances = np.empty(DIMENSIONS, np.float32), np.empty(len(bounds), np.float32)
    for number in range(len(keys)):
        distances[:] = 0
        for k in range(DIMENSIONS):
            query[k] = value = queries[k, number]
            for j in range(len(distances)):
                distances[j] += (centres[k, j] - value) * (centres[k, j] - value)
        for probe in range(keys.shape[1]):
            best = int64(2**63 - 1)
            for j in range(len(distances)):
                best = min(best, ranked(distances[j], j))
            chosen = best & 0xFFFFFFFF
            distances[chosen] = np.inf
            keys[number, probe] = _scan(points, bounds[chosen, 0], bounds[chosen, 1], query)


@inline
def _scan(points: Floats, start: int, end: int, query: Floats) -> int:
    best = int64(2**63 - 1)
    for j in range(np.uint64(start), np.uint64(end)):
        distance = float32(0)
        for k in range(DIMENSIONS):
            gap = points[k, j] - query[k]
            distance += gap * gap
        best = min(best, ranked(distance, j))
    return best


@kernel
def ranked(distance: float, number: int) -> int:
    """One integer that orders by distance, then by number. A minimum of these vectorises; an argmin does not."""
    return (int64(np.float32(distance).view(np.int32)) << 32) | int64(number)
