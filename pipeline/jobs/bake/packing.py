"""Computed planes as the textures that ship."""

import numpy as np
from numpy.typing import DTypeLike

from ...bake.baked import BakedMap, diff_zero
from ...images import Image, UnitImage, from_unit, to_unit
from ...materials import is_normal
from ..maps import sample_of
from ..normals import normal_encoding

_REACH = 127 / 255


def packed_diff(diff: UnitImage, depth: DTypeLike, least_scale: float = 0.0) -> tuple[Image, float]:
    """One channel, using all of its depth's range, and the scale that undoes that."""
    if np.dtype(depth).kind == "f":
        return diff, 1.0
    scale = float(np.float32(max(max(diff.max(), -diff.min()) / _REACH, least_scale, 1e-9)))
    return from_unit(diff / np.float32(scale) + np.float32(diff_zero(depth)), depth), scale


def baked_map(role: str, original: Image, base: Image, diffs: list[tuple[Image, float]]) -> BakedMap:
    texels, scales = zip(*diffs, strict=True)
    encoding = normal_encoding(to_unit(sample_of(original))) if is_normal(role, original) else None
    limits = ((0.0, 1.0),) * original.shape[2]
    if original.dtype.kind == "f":
        channels = np.moveaxis(original, 2, 0)
        limits = tuple((min(float(channel.min()), 0.0), max(float(channel.max()), 1.0)) for channel in channels)
    return BakedMap(base, np.dstack(texels), scales, limits, encoding and (encoding.zero, encoding.unit))
