"""Lines through a hole: those that repair finds, those that a guide asks for, and the best of several fills."""

import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy import ndimage

import fractile
from fractile import FractileError, FractileWarning
from support.textures import normal_lengths, square

SIDE = 384
Y, X = np.indices((SIDE, SIDE)) - SIDE // 2
HOLE = np.hypot(Y, X) < 50
GRAIN = 150 + 40 * ndimage.gaussian_filter(np.random.default_rng(0).standard_normal((SIDE, SIDE)), 1.2)


def joint(degrees, offset=0):
    return abs(Y * np.cos(np.radians(degrees)) - X * np.sin(np.radians(degrees)) - offset) < 2.5


def wall(joints):
    return np.uint8(GRAIN - 90 * joints)[..., None]


def stroke(points, width=5):
    picture = Image.new("1", (SIDE, SIDE))
    ImageDraw.Draw(picture).line([(x + SIDE // 2, y + SIDE // 2) for y, x in points], 1, width, joint="curve")
    return np.array(picture)


def dark_share(image, where):
    return (image[where & HOLE] < 105).mean()


@pytest.mark.parametrize("quality", ["fast", "best"])
@pytest.mark.parametrize("degrees", [0, 28, 90, 135])
def test_a_lone_joint_carries_on_at_any_angle(degrees, quality):
    repaired = fractile.repair(wall(joint(degrees, 12)), HOLE, quality=quality)
    assert dark_share(repaired, joint(degrees, 12)) > 0.8
    assert dark_share(repaired, ~ndimage.binary_dilation(joint(degrees, 12), iterations=3)) < 0.01


@pytest.mark.parametrize("top", [0, 70, 100])
def test_checks_keep_straight_edges_even_at_the_border(top):
    checks = np.uint8(GRAIN / 8 + 200 * (((Y + 60) // 128 + (X + 8) // 128) % 2))[..., None]
    repaired = fractile.repair(checks, square(checks.shape, top, 174, 80), edges="clamp")
    assert abs(repaired.astype(int) - checks).max() < 30


def test_a_joint_that_only_the_height_shows_carries_on():
    maps = {"color": wall(np.zeros_like(HOLE))[::-1].repeat(3, axis=2), "height": wall(joint(20))}
    assert dark_share(fractile.repair(maps, HOLE)["height"], joint(20)) > 0.8


@pytest.mark.parametrize("method", ["auto", "exemplar"])
def test_a_guide_draws_a_line_and_spares_those_that_it_crosses(method):
    image, points = wall(joint(0)), [(-60, -45), (60, 45)]
    plain, guided = (fractile.repair(image, HOLE, method, guide=guide) for guide in (None, stroke(points)))
    assert dark_share(plain, stroke(points, 3)) < 0.2 < 0.9 < dark_share(guided, stroke(points, 3))
    assert dark_share(guided, joint(0)) > dark_share(plain, joint(0)) - 0.1
    np.testing.assert_array_equal(guided[~HOLE], image[~HOLE])


def test_a_curved_guide_moves_a_line():
    points = [(-30 * np.cos(np.clip(x / 45, -1, 1) * np.pi / 2) ** 2, x) for x in range(-80, 81, 4)]
    guided = fractile.repair(wall(joint(0)), HOLE, guide=stroke(points))
    assert dark_share(guided, stroke(points, 3)) > 0.8
    assert dark_share(guided, joint(0) & (abs(X) < 20)) < 0.05


def test_a_guide_along_a_line_that_is_there_changes_nothing():
    image = wall(joint(0))
    guided = fractile.repair(image, HOLE, guide=stroke([(3, -80), (-2, 80)]))
    np.testing.assert_array_equal(guided, fractile.repair(image, HOLE))


def test_a_guide_along_an_edge_whose_sides_swap_changes_nothing():
    checks = wall((Y // 80 + (X + 20) // 80) % 2)
    guided = fractile.repair(checks, HOLE, guide=stroke([(0, -90), (0, 90)]))
    np.testing.assert_array_equal(guided, fractile.repair(checks, HOLE))


@pytest.mark.parametrize("way", [1, -1])
def test_a_curved_guide_moves_an_edge_and_the_colour_behind_it(way):
    def bulge(x):
        return way * 30 * np.cos(np.clip(x / 45, -1, 1) * np.pi / 2) ** 2

    guided = fractile.repair(wall(Y > 0), HOLE, guide=stroke([(bulge(x), x) for x in range(-80, 81, 4)]))
    assert dark_share(guided, Y - bulge(X) > 3) > 0.99
    assert dark_share(guided, Y - bulge(X) < -3) < 0.01


@pytest.mark.parametrize(("role", "up"), [("normal", -1), ("normal_dx", 1)])
def test_a_guided_line_has_its_normals_turned_on_a_smaller_map(role, up):
    height = ndimage.gaussian_filter(-8.0 * joint(0, 110), 1.5)
    down, right = np.gradient(height)
    normals = np.dstack([-right, -up * down, np.ones_like(height)])[::2, ::2]
    normals = np.uint8(127.5 * normals / np.linalg.norm(normals, axis=2, keepdims=True) + 128)
    result = fractile.repair({"color": wall(joint(0, 110)), role: normals}, HOLE, guide=stroke([(-70, 0), (70, 0)]))
    across = result[role][80:112].mean(axis=0) - 128
    assert across[93:96, 0].max() > 50 > -50 > across[96:100, 0].min()
    assert abs(across[:, 1]).max() < 8
    assert abs(normal_lengths(result[role]) - 1).max() < 0.03


def test_what_lay_in_the_hole_does_not_lead_a_guide():
    image, guide = wall(joint(0, 90)), stroke([(-70, 0), (70, 9)])
    np.testing.assert_array_equal(*(fractile.repair(i, HOLE, guide=guide) for i in (image, image * ~HOLE[..., None])))


def test_a_guide_that_cannot_be_followed_is_reported():
    with pytest.warns(FractileWarning, match="guide stroke was not followed"):
        fractile.repair(wall(joint(0)), HOLE, guide=np.hypot(Y, X) < 4)
    with pytest.warns(FractileWarning, match="guide does not cross"):
        fractile.repair(wall(joint(0)), HOLE, guide=stroke([(100, 0), (100, 90)]))
    with pytest.raises(FractileError, match="guide"):
        fractile.repair(wall(joint(0)), HOLE, guide=np.ones((20, 90), bool))


def test_a_scratch_beside_a_wide_hole_finds_the_repeat_of_its_pattern():
    pattern = np.tile(np.uint8(GRAIN[:300, :300]), (2, 2))[..., None]
    scratch, label = np.zeros((2, 600, 600), bool)
    scratch[100:110, 60:200], label[150:260, 260:380] = True, True
    repaired = fractile.repair(pattern, scratch | label, edges="clamp")
    assert abs(repaired.astype(int) - pattern)[scratch].mean() < 1


def test_other_seeds_give_other_fills():
    hole = np.hypot(Y, X) < 30
    fills = [fractile.repair(np.uint8(GRAIN), hole, seed=seed)[hole] for seed in range(5)]
    assert sum((abs(fill.astype(int) - fills[0]) > 2).mean() > 0.5 for fill in fills[1:]) >= 2
