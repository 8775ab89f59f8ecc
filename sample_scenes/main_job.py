"""The whole path on one photograph: make a tile, repair a scratch, bake, and render a close-up. See scripts/demo.py."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy
import numpy as np
import scenes
import stage

import fractile
from fractile.pipeline import progress
from fractile.pipeline.cli.console import Console
from fractile.pipeline.images import Image, white
from fractile.pipeline.sheets import labelled_sheet, thumbnail

_CELL = 312


def scratched(tile: Image) -> tuple[Image, Image]:
    """The tile with a scratch across it, and the mask of that."""
    y, x = (index / side for index, side in zip(np.indices(tile.shape[:2]), tile.shape, strict=False))
    mask = (abs(y - 0.25 - 0.5 * x - 0.02 * np.sin(14 * x)) < 0.012) & (abs(x - 0.5) < 0.33)
    return np.where(mask[..., None], tile.dtype.type(white(tile.dtype)), tile), mask


@contextmanager
def quietly() -> Iterator[None]:
    """Cycles prints a line for each sample."""
    sys.stdout.flush()
    kept = os.dup(1)
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)


def render_close_up(texture: Path, folder: Path) -> None:
    stage.clear()
    image = bpy.data.images.load(str(texture.absolute()))
    image.pack()
    scenes.close_up(image)
    stage.save_and_render(folder / "demo.blend", folder / "render.png")


def run(source: Path, folder: Path) -> None:
    photograph = fractile.load(source)
    print("Making a tile, and repairing a scratch on it", flush=True)
    with Console(sys.stderr) as console, progress.listening(console.progress):
        damaged, mask = scratched(fractile.tile(photograph))
        repaired = fractile.repair(damaged, mask)
    texture = folder / ("tile.exr" if repaired.dtype.kind == "f" else "tile.png")
    fractile.save(texture, repaired)
    print("Baking it in Blender, and rendering. The first time, kernels are compiled for this machine", flush=True)
    with quietly():
        stage.with_fractile(lambda: render_close_up(texture, folder))
    steps = {
        "Photograph, 2 x 2": np.tile(thumbnail(photograph, _CELL), (2, 2, 1)),
        "Seamless, 2 x 2": np.tile(thumbnail(repaired, _CELL), (2, 2, 1)),
        "Scratched": damaged,
        "Repaired": repaired,
    }
    top = [(text, thumbnail(image, _CELL)) for text, image in steps.items()]
    bottom = [("Rendered in Cycles, 96 texels across each", fractile.load(folder / "render.png"))]
    fractile.save(folder / "sheet.png", labelled_sheet([top, bottom], f"Fractile: {source.name}"))
    print(f"Wrote {folder / 'sheet.png'} and {folder / 'demo.blend'}")


if __name__ == "__main__":
    try:
        run(*map(Path, sys.argv[1:]))
    except fractile.FractileError as error:
        sys.exit(str(error))
