"""Say whether a texture tiles."""

from dataclasses import dataclass
from typing import Any

from ..inspection import Inspection
from ..settings import Settings, choice
from ..tool import Input, Tool


@dataclass(frozen=True)
class InspectSettings(Settings):
    axes: str = choice(
        {"both": "In both directions", "x": "Left to right only, as a trim does", "y": "Top to bottom only"},
        "The directions in which the texture has to tile",
    )


TOOL = Tool(
    "inspect",
    "Check whether a texture tiles, and find its pattern's period",
    InspectSettings,
    inputs=(Input("image", "material", "The image or material to check"),),
    result="inspection",
    bytes_per_value=10,
)


def inspect(image: Any, **settings: Any) -> Inspection:
    """Whether the image `.tiles`, its `.seam` score, its `.period`, and a 3 x 3 `.picture`."""
    return TOOL(image=image, **settings)
