import numpy as np
import pytest

import fractile
from fractile import FractileError
from fractile.pipeline.jobs.synth.presets import PRESETS
from support.textures import bricks, normal_lengths, roughness


@pytest.mark.parametrize("method", ["spectral", "cooccurrence", "patch"])
def test_a_tile_is_seamless_new_and_like_its_example(method, colored):
    example = colored[:200, :200]
    tile, other = (fractile.synth(example, method, (300, 180), seed) for seed in (1, 2))
    assert (tile.shape, fractile.inspect(tile).tiles) == ((180, 300, 3), True)
    assert abs(np.corrcoef(tile[..., 0].ravel(), other[..., 0].ravel())[0, 1]) < 0.4
    np.testing.assert_allclose(tile.mean(axis=(0, 1)), example.mean(axis=(0, 1)), atol=8)
    assert tile.std() == pytest.approx(example.std(), rel=0.2)
    assert roughness(tile) == pytest.approx(roughness(example), rel=0.3)


@pytest.mark.parametrize("size", [(420, 330), (110, 100)])
def test_patches_keep_the_courses(size):
    mortar = (fractile.synth(bricks(200, 192), "patch", size, seed=1)[..., 2] > 120).mean(axis=1)
    assert (mortar > 0.8).mean() > 0.1
    assert ((mortar > 0.25) & (mortar < 0.7)).mean() < 0.15


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_tiles(preset):
    assert fractile.inspect(fractile.synth(size=(256, 192), preset=preset)).tiles


def test_a_seed_looks_the_same_at_every_size():
    small, large = (fractile.synth(size=(side, side), seed=3)[..., 0] for side in (128, 512))
    assert np.corrcoef(small.ravel(), large[::4, ::4].ravel())[0, 1] > 0.95


def test_the_pattern_can_be_steered():
    def made(**settings):
        return fractile.synth(size=(256, 256), **settings)[..., :1]

    along_x, along_y = made(stretch=8), made(stretch=8, direction=90)
    assert roughness(along_x) < roughness(along_y) / 3
    assert roughness(made(scale=4)) < roughness(made()) / 1.5
    assert made(contrast=0.5).std() == pytest.approx(made().std() / 2, rel=0.05)
    assert fractile.synth(size=(32, 32), ramp="#f00,#800")[..., 1:].max() == 0


def test_the_normal_map_leans_away_from_the_height_map():
    maps = fractile.synth(size=(128, 128), maps=True)
    down, right = np.gradient(maps["height"][..., 0].astype(float))
    assert np.corrcoef(maps["normal"][..., 0].ravel(), right.ravel())[0, 1] < -0.9
    assert np.corrcoef(maps["normal"][..., 1].ravel(), down.ravel())[0, 1] > 0.9
    np.testing.assert_allclose(normal_lengths(maps["normal"]), 1, atol=0.02)


@pytest.mark.parametrize(
    ("settings", "words"), [({"method": "patch"}, "needs an example"), ({"ramp": "reddish"}, "reddish")]
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(FractileError, match=words):
        fractile.synth(**settings)
