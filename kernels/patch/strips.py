"""Structure propagation along a drawn curve (after Sun, Yuan, Jia and Shum, 2005).

A straight strip of the source that holds a line is bent along the curve. The line is the one that the curve meets at
the rim of the hole or, if it meets none, the clearest in the source. Images are H x W x C, and points are row, column.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..common.arrays import Bools, Floats, FloatsHWC
from ..field.field import InpaintProblem
from .line_source import RUN, LineSource, StraightStrip, mask_at
from .strokes import Path, centre_lines, extended, tangents

_CONTEXT = 32
"""Pixels of the curve outside the hole, at each end, that show which line is meant."""
_LEAST_HALF_WIDTH = 11
"""Of the strip, in pixels. A wider stroke gives a wider strip. Like the rest, set by eye on ten materials."""
_LEAST_CONTRAST = 0.35
"""A line's cross-section varies at least this much, as a share of how much its pixels vary along it."""
_LEAST_SHARE_OF_CLEAREST = 0.25
"""What the curve meets is grain and no line, if it has less of the contrast of the source's clearest line."""
_ALREADY_THERE = 0.6
"""A fill that has this share of the line's contrast all along the curve is left as it is."""
_EDGE_STEP = 0.6
"""A line is an edge if its two sides differ by this share of its contrast."""
_EDGE_SLOPE, _FEATHER = 0.15, 3
"""A line is as wide as its cross-section has this share of its steepest slope, and then fades out over so many px."""


class BentStrip(NamedTuple):
    """N pixels of the hole, and where each comes from."""

    pixels: NDArray[np.intp]
    """N x 2."""
    sources: Path
    """N x 2, between pixels."""
    turns: NDArray[np.float64]
    """N x 2 x 2: takes a direction in the source to the direction that it has in the result."""
    opacity: Floats
    share: Floats
    """How far along the strip each pixel lies, from 0 to 1."""
    ends: tuple[Path, Path]
    """Known points of the line just beyond each end, whose shade the strip should have there. Either may be empty."""
    erases: bool = False
    """If so, its source is the filled image: it hides a line that went straight on where the curve turns away."""


def bent_strips(problem: InpaintProblem, filled: FloatsHWC, strokes: Bools) -> list[BentStrip] | None:
    """What must be laid over the `filled` target, in turn, for a line to follow each stroke. None if none can."""
    paths, width = centre_lines(strokes)
    half, crossings = max(round(width / 2) + _FEATHER + 2, _LEAST_HALF_WIDTH), []
    for drawn in paths:
        path = extended(drawn, 2 * _CONTEXT)
        inside = np.pad(mask_at(problem.hole, path), 1)
        for start, stop in np.flatnonzero(np.diff(inside)).reshape(-1, 2):
            # A stroke that stops well short of the rim ends there; one that nearly reaches it is meant to.
            start = 2 * _CONTEXT if start < 2 * _CONTEXT - 2 * half else start
            stop = len(path) - 2 * _CONTEXT if stop > len(path) - 2 * _CONTEXT + 2 * half else stop
            if stop - start > 1 and (strips := _crossing(problem, filled, path, start, stop, half)) is not None:
                crossings.append(strips)
    return sorted(chain(*crossings), key=lambda strip: not strip.erases) if crossings else None


def bilinear(image: FloatsHWC, points: Path) -> Floats:
    """... x C samples at ... x 2 points. Beyond the image, its edge goes on."""
    points = points.clip(0, np.subtract(image.shape[:2], 1))
    first = points.astype(np.intp)
    (y, x), (down, right) = (
        np.moveaxis(first, -1, 0),
        np.moveaxis((points - first).astype(np.float32), -1, 0)[..., None],
    )
    below, beside = np.minimum(y + 1, image.shape[0] - 1), np.minimum(x + 1, image.shape[1] - 1)
    upper, lower = (image[row, x] * (1 - right) + image[row, beside] * right for row in (y, below))
    return np.asarray(upper * (1 - down) + lower * down)


def _crossing(
    problem: InpaintProblem, filled: FloatsHWC, path: Path, start: int, stop: int, half: int
) -> list[BentStrip] | None:
    """For the part of a path that lies in the hole."""
    along = tangents(path)
    near = path[(start + stop) // 2] if problem.source is problem.target else np.divide(problem.usable.shape, 2)
    directions = [along[max(start - RUN, 0)], along[min(stop + RUN, len(path) - 1)]]
    source, length = LineSource(problem.source, problem.usable, half, near, directions), stop - start + 2 * half
    clearest = source.best(None, length)
    if clearest is None:
        return None
    sides = np.s_[max(start - _CONTEXT, 0) : start], np.s_[stop : stop + _CONTEXT]
    least = _LEAST_SHARE_OF_CLEAREST * _contrast(clearest.profile)
    sections = [_cross_section(problem, _band(path, 2 * half)[side], least) for side in sides]
    met = [section for section in sections if section is not None]
    nowhere = np.empty((0, 2))
    if not met:
        return [_bent(problem.hole, path, start, stop, clearest, (nowhere, nowhere))]

    # No hand follows a line exactly, so the curve is moved sideways until it meets the line's middle at both ends.
    profile = _centred(max(met, key=_contrast), half)
    shifts = [0 if section is None else _best_shift(section, profile) for section in sections]
    path = path + np.interp(np.arange(len(path)), (start, stop), shifts)[:, None] * along[:, ::-1] * (1, -1)
    if _least_contrast_kept(filled, _band(path, half + 3)[start:stop], profile) > _ALREADY_THERE:
        return []
    found, ends, erasers = source.best(profile, length) or clearest, [], []
    opacity = _opacity(found.profile)
    for side, section, inwards in zip(sides, sections, (1, -1), strict=True):
        points = _band(path, half)[side][:, opacity > 0.5]
        ends.append(nowhere if section is None else points[mask_at(problem.known, points)])
        if section is not None:
            erasers += _eraser(
                problem.hole, path[side][::inwards], path[start:stop][::inwards], found.profile[::inwards]
            )
    return [*erasers, _bent(problem.hole, path, start, stop, found, (ends[0], ends[1]))]


def _bent(hole: Bools, path: Path, start: int, stop: int, strip: StraightStrip, ends: tuple[Path, Path]) -> BentStrip:
    half, along = len(strip.profile) // 2, tangents(path)
    across = along[:, ::-1] * (1, -1)
    first = start if mask_at(hole, path[start - 1]) else max(start - 2 * half, 0)
    last = stop if mask_at(hole, path[min(stop, len(path) - 1)]) else min(stop + 2 * half, len(path))
    pixels, index = _pixels_near(hole, path[first:last], half)
    offsets, index = pixels - path[first + index], first + index
    sideways, ahead = (offsets * across[index]).sum(axis=1), (offsets * along[index]).sum(axis=1)
    forward = index - start + ahead
    phase = (forward + half) % (2 * strip.length)
    sources = strip.origin + np.minimum(phase, 2 * strip.length - phase)[:, None] * strip.along
    sources += sideways[:, None] * strip.across
    heading = np.where(phase < strip.length, 1, -1)[:, None] * along[index]
    turns = heading[:, :, None] * strip.along + across[index, :, None] * strip.across
    opacity = np.interp(sideways, np.arange(-half, half + 1), _opacity(strip.profile))
    opacity *= (2 - abs(ahead) / _FEATHER).clip(0, 1)
    share, keep = (forward / (stop - start)).clip(0, 1), opacity > 0
    return BentStrip(pixels[keep], sources[keep], turns[keep], opacity[keep].astype(np.float32), share[keep], ends)


def _eraser(hole: Bools, approach: Path, curve: Path, profile: Floats) -> list[BentStrip]:
    """Covers the straight way on from an `approach` to the hole with the texture beside it, away from the curve.

    If the line is an edge between two colours, it also covers all that lies between that way and the curve.
    """
    half, heading = len(profile) // 2, (approach[-1] - approach[0]) / np.hypot(*(approach[-1] - approach[0]))
    normal = heading[::-1] * (1, -1)
    straight = approach[-1] + np.arange(len(curve) + half)[:, None] * heading
    strays = (curve - approach[-1]) @ normal
    if abs(strays).max() < half / 2:
        return []
    side = np.sign(strays[abs(strays).argmax()])
    widths = (side * strays).clip(0) * _is_edge(profile)
    pixels, _ = _pixels_near(hole, straight, half + int(widths.max()))
    ahead, sideways = (pixels - approach[-1]) @ heading, (pixels - approach[-1]) @ normal
    widened = np.convolve(_opacity(profile), np.ones(5), "same").clip(0, 1)
    weight = np.interp(sideways, np.arange(-half, half + 1), widened, 0, 0)
    if _is_edge(profile):
        between = np.interp(ahead, np.maximum.accumulate((curve - approach[-1]) @ heading), widths)
        weight = np.where(side * sideways < 0, weight, side * sideways < between)
    sources = pixels - np.rint(side * (np.count_nonzero(widened) + widths.max()) * normal)
    nowhere, upright = np.empty((0, 2)), np.broadcast_to(np.eye(2), (len(pixels), 2, 2))
    return [BentStrip(pixels, sources, upright, weight, np.zeros_like(weight), (nowhere, nowhere), erases=True)]


def _pixels_near(hole: Bools, path: Path, half: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The hole's pixels round a path, and which of its points is nearest to each."""
    square = np.argwhere(np.ones((2 * half + 1,) * 2)) - half
    pixels = (np.rint(path[::2, None]).astype(np.intp) + square).reshape(-1, 2)
    pixels = np.column_stack(np.divmod(np.unique(pixels[mask_at(hole, pixels)] @ (hole.shape[1], 1)), hole.shape[1]))
    parts = np.array_split(pixels, len(pixels) // 512 + 1)
    squares = ((part[:, :1] - path[:, 0]) ** 2 + (part[:, 1:] - path[:, 1]) ** 2 for part in parts)
    return pixels, np.concatenate([each.argmin(axis=1) for each in squares])


def _band(path: Path, half: int) -> Path:
    """Along x across x 2 points."""
    return path[:, None] + np.arange(-half, half + 1)[:, None] * tangents(path)[:, None, ::-1] * (1, -1)


def _contrast(section: Floats) -> float:
    return float(np.linalg.norm(np.ptp(section, axis=0)))


def _slopes(section: Floats) -> Floats:
    return np.asarray(np.linalg.norm(np.gradient(section, axis=0), axis=1))


def _centred(section: Floats, half: int) -> Floats:
    """Of a cross-section twice as wide, the 2 `half` + 1 px that have the line in their middle."""
    middle = 2 * half
    for _ in range(3):
        weights = _slopes(section)[middle - half : middle + half + 1] + 1e-12
        middle = int(np.clip(round(middle + np.average(np.arange(-half, half + 1), weights=weights)), half, 3 * half))
    return section[middle - half : middle + half + 1]


def _opacity(profile: Floats) -> Floats:
    """Across a strip: 1 on the line, and 0 on the texture beside it, where other lines may have to meet it."""
    slopes = _slopes(profile)[_FEATHER:-_FEATHER]
    first, last = np.flatnonzero(slopes >= _EDGE_SLOPE * slopes.max())[[0, -1]] + _FEATHER
    places = np.arange(len(profile))
    return np.asarray((1 - np.maximum(first - places, places - last) / _FEATHER).clip(0, 1), np.float32)


def _is_edge(profile: Floats) -> bool:
    return _contrast(profile[[0, -1]]) > _EDGE_STEP * _contrast(profile)


def _forms(profile: Floats) -> Floats:
    """The cross-sections that one line may have, less their mean. An edge's sides swap on a checkerboard."""
    return np.asarray(np.array([profile, profile[::-1]] if _is_edge(profile) else [profile]) - profile.mean(axis=0))


def _least_contrast_kept(image: FloatsHWC, band: Path, profile: Floats) -> float:
    """Over the runs of a band that is a little wider than the profile, so that the line may wander."""
    forms, sections = _forms(profile), sliding_window_view(bilinear(image, band), len(profile), axis=1)
    matches = np.einsum("nscw,fwc->fns", sections, forms).max(axis=0)
    least = min(run.mean(axis=0).max() for run in np.array_split(matches, len(band) // RUN + 1))
    return float(least / max((forms[0] ** 2).sum(), 1e-12))


def _cross_section(problem: InpaintProblem, band: Path, least_contrast: float) -> Floats | None:
    """The mean along a band. None if it is hidden, or holds no line."""
    band = band[mask_at(problem.known, band).all(axis=1)]
    if len(band) < RUN // 2:
        return None
    samples = bilinear(problem.target, band)
    section, middle = samples.mean(axis=0), np.s_[band.shape[1] // 4 : -(band.shape[1] // 4)]
    is_steady = section[middle].var(axis=0).sum() > _LEAST_CONTRAST**2 * samples.var(axis=0).sum(axis=1).mean()
    return np.asarray(section) if is_steady and _contrast(section[middle]) > least_contrast else None


def _best_shift(section: Floats, profile: Floats) -> int:
    windows = sliding_window_view(section, len(profile), axis=0)
    errors = np.min([(windows - form.T).var(axis=2).sum(axis=1) for form in _forms(profile)], axis=0)
    return int(errors.argmin()) - len(errors) // 2
