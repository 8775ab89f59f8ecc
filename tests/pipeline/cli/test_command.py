import json

import numpy as np
import PIL.Image
import pytest
from PIL import ImageCms

import fractile
from fractile.pipeline.cli.main import main
from fractile.pipeline.files.writing import encode
from fractile.pipeline.tools import TOOLS
from support.command import contents, fractile_command


@pytest.fixture
def wall(tmp_path, monkeypatch, colored):
    """The current folder holds wall.png and scratch.png."""
    monkeypatch.chdir(tmp_path)
    scratch = np.zeros((96, 128), np.uint8)
    scratch[40:46, 30:90] = 255
    fractile.save("wall.png", colored[:96, :128])
    fractile.save("scratch.png", scratch)
    return colored[:96, :128]


def run(line):
    return main(line.split())


def test_each_verb_gives_the_functions_pixels(wall):
    scratch = fractile.load("scratch.png")
    expected = {
        "synth wall.png --method cooccurrence --seed 3": fractile.synth(wall, method="cooccurrence", seed=3),
        "tile wall.png --size 64x48": fractile.tile(wall, size=(64, 48)),
        "repair wall.png --mask scratch.png": fractile.repair(wall, scratch),
        "detect wall.png --sensitivity 0.9": fractile.detect(wall, 0.9)[..., None] * 255,
        "ifs sierpinski --palette wall.png --size 64": fractile.ifs("sierpinski", palette=wall, size=(64, 64)),
    }
    for line, image in expected.items():
        assert run(f"{line} -o result.png") == 0
        np.testing.assert_array_equal(fractile.load("result.png"), image, line)


def test_a_bake_is_written_under_the_designed_names_and_decodes(wall, tmp_path):
    assert run("bake wall.png -o out/") == 0
    assert {"wall_base.png", "wall_position.png", "wall_diff.png", "wall.fractile.json"} <= set(
        contents(tmp_path / "out")
    )
    assert run("decode out/wall.fractile.json --scale 4 -o big.png") == 0
    np.testing.assert_array_equal(fractile.load("big.png"), fractile.decode(fractile.bake(wall), scale=4))


def test_inspect_refuses_a_seam_by_its_status(wall, capsys):
    assert run("inspect wall.png --json") == 1
    assert json.loads(capsys.readouterr().out)["tiles"] is False
    assert run("tile wall.png") == run("inspect wall_tile.png -o nine.png") == 0
    assert fractile.load("nine.png").shape[1] > wall.shape[1]


def test_a_set_keeps_its_names_and_depths(wall, tmp_path):
    fractile.save("set/Wall_1K_Color.png", wall)
    fractile.save("set/Wall_1K_Displacement.png", wall[..., 0] * np.uint16(257))
    assert run("tile set -o a") == run("tile set/Wall_1K_Color.png --set -o b") == 0
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    assert fractile.load("a/Wall_1K_Displacement.png").dtype == np.uint16


def test_a_colour_profile_is_passed_on(wall):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    PIL.Image.fromarray(wall).save("tagged.jpg", icc_profile=profile)
    assert run("tile tagged.jpg") == 0
    assert fractile.load_profile("tagged_tile.png") == profile


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("tile missing.png", "does not exist"),
        ("repair wall.png --mask small.png", "same size"),
        ("repair wall.png --mask full.png", "mask"),
        ("detect wall.png --sensitivity 7", "from 0 to 1"),
        ("synth --method spectrl", "'spectral'"),
        ("synth --size 99999", "32768"),
        ("tile wall.png -o wall.png", "--overwrite"),
        ("tile wall.png -o result.pgn", "'.png'"),
        ("tile wall.png -o wall.png/inside.png", "not a folder"),
        ("bake wall.png -o result.png", "Name a folder"),
        ("decode wall.png", "wall.png"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(wall, tmp_path, capsys, line, cause):
    fractile.save("small.png", np.zeros((9, 9), np.uint8))
    fractile.save("full.png", np.full(wall.shape[:2], 255, np.uint8))
    before = contents(tmp_path)
    assert run(f"{line} --quiet") == 1
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message
    assert contents(tmp_path) == before


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif", ".exr"])
def test_the_libraries_add_nothing_to_that_line(wall, tmp_path, suffix):
    data = encode(wall, suffix)
    (tmp_path / f"cut{suffix}").write_bytes(data[: len(data) // 2])
    ended = fractile_command("tile", f"cut{suffix}", "--json", cwd=tmp_path)
    assert (ended.returncode, len(ended.stderr.splitlines())) == (1, 1)
    assert "damaged" in json.loads(ended.stdout)["error"]


def test_a_source_is_overwritten_when_asked(wall):
    assert run("tile wall.png -o wall.png --overwrite") == 0
    np.testing.assert_array_equal(fractile.load("wall.png"), fractile.tile(wall))


@pytest.mark.parametrize("line", ["", "polish wall.png", "tile", "tile wall.png --sede 1", "batch r.toml --shard 3/2"])
def test_wrong_usage_has_status_2(line):
    with pytest.raises(SystemExit, match="2"):
        run(line)


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("tile --sede 1 wall.png", "Did you mean --seed?"),
        ("material wall.png --max_size=512", "Did you mean --max-size?"),
        ("bake wall.png --Compress bc", "Did you mean --compress?"),
        ("batch r.toml --dryrun", "Did you mean --dry-run?"),
        ("tile wall.png --stretch false -o tile.png", "Write --stretch for on, and --no-stretch for off."),
        ("tile wall.png --banana", "--help lists them."),
    ],
)
def test_a_misspelt_flag_is_answered_with_the_nearest(line, remedy, capsys):
    with pytest.raises(SystemExit, match="2"):
        run(line)
    assert capsys.readouterr().err.endswith(f". {remedy}\n")


def test_a_picture_in_place_of_a_bake_is_answered_with_the_file_to_name(wall, capsys):
    assert run("decode wall.png -o large.png") == 1
    assert capsys.readouterr().err.endswith("wall.png is not a text file. Name a .fractile.json file.\n")


def test_a_file_may_be_named_like_a_flag(wall):
    fractile.save("--wall.png", wall)
    assert run("tile -o tile.png -- --wall.png") == 0


@pytest.mark.parametrize("tool", TOOLS.values(), ids=TOOLS)
def test_help_lists_every_setting(tool, capsys):
    with pytest.raises(SystemExit, match="0"):
        run(f"{tool.name} --help")
    shown = capsys.readouterr().out
    assert [s.name for s in tool.settings.describe() if f"--{s.name.replace('_', '-')}" not in shown] == []


@pytest.mark.parametrize("name", ["T_Wall_D.png", "Bricks042_1K-JPG_Color.jpg", "wall_diff_2k.png"])
def test_new_maps_join_the_set_that_they_were_made_from(wall, name, recwarn):
    fractile.save(f"download/{name}", wall)
    assert main(["material", "download", "-o", "made/"]) == 0
    recwarn.clear()
    assert fractile.load_material("made").keys() == {"color", "normal", "height", "roughness", "ao"}
    assert not recwarn.list


def test_warnings_about_the_inputs_reach_the_terminal(wall, tmp_path):
    """In a process of its own, since the command mutes the libraries by file descriptor."""
    for name in ("wall_color.png", "wall_color.jpg", "preview.png"):
        fractile.save(tmp_path / "set" / name, wall)
    said = fractile_command("inspect", "set", cwd=tmp_path).stderr
    assert "fractile: warning: wall_color.jpg is left out" in said
    assert "fractile: warning: Not used: preview.png" in said
