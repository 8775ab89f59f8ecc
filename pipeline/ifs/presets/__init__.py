"""The systems that come with Fractile. Each is a file in this folder, in the format that users write."""

import tomllib
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent
DEFAULT = "fern"


def preset_path(name: str) -> Path:
    return FOLDER / f"{name}.toml"


@cache
def presets() -> dict[str, str]:
    """Each preset's name with its description, the default first."""
    names = sorted((path.stem for path in FOLDER.glob("*.toml")), key=lambda name: (name != DEFAULT, name))
    return {name: tomllib.loads(preset_path(name).read_text(encoding="utf-8"))["description"] for name in names}
