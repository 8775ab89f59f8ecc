"""Where to sample from, if that is not simply the texture around the hole."""

import numpy as np

from ...errors import FractileError
from ...images import Image, has_alpha, size_of, to_unit, white, without_alpha
from ...masks import Mask, require_fit, resized_mask
from ...materials import Material, material_size
from ..maps import resized, scaled_size
from .holes import clear_pixels
from .masked import Masked
from .regions import tight_box

_ENOUGH_FOR_A_SPECK = 64
_MOST_REPEATS = 25
"""A fill that had to use each pixel more often than this would be a pattern of its own."""


def named_source(damaged: Masked, source: Material | None, source_mask: Mask | None, opaque: bool) -> Masked | None:
    """The part of `source`, or of the damaged image itself, that `source_mask` allows. None if neither is given."""
    if source is None and source_mask is None:
        return None
    size = material_size(source or damaged.maps)
    allowed = np.ones(size[::-1], bool) if source else ~damaged.hidden_anywhere()
    if source_mask is not None:
        require_fit(source_mask, source or damaged.maps, "source mask")
        allowed &= resized_mask(source_mask, size)
    if source and opaque and (clear := clear_pixels(source)) is not None:
        allowed &= ~resized_mask(clear, size)
    if not allowed.any():
        raise FractileError("Nothing is left to sample from. Paint the source mask white on some undamaged texture.")
    maps = _matched(source, damaged.maps) if source else damaged.maps
    return Masked.by(~allowed, maps).within(tight_box(allowed))


def require_enough(usable: Mask, hole: Mask) -> None:
    have, to_fill = np.count_nonzero(usable), np.count_nonzero(hole)
    if have < max(min(to_fill, _ENOUGH_FOR_A_SPECK), to_fill / _MOST_REPEATS):
        raise FractileError(
            f"Only {have} pixels are left to sample from, too few to fill {to_fill}. "
            "Use a smaller mask, or give more texture as the source."
        )


def _matched(source: Material, image: Material) -> Material:
    """The source's maps, with the channels of the image's and in their proportions."""
    if len(source) == len(image) == 1:
        source = dict(zip(image, source.values(), strict=True))
    if missing := [role for role in image if role not in source]:
        raise FractileError(f"The source has no '{missing[0]}' map. Give a source with all the maps of the material.")
    maps = {}
    for role, wanted in image.items():
        size = scaled_size(material_size(source), size_of(wanted), material_size(image))
        own = source[role] if size_of(source[role]) == size else resized(to_unit(source[role]), size)
        maps[role] = own if own.shape[2] == wanted.shape[2] else _with_channels_of(own, wanted)
    return maps


def _with_channels_of(image: Image, wanted: Image) -> Image:
    shades, count = without_alpha(image), without_alpha(wanted).shape[2]
    if shades.shape[2] != count:
        shades = shades.mean(axis=2, keepdims=True).astype(image.dtype).repeat(count, axis=2)
    if not has_alpha(wanted):
        return shades
    return np.dstack([shades, image[..., -1] if has_alpha(image) else np.full_like(image[..., 0], white(image.dtype))])
