import numpy as np
import pytest

import fractile
from fractile import FractileError, FractileWarning
from support.bakes import material
from support.textures import bricks, normal_lengths, psnr, roughness, square

WALL = bricks(240, 192)
METHODS = ["auto", "exemplar", "criminisi", "cooccurrence"]
MASKS = {
    "hole": square(WALL.shape, 70, 90, 50),
    "corner": square(WALL.shape, 0, 0, 36),
    "scratch": abs(np.subtract(*np.indices(WALL.shape[:2])) + 20) < 3,
    "spots": np.kron(np.random.default_rng(0).random((32, 40)) < 0.02, np.ones((6, 6), bool)),
}


@pytest.mark.parametrize("name", MASKS)
def test_mortar_carries_on(name):
    mask = MASKS[name]
    assert psnr(fractile.repair(WALL * ~mask[..., None], mask)[mask], WALL[mask]) > 26


@pytest.mark.parametrize("method", METHODS)
def test_a_fill_is_as_rough_as_the_texture(method, gravel):
    repaired = fractile.repair(gravel[:256, :256], square((256, 256), 100, 100, 48), method)
    assert roughness(repaired[100:148, 100:148]) == pytest.approx(roughness(gravel), rel=0.35)


def test_a_hole_wraps_round_a_tile(gravel):
    tile = fractile.tile(gravel[:256, :256])
    repaired = fractile.repair(tile, np.roll(square(tile.shape, 60, 0, 100)[:, ::-1], 30, axis=1))
    assert roughness(repaired[60:160, [-1, 0]]) < 1.3 * roughness(repaired[60:160, :8])


@pytest.mark.parametrize(("edges", "meets"), [("auto", True), ("clamp", False)])
def test_wrapped_fills_are_no_rougher_at_the_join_than_the_tile(edges, meets, gravel):
    """The mean of six holes, since one column of one fill varies by a quarter."""
    tile, steps = fractile.tile(gravel[:256, :256]), []
    for top in range(0, 151, 30):
        repaired = fractile.repair(tile, np.roll(square(tile.shape, top, 0, 100)[:, ::-1], 30, axis=1), edges=edges)
        steps.append(roughness(repaired[top : top + 100, [-1, 0]]))
    assert (np.mean(steps) < 1.3 * roughness(tile)) == meets


@pytest.mark.parametrize("method", METHODS)
def test_the_source_can_be_a_region_or_another_image(method, gravel):
    image, hole = gravel[:160, :160] // 8 + np.uint8(100), square((160, 160), 90, 90, 20)
    image[:60, :60] = 115
    for named in ({"source_mask": square(image.shape, 0, 0, 60)}, {"source": np.full((50, 70, 1), 115, np.uint8)}):
        assert roughness(fractile.repair(image, hole, method, **named)[93:107, 93:107]) < roughness(image[90:, 90:]) / 3


def test_alpha_can_be_the_mask_and_a_mask_can_grow():
    holed = np.dstack([WALL, ~MASKS["hole"] * np.uint8(255)])
    assert (fractile.repair(holed, alpha_as_mask=True)[..., 3] == 255).all()
    stained = WALL * ~MASKS["hole"][..., None]
    assert fractile.repair(stained, square(WALL.shape, 73, 93, 44), grow=5).min() > 20


@pytest.mark.parametrize("role", ["normal", "normal_dx"])
def test_maps_stay_aligned_and_normals_valid(role):
    maps = material(128, 128)
    maps[role] = maps.pop("normal")
    repaired = fractile.repair(maps, square((128, 128), 40, 40, 40))
    assert (
        np.corrcoef(repaired["color"][40:80, 40:80, 0].ravel(), repaired["roughness"][40:80, 40:80].ravel())[0, 1]
        < -0.99
    )
    np.testing.assert_allclose(normal_lengths(repaired[role]), 1, atol=0.02)


@pytest.mark.parametrize(
    ("mask", "words"),
    [
        (np.ones((192, 240), bool), "whole image"),
        (np.zeros((10, 10), bool), "same size"),
        (~square(WALL.shape, 0, 0, 8), "too few"),
        (None, "Give a mask"),
    ],
)
@pytest.mark.filterwarnings("ignore:The mask marks")
def test_a_mask_that_cannot_work_is_refused(mask, words):
    with pytest.raises(FractileError, match=words):
        fractile.repair(WALL, mask)


def test_maps_of_another_aspect_are_refused():
    with pytest.raises(FractileError, match="aspect ratio"):
        fractile.repair({"color": WALL, "height": WALL[:100, :, 0]}, MASKS["hole"])


def test_cooccurrence_warns_of_a_large_hole(gravel):
    with pytest.warns(FractileWarning, match="quarter"):
        fractile.repair(gravel[:128, :128], square((128, 128), 30, 30, 60), "cooccurrence")
