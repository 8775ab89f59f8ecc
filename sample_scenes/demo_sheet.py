"""The demo's work: a photograph to a material, a repair on a model, and a bake beside BC1. See scripts/demo.py."""

import sys
from collections.abc import Callable
from pathlib import Path

import bpy
import numpy as np
import scenes
import stage

import fractile
from fractile.pipeline import progress
from fractile.pipeline.cli.console import STDOUT, Console, muted
from fractile.pipeline.images import Image
from fractile.pipeline.sheets import labelled_sheet, stacked, thumbnail

_WIDTH = 1172
"""Of a row of pictures, in pixels: that of a bake's own sheet."""
_PHOTO_SIDE, _MAP_SIDE = 520, 226


def rendered(scene: Callable[[], None], size: tuple[int, int], blend: Path, picture: Path) -> Image:
    with muted(STDOUT):  # Cycles prints a line for each sample
        stage.clear()
        scene()
        bpy.context.scene.render.resolution_x, bpy.context.scene.render.resolution_y = size
        stage.save_and_render(blend, picture)
    return fractile.load(picture)


def material_sheet(photograph: Image, maps: dict[str, Image], folder: Path) -> Image:
    paths = {
        role: folder / "material" / f"demo_{role}.{'exr' if image.dtype.kind == 'f' else 'png'}"
        for role, image in maps.items()
    }
    for role, path in paths.items():
        fractile.save(path, maps[role])
    small = thumbnail(photograph, _PHOTO_SIDE)
    size = _WIDTH - 10 - small.shape[1], max(small.shape[0], 300)
    render = rendered(lambda: scenes.material(paths["color"]), size, folder / "demo.blend", folder / "render.png")
    top = [("The photograph", small), ("Its seamless material, baked and rendered", render)]
    bottom = [(role, thumbnail(image, _MAP_SIDE)) for role, image in maps.items()]
    return labelled_sheet([top, bottom], "A material from a photograph")


def repair_sheet(folder: Path) -> Image:
    render = rendered(scenes.model, (_WIDTH, 660), folder / "model.blend", folder / "model.png")
    return labelled_sheet([[("The splashes cross UV seams", render)]], "A repair on a model")


def run(source: Path, folder: Path) -> None:
    photograph = fractile.load(source)
    print("The first time, each tool is compiled for this machine.", flush=True)
    with Console(sys.stderr) as console, progress.listening(console.progress):
        print("Making a material from the photograph", flush=True)
        maps = fractile.material(photograph, straighten=True, seamless=True, max_size=1024)
        print("Baking its colour, to compare it with BC1", flush=True)
        baked = fractile.bake(maps["color"], shrink=4, compress="bc")
    print("Rendering the material in Blender", flush=True)
    sheets = [material_sheet(photograph, maps, folder)]
    print("Repairing a model in Blender, and rendering it", flush=True)
    sheets += [repair_sheet(folder), np.asarray(baked.sheet)]
    fractile.save(folder / "sheet.png", stacked(sheets))
    print(f"Wrote {folder / 'sheet.png'}, {folder / 'demo.blend'} and {folder / 'model.blend'}")


if __name__ == "__main__":
    try:
        stage.with_fractile(lambda: run(*map(Path, sys.argv[1:])))
    except fractile.FractileError as error:
        sys.exit(str(error))
