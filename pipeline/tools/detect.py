"""Propose a mask of what does not belong to a texture."""

from dataclasses import dataclass
from typing import Any

from ..settings import Settings, number
from ..tool import Input, Tool


@dataclass(frozen=True)
class DetectSettings(Settings):
    sensitivity: float = number(0.5, 0, 1, "Higher finds fainter defects, and marks more that is not one")


TOOL = Tool(
    "detect",
    "Find stains, scratches and dust, as a mask for repair",
    DetectSettings,
    inputs=(Input("image", "material", "The image or material to search"),),
    result="mask",
    bytes_per_value=10,
)


def detect(image: Any, sensitivity: float = 0.5) -> Any:
    """An H x W array, true on what does not fit the texture's own statistics."""
    return TOOL(image=image, sensitivity=sensitivity)
