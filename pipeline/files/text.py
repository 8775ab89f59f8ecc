"""Text files as people's editors save them."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from ..errors import FractileError, advice_on_quotes
from .atomic import PathLike, as_path

MAX_TEXT_BYTES = 16 * 2**20

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BACKSLASH_IN_QUOTES = re.compile(r'"([^"\n]*\\[^"\n]*)"')
_BACKSLASH_REMEDY = "A backslash in double quotes starts an escape. Use single quotes or forward slashes"
_SLIPS = {
    "[\u2018\u2019\u201c\u201d]": 'Replace the curly quotes with straight ones: ".',
    "[\u00a0\u2000-\u200b\u202f\u3000]": "It holds a special space, as text from a web page may. Retype its spaces.",
    r"^\s*```": "Delete the lines of backticks.",
    r"^\s*[\w-]+\s*:": "Write = after a key, not a colon.",
    r"^\s*\w+ +\w+\s*=": "Join the words of a key with _.",
    r"(?i)=\s*(yes|no|on|off)\s*(#|$)": "Write true or false.",
    r"=\s*-?\d+,\s*\d": "Write decimals with a point, thousands without a comma, and a list in [brackets].",
    r"[=\[,]\s*-?\.\d": "Write a zero before the decimal point.",
    r"=\s*\[?\s*(?!true\b|false\b)([^\W\d]|\d+x\d)": "Put text in quotes.",
}
"""What people write that is not TOML, and the remedy. The first that fits the line is given."""


def existing_file(path: PathLike) -> Path:
    file = as_path(path)
    try:
        if file.is_dir():
            raise FractileError(f"{file} is a folder. Name a file in it.")
        if not file.is_file():
            raise FractileError(f"{file} does not exist. Check the path.")
        file.open("rb").close()
    except OSError as error:
        raise FractileError(f"Cannot read {file}: {error.strerror}. Check the path and its permissions.") from error
    return file


def read_text(path: PathLike, errors: str = "strict", wanted: str = "Check the path.") -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark; line ends come back as "\\n"."""
    file = existing_file(path)
    if file.stat().st_size > MAX_TEXT_BYTES:
        raise FractileError(f"{file} is over {MAX_TEXT_BYTES >> 20} MB, too large for a settings file. Check the path.")
    data = file.read_bytes()
    try:
        text = data.decode(_encoding_of(data), errors)
    except UnicodeDecodeError as error:
        if b"\0" in data and error.encoding == "utf-8":
            raise FractileError(f"{file} is not a text file. {wanted}") from None
        line = data.count(b"\n", 0, error.start) + 1
        raise FractileError(f"{file}, line {line}: this is not UTF-8 or UTF-16 text. Save it as UTF-8.") from None
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def read_toml(path: PathLike) -> dict[str, Any]:
    """A TOML file's table, with every key in lower case."""
    text = _with_plain_booleans(read_text(path))
    try:
        return dict(_normalised(tomllib.loads(text), path))
    except (ValueError, RecursionError) as error:
        raise FractileError(f"{path} is not valid TOML: {error}. {_remedy(text, str(error))}") from None


def _with_plain_booleans(text: str) -> str:
    """TOML knows only lower-case true and false, but people write True."""
    return re.sub(r"(?im)^([ \t]*[\w-]+[ \t]*=[ \t]*)(true|false)\b", lambda found: found[1] + found[2].lower(), text)


def _remedy(text: str, error_text: str) -> str:
    number = re.search(r"line (\d+)", error_text)
    line = text.split("\n")[int(number[1]) - 1] if number else text.rstrip().rpartition("\n")[2]
    if windows_path := _BACKSLASH_IN_QUOTES.search(line):
        return f"{_BACKSLASH_REMEDY}: '{windows_path[1]}'."
    return next((remedy for slip, remedy in _SLIPS.items() if re.search(slip, line)), "Correct that line.")


def _normalised(value: Any, path: PathLike) -> Any:
    if isinstance(value, list):
        return [_normalised(item, path) for item in value]
    if isinstance(value, dict):
        table = {key.lower(): _normalised(item, path) for key, item in value.items()}
        if len(table) < len(value):
            twice = next(key for key in table if sum(other.lower() == key for other in value) > 1)
            raise FractileError(f"{path} spells the key {twice!r} in two ways. Keep to one spelling.")
        return table
    return value


def require_unescaped(written: str, key: str) -> None:
    """In TOML, "textures\\bark" is valid and holds a backspace: catch the Windows paths that parse by accident."""
    if re.search(r"[\x00-\x1f]", written):
        meant = "".join(repr(letter)[1:-1] if letter < " " else letter for letter in written)
        meant = meant.replace(r"\x08", r"\b").replace(r"\x0c", r"\f")
        raise FractileError(f"'{key}' holds a control character. {_BACKSLASH_REMEDY}: '{meant}'.")


def require_version(found: object, newest: int, what: str) -> int:
    if isinstance(found, bool) or not isinstance(found, int) or found < 1:
        wanted = f"a whole number from 1 to {newest}.{advice_on_quotes(found)}"
        raise FractileError(f"{what} has the version {found!r}, but it must be {wanted}")
    if found > newest:
        raise FractileError(f"{what} is version {found}, and this Fractile reads up to {newest}. Update Fractile.")
    return found
