import re
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fractile import FractileError, FractileWarning
from fractile.pipeline.batch.plan import plan
from fractile.pipeline.formats.recipe import load_recipe, recipe_text
from fractile.pipeline.tools import TOOLS

STORED = (Path(__file__).parents[2] / "fixtures" / "recipe_v1.toml").read_text()
HEAD = 'inputs = ["*.png"]\noutput = "out"\n'
MATERIAL = HEAD + '[[step]]\ntool = "material"\n'


def read(folder, text, encoding="utf-8"):
    (folder / "recipe.toml").write_bytes(text.encode(encoding, "replace"))
    return load_recipe(folder / "recipe.toml")


def test_the_stored_recipe_of_version_1_opens(tmp_path):
    recipe = read(tmp_path, STORED)
    assert (recipe.inputs, recipe.output) == (("photos/*.png",), tmp_path / "out")
    assert [(step.tool_name, step.settings, step.paths) for step in recipe.steps] == [
        ("repair", {"grow": 1}, {"mask": "{stem}_mask.png"}),
        ("tile", {"seed": 2}, {}),
        ("bake", {"shrink": 2}, {}),
        ("export", {"target": "glsl"}, {}),
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_encoding_line_ends_and_case_do_not_matter(tmp_path, encoding):
    shouted = re.sub(r"(?m)^\[*\w+|repair|glsl|\{stem\}", lambda word: word[0].upper(), STORED)
    assert read(tmp_path, shouted.replace("\n", "\r\n"), encoding) == read(tmp_path, STORED)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + '[[step]]\ntool = "bake"\nshrnk = 2', "step 1: There is no key 'shrnk'. Did you mean 'shrink'?"),
        (HEAD + '[[step]]\ntool = "tile"\n[[step]]\ntool = "baek"', "step 2: There is no tool 'baek'. Did you mean"),
        (HEAD + '[[steps]]\ntool = "tile"', "Did you mean 'step'?"),
        (HEAD + '[step]\ntool = "tile"', "double brackets"),
        (HEAD + '[[step]]\ntool = "bake"\nshrink = 3', "1, 2, 4"),
        (HEAD + '[[step]]\ntool = "repair"', "detect step"),
        (HEAD + '[[step]]\ntool = "repair"\nmask = "{name}.png"', "only {stem}"),
        (HEAD + '[[step]]\ntool = "tile"\n[[step]]\ntool = "export"', "Put a bake step before it"),
        ('output = "out"\n[[step]]\ntool = "tile"', "Add inputs"),
        ("version = 2\nnew_key = 1\n" + HEAD, "version 2"),
        ('inputs = ["C:\\Users\\art\\*.png"]', r"'C:\Users\art\*.png'"),
        ('inputs = ["photos\\brick.png"]', r"'photos\brick.png'"),
        ('version = "1"\n' + HEAD, "Leave out the quotes"),
        (MATERIAL + 'max_size = "1024"', "Leave out the quotes"),
        (MATERIAL + 'seamless = "true"', "Leave out the quotes"),
        (MATERIAL + "seamless = yes", "Write true or false"),
        (MATERIAL + "seamless: true", "not a colon"),
        (MATERIAL + "delight = 0,5", "decimals with a point"),
        (MATERIAL + "delight = .5", "a zero before"),
        (MATERIAL + "max size = 512", "Join the words"),
        (MATERIAL + "max_size =\u00a0512", "special space"),
        (HEAD + "[[step]]\ntool = tile", "Put text in quotes"),
        (HEAD + '[[step]]\ntool = "tile"\nsize = 64x32', "Put text in quotes"),
        ("```toml\n" + HEAD, "backticks"),
    ],
)
def test_a_mistake_is_named_with_its_cure(tmp_path, text, message):
    with pytest.raises(FractileError, match=re.escape(message)):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "written", ['"1.5,2 9,2 9,8 1,8"', "[[1.5, 2], [9, 2], [9, 8], [1, 8]]", '["1.5,2", "9,2", "9,8", "1,8"]']
)
def test_corners_are_text_or_a_list(tmp_path, written):
    (step,) = read(tmp_path, f'{HEAD}[[step]]\ntool = "straighten"\ncorners = {written}').steps
    assert step.settings == {"corners": ((1.5, 2), (9, 2), (9, 8), (1, 8))}


def test_a_key_in_two_spellings_is_warned_of(tmp_path):
    with pytest.warns(FractileWarning, match="both 'max-size' and 'max_size'"):
        assert read(tmp_path, MATERIAL + "max_size = 64\nmax-size = 128").steps[0].settings == {"max_size": 128}


def test_a_written_recipe_reads_back(tmp_path):
    text = recipe_text(['石 "mür"/*.png'], "out", [("tile", {"size": (64, 32), "axes": "x"}), ("bake", {})])
    recipe = read(tmp_path, text)
    assert (recipe.inputs, recipe.steps[0].settings) == (('石 "mür"/*.png',), {"size": (64, 32), "axes": "x"})


KEYS = ["version", "inputs", "output", "step", "tool", "mask", "system"]
KEYS += [setting.name for tool in TOOLS.values() for setting in tool.settings.describe()]
VALUES = ["0", "-1", "nan", "inf", "1e400", "9" * 400, "true", "[]", "[[1]]", "[1, 2]", "{}", "[{}]", "1979-05-27"]
VALUES += ['""', '"."', '"/"', '".."', '"["', '"~/"', '"{stem}"', f'"{"x" * 5000}"', *(f'"{name}"' for name in TOOLS)]
LINES = st.one_of(st.builds("{} = {}".format, st.sampled_from(KEYS), st.sampled_from(VALUES)), st.text(max_size=12))


@settings(max_examples=400, derandomize=True, deadline=None)
@given(edits=st.lists(st.tuples(st.integers(0, STORED.count("\n") - 1), LINES), min_size=1, max_size=3))
def test_only_fractile_errors_come_out(tmp_path_factory, edits):
    lines = STORED.splitlines()
    for number, line in edits:
        lines[number] = line
    with suppress(FractileError):
        assert plan(read(tmp_path_factory.getbasetemp(), "\n".join(lines)))
