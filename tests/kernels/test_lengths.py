import numpy as np

from fractile.kernels.analysis.lengths import is_periodic, tile_length
from fractile.kernels.analysis.period import Periodicity


def floor_tiles(*strengths):
    """Five in 512 px. Their shades make two of them look like the period."""
    return Periodicity(0.0, 204.8, 102.4 * np.arange(1, 5), np.array(strengths))


def test_a_length_may_be_the_sum_of_two_shifts_that_match():
    assert tile_length(floor_tiles(0.4, 1, 0.7, 0.75), 512) == 512


def test_an_odd_course_that_matches_poorly_is_cropped():
    assert tile_length(floor_tiles(0.3, 1, 0.3, 0.9), 512) == 410


def test_a_strong_shift_makes_up_for_a_weaker_one_if_their_sum_is_exact():
    assert is_periodic(floor_tiles(0.45, 0.95, 0.45, 1), 512)
    assert not is_periodic(floor_tiles(0.45, 0.95, 0.45, 1), 518)
