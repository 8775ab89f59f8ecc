"""A tool with its settings and inputs: read the images, have the worker run it, and place what comes back."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Self

from bpy.types import ID, Image, Material

from ..pipeline.errors import FractileError
from ..pipeline.tool import Tool
from ..pipeline.tools import TOOLS
from ..pipeline.worker.sources import Made, Sources
from .handles import Handle
from .images import FIRST_TILE, Look, source_of, tiles_of
from .jobs import Call, Work
from .records import Inputs, recalled_inputs, recalled_settings, remember


@dataclass(frozen=True)
class Order:
    tool: Tool
    settings: dict[str, Any]
    """All of them, checked, and any input that is text."""
    handles: dict[str, dict[str, Handle]]
    host: Handle | None

    @classmethod
    def of(cls, tool: Tool, values: Mapping[str, Any], inputs: Inputs, material: Material | None) -> Self:
        texts = {entry.name: values[entry.name] for entry in tool.inputs if entry.name in values}
        settings = tool.settings.from_values({name: values[name] for name in values if name not in texts})
        handles = {name: {role: Handle.of(image) for role, image in maps.items()} for name, maps in inputs.items()}
        handles = {name: maps for name, maps in handles.items() if maps}
        tool.require_inputs(texts | handles)
        return cls(tool, asdict(settings) | texts, handles, material and Handle.of(material))

    @classmethod
    def again(cls, result: ID, material: Material | None, **changes: Any) -> Self:
        """The order that a result remembers."""
        settings = recalled_settings(result)
        if result.fractile.tool not in TOOLS:
            raise FractileError(f"'{result.name}' was not made by one of Fractile's tools. Choose a result.")
        tool, inputs = TOOLS[result.fractile.tool], recalled_inputs(result)
        own = {entry.name: inputs[entry.name] for entry in tool.inputs if entry.name in inputs}
        return cls.of(tool, settings | changes, own, material)

    @property
    def inputs(self) -> Inputs:
        return {name: {role: handle.get() for role, handle in maps.items()} for name, maps in self.handles.items()}

    @property
    def subject(self) -> Mapping[str, Image]:
        return self.inputs.get(self.tool.inputs[0].name, {})

    @property
    def material(self) -> Material | None:
        """The material to link the result into, unless it was deleted meanwhile."""
        return self.host and self.host.find()

    def sign(self, result: ID, stamp: str) -> None:
        remember(result, stamp, self.tool.name, self.settings, self.inputs)


@dataclass
class Delivery:
    by_tile: dict[int, Made] = field(default_factory=dict)
    looks: dict[str, dict[str, Look]] = field(default_factory=dict)
    """Of each input's maps, when they were read."""
    is_tiled: bool = False

    @property
    def text(self) -> str:
        return "\n".join(
            f"Tile {tile}: {made.text}" if self.is_tiled else made.text
            for tile, made in self.by_tile.items()
            if made.text
        )

    @property
    def findings(self) -> dict[str, Any]:
        by_tile = {str(tile): made.findings for tile, made in self.by_tile.items()}
        return {"udim": by_tile} if self.is_tiled else by_tile.popitem()[1]


def compute(order: Order) -> Work[Delivery]:
    """Changes nothing in the file."""
    leading = next(iter(order.subject.values()), None)
    delivery = Delivery(is_tiled=bool(leading and leading.source == "TILED"))
    for tile in tiles_of(leading) if leading else [FIRST_TILE]:
        inputs: dict[str, Sources] = {}
        for name, maps in order.handles.items():
            for role, handle in maps.items():
                inputs.setdefault(name, {})[role] = source_of(handle.get(), tile)
                delivery.looks.setdefault(name, {})[role] = Look.of(handle.get())
                yield None
        arguments = {"name": order.tool.name, "settings": order.settings, "inputs": inputs}
        delivery.by_tile[tile] = yield Call("run_tool", arguments)
    return delivery
