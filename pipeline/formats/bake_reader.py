"""Read a bake's JSON and textures, trusting neither."""

import json
import re
from base64 import b64decode
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ..bake.baked import Baked, BakedMap, Pack
from ..bake.methods import BLOCK, LARGEST_CODEBOOK, METHODS, MODES, Layout
from ..bake.report import Score
from ..errors import FractileError
from ..files.atomic import PathLike, as_path
from ..files.reading import load, stored_shape
from ..files.text import existing_file, read_text, require_version
from ..images import DEPTHS, Image
from ..limits import MAX_SIDE
from ..roles import primary_role
from ..settings import Size
from .bake_dds import HEADER_BYTES, dds_layout, decompressed

_REMEDY = "Bake again, or restore the file."
_WANTED = "Name a .fractile.json file."
_CELLS = range(2, 17)
_BASE64 = re.compile(r"(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?")

Table = dict[str, Any]


def read_bake(path: PathLike, newest: int) -> Baked:
    file = as_path(path)
    try:
        table = json.loads(read_text(file, wanted=_WANTED))
    except (ValueError, RecursionError) as error:
        raise FractileError(f"{file} is not a bake's JSON ({error}). {_REMEDY}") from None
    if not isinstance(table, dict) or "version" not in table:
        raise FractileError(f"{file} is not a bake: it has no 'version'. {_WANTED}")
    is_first_version = require_version(table["version"], newest, str(file)) == 1
    mode = _choice(file, table, "mode", list(MODES))
    entries = _entry(file, table, "maps", "a table of one or more named maps", _is_table_of_tables)
    if is_first_version:
        table |= {"method": mode, "cell": 0, "packs": entries}

    method = _choice(file, table, "method", list(METHODS))
    size = tuple(_entry(file, table, "size", f"two whole numbers from 1 to {MAX_SIDE}", _list_of(2, _is_side)))
    shrink = _choice(file, table, "shrink", list(METHODS[method].shrinks))
    cell = _choice(file, table, "cell", list(_CELLS) if method == "codebook" else [0])
    wrap = tuple(_entry(file, table, "wrap", "two of true and false", _list_of(2, _is_flag)))
    blend = _entry(file, table, "blend", "true or false", _is_flag)
    stored = _entry(file, table, "packs", "a table of one or more named packs", _is_table_of_tables)

    has_blocks = any(_is_dds(entry.get("base")) for entry in stored.values())
    layout = METHODS[method].layout(size, shrink, cell, BLOCK if has_blocks else 1)
    position = _image(file, table, "position", layout.position)
    if position.dtype != np.uint8 or position.shape[2] != layout.position_channels:
        wanted = "RGBA"[: layout.position_channels]
        raise FractileError(f"{table['position']}, the position of {file}, is no longer 8-bit {wanted}. {_REMEDY}")
    packs = {name: _pack(file, name, entry, layout) for name, entry in stored.items()}
    if len({pack.diff.shape[:2] for pack in packs.values()}) > 1:
        raise FractileError(f"The Diff textures of {file} differ in size. {_REMEDY}")
    if is_first_version:
        entries = {role: entry | _whole_pack(packs[role]) for role, entry in entries.items()}
    maps = {role: _map(file, entry, packs) for role, entry in entries.items()}
    profiles = {role: profile for role, entry in entries.items() if (profile := _profile(file, entry))}
    scores = _scores(table.get("report"), maps)
    return Baked(mode, size, shrink, wrap, blend, position, maps, method, cell, scores, profiles)


def _whole_pack(pack: Pack) -> Table:
    """In version 1, each map has textures of its own."""
    return {"pack": pack.name, "channels": list(range(pack.base.shape[2])), "depth": pack.base.dtype.name}


def _pack(file: Path, name: str, entry: Table, layout: Layout) -> Pack:
    scale = _entry(file, entry, "diff_scale", "1 to 4 numbers, one a channel", _list_of(range(1, 5), _is_number))
    base_dds = diff_dds = None
    if _is_dds(entry.get("base")):
        base, base_dds = _blocks(file, entry, "base", layout.base, len(scale))
        diff, diff_dds = _blocks(file, entry, "diff", layout.diff, len(scale))
    else:
        base, diff = _image(file, entry, "base", layout.base), _image(file, entry, "diff", layout.diff)
    channels = base.shape[2]
    if (diff.dtype, diff.shape[2]) != (base.dtype, channels):
        raise FractileError(f"{entry['base']} and {entry['diff']} of {file} differ in depth or channels. {_REMEDY}")
    _entry(file, entry, "diff_scale", f"{channels} numbers, one a channel", _list_of(channels, _is_number))
    return Pack(name, base, diff, tuple(map(float, scale)), base_dds, diff_dds)


def _map(file: Path, entry: Table, packs: dict[str, Pack]) -> BakedMap:
    pack = packs[_choice(file, entry, "pack", list(packs))]
    held = pack.base.shape[2]
    is_channels = _list_of(range(1, 5), lambda value: type(value) is int and 0 <= value < held)
    channels = _entry(file, entry, "channels", f"1 to 4 whole numbers from 0 to {held - 1}", is_channels)
    count = len(channels)
    encodings: list[Any] = [None, [0.5, 0.5], [0, 1]] if count > 2 else [None]
    if count == 2 and pack.base_dds:
        encodings.append([0.5, 0.5])
    normal = _entry(file, entry, "normal", f"one of {json.dumps(encodings)}", lambda value: value in encodings)
    limits = _entry(file, entry, "limits", f"{count} pairs of a low and a high number", _list_of(count, _is_range))
    limits = tuple((float(low), float(high)) for low, high in limits)
    depth = np.dtype(_choice(file, entry, "depth", [depth.name for depth in DEPTHS]))
    return BakedMap(pack, tuple(channels), limits, normal and (float(normal[0]), float(normal[1])), depth)


def _profile(file: Path, entry: Table) -> bytes:
    def is_valid(value: Any) -> bool:
        return value is None or (isinstance(value, str) and bool(_BASE64.fullmatch(value)))

    return b64decode(_entry(file, entry, "profile", "null, or an ICC profile in base64", is_valid) or "")


def _scores(report: Any, maps: dict[str, BakedMap]) -> dict[str, Score]:
    """No decoder needs them, so what cannot be read is left out."""
    if not isinstance(report, dict):
        return {}
    listed = report.get("maps", {primary_role(maps): {"psnr": report.get("psnr")}})
    return {
        role: Score(entry["psnr"], entry["plain_psnr"] if _is_number(entry.get("plain_psnr")) else None)
        for role, entry in (listed if _is_table_of_tables(listed) else {}).items()
        if _is_number(entry.get("psnr"))
    }


def _image(file: Path, table: Table, key: str, size: Size | None) -> Image:
    texture = _path(file, table, key)
    height, width, _ = stored_shape(texture)
    _require_size(file, texture, (width, height), size)
    return load(texture, upright=False)


def _blocks(file: Path, table: Table, key: str, size: Size | None, channels: int) -> tuple[Image, bytes]:
    texture = existing_file(_path(file, table, key))
    data = texture.read_bytes()
    found = dds_layout(data, mipmaps=key == "base")
    if found is None or channels not in found[0].channels:
        raise FractileError(f"{texture} is not the compressed texture that {file} was written with. {_REMEDY}")
    _require_size(file, texture, found[1], size)
    return decompressed(data[HEADER_BYTES:], *found, channels), data


def _path(file: Path, table: Table, key: str) -> Path:
    return file.parent / str(_entry(file, table, key, "the name of a file in the same folder", _is_plain_name))


def _require_size(file: Path, texture: Path, found: Size, size: Size | None) -> None:
    size = size or (min(found[0], LARGEST_CODEBOOK), min(found[1], LARGEST_CODEBOOK))
    if found != size:
        raise FractileError(f"{texture} is {found[0]} x {found[1]}, but {file} needs {size[0]} x {size[1]}. {_REMEDY}")


def _choice(file: Path, table: Table, key: str, choices: list[Any]) -> Any:
    return _entry(file, table, key, f"one of {choices}", lambda value: type(value) in (str, int) and value in choices)


def _entry(file: Path, table: Table, key: str, wanted: str, is_valid: Callable[[Any], bool]) -> Any:
    if not is_valid(table.get(key)):
        found = f"{table[key]!a:.60}" if key in table else "missing"
        raise FractileError(f"In {file}, '{key}' is {found}, but must be {wanted}. {_REMEDY}")
    return table.get(key)


def _list_of(count: int | range, is_valid: Callable[[Any], bool]) -> Callable[[Any], bool]:
    counts = count if isinstance(count, range) else [count]
    return lambda value: isinstance(value, list) and len(value) in counts and all(map(is_valid, value))


def _is_dds(name: Any) -> bool:
    return isinstance(name, str) and name.lower().endswith(".dds")


def _is_flag(value: Any) -> bool:
    return isinstance(value, bool)


def _is_side(value: Any) -> bool:
    return type(value) is int and 1 <= value <= MAX_SIDE


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 3.41e38


def _is_range(value: Any) -> bool:
    return _list_of(2, _is_number)(value) and value[0] <= value[1]


def _is_table_of_tables(value: Any) -> bool:
    return bool(value) and isinstance(value, dict) and all(role and isinstance(m, dict) for role, m in value.items())


def _is_plain_name(value: Any) -> bool:
    """With no separator or drive of any system, a name cannot lead out of its folder."""
    return isinstance(value, str) and bool(re.fullmatch(r"[^\x00-\x1f/\\:\ud800-\udfff]+", value) and value.strip(". "))
