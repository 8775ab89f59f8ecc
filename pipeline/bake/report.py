"""What a bake costs on a GPU, beside the image that it was made from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..images import Image
    from .baked import Baked

_STATED_LEVELS = 3
_WITH_MIPMAPS = 4 / 3


@dataclass(frozen=True)
class Report:
    """`str` gives it for people, and `as_dict` for scripts."""

    baked: Baked

    def samples(self, levels: int = _STATED_LEVELS) -> int:
        """Texture samples for each pixel, over all maps."""
        baked, maps = self.baked, len(self.baked.maps)
        if baked.mode == "classic":
            return maps + (levels + 1) * (1 + maps)
        steps = levels if baked.shrink == 1 else min(levels, 1)
        own = maps if baked.shrink == 1 and levels else 0
        return maps + own + (4 if baked.blend else 1) * steps * (1 + maps)

    def as_dict(self) -> dict[str, Any]:
        baked = self.baked
        width, height = baked.size
        bases, diffs = [m.base for m in baked.maps.values()], [m.diff for m in baked.maps.values()]

        def ours(compressed: bool) -> int:
            mipmapped = sum(_texels(base) * _texel_bytes(base, compressed) for base in bases) * _WITH_MIPMAPS
            flat = sum(_texels(diff) * _texel_bytes(diff, compressed and baked.mode == "smooth") for diff in diffs)
            return round(mipmapped + flat + 4 * _texels(baked.position))

        def original(compressed: bool) -> int:
            return round(width * height * sum(_texel_bytes(base, compressed) for base in bases) * _WITH_MIPMAPS)

        return {
            "texels": sum(map(_texels, baked.textures.values())),
            "original_texels": width * height * len(bases),
            "gpu_bytes": ours(False),
            "original_gpu_bytes": original(False),
            "gpu_bytes_bc7": ours(True),
            "original_gpu_bytes_bc7": original(True),
            "samples": self.samples(),
            "psnr": baked.psnr,
        }

    def __str__(self) -> str:
        baked, figures = self.baked, self.as_dict()

        def against(name: str) -> str:
            ratio = figures[f"original_{name}"] / figures[name]
            return f"{ratio:.1f} times less than" if ratio > 1 else f"{1 / ratio:.1f} times as much as"

        def memory(name: str) -> str:
            return f"{_bytes(figures[name])}, {against(name)} the original's {_bytes(figures[f'original_{name}'])}"

        edges = {(True, True): "tiles", (True, False): "tiles left to right", (False, True): "tiles top to bottom"}
        lines = [
            f"{baked.mode.capitalize()} bake of {baked.size[0]} x {baked.size[1]} px"
            + (f", shrunk {baked.shrink} times" if baked.shrink > 1 else "")
            + f"; it {edges.get(baked.wrap, 'does not tile')}.",
            f"Texels: {figures['texels']:,}, against the original's {figures['original_texels']:,}.",
            f"GPU memory, uncompressed: {memory('gpu_bytes')}.",
            f"GPU memory as BC7: {memory('gpu_bytes_bc7')}.",
            f"Texture samples per pixel: {figures['samples']} at {_STATED_LEVELS} levels.",
        ]
        if baked.psnr is not None:
            lines.append(f"PSNR against the original: {baked.psnr:.1f} dB.")
        if figures["gpu_bytes"] >= figures["original_gpu_bytes"]:
            lines.append(
                "This bake saves no memory: it adds detail. To save memory, bake a large original with shrink."
            )
        elif figures["gpu_bytes_bc7"] >= figures["original_gpu_bytes_bc7"]:
            lines.append("This bake saves no memory against a BC7 original. To save more, use shrink 4.")
        return "\n".join(lines)


def _texels(image: Image) -> int:
    return int(image.shape[0] * image.shape[1])


def _texel_bytes(image: Image, compressed: bool) -> int:
    """GPUs pad three channels to four. BC7, and BC6H for floats, take one byte."""
    return 1 if compressed else int(image.itemsize * (4 if image.shape[2] == 3 else image.shape[2]))


def _bytes(count: int) -> str:
    return f"{count / 2**20:.1f} MB" if count >= 2**20 else f"{count / 2**10:.1f} kB"
