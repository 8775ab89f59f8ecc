"""three.js: a module, a page that shows the bake, and the description that both it and glTF carry."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np

from ..decoder.engine import sampler
from ..decoder.source import GLSL, functions_source
from ..decoder.spec import Texture
from ..files.writing import encode
from ..images import to_unit
from .bundle import Bundle, Files, template

VERSION = 1


def description(bundle: Bundle, source: Callable[[Texture], dict[str, Any]]) -> dict[str, Any]:
    """`source` says where a texture's pixels are."""
    sample, uniforms = sampler(bundle.spec, surface=True), bundle.uniforms()
    return {
        "version": VERSION,
        "function": bundle.function,
        "outputs": [{"name": name, "width": value.width} for name, value in sample.results.items()],
        "textures": [{"uniform": uniforms[t.name], "filter": t.filter, **source(t)} for t in bundle.spec.textures],
        "glsl": functions_source(sample, GLSL, uniforms, bundle.function),
    }


def files(bundle: Bundle) -> Files:
    textures: Files = {}

    def source(texture: Texture) -> dict[str, Any]:
        name, pixels = bundle.file_name(texture), bundle.pixels(texture)
        if not bundle.is_deep(texture):
            textures[name] = encode(pixels, ".png")
            return {"uri": name}
        # Browsers decode no image of over 8 bits, so these ship as plain little-endian RGBA floats.
        name = name.removesuffix(".exr") + ".bin"
        textures[name] = np.dstack([to_unit(pixels), np.ones(pixels.shape[:2])])[..., :4].astype("<f4").tobytes()
        return {"uri": name, "width": pixels.shape[1], "height": pixels.shape[0]}

    described = json.dumps(description(bundle, source), indent=2).encode()
    return viewer_files(bundle, f"{bundle.name}.json") | {f"{bundle.name}.json": described} | textures


def viewer_files(bundle: Bundle, file: str) -> Files:
    width, height = bundle.baked.size
    return {
        "index.html": bundle.filled("viewer.html", file=file, aspect=f"{width / height:.5f}"),
        "fractile.js": template("fractile.js").encode(),
        "package.json": template("package.json").encode(),
    }
