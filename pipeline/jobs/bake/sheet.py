"""How well a bake did: its PSNR, and close-ups beside bicubic."""

import numpy as np
from PIL import Image as Pillow

from ...bake.baked import Baked
from ...images import Image, UnitImage, size_of, to_unit, without_alpha
from ...materials import Material
from ...sheets import labelled_sheet
from ..decode import MapDecoder
from ..maps import resized

_VIEW = 384
_MOST_ROWS = 1024
"""PSNR is taken on so many rows, evenly spread."""


def measured(baked: Baked, lead: Material) -> tuple[float | None, Image]:
    ((role, original),) = lead.items()
    decoder = MapDecoder(baked, role)
    stands_in = baked.mode == "classic" or baked.shrink > 1
    rows = [_close_up(baked, decoder, original, share) for share in (0.3, 0.7)]
    return _psnr(baked, decoder, original) if stands_in else None, labelled_sheet(rows)


def _psnr(baked: Baked, decoder: MapDecoder, original: Image) -> float:
    rows = np.arange(0, len(original), len(original) // (_MOST_ROWS + 1) | 1)
    error = to_unit(decoder.pixels(baked.shrink, np.arange(original.shape[1]), rows)) - to_unit(original[rows])
    return round(-10 * float(np.log10(max(np.square(error, dtype=np.float64).mean(), 1e-10))), 2)


def _close_up(baked: Baked, decoder: MapDecoder, original: Image, share: float) -> list[tuple[str, Image]]:
    """At four times the shipped size."""
    zoom = 4 // baked.shrink
    width, height = (min(_VIEW // zoom, side) for side in size_of(original))
    left, top = int((original.shape[1] - width) * share), int((len(original) - height) * share)
    crop = to_unit(original[top : top + height, left : left + width])
    ours = decoder.pixels(4, np.arange(width * zoom) + left * zoom, np.arange(height * zoom) + top * zoom)
    small = resized(crop, (-(-width // baked.shrink), -(-height // baked.shrink)), Pillow.Resampling.BOX)

    def shown(unit: UnitImage) -> UnitImage:
        return resized(without_alpha(unit), size_of(ours), Pillow.Resampling.BICUBIC)

    cells = [("Bicubic", shown(small)), ("Fractile", without_alpha(ours))]
    return [*cells, ("Original", shown(crop))] if baked.shrink > 1 else cells
