"""Settings that describe and check themselves. Flags, panels, recipes and the reference derive from them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, Literal, Self

from .errors import FractileError, advice_on_quotes, suggestion
from .limits import MAX_SIDE

Size = tuple[int, int]
"""Width and height."""
Corners = tuple[tuple[float, float], ...]
"""Four points (x, y), in pixels from a picture's top left."""


@dataclass(frozen=True)
class Setting:
    kind: Literal["flag", "integer", "number", "choice", "text", "size", "corners"]
    default: Any
    """None makes the setting optional."""
    help: str
    """One sentence in an artist's words: it is the tooltip too."""
    low: float = -math.inf
    high: float = math.inf
    choices: Mapping[Any, str] = field(default_factory=dict)
    """Each value with its own help."""
    advanced: bool = False
    """Folded away in panels."""
    when: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    """The values that other settings must have for this one to matter."""
    name: str = ""

    def applies(self, values: Mapping[str, Any]) -> bool:
        return all(values[name] in wanted for name, wanted in self.when.items())

    def checked(self, value: Any) -> Any:
        """The value in its plain Python form, or an error that says what is allowed."""
        if getattr(value, "shape", None) == ():  # a numpy scalar
            value = value.item()
        if value is None and self.default is None:
            return None
        match self.kind:
            case "flag" if isinstance(value, bool):
                return value
            case "text" if isinstance(value, str):
                return value
            case "integer" if _is_whole(value) and self.low <= value <= self.high:
                return int(value)
            case "number" if _is_number(value) and self.low <= value <= self.high:
                return float(value)
            case "size" if size := _as_size(value):
                return size
            case "corners" if points := _as_corners(value):
                return points
            case "choice":
                return self._chosen(value)
        advice = advice_on_quotes(value) if self.kind in ("flag", "integer", "number") else ""
        raise FractileError(f"'{self.name}' is {value!r}, but must be {self.allowed}.{advice}")

    @property
    def allowed(self) -> str:
        match self.kind:
            case "flag":
                return "true or false"
            case "integer":
                return f"a whole number from {self.low:.0f} to {self.high:.0f}"
            case "number":
                return f"a number from {self.low:g} to {self.high:g}"
            case "size":
                return f"a width and a height from 1 to {MAX_SIDE}, such as 1024x512"
            case "corners":
                return 'four points x,y in pixels, such as "80,60 900,20 950,700 40,640"'
            case "choice":
                return "one of " + ", ".join(map(str, self.choices))
        return "text"

    @property
    def shown_default(self) -> str:
        if self.kind == "size" and self.default:
            return "{}x{}".format(*self.default)
        return str(self.default).lower() if self.kind == "flag" else str(self.default)

    def _chosen(self, value: Any) -> Any:
        by_spelling = {str(choice).lower(): choice for choice in self.choices}
        spelling = str(int(value) if _is_whole(value) else value).strip().lower()
        if spelling not in by_spelling:
            raise FractileError(f"'{self.name}' cannot be {value!r}. {suggestion(value, by_spelling)}")
        return by_spelling[spelling]


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_whole(value: Any) -> bool:
    return _is_number(value) and (isinstance(value, Integral) or float(value).is_integer())


def _as_size(value: Any) -> Size | None:
    """Reads (w, h), "WxH", or one side for a square."""
    if isinstance(value, str):
        written = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[xX,\u00d7]\s*([0-9]{1,9})\s*)?", value)
        value = written and (int(written[1]), int(written[2] or written[1]))
    if _is_whole(value):
        value = (value, value)
    is_pair = isinstance(value, tuple | list) and len(value) == 2
    if is_pair and all(_is_whole(side) and 1 <= side <= MAX_SIDE for side in value):
        return int(value[0]), int(value[1])
    return None


def _as_corners(value: Any) -> Corners | None:
    """Reads four pairs, eight numbers, or text that holds eight numbers, in one piece or several."""
    value = value.tolist() if hasattr(value, "tolist") else value
    try:
        if isinstance(value, list) and all(isinstance(part, str) for part in value):
            value = " ".join(value)
        if isinstance(value, str):
            value = [float(word) for word in re.findall(r"[^\s,;()\[\]]+", value)]
        pairs = zip(value[::2], value[1::2], strict=True) if len(value) == 8 else value
        points = tuple((x, y) for x, y in pairs)
    except (TypeError, ValueError):
        return None
    is_valid = len(points) == 4 and all(_is_number(part) and math.isfinite(part) for point in points for part in point)
    return tuple((float(x), float(y)) for x, y in points) if is_valid else None


def _declared(setting: Setting) -> Any:
    return field(default=setting.default, metadata={"setting": setting})


def flag(default: bool, help: str, **options: Any) -> Any:
    return _declared(Setting("flag", default, help, **options))


def integer(default: int | None, low: int, high: int, help: str, **options: Any) -> Any:
    return _declared(Setting("integer", default, help, low, high, **options))


def number(default: float | None, low: float, high: float, help: str, **options: Any) -> Any:
    return _declared(Setting("number", default, help, low, high, **options))


def choice(choices: Mapping[Any, str], help: str, **options: Any) -> Any:
    """The first choice is the default."""
    return _declared(Setting("choice", next(iter(choices)), help, choices=choices, **options))


def text(default: str, help: str, **options: Any) -> Any:
    return _declared(Setting("text", default, help, **options))


def pixel_size(default: Size | None, help: str, **options: Any) -> Any:
    """With a default of None, the tool chooses."""
    return _declared(Setting("size", default, help, **options))


def four_corners(help: str, **options: Any) -> Any:
    return _declared(Setting("corners", None, help, **options))


def random_seed() -> Any:
    return integer(0, 0, 2**31 - 1, "Each seed gives another variation, and the same seed the same one")


@dataclass(frozen=True)
class Settings:
    """The base of each tool's settings. An instance is always valid."""

    def __post_init__(self) -> None:
        for setting in self.describe():
            object.__setattr__(self, setting.name, setting.checked(getattr(self, setting.name)))

    @classmethod
    def describe(cls) -> tuple[Setting, ...]:
        return tuple(replace(entry.metadata["setting"], name=entry.name) for entry in fields(cls))

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> Self:
        known = [entry.name for entry in fields(cls)]
        for name in values:
            if name not in known:
                raise FractileError(f"There is no setting '{name}'. {suggestion(name, known)}")
        return cls(**values)
