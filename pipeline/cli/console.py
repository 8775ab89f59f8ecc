"""Progress on standard error: a live bar in a terminal, and a line now and then in a log."""

import os
import shutil
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

STDOUT, STDERR = 1, 2
_BAR_WIDTH = 24
_QUIET_SECONDS = 1.0
"""Seconds before the first bar: quick jobs need none."""


class Console:
    def __init__(self, stream: TextIO, show_progress: bool = True, clock: Callable[[], float] = time.monotonic) -> None:
        self._stream = stream
        self._show_progress = show_progress
        self._is_live = stream.isatty()
        self._clock = clock
        self._started = clock()
        self._next_draw = self._started + _QUIET_SECONDS
        self._notices: set[str] = set()
        self._drawn = 0

    def __enter__(self) -> "Console":
        return self

    def __exit__(self, *error: object) -> None:
        self._erase()

    def say(self, line: str) -> None:
        self._erase()
        print(" ".join(line.splitlines()), file=self._stream, flush=True)

    def progress(self, done: float | None, activity: str) -> None:
        if not self._show_progress:
            return
        if done is None:
            self._notice(activity)
        elif (now := self._clock()) >= self._next_draw and done < 1:
            self._next_draw = now + (0.1 if self._is_live else 5)
            self._draw(done, activity, now - self._started)

    def _notice(self, activity: str) -> None:
        if activity not in self._notices:
            self._notices.add(activity)
            self.say(activity)

    def _draw(self, done: float, activity: str, elapsed: float) -> None:
        filled = round(_BAR_WIDTH * done)
        left = f", {_duration(elapsed * (1 - done) / done)} left" if done > 0.005 and elapsed > 3 else ""
        line = f"[{'#' * filled}{'.' * (_BAR_WIDTH - filled)}] {done:4.0%} {activity}{left}"
        if self._is_live:
            line = line[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line:{self._drawn}}", end="", file=self._stream, flush=True)
            self._drawn = len(line)
        else:
            self.say(line)

    def _erase(self) -> None:
        if self._drawn:
            print(f"\r{'':{self._drawn}}\r", end="", file=self._stream, flush=True)
            self._drawn = 0


@contextmanager
def muted(descriptor: int) -> Iterator[None]:
    """Drops all that is written to `STDOUT` or `STDERR`, also by compiled libraries, which write past Python."""
    stream, saved = sys.stdout if descriptor == STDOUT else sys.stderr, os.dup(descriptor)
    stream.flush()
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), descriptor)
        yield
    finally:
        stream.flush()
        os.dup2(saved, descriptor)
        os.close(saved)


@contextmanager
def muted_libraries() -> Iterator[None]:
    """libpng and OpenEXR print their complaints above the one line that an error should be.

    Python's warnings would be muted too, so they are held back until the end.
    """
    held: list[warnings.WarningMessage] = []
    try:
        with muted(STDERR), warnings.catch_warnings(record=True) as held:
            yield
    finally:
        for each in held:
            warnings.showwarning(each.message, each.category, each.filename, each.lineno)


def _duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{minutes} min" if minutes < 90 else f"{minutes // 60} h {minutes % 60} min"
