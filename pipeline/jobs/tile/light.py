"""Taking the broad changes of light out of a photograph, which would repeat as a grid."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image as Pillow

from ....kernels.common.arrays import Wrap
from ...images import Image, from_unit, size_of, to_unit, without_alpha
from ...materials import Material, is_color
from ..maps import resized

_GRID = 48
_BREADTH = 0.11
"""Light is what changes over more than this share of the side."""


def evenly_lit(material: Material, share: float, wrap: Wrap) -> Material:
    return {role: _evened(image, share, wrap) if is_color(role) else image for role, image in material.items()}


def _evened(image: Image, share: float, wrap: Wrap) -> Image:
    unit = to_unit(image)
    colors = without_alpha(unit)
    small = resized(colors, (_GRID, _GRID), Pillow.Resampling.BOX).clip(0)
    logs = np.log(small + 0.05 * small.mean() + 1e-6)
    light = np.einsum("yi,ixc->yxc", _smoother(wrap[1]), np.einsum("xj,ijc->ixc", _smoother(wrap[0]), logs))
    gain = np.exp(share * (light.mean(axis=(0, 1)) - light)).astype(np.float32)
    for channel in range(colors.shape[2]):
        colors[..., channel : channel + 1] *= resized(gain[..., channel : channel + 1], size_of(image), wrap=wrap)
    return from_unit(unit, image.dtype)


def _smoother(wraps: bool) -> NDArray[np.float64]:
    """Fits a line about each point. A plain blur would flatten a gradient near the edges, where it matters most."""
    away = (np.arange(_GRID) - np.arange(_GRID)[:, None]) / _GRID
    away = (away + 0.5) % 1 - 0.5 if wraps else away
    weight = np.exp(-0.5 * (away / _BREADTH) ** 2)
    first, second = ((weight * away**power).sum(axis=1, keepdims=True) for power in (1, 2))
    weight *= second - away * first
    return np.asarray(weight / weight.sum(axis=1, keepdims=True))
