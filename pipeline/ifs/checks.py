"""Whether a system can be drawn. Each error names the map."""

import re
from collections.abc import Sequence
from numbers import Real
from typing import cast

from ..errors import FractileError, advice_on_quotes
from .affine import contraction
from .system import Map, System, Variant

MAX_MAPS = 256
"""In one variant, with their copies."""
MAX_VARIANTS = 32
MAX_BUFFERS = 256
MAX_CONTRACTION = 0.999
_LARGEST, _SMALLEST_FRAME = 1e6, 1e-6
# Published tables round each probability to a digit or two.
_SUM_TOLERANCE = 0.05


def require_valid_system(system: System) -> None:
    if not 1 <= len(system.variants) <= MAX_VARIANTS:
        raise FractileError(f"The system has {len(system.variants)} variants. Give it from 1 to {MAX_VARIANTS}.")
    names = [f"variant {number}" for number, _ in enumerate(system.variants, 1)]
    for name, variant in zip(names, system.variants, strict=True):
        _require_valid_variant(variant, name if len(names) > 1 else "")
    require_probabilities([variant.probability for variant in system.variants], names)
    _require_count(system.buffers, MAX_BUFFERS, "'buffers'")
    _require_flag(system.tile, "'tile'")
    if system.frame is not None:
        require_numbers(system.frame, (4,), "'frame'")
        left, bottom, right, top = system.frame
        if min(right - left, top - bottom) < _SMALLEST_FRAME:
            raise FractileError(f"'frame' is {list(system.frame)}, which is empty. Give [left, bottom, right, top].")
    if not 1 <= len(system.colors) <= 256:
        raise FractileError(f"'colors' has {len(system.colors)} entries. Give from 1 to 256.")
    for color in system.colors:
        if not isinstance(color, str) or not re.fullmatch("#[0-9a-fA-F]{6}", color):
            raise FractileError(f"'colors' holds {color!r:.40}. Write each colour as \"#rrggbb\".")


def require_valid_map(entry: Map, name: str) -> None:
    require_numbers(entry.transform, (6,), f"The transform of {name}")
    if (factor := contraction(entry.transform)) > MAX_CONTRACTION:
        raise FractileError(
            f"{name[0].upper()}{name[1:]} does not contract: it scales some lengths by {factor:.4g}. "
            f"Make it smaller than the whole, {MAX_CONTRACTION} at most."
        )
    _require_count(entry.repeat, MAX_MAPS, f"'repeat' of {name}")
    _require_flag(entry.mirror, f"'mirror' of {name}")
    if entry.color is not None:
        require_numbers(entry.color, (6,), f"'color' of {name}")
        if contraction(entry.color) > 1 + 1e-6:
            raise FractileError(f"'color' of {name} is larger than the palette. Keep it between 0 and 1.")


def require_probabilities(values: Sequence[float | None], names: Sequence[str]) -> None:
    """None at all, or one each that add up to 1."""
    if all(value is None for value in values):
        return
    total = 0.0
    for value, name in zip(values, names, strict=True):
        if value is None:
            raise FractileError(f"The probability of {name} is missing. Give all of them, or none.")
        if not _is_number(value) or not 0 <= value <= 1:
            raise _wrong(f"The probability of {name}", value, "from 0 to 1")
        total += value
    if abs(total - 1) > _SUM_TOLERANCE:
        which = names[0] if len(names) == 1 else f"{names[0]} to {names[-1]}"
        raise FractileError(f"The probabilities of {which} add up to {total:.4g}. Make them add up to 1.")


def require_numbers(values: object, counts: Sequence[int], what: str) -> None:
    if not isinstance(values, tuple | list) or len(values) not in counts or not all(map(_is_number, values)):
        wanted = "a number" if tuple(counts) == (1,) else " or ".join(map(str, counts)) + " numbers"
        raise _wrong(what, values, f"{wanted} within a million of zero")


def _require_valid_variant(variant: Variant, name: str) -> None:
    names = [f"map {number}" + (name and f" of {name}") for number, _ in enumerate(variant.maps, 1)]
    for map_name, entry in zip(names, variant.maps, strict=True):
        require_valid_map(entry, map_name)
    count = sum(entry.repeat * (1 + entry.mirror) for entry in variant.maps)
    if not 1 <= count <= MAX_MAPS:
        owner = name.capitalize() or "The system"
        raise FractileError(f"{owner} has {count} maps, counting their copies. Give it from 1 to {MAX_MAPS}.")
    require_probabilities([entry.probability for entry in variant.maps], names)


def _require_count(value: object, most: int, what: str) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not 1 <= value <= most:
        raise _wrong(what, value, f"a whole number from 1 to {most}")


def _require_flag(value: object, what: str) -> None:
    if not isinstance(value, bool):
        raise _wrong(what, value, "true or false")


def _wrong(what: str, value: object, wanted: str) -> FractileError:
    advice = advice_on_quotes(*value) if isinstance(value, tuple | list) else advice_on_quotes(value)
    return FractileError(f"{what} is {value!r:.80}, but must be {wanted}.{advice}")


def _is_number(value: object) -> bool:
    """False for NaN too."""
    return isinstance(value, Real) and not isinstance(value, bool) and -_LARGEST <= cast(float, value) <= _LARGEST
