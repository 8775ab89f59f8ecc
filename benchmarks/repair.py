"""Repair: the automatic method beside PyPatchMatch, and the adaptive exemplar method beside Criminisi's."""

from functools import partial
from itertools import product
from statistics import fmean, median
from typing import Any

import numpy as np
from harness import psnr, row, seconds, textures
from patchmatch import patch_match

import fractile
from fractile.pipeline.images import Image


def hole(side: int, width: int) -> Image:
    return np.pad(np.ones((width, width), bool), (side - width) // 2)


def beside_the_peer(side: int, width: int, count: int, target: str) -> None:
    mask, images = hole(side, width), textures(side, count=count)
    ours, peer = [], []
    for image in images:  # in turn, so that both meet the same machine
        ours.append(seconds(partial(fractile.repair, image, mask)))
        peer.append(seconds(partial(patch_match.inpaint, image, mask * np.uint8(255), patch_size=3), 1, False))
    fractile.repair(images[0][:128, :128], hole(128, 24), quality="best")
    best = [seconds(partial(fractile.repair, image, mask, quality="best"), 1, False) for image in images]
    ratio = median(theirs / own for theirs, own in zip(peer, ours, strict=True))
    job = f"{width} px hole in {side} px"
    row(job, f"{median(ours):.3f} s", f"PyPatchMatch: {median(peer):.2f} s, {ratio:.1f} times", target)
    row(f"{job}, best quality", f"{median(best):.2f} s, at most {max(best):.2f} s", "", "2 s")


def in_a_large_image() -> None:
    small, large = (textures(side, count=1)[0] for side in (512, 4096))
    near, far = (seconds(partial(fractile.repair, image, hole(len(image), 96)), 5) for image in (small, large))
    copying = seconds(large.copy, 5)
    peer = f"in 512 px: {near:.3f} s, {(far - copying) / near:.1f} times"
    row("96 px hole in 4096 px", f"{far:.3f} s, of which {copying:.3f} s copy it", peer, "at most twice, copying aside")


def exemplar() -> None:
    y, x = np.indices((321, 481))
    mask, images = np.hypot((y - 160) / 41, (x - 240) / 60) < 1, textures(481, 321, count=6)
    times: dict[Any, float] = dict.fromkeys(("exemplar", "criminisi"), 0.0)
    fills = {}
    for image, method in product(images, times):  # in turn, so that both meet the same machine
        times[method] += seconds(partial(fractile.repair, image, mask, method)) / len(images)
    for method in times:
        fills[method] = fmean(psnr(fractile.repair(image, mask, method)[mask], image[mask]) for image in images)
    saved = 1 - times["exemplar"] / times["criminisi"]
    row(
        f"exemplar, 481 x 321, {mask.mean():.0%} masked",
        f"{times['exemplar']:.2f} s, fill {fills['exemplar']:.2f} dB",
        f"criminisi: {times['criminisi']:.2f} s, fill {fills['criminisi']:.2f} dB; {saved:.0%} saved",
        "under 1 s, 26% saved, no worse a fill",
    )


def main() -> None:
    beside_the_peer(512, 96, 12, "5 times")
    beside_the_peer(1024, 192, 6, "10 times")
    in_a_large_image()
    exemplar()


if __name__ == "__main__":
    main()
