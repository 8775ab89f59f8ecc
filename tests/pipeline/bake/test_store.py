import json
import shutil
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fractile
from fractile import FractileError
from support.bakes import KINDS, baked
from support.samples import FIXTURES

STORED = FIXTURES / "bakes_v1"
KEYS = ["version", "mode", "size", "shrink", "wrap", "blend", "position", "maps", "report"]
KEYS += ["base", "diff", "diff_scale", "limits", "normal"]
JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=8)
    | st.sampled_from(["smooth_position.png", "classic"]),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=4), inner, max_size=3),
    max_leaves=6,
)


@pytest.mark.parametrize("kind", KINDS)
def test_a_bake_comes_back_from_disk_as_it_was(kind, tmp_path):
    fractile.save_bake(tmp_path / "wall.fractile.json", baked(kind))
    np.testing.assert_equal(fractile.decode(tmp_path / "wall.fractile.json", 2), fractile.decode(baked(kind), 2))


@pytest.mark.parametrize("name", ["smooth", "classic", "shrink"])
def test_the_first_releases_bakes_decode_as_they_did(name):
    decoded = fractile.decode(STORED / f"{name}.fractile.json", 2)
    color = decoded["color"] if name == "smooth" else decoded
    assert abs(color.astype(int) - fractile.load(STORED / f"{name}_decoded.png")).max() <= 1


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    folder = shutil.copytree(STORED, tmp_path_factory.mktemp("bakes") / "copy")

    def edit(key, value):
        table = json.loads((folder / "smooth.fractile.json").read_text())
        (table if key in table else table["maps"]["normal"])[key] = value
        (folder / "edited.fractile.json").write_text(json.dumps(table))
        return folder / "edited.fractile.json"

    return edit


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("version", 2, "version 2"),
        ("position", "../smooth_position.png", "same folder"),
        ("base", str(STORED / "smooth_normal_base.png"), "same folder"),
        ("diff", "C:diff.png", "same folder"),
        ("position", "smooth_color_base.png", "needs 12 x 8"),
        ("diff", "gone.png", "gone.png"),
    ],
)
def test_a_wrong_entry_is_named(key, value, words, edited):
    with pytest.raises(FractileError, match=words):
        fractile.load_bake(edited(key, value))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    key=st.sampled_from(KEYS),
    value=JSON,
)
def test_any_entry_decodes_or_is_refused(key, value, edited):
    with suppress(FractileError):
        bake = fractile.load_bake(edited(key, value))
        assert fractile.decode(bake, 2)["color"].shape == (32, 48, 4)
        assert fractile.export(bake)
