import numpy as np
import pytest
from PIL import Image

import fractile
from support.bakes import material
from support.textures import bricks, normal_lengths, roughness


def beat(profile):
    """The share of the main repeat's power that lies in one bin: 1 for whole periods."""
    power = abs(np.fft.rfft(profile - profile.mean())) ** 2
    return power.max() / power[max(power.argmax() - 2, 0) : power.argmax() + 3].sum()


def test_a_photograph_tiles_and_keeps_its_middle_and_its_grain(colored):
    tile = fractile.tile(colored)
    assert fractile.inspect(tile).tiles
    assert not fractile.inspect(colored).tiles
    assert abs(tile[150:-150, 150:-150].astype(int) - colored[150:-150, 150:-150]).mean() < 1.5
    assert roughness(np.roll(tile, 16, axis=1)[:, :32]) == pytest.approx(roughness(colored), rel=0.1)


def test_one_axis_leaves_the_other_alone(gravel):
    report = fractile.inspect(fractile.tile(gravel, axes="x"))
    assert (report.x.tiles, report.y.tiles) == (True, False)


@pytest.mark.parametrize("size", [(260, 210), (250, 240), (300, 200)])
def test_a_pattern_closes_on_whole_periods(size):
    mortar = fractile.tile(bricks(*size))[..., 2] > 120
    assert mortar.shape == size[::-1]
    assert min(beat(mortar.mean(axis=1)), beat(mortar.mean(axis=0))) > 0.95


def test_checks_close_on_the_checks_and_not_on_their_threads():
    y, x = np.indices((300, 330))
    cloth = (90 + 50 * (x // 30 % 2) + 30 * (y // 40 % 2) + 40 * np.sin(x * 0.9) * np.sin(y * 0.8)).astype(np.uint8)
    tile = fractile.tile(cloth)
    assert min(beat(tile.mean(axis=0)), beat(tile.mean(axis=1))) > 0.95


def test_courses_that_run_askew_are_levelled():
    askew = np.array(Image.fromarray(bricks(500, 400)).rotate(1.5, Image.BICUBIC))[50:350, 50:450]
    assert (fractile.tile(askew)[..., 2] > 120).mean(axis=1).max() > 0.9


def unevenness(image):
    return np.ptp(image.reshape(512, 8, 64).mean(axis=(0, 2)))


def test_uneven_light_can_be_evened(gravel):
    lit = (gravel * (0.5 + 0.5 * np.hanning(512))[:, None]).astype(np.uint8)
    assert unevenness(fractile.tile(lit, even_light=1)) < unevenness(fractile.tile(lit)) / 3


def test_a_plain_ramp_of_light_always_goes(gravel):
    lit = (gravel * np.linspace(0.5, 1, 512)[:, None]).astype(np.uint8)
    assert unevenness(fractile.tile(lit)) < unevenness(lit) / 5


def test_a_tile_stays_as_it_is_and_can_be_resized():
    tile = fractile.synth(size=(200, 200), preset="granite")
    np.testing.assert_array_equal(fractile.tile(tile), tile)
    resized = fractile.tile(tile, size=(310, 150))
    assert (resized.shape[:2], fractile.inspect(resized).tiles) == ((150, 310), True)


def test_every_map_tiles_and_normals_stay_valid():
    maps = material(200, 160)
    tiled = fractile.tile(maps | {"ao": maps["roughness"][::2, ::2].copy()})
    assert fractile.inspect(tiled).tiles
    assert tiled["ao"].shape == (80, 100, 1)
    np.testing.assert_allclose(normal_lengths(tiled["normal"]), 1, atol=0.02)
