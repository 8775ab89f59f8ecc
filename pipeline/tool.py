"""The declaration of a tool, from which every front builds its own form of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

from .errors import FractileError
from .settings import Settings


@dataclass(frozen=True)
class Input:
    name: str
    kind: Literal["material", "mask", "bake", "system"]
    """A job gets a material as a dict of maps and a mask as booleans; the others as they were given."""
    help: str
    required: bool = True


@dataclass(frozen=True)
class Tool:
    name: str
    """The function, the verb, the operator, and the module of `jobs` whose `run(settings, **inputs)` does the work."""
    summary: str
    settings: type[Settings]
    inputs: tuple[Input, ...]
    """The first is the subject: the command's positional argument, and what a recipe's step receives."""
    result: Literal["material", "mask", "bake", "inspection", "files"]
    """`files` is a dict of file names and their bytes."""
    bytes_per_value: float = 32
    """Peak working memory for each channel of each pixel, of the subject or the result, whichever is larger."""

    def __call__(self, **arguments: Any) -> Any:
        """Check inputs and settings, given together by name, and run the job in this process."""
        inputs = {entry.name: arguments.pop(entry.name, None) for entry in self.inputs}
        settings = self.settings.from_values(arguments)
        self.require_inputs(inputs)
        # Imported late, so that a front can read declarations without loading numpy or numba.
        return import_module(".jobs.runner", __package__).run_job(self, settings, inputs)

    def named_after(self, stem: str) -> dict[str, str]:
        """A tool with a `name` setting takes it from its subject's file, unless told otherwise."""
        return {setting.name: stem for setting in self.settings.describe() if setting.name == "name"}

    def require_inputs(self, given: Mapping[str, Any]) -> None:
        for entry in self.inputs:
            if entry.required and given.get(entry.name) is None:
                raise FractileError(f"{self.name} needs its '{entry.name}'. {entry.help}.")
