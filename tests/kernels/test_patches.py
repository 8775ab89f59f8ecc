"""The kernels of graph-cut patching, each beside a plain twin or scipy."""

from itertools import product

import numpy as np
import pytest
from scipy import ndimage

from fractile.kernels.field.field import NO_SOURCE, identity
from fractile.kernels.patch import filters
from fractile.kernels.patch.canvas import Canvas
from fractile.kernels.patch.features import FEATURES, FeaturePyramid
from fractile.kernels.patch.fourier import correlation, fast_length, spectra_of
from fractile.kernels.patch.graph_cut import DOWN, FREE, GAIN, NEW, OLD, RIGHT, minimum_cut
from fractile.kernels.patch.line_finding import find_lines
from fractile.kernels.patch.maxflow import source_side
from fractile.kernels.patch.scoring import FillScorer
from fractile.kernels.patch.seam_costs import editable_seams, patch_graph
from fractile.kernels.patch.search import Effort, Search, all_costs, source_spectra
from fractile.kernels.patch.template import LEAST_CONTRAST, UNSEEN_COST, descend, gather_template
from fractile.kernels.patch.tracing import GAP, SCORE, trace_lines
from fractile.kernels.patch.windows import paste, window_at


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def features(rng):
    everything = np.ones((40, 48), bool)
    return FeaturePyramid(rng.random((40, 48, 3), np.float32), everything, everything, 6)


def features_at(features, y, x):
    return np.append(features.level(0)[:3, y, x], features.level(1)[3:FEATURES, y // 2, x // 2])


def pairs(shape):
    """Each pixel with its right and its lower neighbour, and the step between them."""
    for (y, x), step in product(np.ndindex(*shape), ((0, 1), (1, 0))):
        if y + step[0] < shape[0] and x + step[1] < shape[1]:
            yield (y, x), (y + step[0], x + step[1]), step


def plain_seam_cost(features, field):
    total = 0.0
    for first, second, step in pairs(field.shape[:2]):
        if (field[first] + step != field[second]).any():
            for found, expected in ((field[second], field[first] + step), (field[first], field[second] - step)):
                total += ((features_at(features, *found) - features_at(features, *expected))[:3] ** 2).sum()
            total += 0.02
    return total


def plain_cut_cost(graph, new):
    parted = graph[RIGHT, :, :-1][new[:, 1:] != new[:, :-1]].sum() + graph[DOWN, :-1][new[1:] != new[:-1]].sum()
    return parted - graph[GAIN][new].sum()


def framed(side):
    return np.pad(np.ones((side - 2, side - 2), bool), 1)


def test_filters_equal_plain_ones(rng):
    plane, known = rng.random((14, 18), np.float32), np.ones((14, 18), np.float32)
    np.testing.assert_allclose(filters.box_sums(plane, 3), ndimage.uniform_filter(plane, 7, mode="constant") * 49, 1e-5)
    np.testing.assert_allclose(filters.halved(plane[None])[0], plane.reshape(7, 2, 9, 2).mean(axis=(1, 3)), 1e-5)
    a, b, c, d = plane[:-1, :-1], plane[:-1, 1:], plane[1:, :-1], plane[1:, 1:]
    steps = np.pad(abs(np.array([b - a, c - a, d - a, c - b, np.ones_like(a)])), ((0, 0), (0, 1), (0, 1)))
    np.testing.assert_allclose(filters.gradient_energies(plane, known), filters.halved(steps), 1e-5)


def test_the_projection_equals_a_plain_one(rng):
    image, known = rng.random((6, 7, 4), np.float32), rng.random((6, 7)) < 0.8
    centre, scale, axes = rng.random(4, np.float32), 9 * rng.random(4, np.float32), rng.random((3, 4), np.float32)
    expected = ((image - centre) * scale).clip(-4, 4) @ axes.T * known[..., None]
    planes = np.pad([*np.moveaxis(expected, 2, 0), known], ((0, 0), (0, 0), (0, 1)))
    np.testing.assert_allclose(filters.projected(image, known, centre, scale, axes), planes, atol=1e-5)


@pytest.mark.parametrize(("count", "shape"), [(1, (16, 48)), (4, (96, 32)), (9, (144, 128))])
def test_the_correlation_equals_that_of_numpys_transform(rng, count, shape):
    source, template = rng.standard_normal((count, *shape), np.float32), rng.random((count, 7, 10), np.float32)
    expected = np.fft.irfft2((np.fft.rfft2(source) * np.fft.rfft2(template, shape).conj()).sum(axis=0))
    found = correlation(spectra_of(source, shape), spectra_of(template, shape))
    np.testing.assert_allclose(found, expected, atol=1e-4)


def test_fast_lengths_are_the_next_ones_made_of_twos_and_threes():
    assert [fast_length(least) for least in (1, 16, 17, 65, 97, 130, 200)] == [16, 16, 32, 96, 128, 144, 256]


def test_the_finest_features_halve_to_the_next(features):
    np.testing.assert_allclose(filters.halved(features.level(0))[:3], features.level(1)[:3], atol=1e-5)


def test_a_template_holds_its_pixels_features(features, rng):
    window, weights = rng.integers(40, size=(5, 6, 2), dtype=np.int32), rng.random((5, 6), np.float32)
    template = gather_template(features.level(0), features.level(1), window, weights)
    for y, x in np.ndindex(5, 6):
        expected = np.append(features_at(features, *window[y, x]), [1, 0]) * weights[y, x]
        np.testing.assert_allclose(template[:, y, x], expected, 1e-5)


def test_both_matching_costs_equal_plain_ones(rng):
    known, usable = (rng.random((2, 16, 16)) < 0.8).astype(np.float32)
    source, wanted = rng.standard_normal((FEATURES, 16, 16), np.float32), rng.random((FEATURES, 5, 7), np.float32)
    weight, need, mean = *rng.random((2, 5, 7), np.float32), np.zeros(FEATURES, np.float32)
    planes, floor = np.array([*source * known, known]), LEAST_CONTRAST * weight.sum()
    dense = all_costs(
        source_spectra(planes, usable[None], (16, 16)), np.array([*wanted * weight, weight, need / 4]), mean, 1
    )
    direct = np.empty((12, 10))
    for top, left in np.ndindex(12, 10):
        part = np.s_[..., top : top + 5, left : left + 7]
        seen = weight * known[part]
        difference, own, theirs = ((seen * values**2).sum() for values in (source[part] - wanted, wanted, source[part]))
        share = seen.sum() / weight.sum()
        absent = UNSEEN_COST * (1 - share) + (need * (1 - usable[part])).sum()
        assert dense[top, left] == pytest.approx(difference / (2 * (weight * wanted**2).sum() + floor) + absent, 1e-4)
        direct[top, left] = share * difference / np.sqrt((own + theirs + floor) * (2 * own + floor)) + absent
    places = np.array([[4, 4]])
    assert descend(planes, usable, np.array([*wanted, weight, need]), mean, places) == pytest.approx(
        direct[3:6, 3:6].min(), 1e-4
    )
    assert direct[tuple(places[0])] == direct[3:6, 3:6].min()


def test_the_search_finds_where_a_window_came_from(gravel):
    everything, field = np.ones((512, 512), bool), identity((512, 512))[201:297, 133:229].copy()
    field[24:72, 24:72] = NO_SOURCE
    search = Search(FeaturePyramid(gravel / np.float32(255), everything, everything, 24))
    canvas = Canvas(search, field, everything[:96, :96].copy(), (False, False), 0, lambda *_: np.float32(0))
    assert canvas.best_places(canvas.window((48, 48), (96, 96)), Effort(3000, 192, 32), 1)[0].tolist() == [[201, 133]]


def test_a_cut_costs_what_it_changes_in_the_seams(features, rng):
    old, patch = identity((10, 10)) + np.int32(3), identity((10, 10)) + np.int32((20, 30))
    old[:, 5:] += (9, 4)
    fine, before = features.level(0), plain_seam_cost(features, old)
    graph, pins, _ = patch_graph(fine, features.usable, old, framed(10), 20, 30)
    assert ((pins == FREE) == framed(10)).all()
    assert editable_seams(fine, old, np.ones((10, 10), bool), (False, False))[1].sum() == pytest.approx(before, 1e-5)
    for _ in range(5):
        new = framed(10) & (rng.random((10, 10)) < 0.5)
        new[:, 5] = new[:, 4]  # a cut along an old seam is costed by a bound, where the triangle inequality fails
        after = plain_seam_cost(features, np.where(new[..., None], patch, old))
        assert plain_cut_cost(graph, new) == pytest.approx(after - before, 1e-4)


def test_a_small_cut_is_the_cheapest_of_all(rng):
    graph = rng.random((3, 5, 5), np.float32)
    graph[GAIN] = 4 * graph[GAIN] - 2
    pins = np.where(framed(5), FREE, OLD).astype(np.int8)
    pins[1, 1] = NEW
    splits = (np.pad(np.reshape((True, *bits), (3, 3)), 1) for bits in product((False, True), repeat=8))
    least = min(plain_cut_cost(graph, split) for split in splits)
    assert plain_cut_cost(graph, minimum_cut(graph.copy(), pins)) == pytest.approx(least)


def test_a_large_cut_is_nearly_as_cheap_as_the_exact_one(rng):
    side = 70
    graph = np.float32(ndimage.gaussian_filter(rng.standard_normal((3, side, side)), (0, 4, 4)) * 10) * framed(side)
    graph[1:], graph[RIGHT, :, -2], graph[DOWN, -2] = abs(graph[1:]), 0, 0
    edges = [graph[RIGHT], np.roll(graph[RIGHT], 1, 1), graph[DOWN], np.roll(graph[DOWN], 1, 0)]
    exact = source_side(graph[GAIN].flatten(), np.dstack(edges).reshape(-1, 4), side).reshape(side, side)
    banded = minimum_cut(graph.copy(), np.where(framed(side), FREE, OLD).astype(np.int8))
    assert plain_cut_cost(graph, banded) == pytest.approx(plain_cut_cost(graph, exact), 0.02)


def test_a_window_wraps_as_a_rolled_field_does():
    field, everything = identity((9, 11)), np.ones((9, 11), bool)
    window = window_at(field, everything, (True, True), (0, 10), (4, 4))
    np.testing.assert_array_equal(window.field, np.roll(field, (3, -7), (0, 1))[:6, :6])
    paste(field, window.editable, window.top - 1, window.left - 1, 50, 60)
    np.testing.assert_array_equal(np.roll(field, (2, -8), (0, 1))[:4, :4], identity((4, 4)) + np.int32((51, 61)))


@pytest.mark.parametrize("degrees", [0, 17, 45, 110])
def test_a_faint_line_is_found_at_any_angle(degrees, rng):
    y, x = np.indices((320, 320)) - 160
    direction, hole = np.array([np.sin(np.radians(degrees)), np.cos(np.radians(degrees))]), np.hypot(y, x) < 50
    noise, field = rng.standard_normal((320, 320, 1), np.float32), identity(hole.shape)
    field[hole] = NO_SOURCE
    line = np.float32(abs(y * direction[1] - x * direction[0] - 9) < 2)[..., None]
    depths = ndimage.distance_transform_cdt(hole)
    found, *by_chance = find_lines(FeaturePyramid(noise + line, ~hole, ~hole, 10), field, depths)
    assert len(by_chance) <= 1
    assert abs(found.direction @ direction) > np.cos(np.radians(2))
    assert (found.start - 160) @ (direction[1], -direction[0]) == pytest.approx(9, abs=2.5)


def test_a_traced_score_equals_a_plain_one(rng):
    band, hole = rng.random((60, 90, 4), np.float32), np.zeros((60, 90), bool)
    band[..., 3], hole[10:50, 30:55] = 1, True
    rim, right = np.float32([[row, 29] for row in range(12, 48)]), np.float32([[0, 1]])
    found = trace_lines(band, hole, rim, right, 2, 0.0)
    before, after = band[12:48, 14:30, :3].mean(axis=1), band[12:48, 55:71, :3].mean(axis=1)
    strengths = np.array([(before * before).sum(axis=1), (before * after).sum(axis=1)]) / np.linalg.norm(before, axis=1)
    np.testing.assert_allclose(found[:, SCORE], (strengths.min(axis=0) + strengths.mean(axis=0)) / 2, 1e-5)
    assert (found[:, GAP] == 26).all()


def test_each_hole_is_scored_by_itself_and_a_broken_pattern_scores_worse(rng):
    image = np.float32(np.indices((96, 200))[0] % 16 < 3)[..., None] + rng.random((96, 200, 1), np.float32) / 9
    hole, field = np.zeros((96, 200), bool), identity((96, 200))
    hole[8:32, 20:50] = hole[8:32, 140:170] = True
    canvas = Canvas(Search(FeaturePyramid(image, ~hole, ~hole, 10)), field, hole, (False, False), 0, None)
    scorer = FillScorer(canvas, [])
    field[hole, 0] += 48
    in_step = scorer.scores(canvas)
    field[8:32, 140:170, 0] += 7
    left, right = (scorer.scores(canvas) - in_step)[scorer.holes[20, [30, 150]]]
    assert left == 0 < 0.5 < right
