"""What every benchmark shares: warm timing, real textures, and one way to print a row."""

import multiprocessing
import os
import re
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import psutil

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


def whole_textures(count: int | None = None) -> dict[str, Image]:
    """As RGB, by name: those in the folder `FRACTILE_TEXTURES`, or else the bundled samples."""
    folder = Path(os.environ.get("FRACTILE_TEXTURES", SAMPLES))
    paths = sorted(path for path in folder.iterdir() if path.suffix in (".png", ".jpg"))
    images = {path.stem: fractile.load(path) for path in paths[:count]}
    return {
        name: image[..., :3] if image.shape[2] >= 3 else image[..., :1].repeat(3, axis=2)
        for name, image in images.items()
    }


def textures(width: int, height: int | None = None, count: int = 3) -> list[Image]:
    """Crops of `whole_textures`. Small ones are repeated."""
    images = whole_textures(count).values()
    return [image.take(range(height or width), 0, mode="wrap").take(range(width), 1, mode="wrap") for image in images]


def photographs(side: int, count: int) -> list[Image]:
    """Cut from a little inside, and mirrored on, so that no texture tiles already."""
    return [
        np.pad(image[40:, 40:], ((0, 100), (0, 100), (0, 0)), "symmetric") for image in textures(side - 60, count=count)
    ]


def row(job: str, ours: str, peer: str = "", target: str = "") -> None:
    """One line of the Markdown table in docs/benchmarks.md."""
    print(f"| {job} | {ours} | {peer} | {target} |", flush=True)


def peak_megabytes() -> float:
    if sys.platform == "linux":
        return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
    memory = psutil.Process().memory_info()
    return float(getattr(memory, "peak_wset", memory.rss)) / 2**20


def alone(job: Callable[[], float]) -> tuple[float, float]:
    """What a function returns in a process of its own, and that process's peak memory in GB."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(job), pool.apply(peak_megabytes) / 1024


def psnr(first: Image, second: Image) -> float:
    return float(10 * np.log10(255**2 / np.square(first.astype(np.float32) - second).mean(dtype=np.float64)))
