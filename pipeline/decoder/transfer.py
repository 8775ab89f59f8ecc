"""From stored colours to a renderer's linear ones. Detail is added to the stored values, so this comes last."""

from dataclasses import dataclass

from .graph import Value, maximum, minimum, multiply_add, power

Triple = tuple[float, float, float]
_KNEE = 0.04045


@dataclass(frozen=True)
class Transfer:
    gamma: float | None
    """None is the sRGB curve."""
    primaries: tuple[Triple, Triple, Triple] | None = None
    """Red, green and blue in the renderer's own space, if that is another."""

    def __call__(self, stored: Value) -> Value:
        if self.gamma is None:
            upper = power(multiply_add(maximum(stored, _KNEE), 1 / 1.055, 0.055 / 1.055), 2.4)
            linear = multiply_add(minimum(stored, _KNEE), 1 / 12.92, upper) - ((_KNEE + 0.055) / 1.055) ** 2.4
        else:
            linear = stored if self.gamma == 1 else power(maximum(stored, 0), self.gamma)
        if self.primaries is None or linear.width == 1:
            return linear
        red, green, blue = self.primaries
        return multiply_add(linear[0], red, multiply_add(linear[1], green, linear[2] * blue))


SRGB = Transfer(None)
