"""The tour that `run.py` starts inside Blender: an artist's first minutes, then the measurements."""

import runpy
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import addon_utils
import bpy
import numpy as np

HERE = Path(__file__).resolve().parent
SAMPLES = HERE.parents[1] / "sample_scenes" / "images"
PICTURES, SCRATCH = map(Path, sys.argv[sys.argv.index("--") + 1 :])
hands = SimpleNamespace(**runpy.run_path(str(HERE / "hands.py")))
SCRATCH_ENDS = (0.25, 0.35), (0.7, 0.6)


def shown() -> Any:
    return hands.editor().spaces.active.image


def values(image: Any) -> Any:
    pixels = np.empty((image.size[1], image.size[0], 4), np.float32)
    image.pixels.foreach_get(pixels.reshape(-1))
    return pixels


def saved(name: str, pixels: Any) -> Any:
    image = bpy.data.images.new(name, pixels.shape[1], len(pixels))
    image.pixels.foreach_set(pixels.reshape(-1))
    image.save(filepath=str(SCRATCH / f"{name}.png"))
    bpy.data.images.remove(image)
    return bpy.data.images.load(str(SCRATCH / f"{name}.png"))


def scratched_photograph() -> Any:
    pixels = values(bpy.data.images.load(str(SAMPLES / "gravel.png"))) * np.array([1, 0.92, 0.8, 1], np.float32)
    for x, y in (np.linspace(*SCRATCH_ENDS, 400) * 512).astype(int):
        pixels[y - 2 : y + 2, x - 2 : x + 2] = 1
    return saved("gravel_photo", pixels)


def show(image: Any) -> Any:
    hands.editor().spaces.active.image = image
    yield 0.3
    with hands.here():
        bpy.ops.image.view_all(fit_view=True)
        bpy.ops.ed.undo_push(message="Open")
    yield 0.3


def first_minutes() -> Any:
    yield from hands.switch_to("IMAGE_EDITOR")
    yield from show(scratched_photograph())
    before = values(shown())
    hands.press("paint_mask")
    yield 1.5
    bpy.context.tool_settings.unified_paint_settings.size = 14
    yield from hands.stroke((0.23, 0.34), (0.73, 0.617))
    yield from hands.screenshot(PICTURES / "window_paint.jpg")
    yield from hands.job("repair")
    assert shown().name == "gravel_photo_repaired", shown().name
    assert (values(shown())[..., 2] == 1).sum() == 0, "the scratch is still there"
    assert (values(bpy.data.images["gravel_photo.png"]) == before).all(), "the brush touched the source"
    yield from hands.job("tile")
    tiled = values(shown())
    yield from hands.key("Z", ctrl=True)
    yield 1
    assert "gravel_photo_repaired_seamless" not in bpy.data.images
    yield from hands.key("Z", ctrl=True, shift=True)
    yield 1
    assert (values(bpy.data.images["gravel_photo_repaired_seamless"]) == tiled).all()
    hands.editor().spaces.active.image = bpy.data.images["gravel_photo_repaired_seamless"]
    for operator in ("make_material", "bake", "inspect"):
        yield from hands.job(operator)
    assert any(node.type == "GROUP" for node in bpy.data.objects["Cube"].active_material.node_tree.nodes)
    hands.press("export")
    yield from hands.choose_folder(SCRATCH)
    assert list(SCRATCH.glob("*.glsl")), "the export wrote nothing"
    hands.press("show_sheet")
    yield 2
    second = bpy.context.window_manager.windows[1]
    assert second.screen.areas[0].spaces.active.image.name.endswith("_sheet")
    with bpy.context.temp_override(window=second):
        bpy.ops.wm.window_close()
    yield 1


def other_editors() -> Any:
    yield from hands.switch_to("ShaderNodeTree")
    with hands.here():
        for node in bpy.context.space_data.edit_tree.nodes:
            node.select = node.type in ("GROUP", "TEX_IMAGE", "BSDF_PRINCIPLED")
        bpy.ops.node.view_selected()
    yield 1
    yield from hands.screenshot(PICTURES / "window_nodes.jpg")
    bpy.context.scene.fractile.synth.preset = "marble"
    sidebar = hands.region("UI")
    yield from hands.key("LEFTMOUSE", sidebar.x + 80, sidebar.y + sidebar.height - 172)  # opens Generate
    yield from hands.previews()
    yield from hands.screenshot(PICTURES / "window_generate.jpg")
    yield from hands.switch_to("VIEW_3D")
    hands.editor().spaces.active.shading.type = "SOLID"
    bpy.data.objects["Cube"].hide_set(True)
    yield from hands.job("ifs", system="maple", size=(512, 512), image="", use_panel=False)
    bpy.context.scene.fractile.ifs.guide = bpy.context.scene.fractile.result.image
    hands.press("collage", system="maple")
    yield 1
    bpy.context.active_object.rotation_euler.z += 0.25
    sidebar = hands.region("UI")
    yield from hands.key("LEFTMOUSE", sidebar.x + 80, sidebar.y + sidebar.height - 284, ctrl=True)  # Superfractal
    yield from hands.previews()
    assert values(bpy.data.images["Collage Preview"])[..., 3].any()
    yield from hands.screenshot(PICTURES / "window_collage.jpg")
    hands.press("collage_end")


def measurements() -> Any:
    yield from hands.switch_to("IMAGE_EDITOR")
    large = np.tile(values(bpy.data.images["gravel_photo_repaired_seamless"]), (9, 9, 1))[:4096, 100:4196]
    image = saved("large", large + np.random.default_rng(0).random(large.shape, np.float32) / 50)
    unseen = yield from hands.pauses(lambda: hands.press("tile", image=image.name, use_panel=False))
    opening = yield from hands.pauses(lambda: setattr(hands.editor().spaces.active, "image", image))
    yield 2
    seen = yield from hands.pauses(lambda: hands.press("tile"))
    print(f"4096 px: longest stall {max(unseen[:-4] + seen[:-4]) * 1000:.0f} ms; placing {max(unseen[-4:]):.2f} s")
    print(f"Placing and drawing took {max(seen[-4:]):.2f} s; drawing the source's own file took {max(opening):.2f} s")
    images = len(bpy.data.images)
    hands.press("bake")
    yield 2
    start = time.perf_counter()
    yield from hands.key("ESC")
    while hands.running():
        yield 0.005
    print(f"Esc took {time.perf_counter() - start:.2f} s")
    assert len(bpy.data.images) == images


def interruptions() -> Any:
    hands.press("bake")
    yield 1
    yield from hands.key("Z", ctrl=True)
    yield 1
    bpy.ops.wm.read_homefile()
    yield 1
    assert not hands.running()
    yield from hands.switch_to("IMAGE_EDITOR")
    yield from show(bpy.data.images.load(str(SCRATCH / "large.png")))
    hands.press("bake")
    yield 1
    addon_utils.disable(hands.EXTENSION)
    for name in [name for name in sys.modules if name.startswith(hands.EXTENSION)]:
        del sys.modules[name]
    start = time.perf_counter()
    addon_utils.enable(hands.EXTENSION)
    print(f"Enabling took {time.perf_counter() - start:.2f} s")
    yield from hands.key("A")
    yield 1
    hands.press("bake")
    yield 1


def tour() -> Any:
    yield from hands.key("ESC")  # the splash screen
    for part in (first_minutes, other_editors, measurements, interruptions):
        print(part.__name__)
        yield from part()
    print("The tour is over, in the middle of a job")
    bpy.ops.wm.quit_blender()


sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
bpy.context.preferences.view.use_save_prompt = False
hands.play(tour())
