import bpy
import numpy as np
import pytest

import fractile
from fractile.addon.interface import collage
from fractile.addon.jobs.running import Job
from fractile.addon.stored.handles import Handle
from support.bakes import colors, error, to_srgb
from support.blender import camera, loaded, pixels_of, plane, render, result, show

ops = bpy.ops.fractile


def redrawn():
    root = collage.collage_in(bpy.context.scene)
    Job("preview", collage.redrawn(Handle.of(root))).finish()
    return root


def rectangles(root):
    return [child for child in root.children if child.name.startswith("Map")]


def test_a_collage_of_the_shape_itself_is_close_and_moving_a_map_opens_it(tmp_path):
    guide = loaded(tmp_path, "guide", fractile.ifs("sierpinski", size=(256, 256), rendering="plain"))
    ops.collage(guide=guide.name, system="sierpinski")
    root = redrawn()
    assert collage.status.fit.distance < 0.05
    assert collage.status.fit.bound == pytest.approx(2 * collage.status.fit.distance)
    preview = np.array(bpy.data.images["Collage Preview"].pixels)
    rectangles(root)[2].location.y += 0.6
    redrawn()
    assert collage.status.fit.distance == pytest.approx(0.3, abs=0.05)
    assert (np.array(bpy.data.images["Collage Preview"].pixels) != preview).any()


def test_a_rectangle_that_does_not_contract_is_named():
    ops.collage(system="sierpinski")
    rectangles(redrawn())[1].scale = 1.2, 1, 1
    redrawn()
    assert collage.status.fit is None
    assert "Map 2 does not contract" in collage.status.complaint


def test_a_collage_keeps_a_sheared_shape_and_can_be_saved_and_drawn(tmp_path):
    ops.collage(system="fern")
    ops.collage_save(filepath=str(tmp_path / "own.toml"))
    own, fern = (fractile.ifs(system, size=(128, 128), rendering="plain") for system in (tmp_path / "own.toml", "fern"))
    assert error(own[..., 3] / 255, fern[..., 3] / 255) < 1
    ops.collage_add()
    ops.ifs(use_panel=True, size=(128, 128), rendering="plain")
    assert pixels_of(result().image)[..., 3].sum() > own[..., 3].sum()
    ops.collage_end()
    assert len(bpy.data.objects) == 0


def test_a_live_material_shows_the_palette_as_the_function_does(tmp_path):
    palette = np.dstack([*np.meshgrid(*[np.arange(256, dtype=np.uint8)] * 2), colors(256, 256)[..., 0] * 0])
    plane()
    camera((0, 0, 5), width=2)
    ops.ifs(system="kilim", palette=loaded(tmp_path, "palette", palette).name, size=(128, 128), live=True)
    show(next(node for node in result().material.node_tree.nodes if node.label == "Palette").outputs["Color"])
    wanted = fractile.ifs("kilim", palette=palette, size=(128, 128)) / 255
    gaps = abs(to_srgb(render(tmp_path, (128, 128))) - wanted[..., :3])[wanted[..., 3] == 1]
    assert gaps[:, :2].mean() < 0.1  # the nodes take one sample, where the function averages


def test_the_panels_relative_system_file_follows_the_current_folder(tmp_path, monkeypatch):
    """The worker keeps the folder that it was started in."""
    ops.ifs(size=(32, 32))
    monkeypatch.chdir(tmp_path)
    fractile.save_system("own.toml", "fern")
    bpy.context.scene.fractile.ifs.system_file = "own.toml"
    assert collage.panel_shape(bpy.context.scene) == str(tmp_path / "own.toml")
    assert ops.ifs(use_panel=True) == {"FINISHED"}
