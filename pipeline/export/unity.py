"""A Shader Graph custom function, and a `.meta` file for each texture."""

import hashlib

from ..decoder.engine import sampler
from ..decoder.source import hlsl, indented, inlined_source
from ..decoder.spec import Spec
from .bundle import Bundle, Files

_LANGUAGE = hlsl("{texture}.tex", "{texture}.samplerstate")
_FILTER_MODES = {"nearest": 0, "bilinear": 1, "mipmapped": 2}


def files(bundle: Bundle) -> Files:
    sample = sampler(Spec.of(bundle.baked, v_up=True), surface=True)
    textures = {texture.name: f"{texture.name}_texture" for texture in bundle.spec.textures}
    inputs = {"uv": "float2", "detail": "float"} | dict.fromkeys(textures.values(), "UnityTexture2D")
    outputs = {name: _LANGUAGE.type_of(value.width) for name, value in sample.results.items()}
    parameters = [f"{kind} {name}" for name, kind in inputs.items()] + [
        f"out {kind} {name}" for name, kind in outputs.items()
    ]
    body = inlined_source(sample, _LANGUAGE, textures, {name: name for name in (*inputs, *outputs)})
    values = {"uv": "a UV node", "detail": "1"} | {
        textures[t.name]: f"`{bundle.file_name(t)}`" for t in bundle.spec.textures
    }
    ports = [f"| input | `{name}` | {kind} | {values[name]} |" for name, kind in inputs.items()]
    ports += [f"| output | `{name}` | {kind} | |" for name, kind in outputs.items()]
    made = {
        f"{bundle.name}.hlsl": bundle.filled(
            "unity.hlsl", parameters=",\n".join(indented(parameters)), body="\n".join(indented(body))
        ),
        "README.md": bundle.filled("unity.md", ports="\n".join(ports)),
    } | bundle.texture_files()
    for texture in bundle.spec.textures:
        file = bundle.file_name(texture)
        made[f"{file}.meta"] = bundle.filled(
            "unity.meta",
            guid=hashlib.sha256(file.encode() + made[file]).hexdigest()[:32],
            mipmaps=int(texture.filter == "mipmapped"),
            filter=_FILTER_MODES[texture.filter],
        )
    return made
