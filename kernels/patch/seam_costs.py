"""What it costs for two neighbouring pixels to come from different places.

The matching cost of graph-cut textures, with old seams kept in the graph (Kwatra, Schödl, Essa, Turk and Bobick, 2003).
`fine` is level 0 of a `FeaturePyramid`, and costs are squared differences of its colours.
"""

import numpy as np

from ..common.arrays import Bools, Floats, FloatsCHW, FloatsHW, WrapXY
from ..field.field import NO_SOURCE, SourceField
from ..field.seams import Indices, jumps
from ..jit import float32, kernel
from .features import COLORS, KNOWN
from .graph_cut import DOWN, FREE, GAIN, NEW, OLD, RIGHT, Pins
from .windows import part_of

_UNCOMPARABLE_COST = 8.0
"""The cost where neither source goes on beyond the seam, so that nothing can be compared: about that of
unrelated pixels."""
_LEAST_COST = 0.02
"""Even a good seam is worse than none."""
_NO_WRAP = False, False


def seam_costs(fine: FloatsCHW, first: Indices, second: Indices, steps: Indices) -> Floats:
    """For the source's pixels `second` to lie `steps` on from `first`: how each differs from the one it displaces.

    All three are 2 x N, as rows and columns.
    """
    found, displaced = np.hstack([second, first]), np.hstack([first + steps, second - steps])
    planes, (_, height, width) = fine.reshape(len(fine), -1), fine.shape
    theirs = planes.take(displaced[0] * width + displaced[1], axis=1, mode="clip")
    errors = planes[:COLORS].take(found[0] * width + found[1], axis=1, mode="clip") - theirs[:COLORS]
    exists = (displaced.min(axis=0) >= 0) & (displaced[0] < height) & (displaced[1] < width) & (theirs[KNOWN] > 0)
    squares, sides = (np.einsum("cn,cn->n", errors, errors) * exists).reshape(2, -1), exists.reshape(2, -1)
    costs = (squares[0] + squares[1]) * (1 + (sides[0] != sides[1]).astype(np.float32)) + np.float32(_LEAST_COST)
    costs[~(sides[0] | sides[1])] = _UNCOMPARABLE_COST
    is_seam = (first + steps != second).any(axis=0) & (first[0] != NO_SOURCE) & (second[0] != NO_SOURCE)
    return np.asarray(costs * is_seam)


def editable_seams(fine: FloatsCHW, field: SourceField, editable: Bools, wrap: WrapXY) -> tuple[Indices, Floats]:
    """For each step across a seam that may be moved: the flat index of an editable pixel beside it, and its cost."""
    field = np.ascontiguousarray(field)
    pairs = [np.array(jumps(field, axis, wrap[1 - axis])) for axis in (0, 1)]
    first, second = np.hstack(pairs)
    steps = np.eye(2, dtype=np.intp).repeat([pair.shape[1] for pair in pairs], axis=1)
    costs = seam_costs(fine, _sources(field, first), _sources(field, second), steps)
    pixels = np.where(editable.flat[first], first, second)
    kept = editable.flat[pixels] & (costs > 0)
    return pixels[kept], costs[kept]


def patch_graph(
    fine: FloatsCHW, usable: Bools, window: SourceField, editable: Bools, top: int, left: int
) -> tuple[FloatsCHW, Pins, FloatsHW]:
    """The graph for laying the source from (top, left) over a window. Only its `editable` pixels may change.

    Covering an old seam saves its cost, which is how a new patch can be a gain.
    Also returns how much each pixel would change.
    """
    shape = editable.shape
    may_change = editable & part_of(usable, top, left, shape, False, _NO_WRAP)
    pins = (may_change & (window[..., 0] == NO_SOURCE)).view(np.int8) - (~may_change).view(np.int8)
    graph, changes, are_old = (
        np.zeros((3, *shape), np.float32),
        np.zeros(shape, np.float32),
        np.zeros((2, *shape), bool),
    )
    _plain_edges(fine, window, pins, int(top), int(left), np.zeros(shape, bool), changes, graph, are_old)
    _add_old_seams(graph, pins.ravel(), fine, window, (top, left), [np.flatnonzero(each) for each in are_old])
    return graph, pins, changes


@kernel
def _plain_edges(
    fine: FloatsCHW,
    window: SourceField,
    pins: Pins,
    top: int,
    left: int,
    is_comparable: Bools,
    changes: FloatsHW,
    graph: FloatsCHW,
    are_old: Bools,
) -> None:
    """Nearly all neighbours are from one patch, and a cut between them costs just what each would change.

    The others are marked in `are_old`: at the upper pixel in its first plane, and at the left one in its second.
    """
    for y in range(len(pins)):
        for x in range(pins.shape[1]):
            v, u = window[y, x, 0], window[y, x, 1]
            if v != NO_SOURCE and 0 <= top + y < fine.shape[1] and 0 <= left + x < fine.shape[2]:
                for color in range(COLORS):
                    change = fine[color, np.uint32(v), np.uint32(u)] - fine[color, top + y, left + x]
                    changes[y, x] += change * change
                is_comparable[y, x] = fine[COLORS, top + y, left + x] > 0
            for across in range(2):
                row, column = y - 1 + across, x - across
                if row < 0 or column < 0 or (pins[y, x] != FREE and pins[row, column] != FREE):
                    continue
                is_one_patch = window[row, column, 0] == v - 1 + across and window[row, column, 1] == u - across
                if is_one_patch and is_comparable[y, x] and is_comparable[row, column]:
                    cost = changes[y, x] + changes[row, column] + float32(_LEAST_COST)
                    graph[RIGHT if across else DOWN, row, column] = cost
                else:
                    are_old[across, row, column] = True


def _add_old_seams(
    graph: FloatsCHW, pins: Pins, fine: FloatsCHW, window: SourceField, corner: tuple[int, int], pixels: list[Indices]
) -> None:
    """`pixels` are those above such a seam, and those left of one."""
    width, first = graph.shape[2], np.concatenate(pixels)
    steps = np.eye(2, dtype=np.intp).repeat([len(each) for each in pixels], axis=1)
    second, patch = first + steps[0] * width + steps[1], np.array(np.divmod(first, width)) + np.reshape(corner, (2, 1))
    before, after = _sources(window, first), _sources(window, second)
    old, second_new, first_new = seam_costs(
        fine, np.hstack([before, before, patch]), np.hstack([after, patch + steps, after]), np.tile(steps, 3)
    ).reshape(3, -1)
    for own, other, own_new, other_new in (
        (first, second, first_new, second_new),
        (second, first, second_new, first_new),
    ):
        beside = pins[other]
        gain = np.where(
            beside == NEW, other_new, np.where(beside == OLD, old - own_new, (old + other_new - own_new) / 2)
        )
        np.add.at(graph[GAIN].reshape(-1), own, gain * (pins[own] == FREE))
    both_free = (pins[first] == FREE) & (pins[second] == FREE)
    edges = np.where(steps[0], DOWN, RIGHT)
    graph.reshape(3, -1)[edges, first] = np.maximum(first_new + second_new - old, 0) / 2 * both_free


def _sources(field: SourceField, pixels: Indices) -> Indices:
    return np.ascontiguousarray(field.reshape(-1, 2).take(pixels, axis=0).T, np.intp)
