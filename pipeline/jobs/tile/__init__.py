"""Even a photograph out, bring it to whole repeats of its pattern, and cover the lines where its edges meet."""

import numpy as np

from ....kernels.analysis.lengths import closing_length, keeps_beat
from ....kernels.analysis.period import Rhythm, find_rhythms
from ....kernels.analysis.seam import seam_scores
from ....kernels.common.arrays import Wrap
from ....kernels.patch.closing import close
from ... import progress
from ...images import size_of, to_unit
from ...materials import Material, material_size
from ...tools.tile import TileSettings
from ..maps import SEARCH_PIXELS, fitted_size, guide_of, scaled_size
from ..replay import replay
from ..warp import levelled, scaled_tile
from .light import evenly_lit

_FADE = 1 / 3
"""Opposite edges of a photograph may differ much in shade, so the correction reaches far."""
_SURELY_TILES = 0.87
"""Stricter than `inspect`: closing a tile again does no harm, and leaving a seam does."""
_OFF_LEVEL = 2.5
"""In pixels of the guide, over its whole length."""


def run(settings: TileSettings, image: Material) -> Material:
    progress.report(0, "Looking for a pattern")
    wrap, original_size = (settings.axes != "y", settings.axes != "x"), material_size(image)
    guide = guide_of(image, fitted_size(original_size, SEARCH_PIXELS))
    rhythms = find_rhythms(guide)
    meets = _meeting_edges(image, rhythms, size_of(guide))
    joins = wrap[0] and not meets[0], wrap[1] and not meets[1]
    material = evenly_lit(image, settings.even_light, meets, joins)
    if any(joins):
        slopes = [_slope(rhythms[axis], size_of(guide)[axis]) * joins[axis] for axis in (0, 1)]
        # Levelling crops the other axis, which must then be closed too, or else be free.
        if settings.stretch and any(slopes) and joins == wrap:
            material = levelled(material, *slopes)
        if material is not image:
            guide = guide_of(material, fitted_size(material_size(material), SEARCH_PIXELS))
            rhythms = find_rhythms(guide)
        width, height = (
            closing_length(rhythm, side) if joined and settings.stretch else side
            for rhythm, side, joined in zip(rhythms, size_of(guide), joins, strict=True)
        )
        field = close(
            guide, (height, width), wrap, joins, settings.seed, progress.stage("Covering the joins", 0.1, 0.6)
        )
        size = scaled_size((width, height), material_size(material), size_of(guide))
        copying = progress.stage("Copying the maps", 0.6, 0.95)
        material = replay(
            material, field, wrap=wrap, source_size=size_of(guide), size=size, fade=_FADE, progress=copying
        )
    sizes = {
        role: scaled_size(settings.size or original_size, size_of(own), original_size) for role, own in image.items()
    }
    return scaled_tile(material, sizes, wrap)


def _meeting_edges(material: Material, rhythms: tuple[Rhythm, Rhythm], size: tuple[int, int]) -> Wrap:
    """The axes that tile already, and so are left alone: no map shows a line, and a pattern keeps its beat."""
    worst = np.max([seam_scores(to_unit(image)) for image in material.values()], axis=0)
    x, y = (bool(worst[axis] <= _SURELY_TILES) and keeps_beat(rhythms[axis], size[axis]) for axis in (0, 1))
    return x, y


def _slope(rhythm: Rhythm, side: int) -> float:
    return rhythm.slope if abs(rhythm.slope) * side >= _OFF_LEVEL else 0.0
