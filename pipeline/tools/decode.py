"""Turn a bake into pixels, as its shader would."""

from dataclasses import dataclass
from typing import Any

from ..settings import Settings, integer, number
from ..tool import Input, Tool


@dataclass(frozen=True)
class DecodeSettings(Settings):
    scale: int = integer(4, 1, 32, "How many times wider the result is than the shipped texture")
    detail: float = number(1.0, 0.0, 2.0, "Strength of the added detail: 0 is the plain texture")


TOOL = Tool(
    "decode",
    "Enlarge a bake into an ordinary image",
    DecodeSettings,
    inputs=(Input("baked", "bake", "The bake to enlarge"),),
    result="material",
)


def decode(baked: Any, scale: int = 4, **settings: Any) -> Any:
    """An image, or a material, of the baked size times `scale`, divided by the bake's `shrink`."""
    return TOOL(baked=baked, scale=scale, **settings)
