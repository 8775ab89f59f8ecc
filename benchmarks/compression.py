"""A compressed, shrunk bake beside plain BC1, BC4 and BC5 textures of equal GPU bytes: as maps, and lit in Cycles.

The materials are the subfolders of the folder `FRACTILE_MATERIALS`, or else the bundled ones.
"""

import os
import tempfile
import warnings
from pathlib import Path

import bpy
import numpy as np
from harness import SAMPLES, psnr, row

import fractile
from fractile.addon.materials.principled import new_material
from fractile.pipeline.bake.baked import with_z
from fractile.pipeline.cli.console import STDOUT, muted
from fractile.pipeline.images import Image, from_unit, size_of
from fractile.pipeline.jobs.bake.packing import compressed_source
from fractile.pipeline.jobs.bake.scoring import plain_texture, size_for_equal_bytes
from fractile.pipeline.materials import Material, is_constant
from fractile.pipeline.settings import Size

ROLES = ("color", "normal", "roughness")
Row = tuple[str, str, str]


def plain_material(material: Material, size: Size) -> Material:
    maps = {role: plain_texture(compressed_source(role, image), size) for role, image in material.items()}
    return {role: from_unit(with_z(unit) if unit.shape[2] == 2 else unit, np.uint8) for role, unit in maps.items()}


def set_up_scene() -> None:
    """A square that fills the frame, under one sun with no size, so that a render has no noise."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    bpy.ops.object.light_add(type="SUN", rotation=(0.35, 0.3, 0))
    bpy.context.object.data.energy, bpy.context.object.data.angle = 3, 0
    bpy.ops.object.camera_add(location=(0, 0, 2))
    scene.camera = bpy.context.object
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 2
    bpy.ops.mesh.primitive_plane_add()
    scene.render.engine, scene.view_settings.view_transform, scene.render.dither_intensity = "CYCLES", "Standard", 0
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.filter_width = 1, False, 0.01


def rendered(material: Material, size: Size, folder: Path) -> Image:
    scene, images = bpy.context.scene, {}
    for role, image in material.items():
        fractile.save(file := folder / f"{len(bpy.data.images)}.png", image)
        images[role] = bpy.data.images.load(str(file))
        images[role].colorspace_settings.is_data = role != "color"
    bpy.context.object.active_material = new_material("Wall", images)
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.render.filepath = str(folder / "render.png")
    bpy.ops.render.render(write_still=True)
    return fractile.load(folder / "render.png")[..., :3]


def color_scores(color: Image) -> tuple[float, ...]:
    baked = fractile.bake(color, shrink=4, compress="bc")
    whole = plain_material({"color": color}, size_of(color))["color"]
    ours, plain = baked.scores["image"]
    return baked.report.as_dict()["bits_per_pixel"], ours, ours - (plain or 0), psnr(whole, color) - ours


def lit_scores(material: Material, folder: Path) -> tuple[float, ...]:
    baked, size = fractile.bake(material, shrink=4, compress="bc"), size_of(material["color"])
    varying = {role: image for role, image in material.items() if not is_constant(image)}
    small = size_for_equal_bytes(baked, [compressed_source(role, image) for role, image in varying.items()])
    versions = material, fractile.decode(baked), material | plain_material(varying, small)
    truth, *others = (rendered(maps, size, folder) for maps in versions)
    ours, plain = (psnr(other, truth) for other in others)
    return baked.report.as_dict()["bits_per_pixel"], ours, ours - plain


def summary(job: str, scores: list[tuple[float, ...]], rival: str) -> Row:
    bits, ours, above, *below = np.array(scores).T
    beside = f"{np.median(above):+.1f} dB over {rival} of equal bytes, {above.min():+.1f} at worst"
    beside += "".join(f"; full-size BC1 is {np.median(each):.1f} dB truer" for each in below)
    return f"{job}, median of {len(scores)}", f"{np.median(ours):.1f} dB at {np.median(bits):.2f} bits a pixel", beside


def measured(folder: Path) -> list[Row]:
    set_up_scene()
    colors, lit, glossy = [], [], []
    for source in sorted(
        path for path in Path(os.environ.get("FRACTILE_MATERIALS", SAMPLES)).iterdir() if path.is_dir()
    ):
        material = {role: image for role, image in fractile.load_material(source).items() if role in ROLES}
        colors.append(color_scores(material["color"]))
        if "normal" in material:
            lit.append(lit_scores(material, folder))
            polished = material.get("roughness", np.full((1, 1, 1), 128, np.uint8)) // 4 + 25
            glossy.append(lit_scores(material | {"roughness": polished}, folder))
    return [
        summary("colour map", colors, "BC1"),
        summary("lit material", lit, "BC1, BC5 and BC4"),
        summary("the same, made glossy", glossy, "BC1, BC5 and BC4"),
    ]


def main() -> None:
    warnings.simplefilter("ignore", fractile.FractileWarning)
    with tempfile.TemporaryDirectory() as folder, muted(STDOUT):
        rows = measured(Path(folder))
    for each in rows:
        row(*each)


if __name__ == "__main__":
    main()
