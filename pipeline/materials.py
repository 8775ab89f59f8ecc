"""A material is a dict of maps, named by role. Jobs see a lone image as a material of one map."""

from collections.abc import Mapping

from .errors import FractileError
from .images import Image, as_image, size_of
from .settings import Size

Material = dict[str, Image]

LONE = "image"
"""The name under which a lone image travels."""

COLOR_ROLES = (LONE, "color", "emission")
NORMAL_ROLES = ("normal", "normal_dx")
"""`normal` has green up, as OpenGL and Blender do; `normal_dx` has it down, as DirectX does."""
DATA_ROLES = ("height", "roughness", "gloss", "metallic", "specular", "ao", "alpha", "orm")


def is_color(role: str) -> bool:
    """Any other map, under whatever name, is data and is never colour-managed."""
    return role in COLOR_ROLES


def is_normal(role: str, image: Image) -> bool:
    return role in NORMAL_ROLES and image.shape[2] >= 3


def as_material(value: object, what: str = "image") -> Material:
    if not isinstance(value, Mapping):
        return {LONE: as_image(value, f"The {what}")}
    if not value or not all(isinstance(role, str) and role for role in value):
        raise FractileError(f"The {what} must be a dict of one or more named maps, such as {{'color': ...}}.")
    material = {role: as_image(image, f"The '{role}' map") for role, image in value.items()}
    _require_one_aspect(material)
    return material


def leading_role(material: Material) -> str:
    """The map that shows the material best, and so guides a search."""
    return next((role for role in (LONE, "color", "height", *NORMAL_ROLES) if role in material), next(iter(material)))


def material_size(material: Material) -> Size:
    """The size of the largest map."""
    return max(map(size_of, material.values()), key=lambda size: size[0] * size[1])


def _require_one_aspect(material: Material) -> None:
    width, height = material_size(material)
    for role, image in material.items():
        w, h = size_of(image)
        # A smaller map's sides were rounded, each by less than a pixel.
        if abs(w * height - h * width) >= max(width, height):
            raise FractileError(
                f"The '{role}' map is {w} x {h}, another aspect ratio than the material's {width} x {height}. "
                "Crop or resize the maps to one shape."
            )
