from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fractile
from fractile import FractileError
from fractile.pipeline.ifs.presets import preset_path, presets
from support.samples import FIXTURES

FRACTINT = """; Two systems
binary { ; halves
  .5 0 0 .5 -2.5 0 .33
  .5 0 0 .5  2.5 0 .33
   0 -.5 .5 0 4.8 7.5 .34
}
Dust {
  0.3 0 0 0.3 0 0 0.5
  0.3 0 0 0.3 1 1 0.5 }
"""
MAPS = "[[map]]\nscale = 0.5\n{}\n[[map]]\nscale = {}\nmove = [1, 0]\n{}\n"


def written(folder, name, text, encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


@pytest.mark.parametrize("name", presets())
def test_a_system_comes_back_from_its_file(name, tmp_path):
    fractile.save_system(tmp_path / "own.toml", name)
    assert fractile.load_system(tmp_path / "own.toml") == fractile.load_system(name)


def test_the_first_releases_file_opens():
    assert [len(variant.maps) for variant in fractile.load_system(FIXTURES / "system_v1.toml").variants] == [3, 3]


def test_a_fractint_entry_is_chosen_by_name(tmp_path):
    file = written(tmp_path, "old.IFS", FRACTINT)
    assert fractile.load_system(f"{file}:dust").transforms[1] == (0.3, 0, 0, 0.3, 1, 1)
    with pytest.warns(fractile.FractileWarning, match="several systems"):
        assert len(fractile.load_system(file).transforms) == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them(encoding, tmp_path):
    shouted = preset_path("sierpinski").read_text().upper().replace("\n", "\r\n")
    assert (
        fractile.load_system(written(tmp_path, "A.TOML", shouted, encoding)).transforms
        == fractile.load_system("sierpinski").transforms
    )
    assert len(fractile.load_system(f"{written(tmp_path, 'a.ifs', FRACTINT, encoding)}:BINARY").transforms) == 3


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.toml", MAPS.format("", 1.2, ""), "Map 2 does not contract"),
        ("a.toml", MAPS.format("probability = 0.9", 0.5, "probability = 0.9"), "add up to 1.8"),
        ("a.toml", MAPS.format("probability = -1", 0.5, "probability = 2"), "map 1 is -1"),
        ("a.toml", MAPS.format("rotat = 3", 0.5, ""), "Did you mean 'rotate'"),
        ("a.toml", MAPS.format("move = [", 0.5, ""), "line"),
        ("a.toml", MAPS.format('move = ["0.5", 0]', 0.5, ""), "Leave out the quotes"),
        ("a.toml", "version = 2\n" + MAPS.format("", 0.5, ""), "version 2"),
        ("a.ifs", FRACTINT.replace("4.8", "x"), "Line 5"),
        ("a.ifs", FRACTINT.replace("-2.5 ", ""), "Line 3"),
        ("a.ifs", FRACTINT.replace("-.5", "-5"), r"\(line 5\) does not contract"),
    ],
)
def test_a_fault_is_named_by_map_or_line(name, text, words, tmp_path):
    with pytest.raises(FractileError, match=words):
        fractile.load_system(written(tmp_path, name, text))


@pytest.mark.filterwarnings("ignore::fractile.FractileWarning")
@pytest.mark.parametrize(
    ("name", "text"), [("a.toml", preset_path("fern").read_text()), ("a.ifs", FRACTINT)], ids=["toml", "ifs"]
)
@settings(max_examples=250, derandomize=True, deadline=None)
@given(
    at=st.floats(0, 1),
    cut=st.integers(0, 6),
    junk=st.text(max_size=3) | st.sampled_from(["nan", "1e99", "-", "[]", "0", "9", "true"]),
)
def test_any_edit_draws_or_is_refused(name, text, at, cut, junk, tmp_path_factory):
    start = int(at * len(text))
    file = written(tmp_path_factory.getbasetemp(), name, text[:start] + junk + text[start + cut :])
    with suppress(FractileError):
        assert np.isfinite(fractile.ifs(file, size=(8, 8), rendering="uv")).all()
