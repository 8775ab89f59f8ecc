"""What a bake, and hiding the repeat, cost Cycles, beside the plain material.

The model fills the frame. Times are the processor's, on one thread, and leave out setting the render up.
Pass --eevee to measure EEVEE too. On a software GPU that takes minutes, and its overhead hides much of the material.
"""

import os
import sys
import time
from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from bpy.types import Material, Object
from harness import SAMPLES, row

import fractile
from fractile.addon.materials.principled import new_material
from fractile.addon.materials.trees import image_nodes, wired_bakes
from fractile.pipeline.cli.console import STDOUT, muted

BAKES: dict[str, tuple[dict[str, Any], str]] = {
    "baked": ({}, "3 times"),
    "baked, cheap": ({"quality": "cheap"}, "3 times"),
    "shrink 4": ({"shrink": 4}, "1.5 times"),
}
ENGINES = {"Cycles": "CYCLES"}
if "--eevee" in sys.argv:
    ENGINES["EEVEE"] = "BLENDER_EEVEE" if bpy.app.version >= (5, 0) else "BLENDER_EEVEE_NEXT"
SIDE = int(os.environ.get("FRACTILE_SIDE", 512))
"""Of the maps, in pixels."""
FRAME, SAMPLE_COUNTS, ROUNDS = 96, (1, 17), 5

Case = tuple[Material, str]
"""A material, and its target."""


def stool() -> Object:
    bpy.ops.import_scene.gltf(filepath=str(SAMPLES.parent / "models" / "stool.glb"))
    bpy.ops.view3d.camera_to_view_selected()
    return next(model for model in bpy.context.selected_objects if model.type == "MESH")


def floor() -> Object:
    """Every pixel shows it, so this is the worst case."""
    bpy.ops.mesh.primitive_plane_add(size=4)
    camera, model = bpy.context.scene.camera, bpy.context.object
    camera.location, camera.rotation_euler = (0, 0, 2), (0, 0, 0)
    paths = {role: SAMPLES / "red_bricks" / f"red_bricks_{role}.jpg" for role in ("color", "normal", "roughness")}
    maps = {role: bpy.data.images.load(str(path)) for role, path in paths.items()}
    for role, image in maps.items():
        image.colorspace_settings.is_data = role != "color"
    model.active_material = new_material("Floor", maps)
    return model


def own_copy(material: Material) -> Material:
    """With images of its own, since Bake changes every material that shares them."""
    copy = material.copy()
    images = {node.image: node.image.copy() for node in image_nodes(material)}
    for image in images.values():
        image.scale(SIDE, SIDE)
        image.pack()
    for node in image_nodes(copy):
        node.image = images[node.image]
    return copy


def cases_of(model: Object, repeats: bool) -> dict[str, Case]:
    original, cases = model.active_material, {}
    for name, (settings, target) in BAKES.items():
        material = model.active_material = own_copy(original)
        bpy.ops.fractile.bake(material=material.name, **settings)
        if not wired_bakes(material):
            raise RuntimeError("The bake was not wired in")
        cases[name] = material, "" if repeats else target
    if repeats:
        hidden = {"No Repeat": own_copy(original), "No Repeat, shrink 4": cases["shrink 4"][0].copy()}
        for name, material in hidden.items():
            bpy.ops.fractile.hide_repeat(material=material.name, hexagons="rotate")
            cases[name] = material, ""
    return {"plain": (own_copy(original), "")} | cases


def render_seconds(model: Object, material: Material, samples: int) -> float:
    scene, model.active_material = bpy.context.scene, material
    scene.eevee.taa_render_samples = scene.cycles.samples = samples
    start = time.process_time()
    bpy.ops.render.render()
    return time.process_time() - start


def measured(build: Callable[[], Object]) -> list[tuple[str, str, str, str]]:
    """The materials take turns, and the best time of each counts, which leaves out most of the machine's noise."""
    bpy.data.batch_remove([model for model in bpy.data.objects if model.type == "MESH"])
    model, rows = build(), []
    cases = cases_of(model, repeats=build is floor)
    for engine, identifier in ENGINES.items():
        bpy.context.scene.render.engine = identifier
        rounds = [
            [[render_seconds(model, material, count) for count in SAMPLE_COUNTS] for material, _ in cases.values()]
            for _ in range(ROUNDS)
        ]
        plain, *others = np.diff(np.min(rounds, axis=0))[:, 0] / np.diff(SAMPLE_COUNTS)
        for (name, (_, target)), own in zip(list(cases.items())[1:], others, strict=True):
            job = f"{engine}, {build.__name__} with three maps, {name}"
            rows.append((job, f"{own / plain:.2f} times", f"plain: {1000 * plain:.0f} ms a sample", target))
    return rows


def main() -> None:
    scene = bpy.context.scene
    scene.render.resolution_x = scene.render.resolution_y = FRAME
    scene.render.threads_mode, scene.render.threads = "FIXED", 1
    scene.eevee.use_shadows = scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False
    fractile.register()
    try:
        with muted(STDOUT):
            rows = measured(stool) + measured(floor)
    finally:
        fractile.unregister()
    for each in rows:
        row(*each)


if __name__ == "__main__":
    main()
