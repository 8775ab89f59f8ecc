"""A recipe file: read, checked as a whole, and written."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from glob import iglob
from itertools import chain
from pathlib import Path
from typing import Any

from ..errors import FractileError, suggestion, warn
from ..files.text import read_toml, require_unescaped, require_version
from ..tool import Tool
from ..tools import TOOLS

VERSION = 1
_KEYS = ("version", "inputs", "output", "step")


@dataclass(frozen=True)
class Step:
    tool_name: str
    settings: dict[str, Any]
    """Those that the recipe gives, checked."""
    paths: dict[str, str]
    """Further inputs by name, such as a mask. `{stem}` stands for the file's name without its suffix."""

    @property
    def tool(self) -> Tool:
        return TOOLS[self.tool_name]

    @property
    def chained_input(self) -> str:
        """The input that takes what the steps before it made."""
        return next(entry.name for entry in self.tool.inputs if entry.kind in ("material", "bake"))

    @property
    def takes_plain_maps(self) -> bool:
        """Whether maps will do, where there is no bake."""
        return self.tool.inputs[0].takes_plain_maps and bool(self.settings.get("hide_repeat"))


@dataclass(frozen=True)
class Recipe:
    path: Path
    inputs: tuple[str, ...]
    output: Path
    steps: tuple[Step, ...]

    @property
    def folder(self) -> Path:
        return self.path.parent

    @cached_property
    def takes_bakes(self) -> bool:
        if self.steps[0].takes_plain_maps:
            found = (iglob(entry, root_dir=self.folder, recursive=True) for entry in self.inputs)  # noqa: PTH207
            return any(path.lower().endswith(".fractile.json") for path in chain(self.inputs, *found))
        return self.steps[0].tool.inputs[0].kind == "bake"


def load_recipe(path: Path) -> Recipe:
    table = read_toml(path)
    try:
        return _recipe(table, path.absolute())
    except FractileError as error:
        raise FractileError(f"{path}: {error}") from None


def recipe_text(inputs: Sequence[str], output: str, steps: Sequence[tuple[str, Mapping[str, Any]]]) -> str:
    def line(key: str, value: Any) -> str:
        return f"{key} = {json.dumps(value, ensure_ascii=False)}"  # these values read the same as JSON and as TOML

    lines = [line("version", VERSION), line("inputs", list(inputs)), line("output", output)]
    for tool, values in steps:
        lines += ["", "[[step]]", line("tool", tool), *(line(*item) for item in values.items() if item[1] is not None)]
    return "\n".join(lines) + "\n"


def _recipe(table: dict[str, Any], path: Path) -> Recipe:
    require_version(table.get("version", 1), VERSION, "The recipe")
    _require_known(table, _KEYS)
    listed = table.get("inputs", [])
    inputs = tuple(_path(entry, "inputs") for entry in (listed if isinstance(listed, list) else [listed]))
    if "output" not in table:
        raise FractileError('There is no output folder. Add output = "out" above the first [[step]].')
    tables = table.get("step")
    if not isinstance(tables, list) or not tables or not all(isinstance(step, dict) for step in tables):
        raise FractileError('There are no steps. Begin each with [[step]], in double brackets, and tool = "tile".')
    steps: list[Step] = []
    for number, step in enumerate(tables, 1):
        try:
            steps.append(_step(step))
            _require_supplied(steps, bool(inputs))
        except FractileError as error:
            raise FractileError(f"step {number}: {error}") from None
    return Recipe(path, inputs, path.parent / _path(table["output"], "output"), tuple(steps))


def _step(table: dict[str, Any]) -> Step:
    values = {key.replace("-", "_"): value for key, value in table.items()}
    for key in table:
        if "-" in key and key.replace("-", "_") in table:
            warn(f"A step has both '{key}' and '{key.replace('-', '_')}', and the later is taken. Delete one.")
    if "tool" not in values:
        raise FractileError(f"The key 'tool' is missing. Set it to one of: {', '.join(TOOLS)}.")
    name = str(values.pop("tool")).strip().lower()
    if name not in TOOLS:
        raise FractileError(f"There is no tool {name!r}. {suggestion(name, TOOLS)}")
    tool = TOOLS[name]
    extra = [entry.name for entry in tool.inputs if entry.name != Step(name, {}, {}).chained_input]
    _require_known(values, [*extra, *(setting.name for setting in tool.settings.describe())])
    paths = {key: _path(values.pop(key), key) for key in extra if key in values}
    checked = tool.settings.from_values(values)
    return Step(name, {key: getattr(checked, key) for key in values}, paths)


def _require_supplied(steps: list[Step], has_inputs: bool) -> None:
    """The last of the steps must get all that it needs, from the recipe or from the steps before it."""
    *earlier, step = steps
    made = {each.tool.result for each in earlier}
    if has_inputs:
        made.add("bake" if steps[0].tool.inputs[0].kind == "bake" else "material")
    if step.takes_plain_maps and "material" in made:
        made.add("bake")
    for entry in step.tool.inputs:
        if not entry.required or entry.name in step.paths or (entry.name == step.chained_input and entry.kind in made):
            continue
        if entry.name != step.chained_input:
            raise FractileError(f"{step.tool_name} needs the key '{entry.name}'. {entry.help}.")
        remedy = "Put a bake step before it" if entry.kind == "bake" and made else 'Add inputs = ["photos/*.png"]'
        raise FractileError(f"{step.tool_name} has no {entry.name} to work on. {remedy}.")
    has_mask = "mask" in step.paths or "mask" in made or step.settings.get("alpha_as_mask")
    if step.tool_name == "repair" and not has_mask:
        raise FractileError('repair has no mask. Add mask = "{stem}_mask.png", or put a detect step before it.')


def _require_known(table: Mapping[str, Any], known: Sequence[str]) -> None:
    for key in table:
        if key not in known:
            raise FractileError(f"There is no key {key!r}. {suggestion(key, known)}")


def _path(value: Any, key: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise FractileError(f"'{key}' is {value!r}, but must be a path in quotes.")
    require_unescaped(value, key)
    path = re.sub(r"(?i)\{stem\}", "{stem}", value.strip().replace("\\", "/"))
    if unknown := key not in ("inputs", "output") and re.search(r"\{(?!stem\})\w*\}", path):
        raise FractileError(f"'{key}' holds {unknown[0]}, but only {{stem}} is filled in.")
    return str(Path.home() / path[2:]) if path.startswith("~/") else path
