"""The code of an Unreal Custom node, and an editor script that imports the textures and builds the material."""

from pprint import pformat

from ..decoder.engine import sampler
from ..decoder.source import Language, inlined_source
from .bundle import Bundle, Files

_LANGUAGE = Language(
    "float",
    "Texture2DSample({texture}, {texture}Sampler, {uv})",
    "Texture2DSampleLevel({texture}, {texture}Sampler, {uv}, 0.0)",
)


def files(bundle: Bundle) -> Files:
    sample = sampler(bundle.spec, surface=True, green_down=True)
    textures = {texture.name: f"{texture.name}_texture" for texture in bundle.spec.textures}
    body = inlined_source(sample, _LANGUAGE, textures, {name: name for name in (*sample.parameters, *sample.results)})
    widths = {name: value.width for name, value in sample.results.items()}
    lines = [
        f"// Written by Fractile. import_{bundle.name}.py puts this in a Custom node.",
        f"// Inputs: {', '.join([*sample.parameters, *textures.values()])}. Additional outputs: {', '.join(widths)}.",
        *body,
        "return 0.0;\n",
    ]
    imports = {textures[texture.name]: (bundle.file_name(texture), texture.filter) for texture in bundle.spec.textures}
    script = bundle.filled(
        "unreal.txt", textures=pformat(imports, sort_dicts=False), outputs=pformat(widths, sort_dicts=False)
    )
    return {
        f"import_{bundle.name}.py": script,
        f"{bundle.name}.hlsl": "\n".join(lines).encode(),
    } | bundle.texture_files()
