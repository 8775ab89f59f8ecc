"""What all verbs share. A verb's module has `add_verb(verbs)`, which calls `new_verb` with the function to run."""

import argparse
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any

from ..errors import FractileError
from ..settings import Setting, Settings

Verbs = Any
"""What `ArgumentParser.add_subparsers` returns; its class is private."""
_TRUTH_WORDS = {"true", "false", "yes", "no", "on", "off", "0", "1"}


@dataclass(frozen=True)
class Outcome:
    text: str
    data: dict[str, Any]
    """What `--json` prints instead."""
    succeeded: bool = True


class VerbParser(argparse.ArgumentParser):
    """Answers a misspelt flag with the nearest right one. Argparse would blame its value, or a missing flag."""

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        names = [flag[2:] for flag in self._option_string_actions if flag.startswith("--")]
        for word in takewhile(lambda word: word != "--", args):
            if (typed := re.fullmatch(r"--([\w-]+)(=.*)?", word)) and typed[1] not in names:
                nearest = get_close_matches(typed[1].lower(), names, n=1)
                remedy = f"Did you mean --{nearest[0]}?" if nearest else "--help lists them."
                self.exit(2, f"{self.prog}: there is no flag --{typed[1]}. {remedy}\n")
        options, unknown = super().parse_known_args(args, namespace)
        for flag, value in pairwise(args if unknown else ()):
            if f"no-{flag[2:]}" in names and value.lower() in _TRUTH_WORDS:
                self.exit(2, f"{self.prog}: {flag} takes no value. Write {flag} for on, and --no-{flag[2:]} for off.\n")
        return options, unknown


def new_verb(
    verbs: Verbs, name: str, summary: str, run: Callable[[argparse.Namespace], Outcome]
) -> argparse.ArgumentParser:
    # No abbreviations: a later flag could make one ambiguous, and so break a script.
    parser: argparse.ArgumentParser = verbs.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    parser.add_argument("--json", action="store_true", help="Print the result as JSON")
    parser.add_argument("-q", "--quiet", action="store_true", help="Print only errors and warnings")
    parser.set_defaults(run=run)
    return parser


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_settings(parser: argparse.ArgumentParser, settings: type[Settings]) -> None:
    """Ranges and choices are left to the settings' own check, so that every front words its errors alike."""
    forms: dict[str, dict[str, Any]] = {
        "flag": {"action": argparse.BooleanOptionalAction},
        "integer": {"type": int, "metavar": "N"},
        "number": {"type": float, "metavar": "X"},
        "size": {"metavar": "WxH"},
        "corners": {"metavar": '"X,Y X,Y X,Y X,Y"'},
    }
    group = parser.add_argument_group("settings")
    for setting in settings.describe():
        form = forms.get(setting.kind, {})
        group.add_argument(flag_of(setting.name), help=_help(setting), default=argparse.SUPPRESS, **form)


def given_settings(options: argparse.Namespace, settings: type[Settings]) -> dict[str, Any]:
    """The settings that the user typed, checked before any file is read."""
    given = {entry.name: getattr(options, entry.name) for entry in settings.describe() if entry.name in options}
    settings.from_values(given)
    return given


def refuse_overwriting(outputs: Iterable[Path], sources: Iterable[Path]) -> None:
    taken = set(map(_identity, sources)) - {None}
    for output in outputs:
        if _identity(output) in taken:
            raise FractileError(f"{output} is an input of this job. Name another output, or add --overwrite.")


def _identity(path: Path) -> object:
    """The same for every path that leads to one file."""
    try:
        found = path.stat()
    except (OSError, ValueError):
        return None
    return (found.st_dev, found.st_ino) if found.st_ino else path.resolve()  # some network disks number no files


def _help(setting: Setting) -> str:
    notes = [] if setting.kind in ("flag", "text", "size", "corners") else [setting.allowed]
    if setting.default not in (None, ""):
        notes.append(f"default {setting.shown_default}")
    return (f"{setting.help} ({'; '.join(notes)})" if notes else setting.help).replace("%", "%%")
