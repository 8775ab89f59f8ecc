"""One module a tool: its settings, its declaration as `TOOL`, and its public function. All load in an instant."""

from importlib import import_module
from pkgutil import iter_modules

from ..tool import Tool

TOOLS: dict[str, Tool] = {name: import_module(f".{name}", __name__).TOOL for _, name, _ in iter_modules(__path__)}
