"""How often `detect` and `inspect` are right."""

from collections.abc import Iterator

import numpy as np
from harness import row, whole_textures
from PIL import Image as Pillow
from PIL import ImageDraw, ImageFilter

import fractile
from fractile.pipeline.images import Image

_SIDE = 512
_PLAINLY_VISIBLE = 45
"""The least mean change of a defect's pixels, in 8-bit steps."""
_PAINTS = (
    ("stain", (25, 18, 10), 0.8),
    ("scratch", (240, 240, 235), 0.85),
    ("dust", (250, 250, 250), 0.95),
    ("stain", (40, 60, 150), 0.6),
    ("scratch", (15, 15, 15), 0.85),
    ("dust", (10, 10, 10), 0.95),
)


def shapes(rng: np.random.Generator) -> Iterator[Image]:
    """One for each paint, each in its own ninth of the image."""
    for (kind, _, _), ninth in zip(_PAINTS, rng.permutation(9), strict=False):
        middle = (np.array(divmod(ninth, 3)) + 0.5) * _SIDE / 3 + rng.uniform(-25, 25, 2)
        canvas = Pillow.new("L", (_SIDE, _SIDE))
        pen = ImageDraw.Draw(canvas)
        if kind == "scratch":
            angle = rng.uniform(0, np.pi)
            reach = rng.uniform(35, 65) * np.array([np.cos(angle), np.sin(angle)])
            pen.line([*(middle - reach), *(middle + reach)], 255, int(rng.integers(2, 4)))
        for _ in range({"stain": 4, "dust": 1}.get(kind, 0)):
            centre, radius = (
                middle + rng.uniform(-10, 10, 2),
                rng.uniform(*((8, 18) if kind == "stain" else (2.5, 4.5))),
            )
            pen.ellipse([*(centre - radius), *(centre + radius)], 255)
        yield np.asarray(canvas.filter(ImageFilter.GaussianBlur(2 * (kind == "stain")))) / 255


def found_in(clean: Image, seed: int) -> list[bool]:
    damaged, defects = clean.astype(float), []
    for (_, color, opacity), shape in zip(_PAINTS, shapes(np.random.default_rng(seed)), strict=True):
        change = (opacity * shape)[..., None] * (color - damaged)
        if abs(change[shape > 0.5]).mean() > _PLAINLY_VISIBLE:
            damaged += change
            defects.append(shape > 0.5)
    marked = fractile.detect(np.rint(damaged).astype(np.uint8))
    return [marked[defect].mean() > 0.5 for defect in defects]


def main() -> None:
    images = whole_textures()
    crops = [image[-_SIDE:, -_SIDE:] for image in images.values()]
    found = [hit for seed, crop in enumerate(crops, 100) for hit in found_in(crop, seed)]
    marked = [fractile.detect(crop).mean() for crop in crops]
    row("detect: planted defects over half marked", f"{sum(found)} of {len(found)}, {np.mean(found):.0%}", "", "80%")
    row(
        "detect: share marked on clean textures",
        f"median {np.median(marked):.2%}, worst {max(marked):.1%}",
        "",
        "median under 1%",
    )
    refused = [name for name, image in images.items() if not fractile.inspect(image).tiles]
    row(
        "inspect: whole textures that pass",
        f"{len(images) - len(refused)} of {len(images)}",
        f"refused: {', '.join(refused)}",
    )
    cuts = [(name, image[11:, 23:][:side, :side]) for name, image in images.items() for side in (301, 389, 470)]
    passed = [name for name, cut in cuts if fractile.inspect(cut).tiles]
    row("inspect: crops that are refused", f"{len(cuts) - len(passed)} of {len(cuts)}", f"passed: {', '.join(passed)}")


if __name__ == "__main__":
    main()
