"""The `warm` verb."""

import argparse

from .. import progress
from ..errors import FractileError, suggestion
from ..warmup import ALL_TOOLS, warm_up
from .verb import Outcome, Verbs, new_verb


def add_verb(verbs: Verbs) -> None:
    parser = new_verb(verbs, "warm", "Compile the tools for this machine now, so that no later job waits for it", _run)
    parser.add_argument("tools", nargs="*", metavar="TOOL", help=f"Default: all ({', '.join(ALL_TOOLS)})")


def _run(options: argparse.Namespace) -> Outcome:
    names = options.tools or list(ALL_TOOLS)
    for name in names:
        if name not in ALL_TOOLS:
            raise FractileError(f"There is no tool '{name}'. {suggestion(name, ALL_TOOLS)}")
    for done, name in enumerate(names):
        progress.report(done / len(names), f"Preparing {name}")
        warm_up(name, every_method=True)
    return Outcome(f"Ready: {', '.join(names)}.", {"tools": names})
