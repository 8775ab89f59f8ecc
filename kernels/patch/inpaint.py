"""Repair with large patches: find the lines through a hole, cover it whole, hide the worst seams, and check the lines.

The constants were tuned on 56 materials, and checked on other holes in the same.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Bools
from ..common.randomness import hash_counter
from ..field.field import NO_SOURCE, InpaintProblem, SourceField, identity
from ..jit import Progress, silent
from ..surface.regions import bounding_box, connected_components
from .canvas import Canvas, PlacementCost, Refinement
from .features import FeaturePyramid
from .line_finding import find_lines
from .lines import Line, LineTargets, shortfall
from .scoring import FillScorer
from .search import Search
from .template import Places
from .windows import Point, Window

_RIM_PER_DEPTH, _LEAST_RIM = 0.55, 11
"""The width of the ring round a gap that a patch must fit: this share of the gap's depth, and so many pixels more."""
_DISTANCE_COST = 0.05
"""For each unit of the log of a patch's distance from the hole. Near texture is more alike than its rim can show."""
_REFINEMENTS = ((1.4, 0.25, 192), (0.7, 0.15, 96))
"""For each round: the patches' side over the hole's depth, the share of the seams, and the region searched. A wide one
finds a pattern's exact repeat."""
_THIN = 52
"""A long hole less deep gets the patches of one this deep, which see more of the texture. It is nearly all rim, so a
larger share of its seams get one."""
_SPECK = 8
"""Round holes up to this depth skip the first round: dust comes in hundreds, and gains nothing from it."""
_LEAST_LINE_CONTRAST = 0.6
"""A line that keeps less of its contrast in some stretch of the fill gets a patch of its own there."""
_LINE_EMPHASIS = 4.0
"""How much more a line weighs in the search for that patch."""
_SEAM_RISE = 2.0
"""That patch is dropped if it makes the seams near it so many times worse. The line was then probably none."""
_SHADE_RADIUS = 10
"""In pixels, or a sixth of the hole's depth if that is more."""
_RESTORED_SHARE, _FEWEST_RESTORED = 0.25, 2
"""A single fill restores only its most faded lines: this share of all lines, or so many. It bounds the time."""
_VARIETY = 0.08
"""The most that the seed adds to a patch's cost, so that fills differ. Only the first fill of seed 0 goes without."""


def patch_hole(
    problem: InpaintProblem, depths: NDArray[np.int32], seed: int, fills: int = 1, progress: Progress = silent
) -> SourceField:
    """`depths` is each pixel's distance into the hole. Each part of the hole keeps the best of so many `fills`."""
    room = int(min(*problem.usable.shape, np.sqrt(np.count_nonzero(problem.usable))))
    deepest = int(np.clip((room / 2 - _LEAST_RIM) / 3, 1, depths.max()))
    features, field = _features_and_field(problem, max(deepest // 6, _SHADE_RADIUS))
    lines, hole = find_lines(features, field, depths), np.ascontiguousarray(problem.hole)
    placement_cost = _distance_cost(_DISTANCE_COST * (problem.source is problem.target))
    canvas = Canvas(
        Search(features), field, hole, problem.wrap, seed, placement_cost, LineTargets(lines, hole) if lines else None
    )
    if seed:
        canvas.search.jitter = _VARIETY
    fill = partial(_fill, canvas, depths, deepest, room, list(_rounds(hole, depths, deepest, room)))
    if fills == 1:
        fill(max(int(_RESTORED_SHARE * len(lines)), _FEWEST_RESTORED), progress)
        return field
    scorer, best, least = FillScorer(canvas, lines), field.copy(), np.full(1, np.inf)
    for number in range(fills):
        fill(len(lines), partial(_report_part, progress, number, fills))
        scores = scorer.scores(canvas)
        np.copyto(best, field, where=(scores < least)[scorer.holes, None])
        least, field[hole] = np.minimum(least, scores), NO_SOURCE
        canvas.seed, canvas.search.jitter = hash_counter(seed, number), _VARIETY
    return best


def _report_part(progress: Progress, number: int, parts: int, done: float) -> None:
    progress((number + done) / parts)


def _fill(
    canvas: Canvas,
    depths: NDArray[np.int32],
    deepest: int,
    room: int,
    rounds: list[Refinement],
    most_restored: int,
    progress: Progress,
) -> None:
    _cover(canvas, depths, deepest, room, lambda done: progress(0.4 * done))
    canvas.refine(rounds, lambda done: progress(0.4 + 0.5 * done))
    lines = canvas.lines.remaining() if canvas.lines else []
    kept = [line.contrast_kept(canvas.search.features, canvas.field)[1] for line in lines]
    losses = np.array([line.weight**2 * shortfall(own) for line, own in zip(lines, kept, strict=True)])
    for number in sorted(np.argsort(-losses, kind="stable")[:most_restored], reverse=True):
        _restore(canvas, lines[number])


def _rounds(hole: Bools, depths: NDArray[np.int32], deepest: int, room: int) -> Iterator[Refinement]:
    """Holes within a factor of two in depth share their rounds, so a scratch beside a label has its own."""
    pixels, boxed = np.flatnonzero(hole), hole[bounding_box(hole)]
    holes = connected_components(boxed)[boxed] - 1
    own_depths = np.zeros(holes.max() + 1, depths.dtype)
    np.maximum.at(own_depths, holes, depths.flat[pixels].clip(max=deepest))
    octaves, areas = np.log2(deepest / own_depths).astype(int), np.bincount(holes)
    for octave in np.unique(octaves):
        depth, within = int(own_depths[octaves == octave].max()), pixels[octaves[holes] == octave]
        length = int(areas[octaves == octave].max() / (np.pi * depth))  # a round speck's is its depth
        size = max(depth, min(_THIN, room // 8, length))
        for scale, share, region in _REFINEMENTS[int(size <= _SPECK) :]:
            yield Refinement(int(scale * size), share * (size / depth) ** 0.5, 1, region, within)


def _cover(canvas: Canvas, depths: NDArray[np.int32], deepest: int, room: int, progress: Progress) -> None:
    def window_for(point: Point) -> tuple[Point, Point]:
        """Round all that is still empty near the point, so that a compact hole takes one patch."""
        depth = min(int(depths[point]), deepest)
        reach, rim = max(int(2.2 * depth), 12), int(_RIM_PER_DEPTH * depth) + _LEAST_RIM
        near = canvas.window(point, (2 * reach + 1,) * 2)
        gap = np.argwhere(near.editable & (near.field[..., 0] == NO_SOURCE)) + np.array([near.top, near.left]) - 1
        first, last = gap.min(axis=0), gap.max(axis=0)
        size = last - first + 1 + 2 * rim
        if depths[point] > deepest or size.max() > 0.7 * room:
            return point, (max(min(3 * depth + _LEAST_RIM, room // 2), 2),) * 2
        return tuple((first + last + 1) // 2), tuple(size)

    pixels = np.flatnonzero(canvas.editable)
    depth = depths.flat[pixels]
    # From the deepest pixels whose windows still see the rim, outwards; then whatever lies deeper, inwards.
    canvas.cover_all(pixels[np.argsort(np.where(depth > deepest, depth, -depth), kind="stable")], window_for, progress)


def _restore(canvas: Canvas, line: Line) -> None:
    """Empties the stretch where a line has faded and covers it again, for as long as that helps."""
    features, half = canvas.search.features, line.half_width
    along, kept = line.contrast_kept(features, canvas.field)
    if not line.is_long and min(kept[0], kept[-1]) > _LEAST_LINE_CONTRAST and line.is_in_one_patch(canvas.field):
        return  # two short shapes that happen to line up, and end as they do in the source
    for attempt in range(3):
        if kept.min() > _LEAST_LINE_CONTRAST:
            return
        # First all that is weak at once; then, since no source may be that long, only the weakest stretch.
        faded = along[kept <= (kept.min() if attempt else _LEAST_LINE_CONTRAST + 0.15)]
        pixels, _ = line.pixels(canvas.editable, faded[0] - 1.5 * half, faded[-1] + 1.5 * half, half // 2)
        if len(pixels) == 0:
            return
        first, last = pixels.min(axis=0), pixels.max(axis=0)
        centre, size = tuple((first + last) // 2), tuple(last - first + 4 * half)
        seams_before = _seams_near(canvas, centre, size)
        before, stretch = canvas.field[canvas.edited].copy(), tuple(pixels.T)
        emptied, canvas.field[stretch] = canvas.field[stretch], NO_SOURCE
        canvas.cover(canvas.window(centre, size), line_emphasis=_LINE_EMPHASIS)
        canvas.field[stretch] = np.where(canvas.field[stretch] == NO_SOURCE, emptied, canvas.field[stretch])
        after = line.contrast_kept(features, canvas.field)[1]
        if shortfall(after) < 0.8 * shortfall(kept) and _seams_near(canvas, centre, size) < _SEAM_RISE * seams_before:
            kept = after
        else:
            canvas.field[canvas.edited] = before
            if attempt:
                return


def _seams_near(canvas: Canvas, centre: Point, size: Point) -> float:
    pixels, peaks = canvas.seam_peaks()
    y, x = np.divmod(pixels, canvas.field.shape[1])
    return float(peaks[(abs(y - centre[0]) < size[0]) & (abs(x - centre[1]) < size[1])].sum())


def _distance_cost(weight: float) -> PlacementCost:
    def cost(window: Window, tops: Places, lefts: Places) -> NDArray[np.floating]:
        squares = np.float32(tops - window.top) ** 2 + np.float32(lefts - window.left) ** 2
        return np.float32(weight / 2) * np.log1p(squares / window.editable.size)

    return cost


def _features_and_field(problem: InpaintProblem, shade_radius: int) -> tuple[FeaturePyramid, SourceField]:
    """The field starts with each known pixel as its own source."""
    field, known = identity(problem.hole.shape), problem.known
    if problem.source is problem.target:
        features = FeaturePyramid(problem.target, known, problem.usable, shade_radius)
    else:
        # The pixels round the hole must be in the pyramid to be compared, so they go under the source.
        top = (len(problem.usable) // 64 + 1) * 64
        image, both_known = _stacked(problem.source, problem.target, top), _stacked(problem.usable, known, top)
        features = FeaturePyramid(image, both_known, _stacked(problem.usable, np.zeros_like(known), top), shade_radius)
        field[..., 0] += top
    field.reshape(-1, 2)[np.flatnonzero(~known)] = NO_SOURCE
    return features, field


def _stacked(upper: np.ndarray, lower: np.ndarray, top: int) -> np.ndarray:
    """`lower` starts at row `top`, with zeros above it."""
    both = np.zeros((top + len(lower), max(upper.shape[1], lower.shape[1]), *upper.shape[2:]), upper.dtype)
    both[: len(upper), : upper.shape[1]], both[top:, : lower.shape[1]] = upper, lower
    return both
