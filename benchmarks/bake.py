"""The fractal code: the classic search beside numpy's, and the smooth and shrunk bakes at size."""

from functools import partial

import numpy as np
from harness import alone, psnr, row, seconds, textures

import fractile
from fractile.kernels.common.arrays import Floats
from fractile.kernels.fractal_code import classic
from fractile.pipeline.bake.baked import Baked
from fractile.pipeline.images import Image
from fractile.pipeline.jobs.bake import guided, smooth


def halved(image: Image) -> Floats:
    return np.asarray(image.reshape(len(image) // 2, 2, -1, 2, 3).mean(axis=(1, 3), dtype=np.float32))


def matrix_product_search(level0: Floats, level1: Floats) -> float:
    """The summed least error. Each 2 x 2 texels share a window, and 8 x 8 of those one product."""
    wanted, sources, total = classic.blocks_of(level0), classic.blocks_of(level1), 0.0
    reach = np.arange(-62, 64 + 7)
    for top, left in np.ndindex(len(wanted) // 16, wanted.shape[1] // 16):
        near = sources[(8 * top + reach[:, None]) % len(sources), (8 * left + reach) % sources.shape[1]].reshape(-1, 12)
        blocks = wanted[16 * top : 16 * top + 16, 16 * left : 16 * left + 16].reshape(-1, 12)
        errors = np.column_stack([-2 * blocks, np.ones(256, np.float32)]) @ np.vstack([near.T, (near**2).sum(axis=1)])
        errors = errors.reshape(8, 2, 8, 2, len(reach), len(reach))
        for y, x in np.ndindex(8, 8):
            total += errors[y, :, x, :, y : y + 126, x : x + 126].min(axis=(2, 3)).sum(dtype=np.float64)
        total += (blocks**2).sum(dtype=np.float64)
    return total


def classic_search() -> None:
    level0 = textures(1024, count=1)[0].astype(np.float32) - 128
    level1 = np.rint(halved(level0))
    places = (np.moveaxis(np.indices((512, 512)), 0, 2) + classic.search(level0, level1)) % 512 // 2
    error = ((classic.blocks_of(level1)[places[..., 0], places[..., 1]] - classic.blocks_of(level0)) ** 2).sum(
        dtype=np.float64
    )
    ours, theirs = (seconds(partial(search, level0, level1), 2) for search in (classic.search, matrix_product_search))
    error /= matrix_product_search(level0, level1)
    peer = f"numpy: {theirs:.2f} s, {theirs / ours:.1f} times; error ratio {error:.4f}"
    row("classic search, 1024 px", f"{ours:.2f} s", peer, "5 times, equal error")


def timed_bake(side: int, shrink: int) -> float:
    fractile.bake(textures(256, count=1)[0], shrink=shrink)
    return seconds(partial(fractile.bake, textures(side, count=1)[0], shrink=shrink), 1, warm_up=False)


def loss_of_approximate_search(shrink: int) -> float:
    """In dB, at x4 from 128 px."""

    def quality(truth: Image, exact: bool) -> float:
        if shrink == 1:
            small = np.rint(halved(halved(truth))).astype(np.uint8)
            code = smooth.encode({"image": small}, (False, False), True, exact)
        else:
            code = guided.encode({"image": truth}, shrink, (False, False), True, exact)
        return psnr(fractile.decode(Baked("smooth", (128 * shrink,) * 2, shrink, (False, False), True, *code)), truth)

    return float(np.median([quality(truth, True) - quality(truth, False) for truth in textures(512, count=3)]))


def main() -> None:
    classic_search()
    targets = {(1024, 1): "", (2048, 1): "under 5 s", (8192, 1): "within 4 GB", (1024, 4): "", (4096, 4): "under 30 s"}
    for (side, shrink), target in (targets | {(8192, 4): "within 4 GB"}).items():
        time, memory = alone(partial(timed_bake, side, shrink))
        row(
            f"bake, {side} px, shrink {shrink}",
            f"{time:.1f} s, {memory:.1f} GB",
            f"{time / side**2 * 2**20:.2f} s a megapixel",
            target,
        )
    for shrink in (1, 4):
        row(
            f"PSNR lost to the approximate search, shrink {shrink}",
            f"{loss_of_approximate_search(shrink):.2f} dB",
            "the exhaustive search",
        )


if __name__ == "__main__":
    main()
