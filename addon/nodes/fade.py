"""Fading the detail with distance. Nodes have no screen derivatives, so the camera has to stand in for them."""

from typing import Any

from bpy.types import Material, NodeSocket, Object, Scene

from .emitter import Emitter

DEFAULT_FADE = (3.0, 12.0)
_USUAL_PIXEL_ANGLE = 36 / 50 / 1920
_MOST_FACES = 2000


def nearness(nodes: Emitter, start: NodeSocket, end: NodeSocket) -> NodeSocket:
    """1 up to `start`, and 0 from `end` on. A surface seen edge-on counts as farther."""
    geometry = nodes.node("NewGeometry").outputs
    facing = nodes.node("VectorMath", geometry["Incoming"], geometry["True Normal"], operation="DOT_PRODUCT")
    slant = nodes.math("SQRT", nodes.math("MAXIMUM", nodes.math("ABSOLUTE", facing.outputs["Value"]), (0.02,)))
    distance = nodes.math("DIVIDE", nodes.node("CameraData").outputs["View Distance"], slant)
    # All rays of an orthographic camera run along its axis, and its distance means nothing.
    ray = nodes.node("VectorTransform", geometry["Incoming"], convert_from="WORLD", convert_to="CAMERA").outputs[0]
    sideways = nodes.node("VectorMath", ray, (1.0, 1.0, 0.0), operation="MULTIPLY").outputs[0]
    off_axis = nodes.node("VectorMath", sideways, operation="LENGTH").outputs["Value"]
    distance = nodes.math("MULTIPLY", distance, nodes.math("GREATER_THAN", off_axis, (2e-5,)))
    end = nodes.math("MAXIMUM", end, nodes.math("MULTIPLY_ADD", start, (1.001,), (1e-6,)))
    return nodes.node("MapRange", distance, start, end, (1.0,), (0.0,), label="Nearness").outputs[0]


def fitting_fade(scene: Scene, material: Material, texels: float) -> tuple[float, float]:
    """It ends where a texel shrinks to a pixel. `texels` lie along one unit of the material's UV."""
    wearers = (
        each for each in scene.objects if each.type == "MESH" and material in (s.material for s in each.material_slots)
    )
    units = next(filter(None, map(_length_of_uv_unit, wearers)), None)
    if not units or texels <= 0:
        return DEFAULT_FADE
    angle, camera = _USUAL_PIXEL_ANGLE, scene.camera
    if camera and camera.type == "CAMERA" and camera.data.type == "PERSP":
        pixels = max(scene.render.resolution_x, scene.render.resolution_y) * scene.render.resolution_percentage / 100
        angle = camera.data.sensor_width / camera.data.lens / pixels
    end = units / texels / angle
    return end / 4, end


def _length_of_uv_unit(wearer: Object) -> float | None:
    mesh = wearer.data
    if wearer.mode == "EDIT" or not mesh.uv_layers.active:
        return None
    uvs: Any = mesh.uv_layers.active.uv
    area = uv_area = 0.0
    for index in range(0, len(mesh.polygons), len(mesh.polygons) // _MOST_FACES + 1):
        loops = mesh.polygons[index].loop_indices[:3]
        a, b, c = (wearer.matrix_world @ mesh.vertices[mesh.loops[loop].vertex_index].co for loop in loops)
        p, q, r = (uvs[loop].vector for loop in loops)
        area, uv_area = area + (b - a).cross(c - a).length, uv_area + abs((q - p).cross(r - p))
    return (area / uv_area) ** 0.5 if uv_area else None
