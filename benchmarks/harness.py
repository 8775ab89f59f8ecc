"""What every benchmark shares: warm timing, real textures, and one way to print a row."""

import os
import statistics
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import fractile
from fractile.pipeline.images import Image

SAMPLES = Path(__file__).resolve().parent.parent / "sample_scenes" / "images"


def seconds(job: Callable[[], object], repeats: int = 3, warm_up: bool = True) -> float:
    """The median time of a job, after one run that pays for compiling and caching."""
    if warm_up:
        job()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def textures(width: int, height: int | None = None, count: int = 3) -> list[Image]:
    """RGB crops from the folder `FRACTILE_TEXTURES`, or else of the bundled samples. Small ones are repeated."""
    folder = Path(os.environ.get("FRACTILE_TEXTURES", SAMPLES))
    paths = sorted(path for path in folder.iterdir() if path.suffix in (".png", ".jpg"))
    return [_crop(fractile.load(path), width, height or width) for path in paths[:count]]


def _crop(image: Image, width: int, height: int) -> Image:
    rgb = image[..., :3] if image.shape[2] >= 3 else image[..., :1].repeat(3, axis=2)
    return np.ascontiguousarray(rgb[np.arange(height) % rgb.shape[0]][:, np.arange(width) % rgb.shape[1]])


def row(job: str, ours: str, peer: str = "", target: str = "") -> None:
    """One line of the Markdown table in docs/benchmarks.md."""
    print(f"| {job} | {ours} | {peer} | {target} |", flush=True)
