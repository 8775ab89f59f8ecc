from dataclasses import replace

import numpy as np
import pytest

import fractile
from fractile.pipeline.ifs.presets import presets
from fractile.pipeline.ifs.system import Map, System, Variant
from support.bakes import colors

QUARTERS = System(
    (Variant(tuple(Map((0.5, 0, 0, 0.5, x, y)) for y in (0, 0.5) for x in (0, 0.5))),), frame=(0, 0, 1, 1)
)


def box_counts(system, sides, **settings):
    inside = fractile.ifs(system, size=(1024, 1024), rendering="plain", thickness=1, **settings)[..., 3] > 0
    return np.log([inside.reshape(1024 // side, side, -1, side).any(axis=(1, 3)).sum() for side in sides])


def dimension(counts, sides):
    return -np.polyfit(np.log(sides), counts, 1)[0]


def test_the_triangle_has_its_dimension():
    sides = (8, 16, 32, 64)
    assert dimension(box_counts("sierpinski", sides), sides) == pytest.approx(np.log(3) / np.log(2), abs=0.05)


def test_the_papers_superfractal_has_its_dimension_on_average():
    sides = (4, 8, 16, 32, 64, 128)
    counts = np.mean([box_counts("triangles", sides, buffers=1, seed=seed) for seed in range(30)], axis=0)
    assert dimension(counts, sides) == pytest.approx(2 * np.log(3) / np.log(6), abs=0.07)


def test_stealing_with_the_same_system_returns_the_palette():
    palette = colors(16, 16).repeat(8, axis=0).repeat(8, axis=1)
    stolen = fractile.ifs(QUARTERS, palette=palette, size=(128, 128))
    assert (stolen[..., 3] == 255).all()
    assert abs(stolen[4::8, 4::8, :3].astype(int) - palette[4::8, 4::8]).max() <= 1


def test_a_top_does_not_depend_on_the_probabilities_and_a_measure_does():
    fern = fractile.load_system("fern")
    even = replace(
        fern, variants=(Variant(tuple(replace(entry, probability=0.25) for entry in fern.variants[0].maps)),)
    )
    for rendering, is_same in (("top", True), ("measure", False)):
        first, second = (fractile.ifs(system, size=(200, 200), rendering=rendering) for system in (fern, even))
        assert np.array_equal(first, second) == is_same


def test_the_shape_is_where_random_iteration_goes():
    system, rng = replace(fractile.load_system("fern"), frame=(-5, 0, 5, 10)), np.random.default_rng(0)
    maps, points = np.array(system.transforms), np.zeros((2, 200_000))
    for _ in range(60):
        a, b, c, d, e, f = maps[rng.choice(4, points.shape[1], p=[0.1, 0.1, 0.78, 0.02])].T
        points = np.stack([a * points[0] + b * points[1] + e, c * points[0] + d * points[1] + f])
    visited = np.histogram2d(10 - points[1], points[0], 128, [(0, 10), (-5, 5)])[0] > 0
    alpha = fractile.ifs(system, size=(128, 128))[..., 3]
    assert (alpha[visited] > 0).mean() > 0.995
    assert visited[alpha > 200].mean() > 0.97
    assert ((alpha > 0) & (alpha < 255)).any()


@pytest.mark.parametrize("name", presets())
def test_every_preset_draws_and_can_tile(name):
    assert (fractile.ifs(name, size=(128, 128))[..., 3] > 0).mean() > 0.02
    pair = fractile.ifs(name, size=(256, 128), tile=True, zoom=1.3).astype(int)
    assert abs(pair[:, :128] - pair[:, 128:]).mean() < 0.5


def test_a_filling_system_has_no_pinholes():
    assert fractile.ifs("kilim", size=(700, 700))[..., 3].min() == 255


def test_seeds_vary_a_superfractal_and_a_sheet_shows_them():
    first, second = (fractile.ifs("tree", size=(128, 128), seed=seed)[..., 3] for seed in (1, 2))
    assert (first != second).mean() > 0.05
    assert fractile.ifs("tree", size=(256, 256), sheet=4).shape[1] > 256


def test_the_uv_map_is_float_with_v_upward():
    uv = fractile.ifs(QUARTERS, size=(64, 64), rendering="uv")
    centres = (np.arange(64) + 0.5) / 64
    assert uv.dtype == np.float32
    np.testing.assert_allclose(uv[..., :2], np.dstack(np.meshgrid(centres, centres[::-1])), atol=0.012)


@pytest.mark.filterwarnings("ignore::fractile.FractileWarning")
def test_maps_that_barely_contract_still_end():
    crowded = System((Variant((Map((0.998, 0.01, -0.01, 0.998, 1, 0), repeat=12),)),))
    assert fractile.ifs(crowded, size=(64, 64))[..., 3].any()
