"""Fractile: seamless tiles, texture repair and fractal close-up detail, for Blender and for pipelines.

Importing this loads nothing heavy: each public name is fetched from its module on first use.
"""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

_HOMES = {
    "FractileError": ".pipeline.errors",
    "FractileWarning": ".pipeline.errors",
    "load": ".pipeline.files.reading",
    "save": ".pipeline.files.writing",
    "load_profile": ".pipeline.files.reading",
    "load_material": ".pipeline.files.sources",
    "load_bake": ".pipeline.bake.store",
    "save_bake": ".pipeline.bake.store",
    "load_system": ".pipeline.ifs.store",
    "save_system": ".pipeline.ifs.store",
    "synth": ".pipeline.tools.synth",
    "tile": ".pipeline.tools.tile",
    "repair": ".pipeline.tools.repair",
    "detect": ".pipeline.tools.detect",
    "inspect": ".pipeline.tools.inspect",
    "bake": ".pipeline.tools.bake",
    "decode": ".pipeline.tools.decode",
    "ifs": ".pipeline.tools.ifs",
    "export": ".pipeline.tools.export",
}
__all__ = [*_HOMES, "register", "unregister"]
# Blender's glTF exporter looks for these.
_HOMES |= dict.fromkeys(
    ("glTF2ExportUserExtension", "glTF2_pre_export_callback", "glTF2_post_export_callback"), ".addon.gltf"
)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__


def register() -> None:
    """Add Fractile's operators, panels and command to Blender."""
    import_module(".operators", __name__).register()


def unregister() -> None:
    """Remove them again, and stop the worker."""
    import_module(".operators", __name__).unregister()
