"""Thin operators: each gathers input, starts a job and places the result.

Every module here is registered, after the add-on's own: first its `CLASSES`, then its `register()`, if it has them.
"""

from contextlib import ExitStack
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType

import bpy

_ADDON_MODULES = ("records", "state", "jobs", "masks", "overlay", "previews", "thumbnails", "collage", "panels")
_registered = ExitStack()


def register() -> None:
    """If any part fails, those before it are taken back."""
    shared = [import_module(f"..addon.{name}", __name__) for name in _ADDON_MODULES]
    own = [import_module(f".{name}", __name__) for _, name, _ in iter_modules(__path__)]
    with ExitStack() as undo:
        for module in (*shared, *own):
            _register(module, undo)
        _registered.push(undo.pop_all())


def unregister() -> None:
    _registered.close()


def _register(module: ModuleType, undo: ExitStack) -> None:
    for cls in getattr(module, "CLASSES", ()):
        bpy.utils.register_class(cls)
        undo.callback(bpy.utils.unregister_class, cls)
    if hasattr(module, "register"):
        module.register()
        undo.callback(module.unregister)
