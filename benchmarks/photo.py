"""From a photograph to a material: its time, how often `straighten` is right, and the maps of sunlit Cycles renders.

The materials are the subfolders of the folder `FRACTILE_MATERIALS`, or else the bundled ones. They must tile.
"""

import os
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from harness import SAMPLES, alone, row, seconds

import fractile
from fractile.pipeline.cli.console import STDOUT, muted
from fractile.pipeline.images import Image
from fractile.pipeline.jobs.straighten import find_view
from fractile.pipeline.materials import Material

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
from support import photos

_PHOTO_SIZE, _RENDER_SIDE, _MOST_RENDERS = (800, 600), 320, 8


def materials() -> list[Material]:
    folders = sorted(path for path in Path(os.environ.get("FRACTILE_MATERIALS", SAMPLES)).iterdir() if path.is_dir())
    files = [{role: path for role in ("color", "normal") for path in folder.glob(f"*{role}.*")} for folder in folders]
    loaded = [{role: fractile.load(path) for role, path in each.items()} for each in files]
    return [{role: image[..., np.arange(3) % image.shape[2]] for role, image in maps.items()} for maps in loaded]


def twelve_megapixels() -> float:
    bricks = np.tile(fractile.load(SAMPLES / "red_bricks" / "red_bricks_color.jpg"), (2, 2, 1))
    matrix = photos.camera_matrix(bricks.shape[1::-1], (4000, 3000), (12, -18, 3), 3.5)
    with tempfile.TemporaryDirectory() as folder:
        fractile.save(path := Path(folder, "wall.jpg"), photos.seen_through(bricks, matrix, (4000, 3000)))
        fractile.material(fractile.load(path), straighten=True, seamless=True, max_size=256)
        return seconds(
            lambda: fractile.material(fractile.load(path), straighten=True, seamless=True, max_size=2048), 1, False
        )


def straightening(colors: list[Image]) -> None:
    """Slanted by up to 30 degrees each way and turned by up to 10. An angle is the worst, at the result's edges."""
    random, square_on, errors, unsure = np.random.default_rng(0), Counter[str](), [], 0
    for color in colors:
        repeated = np.tile(color, (2, 2, 1))
        matrix = photos.camera_matrix(repeated.shape[1::-1], _PHOTO_SIZE, random.uniform(-1, 1, 3) * (30, 30, 10), 0.85)
        with warnings.catch_warnings(record=True, action="always") as caught:
            view = find_view(photos.seen_through(repeated, matrix, _PHOTO_SIZE), None)
        if caught:
            unsure += 1
        else:
            level, upright, aspect = photos.view_errors(view or photos.whole_view(_PHOTO_SIZE), matrix)
            errors.append((min(level, upright), max(level, upright), abs(np.log(aspect))))
        with warnings.catch_warnings(action="ignore"):
            square_on["changed" if find_view(color[100:700, 50:850], None) else "unchanged"] += 1
    main, cross, stretch = np.array(errors).T
    row(f"straighten, {len(colors)} slanted materials", f"{len(errors)} done, {unsure} left with a warning")
    for name, angles in (("the clearer joints", main), ("the joints across them", cross)):
        counts = f"{(angles <= 0.5).sum()} within 0.5°, {(angles > 2).sum()} over 2°"
        row(f"of those done, {name}", f"{counts}; median {np.median(angles):.2f}°", "", "0.5°")
    row("of those done, error of proportions", f"median {np.median(stretch):.1%}, worst {stretch.max():.1%}")
    row("straighten, the same square-on", f"{square_on['unchanged']} of {len(colors)} unchanged", "", "all")


def sunlit_renders(sets: list[Material]) -> None:
    """The relief casts its own shadows, and an awning shades a corner."""
    from support import sunlit

    random, figures = np.random.default_rng(0), []
    for maps in sets:
        color, normal = (maps[role][:_RENDER_SIDE, :_RENDER_SIDE] for role in ("color", "normal"))
        scene = sunlit.wall_scene(color, normal)
        sunlit.add_sun(scene, sun := random.uniform(20, 160), awning=((0, 0.5), (0.5, -0.1)))
        sunlit.add_camera(scene)
        with muted(STDOUT):
            photo = sunlit.rendered(scene, (_RENDER_SIDE, _RENDER_SIDE))
        ours, told = fractile.material(photo), fractile.material(photo, sun)
        down, across = np.gradient(photo.mean(axis=2))
        normals = ours["normal"], told["normal"], np.dstack([-across, down])
        stray = [np.log((each.mean(axis=2) + 5) / (color.mean(axis=2) + 5)).std() for each in (ours["color"], photo)]
        figures.append([*(_correlation(each, normal) for each in normals), stray[0] / stray[1]])
    found, given, by_brightness, left = np.median(figures, axis=0)
    ours_text, peer = f"{found:.2f}; {given:.2f} given the light", f"brightness as height: {by_brightness:.2f}"
    row(f"material, {len(sets)} Cycles renders: normals' correlation", ours_text, peer, "0.65")
    row("the same: share of the lighting left in the colour", f"{left:.2f}", "", "under 0.7")


def _correlation(first: Image, second: Image) -> float:
    return float(np.corrcoef(first[..., :2].ravel(), second[..., :2].ravel())[0, 1])


def main() -> None:
    figures = "{:.1f} s, {:.1f} GB".format(*alone(twelve_megapixels))
    row("12-megapixel JPEG to a seamless 2048 px material", figures, "", "under 10 s and 2 GB")
    sets = materials()
    straightening([maps["color"] for maps in sets])
    bumpy = [maps for maps in sets if "normal" in maps and maps["normal"][..., :2].std() > 8]
    sunlit_renders(bumpy[:: -(-len(bumpy) // _MOST_RENDERS)])


if __name__ == "__main__":
    main()
