"""The looks that `synth` starts from without an example. Grain runs along x, so that `direction` reads as an angle."""

from collections.abc import Callable
from dataclasses import dataclass

from ....kernels.spectral import shapes
from ....kernels.spectral.lattice import Envelope
from ....kernels.spectral.search import Pattern, Score


@dataclass(frozen=True)
class Layer:
    pattern: Pattern
    shape: Callable[[shapes.Field], shapes.Field] = shapes.soft
    weight: float = 1


@dataclass(frozen=True)
class Preset:
    ramp: str
    layers: tuple[Layer, ...]
    """Their departures from middle grey add up. The first is the main form, which `falloff` sets."""


_BOLD = Score((4, 4, 4, 4), (0.1, 0.1, 0.1, 0.1), shortening=False)
_ALONG_X = Score((-4, 0.1, 0.1, 0.1), (1, 0.1, 0.1, 0.1))
_ALONG_Y = Score((0.1, 0.1, -4, 0.1), (0.1, 0.1, 1, 0.1))
_COARSELY_ALONG_X = Score(_ALONG_X.contrast, _ALONG_X.correlation, shortening=False)
_EVEN = Score((4, 4, 4, 4), (-0.1, -0.1, -0.1, -0.1))
"""No lone extreme and no chance stripe, either of which would betray the repeat."""


def _figure(score: Score) -> Preset:
    return Preset(
        "#000,#fff", (Layer(Pattern(Envelope(square=True), score, repeats=8, rings=3, zeros=8), shapes.full_range),)
    )


def _form(peak: float, falloff: float, rise: float = 1, stretch: float = 1) -> Pattern:
    return Pattern(Envelope(peak, falloff, rise, stretch), _EVEN if stretch == 1 else _ALONG_X)


def _grain(peak: float, falloff: float, rise: float = 0, stretch: float = 1) -> Pattern:
    return Pattern(Envelope(peak, falloff, rise, stretch))


PRESETS = {
    "clouds": Preset("#000,#fff", (Layer(_form(4, 1.7)),)),
    "plaster": Preset(
        "#a39a8a,#d6cfc1,#efeae0",
        (Layer(_form(12, 2.1), shapes.blotches, 0.3), Layer(_grain(5, 0.9), weight=0.55)),
    ),
    "granite": Preset(
        "#121114,#4a4648,#a08f88,#c9bdb4,#f0ece6",
        (Layer(_form(55, 2, 0.2), shapes.terraces, 0.6), Layer(_grain(90, 1.5), weight=0.9)),
    ),
    "marble": Preset(
        "#41454d,#9a9da3,#d9d9da,#f1f0ed,#f8f7f4",
        (Layer(_form(2.5, 2.05, stretch=1.6), shapes.veins, 0.75), Layer(_grain(4, 1.5, 1, 1.6), weight=0.45)),
    ),
    "rust": Preset(
        "#2a150c,#63301a,#a85a25,#8d8570,#5f8a8c,#6f9a9c,#86adad",
        (Layer(_form(5, 1.35), shapes.blotches, 0.65), Layer(_grain(20, 1.1), weight=0.55)),
    ),
    "wood": Preset(
        "#4d2c14,#96622f,#cfa168",
        (
            Layer(_form(2.5, 3, 2, 5), shapes.growth_rings, 0.45),
            Layer(_grain(120, 1.2, 0, 20), weight=0.55),
            Layer(_grain(5, 1.8, 1, 6), weight=0.4),
        ),
    ),
    "brushed": Preset(
        "#6d7075,#d0d3d8",
        (Layer(_form(150, 0.9, 0, 50), weight=0.7), Layer(_grain(6, 1.5, 1, 6), weight=0.2)),
    ),
    "dunes": Preset(
        "#94703f,#cba66d,#ead2a0",
        (Layer(_form(18, 7, 7, 3), weight=0.9), Layer(_grain(300, 0.5), weight=0.3)),
    ),
    "leather": Preset(
        "#1c0f09,#4f2c19,#70432a",
        (
            Layer(_form(22, 4, 3), shapes.creases, 0.3),
            Layer(_grain(30, 4, 3), shapes.creases, 0.25),
            Layer(_grain(4, 1.1, 1), weight=0.3),
        ),
    ),
    "camouflage": Preset("#1f2119,#4a5731,#9a8f66,#5c452e", (Layer(_form(5, 2.6, 2, 1.5), shapes.terraces),)),
    "figure2": _figure(_ALONG_X),
    "figure3": _figure(_ALONG_Y),
    "figure4": _figure(_COARSELY_ALONG_X),
    "figure5": _figure(_BOLD),
}
