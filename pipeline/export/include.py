"""GLSL and HLSL include files, for an engine of one's own."""

from ..decoder.engine import sampler
from ..decoder.source import GLSL, Language, functions_source, hlsl, signature
from .bundle import Bundle, Files

HLSL = hlsl("{texture}", "{texture}_sampler")


def glsl_files(bundle: Bundle) -> Files:
    return _files(bundle, GLSL, "glsl", "uniform sampler2D {0};")


def hlsl_files(bundle: Bundle) -> Files:
    return _files(bundle, HLSL, "hlsl", "Texture2D {0};\nSamplerState {0}_sampler;")


def _files(bundle: Bundle, language: Language, suffix: str, declaration: str) -> Files:
    sample = sampler(bundle.spec)
    parts = {
        "declarations": "\n".join(map(declaration.format, bundle.uniforms().values())),
        "functions": functions_source(sample, language, bundle.uniforms(), bundle.function),
        "signature": signature(sample, language),
        "table": bundle.settings_table(),
        "suffix": suffix,
    }
    texts = {f"{bundle.name}.{suffix}": "include.txt", "README.md": "include.md"}
    return {name: bundle.filled(template, **parts) for name, template in texts.items()} | bundle.texture_files()
