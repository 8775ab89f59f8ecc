"""Placing what a tool made: new images, linked in where the old ones were. The old ones stay in the file."""

import json
from collections.abc import Mapping
from pathlib import PurePath

import bpy
from bpy.types import Image, Material, NodeTree

from ..pipeline.roles import LONE, is_color, leading_role
from . import editors, masks
from .bakes import new_bake
from .handles import Handle
from .images import DATA, Look, new_image, stem_of
from .jobs import Work, warn
from .orders import Delivery, Order, compute
from .records import baked_from, new_stamp
from .state import set_result
from .trees import baked_nodes, image_nodes
from .wiring import unwire, wire

_ENDINGS = {"tile": "seamless", "repair": "repaired", "synth": "tile", "detect": "mask", "inspect": "3x3"}


def carry_out(order: Order, replacing: Mapping[str, Image] | None = None) -> Work[str]:
    """Run the tool and place its result, as one step to undo. New maps take the place of `replacing`, by role."""
    replaced = replacing and {role: Handle.of(image) for role, image in replacing.items()}
    delivery = yield from compute(order)
    scene, report = bpy.context.scene, json.dumps(delivery.findings)
    if order.tool.result == "bake":
        group = new_bake(order, delivery)
        set_result(scene, "bake", group=group, material=order.material, report=report, text=delivery.text)
        return _wired(group, order.material)
    maps = _new_maps(order, delivery)
    lead = maps[leading_role(maps)]
    if order.tool.result == "material":
        old = {role: image for role, handle in (replaced or {}).items() if (image := handle.find())}
        replace_maps(_paired(old or order.subject, maps), order.material)
    elif order.tool.result == "mask":
        _cover(order.subject, lead)
    else:
        lead.use_fake_user = False
    set_result(scene, order.tool.name, maps, image=lead, material=order.material, report=report, text=delivery.text)
    return delivery.text.partition("\n")[0] or f"Made '{lead.name}'" + (
        f" and {len(maps) - 1} more" if len(maps) > 1 else ""
    )


def replace_maps(replacements: Mapping[Image, Image], material: Material | None, remember: bool = True) -> None:
    """In the material and in the editors. Mapping nodes and all else stay as they are."""
    for old, new in replacements.items() if remember else ():
        new.fractile.before = old
    if material and material.library and any(node.image in replacements for node in image_nodes(material)):
        warn(f"'{material.name}' is linked from a library, so it keeps its images. Make it local to use the result.")
    elif material:
        for node in baked_nodes(material):
            if replacements.keys() & set(baked_from(node.node_tree).values()):
                unwire(node)
                warn("The bake showed the texture as it was before, so it was taken out. Bake again.")
        for node in image_nodes(material):
            if node.image in replacements and not node.id_data.library:
                node.image = replacements[node.image]
    editors.follow(replacements)


def _paired(old: Mapping[str, Image], new: Mapping[str, Image]) -> dict[Image, Image]:
    if len(old) == 1 and not old.keys() & new.keys():
        return {next(iter(old.values())): new[leading_role(new)]}
    return {image: new[role] for role, image in old.items() if role in new}


def _new_maps(order: Order, delivery: Delivery) -> dict[str, Image]:
    sources = order.subject or order.inputs.get("palette", {})
    looks = next(iter(delivery.looks.values()), {}) if order.tool.result == "material" else {}
    stamp, maps = new_stamp(), {}
    for role in next(iter(delivery.by_tile.values())).images:
        own = LONE if role == "color" and LONE in sources else role
        look = looks.get(own) or (Look() if is_color(role) or role == "picture" else DATA)
        if order.settings.get("rendering") == "uv":
            look = DATA
        elif role == "mask" or (order.tool.name == "ifs" and look.alpha_mode in ("PREMUL", "NONE")):
            look = Look(look.color_space, "STRAIGHT", look.is_data)
        tiles = {tile: made.images[role] for tile, made in delivery.by_tile.items()}
        image = maps[role] = new_image(_name(order, sources.get(own), role), tiles, look, delivery.is_tiled)
        order.sign(image, stamp)
        image.fractile.role = role
    return maps


def _name(order: Order, source: Image | None, role: str) -> str:
    if not order.subject:
        stem = str(order.settings.get("system") or order.settings.get("preset"))
        stem = "collage" if "\n" in stem else PurePath(stem).stem
        return stem if role in (LONE, "color") else f"{stem}_{role}"
    stem = stem_of(source or order.subject[leading_role(order.subject)])
    ending = _ENDINGS[order.tool.name] if source or order.tool.result != "material" else role
    return stem if stem.endswith(f"_{ending}") else f"{stem}_{ending}"


def _cover(subject: Mapping[str, Image], mask: Image) -> None:
    """A new detection replaces the last one, and keeps what the artist painted."""
    if painted := masks.handiwork_in(masks.mask_for(subject.values())):
        masks.add_strokes(mask, painted)
    masks.put_away(subject.values())
    mask.fractile.covers = subject[leading_role(subject)]


def _wired(group: NodeTree, material: Material | None) -> str:
    if material and not material.library and wire(material, group):
        return f"Baked, and wired into '{material.name}'"
    return f"Baked the node group '{group.name}'. Add it to a material from Add > Group"
