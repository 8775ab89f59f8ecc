"""Write docs/reference.md from the tools' declarations and the public functions' docstrings."""

import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import fractile
from fractile.pipeline.settings import Setting
from fractile.pipeline.tool import Tool
from fractile.pipeline.tools import TOOLS

PAGE = Path(__file__).resolve().parent.parent / "docs" / "reference.md"

_INTRODUCTION = """# Reference

<!-- Written by scripts/write_reference.py. Edit the declarations in pipeline/tools. -->

Each tool has one name and one set of settings everywhere. For `tile` and its setting `seed`:

| Front | Form |
|---|---|
| Python | `fractile.tile(image, seed=2)` |
| Command | `fractile tile wall.png --seed 2`; an underscore becomes a hyphen; `--no-stretch` turns a switch off |
| Blender | `bpy.ops.fractile.tile(image="wall.png", seed=2)` |
| Recipe | `tool = "tile"` and `seed = 2` under `[[step]]` |

An image is an H x W x C numpy array with 1 to 4 channels (or H x W), of uint8, uint16 or float32, with row 0 at the
top. Where an image is taken, so is a [material](files.md#materials): a dict of images. Results keep the input's type
and channels. Sizes are (width, height). All bad input raises `fractile.FractileError`, and a result that may not be
what was meant comes with a `fractile.FractileWarning`.
"""


def page() -> str:
    public = {name: getattr(fractile, name) for name in vars(fractile)["__all__"]}
    others = [function for name, function in public.items() if inspect.isfunction(function) and name not in TOOLS]
    lines = [_INTRODUCTION]
    for tool in TOOLS.values():
        lines += _section(tool, public[tool.name])
    lines += ["## Other functions", "", "| Function | What it does |", "|---|---|"]
    lines += [f"| `{_call(function)}` | {_described(function)} |" for function in others]
    return "\n".join(lines) + "\n"


def _section(tool: Tool, function: Any) -> Iterator[str]:
    yield from (f"## {tool.name}", "", f"{tool.summary}.", "", f"`{_call(function)}`", "", tool.returns, "")
    yield from ("| Name | Default | Meaning |", "|---|---|---|")
    for entry in tool.inputs:
        yield f"| `{entry.name}` | {'required' if entry.required else 'none'} | {entry.help}. |"
    for setting in tool.settings.describe():
        default = "automatic" if setting.default in (None, "") else f"`{setting.shown_default}`"
        yield f"| `{setting.name}` | {default} | {_meaning(setting)} |"
    yield ""


def _meaning(setting: Setting) -> str:
    text = f"{setting.help}."
    if setting.kind in ("integer", "number"):
        text += f" {setting.allowed.capitalize()}."
    for name, values in setting.when.items():
        text += f" With `{name}` {' or '.join(f'`{value}`' for value in values)}."
    return text + "".join(f"<br>`{value}`: {help}." for value, help in setting.choices.items())


def _call(function: Any) -> str:
    parameters = inspect.signature(function).parameters.values()
    return f"fractile.{function.__name__}({', '.join(str(p.replace(annotation=p.empty)) for p in parameters)})"


def _described(function: Any) -> str:
    return " ".join(function.__doc__.split())


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
