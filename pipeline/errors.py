"""What Fractile raises and warns with."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from warnings import warn as _warn


class FractileError(Exception):
    """Bad input or a failed job. The message is one line that names the cause and the remedy."""


class FractileWarning(UserWarning):
    """The job went on, but its result may not be what was meant."""


def warn(message: str) -> None:
    _warn(message, FractileWarning, stacklevel=2)


def suggestion(word: object, known: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest right one, or else all of them."""
    names = list(known)
    nearest = get_close_matches(str(word).lower(), names, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Use one of: {', '.join(names)}."


def advice_on_quotes(*values: object) -> str:
    """A sentence to add, if a number or a boolean was given as text. The message would else seem to refuse itself."""
    is_quoted = (isinstance(value, str) and re.fullmatch(r"(?i)[-+]?[\d.]+|true|false", value) for value in values)
    return " Leave out the quotes." if any(is_quoted) else ""


def internal_error_message(error: Exception) -> str:
    """One line about a fault of ours, for where a traceback cannot be shown."""
    summary = f"{type(error).__name__}: {error}".partition("\n")[0]
    return f"The job failed ({summary}). Please report this."
