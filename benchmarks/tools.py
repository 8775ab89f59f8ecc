"""Each tool's first use, and its time and peak memory at 1024 px and at ten times the pixels."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from harness import peak_megabytes, photographs, row, textures

import fractile
from fractile.pipeline.images import Image

FIRST_SIDE = 256
SIDES = (1024, 3238)
Job = Callable[[], object]


def _repair(image: Image, method: str) -> Job:
    """Under a scratch that covers 1% of the image."""
    side = len(image)
    mask = np.zeros((side, side), bool)
    mask[side // 2 : side // 2 + side // 50, side // 4 : 3 * side // 4] = True
    return partial(fractile.repair, image, mask, method)


JOBS: dict[str, Callable[[Image], Job]] = {
    "synth, spectral": lambda image: partial(fractile.synth, size=image.shape[:2]),
    "synth, spectral from an example": lambda image: partial(fractile.synth, image),
    "synth, cooccurrence": lambda image: partial(fractile.synth, image[:512, :512], "cooccurrence", image.shape[:2]),
    "synth, patch": lambda image: partial(fractile.synth, image[:512, :512], "patch", image.shape[:2]),
    "tile": lambda image: partial(fractile.tile, photographs(len(image), 1)[0]),
    "repair, auto": partial(_repair, method="auto"),
    "repair, exemplar": partial(_repair, method="exemplar"),
    "repair, cooccurrence": partial(_repair, method="cooccurrence"),
    "detect": lambda image: partial(fractile.detect, image),
    "inspect": lambda image: partial(fractile.inspect, image),
    "bake, smooth": lambda image: partial(fractile.bake, image),
    "bake, shrink 4": lambda image: partial(fractile.bake, image, shrink=4),
    "bake, classic": lambda image: partial(fractile.bake, image, "classic"),
    "decode to that size": lambda image: partial(fractile.decode, fractile.bake(image[::4, ::4])),
    "ifs": lambda image: partial(fractile.ifs, "sierpinski", palette=image[:512, :512], size=image.shape[:2]),
}


def measure(name: str, side: int) -> dict[str, float]:
    """In a fresh process: the first use on a small image, then a warm run, then the process's peak memory."""
    start = time.perf_counter()
    JOBS[name](textures(FIRST_SIDE)[0][:-1, :-1].copy())()
    first = time.perf_counter() - start
    job = JOBS[name](textures(side, count=1)[0])
    start = time.perf_counter()
    job()
    return {"first": first, "warm": time.perf_counter() - start, "peak": peak_megabytes()}


def main() -> None:
    for name in JOBS:
        with tempfile.TemporaryDirectory() as empty_cache:
            variables = os.environ | {"NUMBA_CACHE_DIR": empty_cache}
            commands = [[sys.executable, __file__, name, str(side)] for side in (FIRST_SIDE, *SIDES)]
            cold, small, large = (json.loads(subprocess.check_output(each, env=variables)) for each in commands)
        row(
            f"{name}, 1024 px",
            f"{small['warm']:.2f} s, {small['peak']:.0f} MB; first use {cold['first']:.0f} s",
            f"ten times the pixels: {large['warm']:.1f} s, {large['peak']:.0f} MB",
            "first use under 20 s",
        )


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1], int(sys.argv[2])))) if sys.argv[1:] else main()
