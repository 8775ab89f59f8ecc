"""New tiles and superfractals."""

from typing import ClassVar

import bpy
from bpy.props import BoolProperty, IntProperty, StringProperty
from bpy.types import Context

from ..addon import editors
from ..addon.collage import panel_shape
from ..addon.handles import Handle, named
from ..addon.jobs import Work
from ..addon.orders import Order
from ..addon.principled import assign, new_material, recoloring_material
from ..addon.properties import name_property, with_properties
from ..addon.results import carry_out
from ..addon.subject import Subject
from ..pipeline.errors import FractileError
from ..pipeline.ifs.presets import DEFAULT as DEFAULT_SHAPE
from .base import Action
from .tool import ToolJob, for_tool

_NOTHING = Subject({}, None)


def _shown(order: Order, place: editors.Place) -> Work[str]:
    """A picture made from nothing replaces nothing. The Image Editor shows it, and any other puts it on the object."""
    news = yield from carry_out(order)
    result = bpy.context.scene.fractile.result
    if area := place.area:
        if area.type == "IMAGE_EDITOR":
            editors.show_fitted(area, result.image)
        elif area.type in ("NODE_EDITOR", "VIEW_3D"):
            result.material = new_material(result.image.name, {entry.name: entry.image for entry in result.maps})
            assign(result.material, bpy.context.view_layer.objects.active)
    return news


@for_tool("synth", "Generate", example=name_property("Example", "The name of the image to imitate: the same as image"))
class FRACTILE_OT_synth(ToolJob):
    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return super().obstacle(context) if context.scene.fractile.synth.start == "IMAGE" else None

    def work(self, context: Context) -> Work[str]:
        self.properties.image = self.image or self.example
        if self.image or self.material or (self.use_panel and context.scene.fractile.synth.start == "IMAGE"):
            return (yield from super().work(context))
        return (yield from _shown(self.order(context, _NOTHING, {}), editors.Place.of(context, self.use_panel)))


@for_tool(
    "ifs",
    "Draw",
    system=name_property("Shape", "A preset's name, or the path of a .toml or Fractint .ifs file"),
    live=BoolProperty(
        name="Live", description="Make a material that looks the palette up as it renders", options={"SKIP_SAVE"}
    ),
)
class FRACTILE_OT_ifs(ToolJob):
    @classmethod
    def description(cls, context: Context, properties: "FRACTILE_OT_ifs") -> str:
        live = "Put the shape on the object, coloured by nodes, so that the palette can be swapped or be a movie"
        return live if properties.live else str(cls.bl_description)

    @classmethod
    def obstacle(cls, context: Context) -> None:
        return None

    def work(self, context: Context) -> Work[str]:
        system = bpy.path.abspath(self.system) or (panel_shape(context.scene) if self.use_panel else DEFAULT_SHAPE)
        images = self.images(context) | ({"palette": named("images", self.image)} if self.image else {})
        if not self.live:
            return (
                yield from _shown(
                    self.order(context, _NOTHING, images, system=system), editors.Place.of(context, self.use_panel)
                )
            )
        if "palette" not in images:
            raise FractileError("A live material needs a palette. Choose an image or a movie.")
        palette = Handle.of(images["palette"])
        yield from carry_out(self.order(context, _NOTHING, {}, system=system, rendering="uv", sheet=0))
        result = bpy.context.scene.fractile.result
        result.material = recoloring_material(result.image.name, result.image, palette.get())
        assign(result.material, bpy.context.view_layer.objects.active)
        return f"Made the material '{result.material.name}'"


@with_properties(tool=StringProperty(options={"HIDDEN"}), seed=IntProperty(options={"HIDDEN"}))
class FRACTILE_OT_pick_seed(Action):
    bl_idname = "fractile.pick_seed"
    bl_label = "Pick Seed"
    bl_description = "Use this variation"
    bl_options: ClassVar[set[str]] = {"INTERNAL", "UNDO"}

    def act(self, context: Context) -> None:
        getattr(context.scene.fractile, self.tool).seed = self.seed


CLASSES = (FRACTILE_OT_synth, FRACTILE_OT_ifs, FRACTILE_OT_pick_seed)
