"""The decoder as a game engine calls it: the level follows from screen derivatives, and maps become a surface."""

from .description import MOST_LEVELS, Results, decoder
from .graph import Function, Value, clamp, derivatives, length, log2, maximum, multiply_add, traced
from .spec import Spec


def sampler(spec: Spec, surface: bool = False, green_down: bool = False) -> Function:
    """`sample(uv, detail)`. It gives each map as it is, or else what a `surface` shader takes.

    That is: colour, alpha, a signed normal, roughness, metallic, ao and emission, of those that the maps give.
    """
    decode = decoder(spec)
    texels = spec.size if spec.mode == "classic" else spec.base_size

    def sample(uv: Value, detail: Value) -> Results:
        across, down = derivatives(uv * texels)
        zoom = (0 - log2(maximum(maximum(length(across), length(down)), 1e-6))).named("zoom")
        # A classic Base has half the image's size, so its first step already shows at level 0.
        detail = detail * clamp(zoom + 1) if spec.mode == "classic" else detail
        maps = decode(uv=uv, levels=clamp(zoom, 0, MOST_LEVELS).named("levels"), detail=detail, repeat=0.0)
        return _surface(spec, maps, green_down) if surface else maps

    return traced("sample", sample, {"uv": 2, "detail": 1})


def _surface(spec: Spec, maps: Results, green_down: bool) -> Results:
    surface = dict(maps)
    if "orm" in maps and maps["orm"].width == 3:
        packed = surface.pop("orm")
        surface = {name: packed[channel] for channel, name in enumerate(("ao", "roughness", "metallic"))} | surface
    if "gloss" in maps:
        surface.setdefault("roughness", 1 - surface.pop("gloss"))
    if "opacity" in maps:
        surface["alpha"] = surface.pop("opacity")
    for name in surface.keys() & {"alpha", "roughness", "metallic", "specular", "ao", "height"}:
        surface[name] = surface[name][0]
    for name in surface.keys() & {"color", "emission"}:
        surface[name] = surface[name] * (1.0, 1.0, 1.0) if surface[name].width == 1 else surface[name]
    normals = {signal.name: signal for signal in spec.signals if signal.name in ("normal", "normal_dx")}
    surface = {name: value for name, value in surface.items() if name not in normals}
    if (signal := normals.get("normal") or normals.get("normal_dx")) and signal.part == "rgb":
        zero, unit = signal.normal or (0.5, 0.5)
        signs = 1, -1 if green_down != (signal.name == "normal_dx") else 1, 1
        factors = tuple(sign / unit for sign in signs)
        surface["normal"] = multiply_add(maps[signal.name], factors, tuple(-zero * factor for factor in factors))
    return surface
