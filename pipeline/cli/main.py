"""The command's entry: its verbs, and how a run ends. Status 0 is done, 1 bad input or a failed job, 2 wrong usage."""

import argparse
import io
import json
import os
import sys
import traceback
import warnings
from collections.abc import Sequence

from ... import __version__
from .. import progress
from ..errors import FractileError, FractileWarning, internal_error_message
from ..limits import memory_errors_explained
from ..tools import TOOLS
from . import batch, filter, tool, warm
from .console import Console
from .verb import VerbParser

INTERRUPTED = 130


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fractile",
        description="Seamless tiles, texture repair and fractal close-up detail.",
        epilog="`fractile VERB --help` lists a verb's settings.",
    )
    parser.add_argument("--version", action="version", version=f"Fractile {__version__}")
    verbs = parser.add_subparsers(title="verbs", metavar="VERB", required=True, parser_class=VerbParser)
    for declared in TOOLS.values():
        tool.add_verb(verbs, declared)
    filter.add_verb(verbs)
    batch.add_verb(verbs)
    warm.add_verb(verbs)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console's code page may lack a file name's letters
    options = build_parser().parse_args(arguments)
    console = Console(sys.stderr, show_progress=not options.quiet)
    try:
        with (
            warnings.catch_warnings(),
            console,
            progress.listening(console.progress),
            memory_errors_explained("The job"),
        ):
            warnings.simplefilter("always", FractileWarning)
            warnings.showwarning = lambda message, *_, **__: console.say(f"fractile: warning: {message}")
            outcome = options.run(options)
    except Exception as error:
        message = _explained(error)
        console.say(f"fractile: {message}")
        if options.json:
            print(json.dumps({"error": message}))
        return 1
    except KeyboardInterrupt:
        console.say("fractile: cancelled.")
        return INTERRUPTED
    if options.json:
        print(json.dumps(outcome.data))
    elif outcome.text and not options.quiet:
        print(outcome.text)
    return 0 if outcome.succeeded else 1


def _explained(error: Exception) -> str:
    if isinstance(error, FractileError):
        return str(error)
    if os.environ.get("FRACTILE_TRACEBACK"):
        traceback.print_exception(error)
    return internal_error_message(error)
