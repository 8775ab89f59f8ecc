"""What every target starts from: names that are safe in shaders, and textures in forms that engines read exactly."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from string import Template

import numpy as np

from ..bake.baked import Baked
from ..decoder.names import identifier
from ..decoder.spec import Spec, Texture
from ..files.writing import encode
from ..images import Image, to_unit

_TEMPLATES = Path(__file__).with_name("templates")
_FILTERS = {
    "nearest": "nearest | no",
    "bilinear": "linear | no",
    "mipmapped": "linear | yes",
}

Files = dict[str, bytes]


@dataclass(frozen=True)
class Bundle:
    baked: Baked
    given_name: str

    @property
    def name(self) -> str:
        return identifier(self.given_name)

    @property
    def function(self) -> str:
        return f"fractile_{self.name}"

    @cached_property
    def spec(self) -> Spec:
        return Spec.of(self.baked)

    def uniforms(self) -> dict[str, str]:
        """Each texture's variable. Two exports can share a shader."""
        return {texture.name: f"{self.function}_{texture.name}" for texture in self.spec.textures}

    def pixels(self, texture: Texture) -> Image:
        """Grey is spread over red, green and blue, since engines differ on where it and its alpha end up."""
        image = self.baked.textures[texture.key]
        return np.dstack([image[..., :1].repeat(2, axis=2), image]) if image.shape[2] < 3 else image

    def is_deep(self, texture: Texture) -> bool:
        return bool(self.baked.textures[texture.key].dtype != np.uint8)

    def file_name(self, texture: Texture) -> str:
        """16-bit maps ship as EXR too, because most engines cut a PNG to 8 bits."""
        return f"{self.name}_{texture.name}{'.exr' if self.is_deep(texture) else '.png'}"

    def texture_files(self) -> Files:
        return {
            self.file_name(texture): encode(to_unit(self.pixels(texture)), ".exr")
            if self.is_deep(texture)
            else encode(self.pixels(texture), ".png")
            for texture in self.spec.textures
        }

    def settings_table(self) -> str:
        rows = (
            f"| `{self.file_name(t)}` | `{self.uniforms()[t.name]}` | {_FILTERS[t.filter]} |"
            for t in self.spec.textures
        )
        return "\n".join(["| File | Variable | Filter | Mipmaps |", "|---|---|---|---|", *rows])

    def filled(self, file: str, /, **values: object) -> bytes:
        return Template(template(file)).substitute(values, name=self.name, function=self.function).encode()


def template(file: str) -> str:
    return (_TEMPLATES / file).read_text(encoding="utf-8")
