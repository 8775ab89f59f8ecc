"""Seeded property tests of what every tool promises, over sizes from 1 x 1, channels and depths."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import fractile
from fractile import FractileError

REPAIRS = ["auto", "exemplar", "criminisi", "cooccurrence"]
TOOLS = {
    **{
        f"synth {m}": lambda image, m=m: fractile.synth(image, m, seed=1) for m in ("spectral", "cooccurrence", "patch")
    },
    **{f"repair {m}": lambda image, m=m: fractile.repair(image, spot(image), m, seed=1) for m in REPAIRS},
    "tile": fractile.tile,
    "bake smooth": lambda image: fractile.decode(fractile.bake(image), scale=1),
    "bake classic": lambda image: fractile.decode(fractile.bake(image, "classic"), scale=1),
    "bake shrink": lambda image: fractile.decode(fractile.bake(image, shrink=2), scale=2),
}
SIDES = st.one_of(st.integers(1, 9), st.integers(10, 70))
DEPTHS = st.sampled_from(["uint8", "uint16", "float32"])
quickly = settings(max_examples=20, derandomize=True, deadline=None)


def texture(height, width, channels, depth, seed=0):
    """Floats run from below 0 to above 1, except in alpha."""
    noise = np.random.default_rng(seed).random((height + 1, width + 1, channels or 1))
    unit = (noise[1:, 1:] + noise[1:, :-1] + noise[:-1, 1:]) / 3  # so that it does not tile
    if depth == "float32":
        unit[..., : 1 if channels == 2 else 3] = 9 * unit[..., : 1 if channels == 2 else 3] - 2
    image = (unit if depth == "float32" else unit * np.iinfo(depth).max).astype(depth)
    image.flags.writeable = False  # so that a tool which writes to its input fails
    return image if channels else image[..., 0]


def spot(image):
    height, width = image.shape[:2]
    mask = np.zeros((height, width), bool)
    mask[height // 2 : height // 2 + height // 6 + 1, width // 3 : width // 3 + width // 6 + 1] = True
    return mask


def unless_tiny(tool, image):
    """An image of a few pixels may be refused, in one line; any other must work."""
    try:
        return tool(image)
    except FractileError as error:
        assert min(image.shape[:2]) < 10, error
        assert "\n" not in str(error)
        return None


TEXTURES = st.builds(texture, SIDES, SIDES, st.integers(0, 4), DEPTHS)


@pytest.mark.parametrize("name", TOOLS)
@quickly
@given(image=TEXTURES)
@example(image=texture(1, 1, 1, "uint8"))
@example(image=texture(1, 40, 4, "float32"))
@example(image=texture(33, 2, 2, "uint16"))
def test_any_size_keeps_its_shape_and_type(name, image):
    result = unless_tiny(TOOLS[name], image)
    shape = np.atleast_3d(image).shape if name.startswith("bake") else image.shape
    assert result is None or (result.shape, result.dtype, np.isfinite(result).all()) == (shape, image.dtype, True)


@quickly
@given(image=TEXTURES)
@example(image=texture(1, 1, 1, "uint8"))
def test_any_size_can_be_analysed_and_lend_its_colours(image):
    assert fractile.detect(image).shape == image.shape[:2]
    assert np.isfinite(fractile.inspect(image).seam)
    ornament = fractile.ifs("sierpinski", palette=image, size=image.shape[1::-1])
    assert ornament.shape == (*image.shape[:2], 4)


@pytest.mark.parametrize("name", TOOLS)
def test_alpha_sixteen_bits_and_hdr_survive(name):
    deep, bright = (TOOLS[name](texture(48, 56, 4, depth)) for depth in ("uint16", "float32"))
    assert len(np.unique(deep[..., 0])) > 256
    assert deep[..., 3].std() > texture(48, 56, 4, "uint16")[..., 3].std() / 3
    assert bright[..., :3].min() < 0 < 4 < bright[..., :3].max()


@pytest.mark.parametrize("name", TOOLS)
@pytest.mark.parametrize("value", [0, 0.5])
def test_a_flat_image_stays_flat(name, value):
    np.testing.assert_allclose(TOOLS[name](np.full((40, 36, 3), value, np.float32)), value, atol=0.005)


@pytest.mark.parametrize("name", TOOLS)
def test_nan_and_infinity_never_spread(name):
    image = texture(48, 56, 3, "float32").copy()
    image[23, 20], image[2, 50], image[40, 3, 1] = np.nan, np.inf, -np.inf
    result = TOOLS[name](image)
    assert (~np.isfinite(result) <= ~np.isfinite(image)).all()
    assert abs(result[np.isfinite(result)]).max() < 30


@pytest.mark.parametrize("method", REPAIRS)
@quickly
@given(image=TEXTURES, share=st.floats(0, 0.02))
def test_only_the_mask_changes_and_what_lay_under_it_is_forgotten(method, image, share):
    mask = spot(image)
    mask[: len(mask) // 2] |= np.random.default_rng(0).random(mask.shape)[: len(mask) // 2] < share
    other = image.copy()
    other[mask] = np.nan if image.dtype.kind == "f" else 0
    repaired = unless_tiny(lambda damaged: fractile.repair(damaged, mask, method), image)
    if repaired is not None:
        np.testing.assert_array_equal(repaired[~mask], image[~mask])
        np.testing.assert_array_equal(repaired, fractile.repair(other, mask, method))


@pytest.mark.parametrize("name", TOOLS)
def test_a_material_comes_back_as_one_at_each_maps_size_and_depth(name):
    material = {"color": texture(64, 48, 3, "uint8"), "height": texture(32, 24, 0, "uint16", seed=1)}
    result = fractile.repair(material, spot(material["color"]), name[7:]) if "repair" in name else TOOLS[name](material)
    assert {role: image.dtype for role, image in result.items()} == {"color": np.uint8, "height": np.uint16}
    assert result["color"].shape == (64, 48, 3)
    assert result["height"].shape == (32, 24) or name.startswith("bake")  # a bake's maps share one grid


def fingerprints():
    image = texture(150, 170, 3, "float32")
    others = {
        "ifs": lambda image: fractile.ifs("fern", palette=image, size=(200, 150), seed=1),
        "detect": lambda image: fractile.detect(image, 0.9),
        "close-up": lambda image: fractile.decode(fractile.bake(image)),
    }
    return [f"{name} {hashlib.sha256(tool(image).tobytes()).hexdigest()}" for name, tool in (TOOLS | others).items()]


@pytest.mark.parametrize("threads", ["1", "5"])
def test_a_seed_fixes_the_result_whatever_the_threads(threads):
    script = "from test_promises import fingerprints; print(*fingerprints(), sep='\\n')"
    variables = os.environ | dict.fromkeys(["NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS"], threads)
    printed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=Path(__file__).parent, env=variables, text=True
    )
    assert printed.splitlines() == fingerprints()


@pytest.mark.parametrize("name", TOOLS)
def test_a_job_past_the_memory_is_refused_before_it_starts(name, monkeypatch):
    monkeypatch.setenv("FRACTILE_MEMORY_GB", "0.1")
    with pytest.raises(FractileError, match="GB of memory"):
        TOOLS[name](np.zeros((8192, 8192, 3), np.uint8))
