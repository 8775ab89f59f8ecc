"""Colour ramps, written as evenly spaced colours: "#201810,#c0a080"."""

import re

import numpy as np
from PIL import ImageColor

from ...errors import FractileError
from ...images import Image, UnitImage

_STEPS = 4096


def parse_ramp(text: str) -> Image:
    """A table of colours from low to high: steps x RGB in uint8, or RGBA if a colour is not opaque."""
    stops = np.array([_color(word) for word in re.split(r"[,;\s]+", text.strip(",; \t\n"))])
    if len(stops) < 2:
        raise FractileError(f"The ramp '{text}' has one colour. Give two or more, such as #201810,#c0a080.")
    channels = stops.T[:3] if (stops[:, 3] == 255).all() else stops.T
    places = np.linspace(0, len(stops) - 1, _STEPS)
    table = [np.interp(places, np.arange(len(stops)), channel) for channel in channels]
    return np.rint(np.stack(table, axis=1)).astype(np.uint8)


def colored(shades: UnitImage, ramp: Image) -> Image:
    return ramp.take((shades[..., 0] * (_STEPS - 1) + 0.5).astype(np.intp), axis=0)


def _color(word: str) -> tuple[int, ...]:
    # The # is optional, because it starts a comment in a shell.
    spelling = f"#{word}" if re.fullmatch("[0-9a-fA-F]+", word) else word
    try:
        return (*ImageColor.getrgb(spelling), 255)[:4]
    except ValueError:
        raise FractileError(f"'{word}' in the ramp is no colour. Write colours like #201810,#c0a080.") from None
