"""Run by path, as `launch.py MODULE ARGUMENT...`, to call a module's `main` in a new process.

Blender names an extension after its repository, and numba's cache records module names.
So a child process always loads this package as `fractile`, whatever its parent calls it.
"""

import sys
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

if __name__ == "__main__":
    spec = spec_from_file_location("fractile", Path(__file__).parents[2] / "__init__.py")
    assert spec and spec.loader
    sys.modules["fractile"] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules["fractile"])
    is_in_blender = sys.argv[0] != __file__  # `blender --python launch.py -- MODULE ARGUMENT...`
    module, *arguments = sys.argv[sys.argv.index("--") + 1 if is_in_blender else 1 :]
    sys.exit(import_module(f"fractile.{module}").main(arguments))
