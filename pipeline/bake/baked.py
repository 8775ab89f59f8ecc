"""A bake in memory. docs/bake-format.md gives the formulas that turn it into pixels."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import DTypeLike

from ..images import Image, UnitImage, to_unit
from ..settings import Size
from .names import texture_name
from .report import Report


@dataclass(frozen=True, eq=False)
class BakedMap:
    base: Image
    diff: Image
    """Of the same depth and channels as `base`."""
    diff_scale: tuple[float, ...]
    """For each channel: a Diff texel, with white at 1, stands for `(texel - diff_zero) * diff_scale`."""
    limits: tuple[tuple[float, float], ...]
    """For each channel, the least and the most that a decoded value may be."""
    normal: tuple[float, float] | None = None
    """For a map of unit vectors, each stored as `normal[0] + vector * normal[1]`."""

    @property
    def diff_zero(self) -> float:
        return diff_zero(self.diff.dtype)


@dataclass(frozen=True, eq=False)
class Baked:
    mode: str
    """Either "smooth" or "classic"."""
    size: Size
    """Of the image that was baked."""
    shrink: int
    wrap: tuple[bool, bool]
    """Whether it repeats left to right, and top to bottom."""
    blend: bool
    """Whether four blocks are cross-faded at each pixel."""
    position: Image = field(repr=False)
    maps: dict[str, BakedMap] = field(repr=False)
    """By role. A lone image has the role "image"."""
    psnr: float | None = None
    """Of the leading map against the original, in dB, where the bake stands in for one."""
    sheet: Image | None = field(default=None, repr=False)
    """Close-ups of the result beside bicubic. A bake that was read from disk has none."""

    @property
    def textures(self) -> dict[str, Image]:
        """All that ships, by name."""
        textures = {"position": self.position}
        for role, baked in self.maps.items():
            textures |= {texture_name(role, "base"): baked.base, texture_name(role, "diff"): baked.diff}
        return textures

    @property
    def report(self) -> Report:
        return Report(self)


def diff_zero(depth: DTypeLike) -> float:
    """Exact in 8 bits and in 16, so that an engine that cuts one to the other adds no tint."""
    return 0.0 if np.dtype(depth).kind == "f" else 128 / 255


def unpacked_diff(texels: Image, scale: float | tuple[float, ...]) -> UnitImage:
    diff = to_unit(texels)
    diff -= np.float32(diff_zero(texels.dtype))
    diff *= np.asarray(scale, np.float32)
    return diff
