"""Remake the manual's pictures, or those named, from the bundled photographs."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image as Pillow

import fractile
from fractile.pipeline.ifs.presets import presets
from fractile.pipeline.images import Image, without_alpha
from fractile.pipeline.jobs.synth.presets import PRESETS
from fractile.pipeline.sheets import labelled_sheet, thumbnail

ROOT = Path(__file__).resolve().parent.parent
TONES = {
    "brick": ((105, 50, 35), (220, 205, 185)),
    "grass": ((20, 35, 10), (190, 210, 120)),
    "gravel": ((25, 20, 16), (235, 220, 195)),
}
Cells = Sequence[tuple[str, Image]]


def photograph(name: str) -> Image:
    """In two tones, since the bundled ones are grey."""
    grey, (dark, light) = fractile.load(ROOT / "sample_scenes" / "images" / f"{name}.png"), np.array(TONES[name])
    low, high = np.percentile(grey, [0.5, 99.5])
    return np.asarray(dark + ((grey - low) / (high - low)).clip(0, 1) * (light - dark)).astype(np.uint8)


def resized(image: Image, side: int, resample: Pillow.Resampling = Pillow.Resampling.BICUBIC) -> Image:
    return np.array(Pillow.fromarray(image).resize((side, side), resample))


def repeated(image: Image, side: int = 300) -> Image:
    return thumbnail(np.tile(image, (2, 2, 1)), side)


def in_rows(cells: Cells, columns: int) -> Image:
    return labelled_sheet([cells[start : start + columns] for start in range(0, len(cells), columns)])


def on_dark(image: Image) -> Image:
    return np.asarray(20 + (without_alpha(image) - 20.0) * (image[..., 3:] / 255)).astype(np.uint8)


def headline() -> Image:
    original = photograph("gravel")
    baked, part = fractile.bake(original, shrink=4), np.s_[100:300, 200:400]
    small = resized(original, round(baked.report.as_dict()["texels"] ** 0.5), Pillow.Resampling.LANCZOS)
    shown = {
        "A plain image, at a tenth of the texels": resized(small, 512),
        "Fractile, at as many": fractile.decode(baked),
    }
    return in_rows([(text, resized(image[part], 400)) for text, image in shown.items()], 2)


def bake() -> Image:
    cells = []
    for original in (photograph("brick"), fractile.synth(size=(512, 512), preset="rust", seed=2)):
        small = resized(original, 128, Pillow.Resampling.BOX)
        bakes = {
            "classic": fractile.bake(small, "classic"),
            "smooth": fractile.bake(small),
            "shrink=4": fractile.bake(original, shrink=4),
        }
        shown = {"Bicubic": resized(small, 512)} | {name: fractile.decode(each) for name, each in bakes.items()}
        cells += [(text, image[150:390, 150:390]) for text, image in (shown | {"Original": original}).items()]
    return in_rows(cells, 5)


def repair() -> Image:
    cells, (y, x) = [], np.indices((512, 512))
    mask = (np.hypot(y - 250, x - 240) < 42) | ((abs(y - 0.5 * x - 70) < 4) & (abs(x - 256) < 100))
    for name in ("brick", "gravel"):
        image = photograph(name)
        shown = {"Damaged": np.where(mask[..., None], np.uint8(255), image)}
        shown |= {
            method: fractile.repair(image, mask, method) for method in ("auto", "exemplar", "criminisi", "cooccurrence")
        }
        cells += [(text, each[130:370, 130:370]) for text, each in shown.items()]
    return in_rows(cells, 5)


def tile() -> Image:
    lit = (photograph("gravel") * np.outer(0.7 + 0.3 * np.hanning(512), np.linspace(0.6, 1, 512))[..., None]).astype(
        np.uint8
    )
    shown = {
        "A photograph, 2 x 2": lit,
        "tile": fractile.tile(lit),
        "tile, even_light=1": fractile.tile(lit, even_light=1),
    }
    return in_rows([(text, repeated(image, 400)) for text, image in shown.items()], 3)


def synth() -> Image:
    cells = []
    for name in ("grass", "gravel"):
        example = photograph(name)[:300, :300]
        cells += [
            ("Example", example),
            *((m, fractile.synth(example, m, seed=1)) for m in ("spectral", "cooccurrence", "patch")),
        ]
    return in_rows(cells, 4)


def spectral_presets() -> Image:
    return in_rows([(name, thumbnail(fractile.synth(size=(512, 512), preset=name), 170)) for name in PRESETS], 7)


def gallery() -> Image:
    return in_rows([(name, on_dark(fractile.ifs(name, size=(300, 300)))) for name in presets()], 4)


def renderings() -> Image:
    rust = fractile.synth(size=(128, 128), preset="rust", scale=4, rings=6)
    shown: dict[str, dict[str, Any]] = {
        "plain": {"system": "maple", "rendering": "plain"},
        "measure": {"system": "maple", "rendering": "measure"},
        "top, in a palette's colours": {"system": "dahlia", "palette": rust},
        "tile, zoom=1.4": {"system": "mandala", "tile": True, "zoom": 1.4},
        **{f"tree, seed {seed}": {"system": "tree", "seed": seed} for seed in range(1, 5)},
    }
    return in_rows([(text, on_dark(fractile.ifs(size=(300, 300), **each))) for text, each in shown.items()], 4)


def scenes() -> Image:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [sys.executable, ROOT / "sample_scenes" / "build.py", "--render", "-o", folder],
            check=True,
            capture_output=True,
        )
        return in_rows(
            [(file.stem, thumbnail(fractile.load(file), 640)) for file in sorted(Path(folder).glob("*.png"))], 2
        )


def batch_report() -> Image:
    """Needs Chromium."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name in TONES:
            fractile.save(folder / "photos" / f"{name}.png", photograph(name))
        (folder / "photos" / "damaged.png").write_bytes(b"not a picture")
        (folder / "recipe.toml").write_text('inputs = ["photos/*"]\noutput = "out"\n[[step]]\ntool = "tile"\n')
        subprocess.run([sys.executable, "-m", "fractile", "batch", "recipe.toml"], cwd=folder, capture_output=True)
        page = (folder / "out" / "report.html").read_text(encoding="utf-8").replace(f"{folder}{os.sep}", "")
        (folder / "out" / "report.html").write_text(page, encoding="utf-8")
        options = ["--headless", "--disable-gpu", "--disable-background-networking", "--disable-component-update"]
        options += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        options += ["--hide-scrollbars", "--window-size=1000,760", "--screenshot=shot.png", "--user-data-dir=profile"]
        subprocess.run(["chromium", *options, "out/report.html"], cwd=folder, check=True, capture_output=True)
        return fractile.load(folder / "shot.png")[..., :3]


PICTURES: list[Callable[[], Image]] = [
    headline,
    bake,
    repair,
    tile,
    synth,
    spectral_presets,
    gallery,
    renderings,
    scenes,
    batch_report,
]

if __name__ == "__main__":
    for picture in PICTURES:
        if picture.__name__ in sys.argv[1:] or not sys.argv[1:]:
            Pillow.fromarray(picture()).save(
                ROOT / "docs" / "images" / f"{picture.__name__}.jpg", quality=86, subsampling=0
            )
