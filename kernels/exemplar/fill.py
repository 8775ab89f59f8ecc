"""Exemplar-based inpainting (Criminisi, Pérez and Toyama, 2004), and its adaptive form by Zhang and Lin.

A hole in an H x W x C image is filled patch by patch, highest priority first.
"""

import numpy as np

from ..common.arrays import FloatsHW, FloatsHWC
from ..common.color_axes import HDR_LIMIT
from ..field.field import NO_SOURCE, InpaintProblem, SourceField
from ..jit import Progress, kernel, silent
from .front import UNKNOWN, Front
from .match import SourcePatches, variation

_PATCH_RADIUS = 4
"""The papers' patches of 9 x 9 px."""
_WIDE_SEARCH, _NARROW_SEARCH = 128, 32
"""How far the paper's windows R1 and R2 reach from the patch, in pixels. It has no values; these are from trials."""

_SWEEPS, _OVERRELAXATION = 30, 1.6
"""Of successive over-relaxation, for the Poisson solve in one patch."""


def fill_hole(problem: InpaintProblem, adaptive: bool, progress: Progress = silent) -> SourceField:
    """If `adaptive`, plain patches search a narrower window and each paste is blended. If not, this is Criminisi's."""
    sources = SourcePatches(problem.source.clip(-HDR_LIMIT, HDR_LIMIT), problem.usable, _PATCH_RADIUS)
    radius, (height, width) = sources.radius, problem.hole.shape
    threshold = sources.mean_variation() if adaptive else -1
    front = Front(problem.target.clip(-HDR_LIMIT, HDR_LIMIT), problem.hole, problem.wrap, radius)
    field = np.full((height, width, 2), NO_SOURCE, np.int32)
    left = total = int(problem.hole.sum())
    while left:
        y, x = front.most_urgent()
        colors, confidences = front.patch(y, x)
        # In a second image, the search starts from the place that corresponds.
        near = y * problem.usable.shape[0] // height - radius, x * problem.usable.shape[1] // width - radius
        corner = sources.best(
            colors, confidences, near, _WIDE_SEARCH if variation(colors, confidences) > threshold else _NARROW_SEARCH
        )
        source = np.moveaxis(sources.planes[:, corner[0] :, corner[1] :][:, : len(colors), : len(colors)], 0, 2)
        correction = np.multiply(colors - source, (confidences != UNKNOWN)[..., None], order="C")
        _relax(correction, confidences, _SWEEPS if adaptive else 0)
        filled, places = front.paste(y, x, source + correction)
        field[filled] = places + corner
        left -= len(np.unique(filled[0] * width + filled[1]))
        progress(1 - left / total)
    return field


@kernel
def _relax(correction: FloatsHWC, confidences: FloatsHW, sweeps: int) -> None:
    """Spreads the correction at a patch's known pixels over its unknown ones: a small Poisson solve.

    At the patch's border a pixel stands in for its missing neighbour, which leaves that side free.
    """
    last = len(confidences) - 1
    for _ in range(sweeps):
        for i in range(last + 1):
            for j in range(last + 1):
                for channel in range(correction.shape[2] if confidences[i, j] == UNKNOWN else 0):
                    column = correction[max(i - 1, 0), j, channel] + correction[min(i + 1, last), j, channel]
                    row = correction[i, max(j - 1, 0), channel] + correction[i, min(j + 1, last), channel]
                    correction[i, j, channel] += _OVERRELAXATION * ((column + row) / 4 - correction[i, j, channel])
