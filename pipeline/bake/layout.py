"""The sizes of a bake's textures, which follow from its mode, size and shrink."""

from typing import NamedTuple

from ..settings import Size

LARGEST_CODEBOOK = 256
"""A byte of Position addresses it."""


class Layout(NamedTuple):
    base: Size
    diff: Size | None
    """None for a codebook, whose size is the encoder's choice."""
    position: Size


def layout_of(mode: str, size: Size, shrink: int) -> Layout:
    def counted(pixels: int, texels: int) -> Size:
        """So many texels for each run of so many pixels, the last one whole or not."""
        return -(-size[0] // pixels) * texels, -(-size[1] // pixels) * texels

    if mode == "classic":
        return Layout(counted(4, 2), counted(4, 2), counted(4, 2))
    if shrink == 1:
        return Layout(size, size, counted(2, 1))
    return Layout(counted(2 * shrink, 2), None, counted(2 * shrink, 1))
