"""Marking defects, by brush or by detection, and repairing them."""

import bpy
from bpy.props import BoolProperty
from bpy.types import Context

from ..addon import editors, masks
from ..addon.brush import start_painting
from ..addon.jobs import Work
from ..addon.properties import with_properties
from ..addon.results import carry_out
from ..addon.subject import maps_in, subject_in, subject_of
from ..pipeline.errors import FractileError
from .base import Action
from .tool import NO_IMAGE, ToolJob, for_tool, subject_properties


@for_tool("repair", "Repair")
class FRACTILE_OT_repair(ToolJob):
    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        panel, mask = context.scene.fractile.repair, masks.mask_for(maps_in(context).values())
        is_marked = panel.alpha_as_mask or panel.mask or (mask and not masks.is_blank(mask))
        return super().obstacle(context) or (None if is_marked else "Mark the defects first, with Paint or Detect")

    def work(self, context: Context) -> Work[str]:
        subject, images = subject_of(context, self.image, self.material).required(), self.images(context)
        if "mask" not in images and (painted := masks.mask_for([*subject.maps.values(), *maps_in(context).values()])):
            masks.keep_strokes(painted)  # so that the result can be made again
            images["mask"] = painted
        order = self.order(context, subject, images)
        news = yield from carry_out(order)
        masks.put_away(order.subject.values())
        return news


@for_tool("detect", "Detect")
class FRACTILE_OT_detect(ToolJob):
    def work(self, context: Context) -> Work[str]:
        place = editors.Place.of(context)
        news = yield from super().work(context)
        if self.use_panel and (area := place.area):
            editors.show_mask(area, bpy.context.scene.fractile.result.image)
        return news


@with_properties(
    **subject_properties(),
    erase=BoolProperty(name="Erase", description="Take strokes away from the mask", options={"SKIP_SAVE"}),
)
class FRACTILE_OT_paint_mask(Action):
    bl_idname = "fractile.paint_mask"
    bl_label = "Paint"
    bl_description = "Paint over the defects with Blender's brush. The strokes go on a mask, never on the texture"

    @classmethod
    def description(cls, context: Context, properties: "FRACTILE_OT_paint_mask") -> str:
        return "Brush away marks that cover no defect" if properties.erase else str(cls.bl_description)

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if subject_in(context).maps else NO_IMAGE

    def act(self, context: Context) -> None:
        subject = subject_of(context, self.image, self.material).required()
        mask = masks.mask_for(subject.maps.values()) or masks.new_mask(subject.image)
        if context.area:
            editors.show_mask(context.area, mask)
            start_painting(context.area, self.erase)


@with_properties(**subject_properties())
class FRACTILE_OT_clear_mask(Action):
    bl_idname = "fractile.clear_mask"
    bl_label = "Clear Mask"
    bl_description = "Put the mask away without repairing, and show the texture again"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if masks.mask_for(maps_in(context).values()) else "There is no mask"

    def act(self, context: Context) -> None:
        maps = [*subject_of(context, self.image, self.material).maps.values(), *maps_in(context).values()]
        if not masks.mask_for(maps):
            raise FractileError("There is no mask to clear. Make one with Paint or Detect.")
        editors.follow({image: image for image in maps})
        masks.put_away(maps)


CLASSES = (FRACTILE_OT_repair, FRACTILE_OT_detect, FRACTILE_OT_paint_mask, FRACTILE_OT_clear_mask)
