"""Modelling by collage: each map is a rectangle that the artist moves, turns and scales over a guide image."""

import math
from dataclasses import dataclass
from typing import Any

import bpy
from bpy.types import Image, Object, RegionView3D, Scene

from ...pipeline.errors import FractileError
from ...pipeline.formats.ifs_toml import to_text
from ...pipeline.ifs.affine import Affine, compose, inverse, placement
from ...pipeline.ifs.system import Map, System, Variant
from ...pipeline.worker import tasks
from ..jobs.running import JobSteps, WorkerCall
from ..stored.handles import Handle
from ..stored.paths import absolute_path
from . import previews, revisions

_SHEAR, _ORDER, _PREVIEW = "fractile_shear", "fractile_order", "fractile_preview"
_SIDE = 256
_BESIDE = 2.2
_THINNEST = 1e-3


@dataclass
class Status:
    drawn: object = None
    """The system and the guide that were last sent to be drawn."""
    fit: Any = None
    complaint: str = ""


status = Status()


def collage_in(scene: Scene) -> Object | None:
    root = scene.fractile.ifs.collage
    return root if root and root.name in scene.objects else None


def panel_shape(scene: Scene) -> str:
    """What the superfractal panel draws: the collage if there is one."""
    root = collage_in(scene)
    return to_text(system_of(root)) if root else chosen_shape(scene)


def chosen_shape(scene: Scene) -> str:
    group = scene.fractile.ifs
    return str(absolute_path(group.system_file) if group.system_file else group.system)


def look_down_at(view: RegionView3D, place: Any) -> None:
    view.view_perspective, view.view_rotation, view.view_distance = "ORTHO", (1, 0, 0, 0), 5
    view.view_location = place[0] + _BESIDE * 0.65, place[1], place[2]


def system_of(root: Object) -> System:
    """In the guide's own plane, where its longer side spans -1 to 1. Later rectangles lie on top."""
    rectangles = sorted(
        (child for child in root.children if _ORDER in child), key=lambda child: (child[_ORDER], child.name)
    )
    return System((Variant(tuple(Map(_transform_of(rectangle)) for rectangle in rectangles)),))


def new_collage(scene: Scene, guide: Image | None, start: System) -> Object:
    from ...pipeline.ifs.outline import bounds, extreme_points  # late, because it loads numpy

    root = _picture("Collage", guide, scene, None, 0.35)
    root.location = scene.cursor.location
    canvas = bpy.data.images.new("Collage Preview", _SIDE, _SIDE, alpha=True)
    canvas.generated_color = (0, 0, 0, 0)
    preview = _picture("Collage Preview", canvas, scene, root, 1.0)
    preview.location.x, preview.hide_select, preview[_PREVIEW] = _BESIDE, True, True
    left, bottom, right, top = bounds(extreme_points(start))
    half = max(right - left, top - bottom) / 2
    to_system = placement((half, half), move=((left + right) / 2, (bottom + top) / 2))
    for entry in start.variants[0].maps:
        for copy in entry.copies:
            add_rectangle(scene, root, compose(inverse(to_system), copy, to_system))
    scene.fractile.ifs.collage, status.drawn = root, None
    return root


def add_rectangle(scene: Scene, root: Object, transform: Affine) -> Object:
    """Objects cannot shear, so that part of a map is kept beside its transform."""
    a, b, c, d, x, y = transform
    width = math.hypot(a, c)
    turn = math.atan2(c, a) if width > _THINNEST else math.atan2(-b, d)
    height = d * math.cos(turn) - b * math.sin(turn)
    scale = max(width, _THINNEST), math.copysign(max(abs(height), _THINNEST), height)
    rectangle = _picture("Map", root.data, scene, root, 0.6)
    rectangle.location, rectangle.rotation_euler.z, rectangle.scale = (x, y, 0.002), turn, (*scale, 1)
    rectangle.lock_location[2] = rectangle.lock_rotation[0] = rectangle.lock_rotation[1] = True
    rectangle[_SHEAR] = compose(inverse(placement(scale, math.degrees(turn), (x, y))), transform)[:4]
    rectangle[_ORDER] = len(root.children)
    return rectangle


def _transform_of(rectangle: Object) -> Affine:
    rows = rectangle.matrix_parent_inverse @ rectangle.matrix_basis
    placed = rows[0][0], rows[0][1], rows[1][0], rows[1][1], rows[0][3], rows[1][3]
    a, b, c, d = rectangle.get(_SHEAR, (1, 0, 0, 1))
    return compose(placed, (a, b, c, d, 0, 0))


def _picture(name: str, image: Image | None, scene: Scene, parent: Object | None, opacity: float) -> Object:
    empty = bpy.data.objects.new(name, None)
    empty.empty_display_type, empty.empty_display_size, empty.data = "IMAGE", 2, image
    empty.use_empty_image_alpha, empty.color[3], empty.parent = True, opacity, parent
    scene.collection.objects.link(empty)
    return empty


def redrawn(handle: Handle) -> JobSteps[None]:
    """Bring the preview, and the distances, up to the rectangles."""
    root = handle.get()
    system, guide = to_text(system_of(root)), root.data and Handle.of(root.data)
    try:
        picture = (yield from previews.small_image(guide)) if guide else None
        pixels, status.fit = yield WorkerCall(tasks.collage_preview, system, picture, _SIDE)
    except FractileError as error:
        status.fit, status.complaint = None, str(error)
        return
    for child in handle.get().children:
        if _PREVIEW in child and child.data and child.data.size[:] == (_SIDE, _SIDE):
            child.data.pixels.foreach_set(pixels.reshape(-1))
            child.data.update()
            child.update_tag()


@bpy.app.handlers.persistent
def keep_preview_current(scene: Scene, *_: object) -> None:
    if bpy.app.background or not (root := collage_in(scene)):
        return
    guide = root.data and (root.data.session_uid, revisions.of_image(root.data))
    if (wanted := (root.session_uid, system_of(root), guide)) != status.drawn:
        status.drawn, handle = wanted, Handle.of(root)
        previews.when_idle("collage", lambda: redrawn(handle))


def register() -> None:
    bpy.app.handlers.depsgraph_update_post.append(keep_preview_current)


def unregister() -> None:
    bpy.app.handlers.depsgraph_update_post.remove(keep_preview_current)
