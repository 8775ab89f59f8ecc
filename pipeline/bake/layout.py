"""The sizes of a bake's textures, which follow from its mode, size, shrink and edges."""

from typing import NamedTuple

from ..settings import Size


class Layout(NamedTuple):
    base: Size
    diff: Size
    position: Size


def layout_of(mode: str, size: Size, shrink: int, wrap: tuple[bool, bool]) -> Layout:
    half = (-(-size[0] // 4) * 2, -(-size[1] // 4) * 2)
    return Layout(half, half, half)
