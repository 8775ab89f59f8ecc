"""`detect` and `inspect`."""

import numpy as np
import pytest

import fractile
from support.textures import bricks, square

WALL = bricks(400, 320)
Y, X = np.indices((320, 400))
DEFECTS = {
    "stain": (np.hypot(Y - 90, X - 300) < 16, (40, 35, 30)),
    "scratch": ((abs(Y - 0.7 * X - 120) < 1.5) & (X < 170) & (X > 60), (250, 250, 250)),
    "dust": (square(WALL.shape, 260, 330, 5), (15, 15, 15)),
}


def test_planted_defects_are_found_and_mortar_is_not():
    damaged = WALL.copy()
    for where, color in DEFECTS.values():
        damaged[where] = color
    found = fractile.detect(damaged)
    assert [name for name, (where, _) in DEFECTS.items() if found[where].mean() < 0.9] == []
    assert found.mean() < 0.08
    assert not fractile.detect(WALL).any()


def test_the_median_clean_photograph_is_left_nearly_unmarked(brick, grass, gravel):
    assert np.median([fractile.detect(photograph).mean() for photograph in (brick, grass, gravel)]) < 0.005


def test_sensitivity_only_adds(grass):
    low, high = (fractile.detect(grass[:256, :256], sensitivity) for sensitivity in (0.5, 0.95))
    assert (low <= high).all()
    assert high.sum() > low.sum()


def test_a_tile_passes_with_its_period_even_with_mortar_on_its_edge():
    report = fractile.inspect(WALL)
    assert report.tiles
    assert report.period == pytest.approx((40, 32), abs=0.3)
    assert report.picture.shape == (960, 1200, 3)


def test_a_photograph_fails_and_has_no_period(gravel):
    report = fractile.inspect(gravel)
    assert (report.tiles, report.period) == (False, (None, None))
    assert report.seam > 1.5


def test_the_map_with_the_seam_is_named(gravel):
    report = fractile.inspect({"color": WALL, "height": gravel[:320, :400]})
    assert (report.tiles, report.x.worst_map) == (False, "height")
