"""What patches are compared by: colour, and the strength and direction of the grain, at every power-of-two scale.

Texture features keep fine grain in sight at coarse scales (Newson, Almansa, Fradet, Gousseau and Pérez, 2014).
The weights follow a regression of fills' perceptual error on these features, and were then tuned on 28 materials.
"""

import numpy as np

from ..common.arrays import Bools, Floats, FloatsCHW, FloatsHWC
from ..field.seams import Indices
from .filters import box_sums, gradient_energies, halved, local_mean, projected

COLORS, FEATURES = 3, 6
"""Three principal components of the image, then the log of its gradient energy, and two components of its direction."""
KNOWN = -1
"""A level's last plane: the share of each cell that may be compared. The features are multiplied by it."""

_WEIGHTS = (1.2, 0.6, 0.15, 0.3, 0.3, 0.15)
"""The variance that each feature is scaled to."""
_LEAST_VARIANCE = (1e-4, 0.01, 0.01, 0.01, 0.01, 0.01)
"""Added to each feature's own variance first, so that one which holds only noise stays small."""
_SHADE_REMOVED = 0.4
"""The share of the first component's local mean that is taken out, since blending makes up for a difference in it."""
_ENERGY_RADIUS = 2
"""In cells of 2 px."""
_FLAT_ENERGY = 0.03
"""A gradient, in deviations of the image, below which the grain has no direction."""


class FeaturePyramid:
    """`known` pixels may be compared, and `usable` ones copied too. Shade is the mean within `shade_radius` px."""

    def __init__(self, image: FloatsHWC, known: Bools, usable: Bools, shade_radius: int) -> None:
        self.usable = np.ascontiguousarray(usable)
        height, width = known.shape
        fine = projected(image, known, *_principal_axes(image, known))
        colors = halved(fine)
        presence = colors[KNOWN]
        shade = local_mean(colors[:1], presence, max(shade_radius // 2, 1)) * np.float32(_SHADE_REMOVED)
        half = np.concatenate(
            [colors[:1] - shade, colors[1:COLORS], _texture_features(fine) * presence, presence[None]]
        )
        sample = half.reshape(len(half), -1)[:, _spread_over(presence > 0)]
        sample = sample[:FEATURES] / sample[KNOWN]
        gains = np.sqrt(_WEIGHTS / (sample.var(axis=1) + _LEAST_VARIANCE)).astype(np.float32)
        half[COLORS:FEATURES] -= sample[COLORS:].mean(axis=1)[:, None, None] * presence
        half[:FEATURES] *= gains[:, None, None]
        fine[0] -= (shade[0] / np.maximum(presence, 0.25)).repeat(2, axis=1).repeat(2, axis=0) * fine[KNOWN]
        fine[:COLORS] *= gains[:COLORS, None, None]
        share = np.zeros((1, *fine.shape[1:]), np.float32)
        share[0, :height, :width] = usable
        self._levels, self._usable_shares = [fine, half], [share]

    def level(self, index: int) -> FloatsCHW:
        """The features, halved `index` times. Level 0 has only the colours."""
        return _halved_until(self._levels, index)

    def usable_share(self, index: int) -> FloatsCHW:
        """One plane: how much of each cell of a level may be copied."""
        return _halved_until(self._usable_shares, index)


def _halved_until(levels: list[FloatsCHW], index: int) -> FloatsCHW:
    while len(levels) <= index:
        levels.append(halved(levels[-1]))
    return levels[index]


def _spread_over(mask: Bools) -> Indices:
    """The flat indices of a few thousand of its pixels."""
    step, first = np.count_nonzero(mask) // 4096 | 1, int(mask.argmax())
    return first + step * np.flatnonzero(mask.ravel()[first::step])


def _texture_features(fine: FloatsCHW) -> FloatsCHW:
    *sums, counts = (box_sums(plane, _ENERGY_RADIUS) for plane in gradient_energies(fine[0], fine[KNOWN]))
    counts = np.maximum(counts, 1e-3)
    across, down, falling, rising = (np.log(total / counts + np.float32(_FLAT_ENERGY)) for total in sums)
    return np.stack([(across + down + falling + rising) / 4, across - down, falling - rising])


def _principal_axes(image: FloatsHWC, known: Bools) -> tuple[Floats, Floats, Floats]:
    """Each channel's centre and inverse spread, and the 3 x C axes that take those to a total variance of one."""
    sample = image.reshape(-1, image.shape[2])[_spread_over(known)].astype(np.float64)
    sample = sample.clip(*np.percentile(sample, [0.2, 99.8], axis=0))
    centre, spread = sample.mean(axis=0), sample.std(axis=0)
    scale = np.divide(1, spread, out=np.ones_like(spread), where=spread > 1e-20)
    sample = (sample - centre) * scale
    variances, vectors = np.linalg.eigh(np.einsum("na,nb->ab", sample, sample) / len(sample))
    axes = np.zeros((COLORS, image.shape[2]))
    axes[: len(vectors)] = vectors.T[::-1][:COLORS] / np.sqrt(max(variances[-COLORS:].sum(), 1))
    return centre.astype(np.float32), scale.astype(np.float32), axes.astype(np.float32)
