"""Masks as people paint them, read into true and false."""

import numpy as np
from numpy.typing import NDArray

from .errors import FractileError
from .images import as_image, has_alpha, size_of, white, without_alpha
from .materials import Material, material_size
from .settings import Size

Mask = NDArray[np.bool_]


def as_mask(value: object, what: str = "mask") -> Mask:
    """True or over half white marks a pixel. In a mask painted on transparency, the paint does."""
    if isinstance(value, np.ndarray) and value.dtype == bool:
        value = value.astype(np.uint8) * np.uint8(255)
    elif isinstance(value, np.ndarray) and value.dtype.kind == "f":
        value = value.astype(np.float32, copy=False)
    image = as_image(value, f"The {what}")
    half = white(image.dtype) / 2
    shades = without_alpha(image)
    is_white: Mask = (shades[..., 0] if shades.shape[2] == 1 else shades.mean(axis=2, dtype=np.float32)) > half
    if not has_alpha(image) or (image[..., -1] > half).all():
        return is_white
    # Half of the strongest stroke, so that a see-through brush counts too.
    painted: Mask = image[..., -1] > image[..., -1].max() / 2
    is_black_and_white = painted.mean() > 0.5 and 0 < is_white[painted].mean() < 1
    return painted & is_white if is_black_and_white else painted


def require_fit(mask: Mask, material: Material, what: str = "mask") -> None:
    """A material's mask may have the size of any of its maps."""
    if size_of(mask) not in map(size_of, material.values()):
        (w, h), (width, height) = size_of(mask), material_size(material)
        raise FractileError(f"The {what} is {w} x {h}, but the image is {width} x {height}. Make them the same size.")


def resized_mask(mask: Mask, size: Size) -> Mask:
    """True in each pixel that overlaps a true one."""
    for axis, length in enumerate(size[::-1]):
        old = mask.shape[axis]
        if length != old:
            edges = np.arange(length + 1) * old
            first, last = edges[:-1] // length, (edges[1:] - 1) // length
            steps = range((last - first).max() + 1)
            mask = np.logical_or.reduce([mask.take(np.minimum(first + step, last), axis) for step in steps])
    return mask
