"""Work that runs beside the interface, without threads.

A piece of work is a generator. It yields a `Call` to have the worker compute something, and gets the result back,
or it yields None to let Blender draw. Data-blocks may vanish at any yield, so it holds on to them by `Handle`.
"""

import time
from collections.abc import Generator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

import bpy

from ..pipeline.errors import FractileError
from ..pipeline.worker.client import Job, Worker

_PATIENCE = 1.0
"""Seconds that the artist's job waits for a preview to end, since cancelling one costs the worker its warmth."""


@dataclass(frozen=True)
class Call:
    function: str
    """Its name in `pipeline.worker.tasks`, or "module:function"."""
    arguments: dict[str, Any]


Result = TypeVar("Result")
Work = Generator[Call | None, Any, Result]


class Run:
    """A piece of work on its way. The artist's job is `Run.current`; previews run while there is none."""

    current: "Run | None" = None
    _at_the_worker: "Run | None" = None

    def __init__(self, name: str, work: Work[Any]) -> None:
        self.name = name
        self.result: Any = None
        self.warnings: list[str] = []
        self.is_closed = False
        self.cleanup = ExitStack()
        self._work = work
        self._job: Job | None = None
        self._started = time.monotonic()

    @property
    def progress(self) -> float:
        return self._job.progress if self._job else 0.0

    @property
    def activity(self) -> str:
        return self._job.activity if self._job else "Starting"

    def advance(self) -> bool:
        """Take one short step, and say whether the work is over. Raises what the work or the worker raises."""
        if self.is_closed:
            return True
        if not self._has_the_worker() or (self._job and not self._job.poll()):
            return False
        job, self._job = self._job, None
        self.warnings += job.warnings if job else []
        try:
            call = self._resume(job)
        except StopIteration as end:
            self.result = end.value
            return True
        if call:
            task = call.function if ":" in call.function else f"pipeline.worker.tasks:{call.function}"
            self._job, Run._at_the_worker = worker().submit(task, **call.arguments), self
        return False

    def finish(self) -> Any:
        """Block until the work is over."""
        while not self.advance():
            time.sleep(0.003)
        return self.result

    def close(self) -> None:
        """Cancel whatever is left to do."""
        self.is_closed = True
        if self._job:
            self._job.cancel()
        self._work.close()
        if Run.current is self:
            Run.current = None
        if Run._at_the_worker is self:
            Run._at_the_worker = None
        self.cleanup.close()

    def _resume(self, job: Job | None) -> Call | None:
        try:
            result = job.result() if job else None
        except FractileError as error:
            return self._work.throw(error)
        return self._work.send(result)

    def _has_the_worker(self) -> bool:
        other = Run._at_the_worker
        if other and other is not self and other._job and not other._job.poll():
            if time.monotonic() < self._started + _PATIENCE:
                return False
            other.close()
        return True


@cache
def worker() -> Worker:
    return Worker(cache_folder())


def cache_folder() -> str | None:
    """Where an extension keeps its compiled kernels. Outside one, numba chooses."""
    try:
        return str(bpy.utils.extension_path_user(__name__.removesuffix(".addon.jobs"), path="kernels", create=True))
    except ValueError:
        return None


def warn(message: str) -> None:
    """Have the running job report this when it ends."""
    if Run.current:
        Run.current.warnings.append(message)


def redraw() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions:
                if region.type == "UI":
                    region.tag_redraw()


@bpy.app.handlers.persistent
def _cancel(*_: object) -> None:
    if Run.current:
        Run.current.close()


def register() -> None:
    bpy.app.handlers.load_pre.append(_cancel)


def unregister() -> None:
    bpy.app.handlers.load_pre.remove(_cancel)
    _cancel()
    worker().stop()
    worker.cache_clear()
