"""A texture's mask: an image of its own, painted on transparency, so that the brush never touches the texture."""

from collections.abc import Iterable

import bpy
from bpy.types import Image

from .images import stem_of
from .records import new_stamp, remember

PAINTED = "paint"
"""The `tool` in the record of a mask that began blank."""


def mask_for(images: Iterable[Image]) -> Image | None:
    """The newest mask over any of these maps."""
    return max(_masks_for(images), key=lambda mask: mask.fractile.stamp, default=None)


def new_mask(image: Image) -> Image:
    width, height = image.size
    mask = bpy.data.images.new(f"{stem_of(image)}_mask", width, height, alpha=True, is_data=True)
    mask.generated_color = (1, 1, 1, 0)
    remember(mask, new_stamp(), PAINTED, {}, {})
    mask.fractile.covers = image
    return mask


def handiwork_in(mask: Image | None) -> Image | None:
    """The image that holds the artist's own strokes, which a new detection must keep."""
    if mask is None or mask.fractile.tool == PAINTED or mask.is_dirty:
        return mask
    kept = mask.fractile.inputs.get("kept")
    return kept.image if kept else None


def put_away(images: Iterable[Image]) -> None:
    """These maps have no mask any more. One that a result was made with stays in the file."""
    for mask in _masks_for(images):
        _keep_strokes(mask)
        mask.fractile.covers, mask.use_fake_user = None, False


def _masks_for(images: Iterable[Image]) -> list[Image]:
    covered = set(images)
    return [mask for mask in bpy.data.images if mask.fractile.covers in covered and not mask.library]


def _keep_strokes(mask: Image) -> None:
    """Blender saves only the pixels that are packed."""
    if mask.is_dirty:
        mask.pack()
        mask.fractile.tool = PAINTED


@bpy.app.handlers.persistent
def _keep_all_strokes(*_: object) -> None:
    for image in bpy.data.images:
        if image.fractile.covers and not image.library:
            _keep_strokes(image)


def register() -> None:
    bpy.app.handlers.save_pre.append(_keep_all_strokes)


def unregister() -> None:
    bpy.app.handlers.save_pre.remove(_keep_all_strokes)
