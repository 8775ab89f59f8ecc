import numpy as np
import pytest

import fractile
from fractile.kernels.spectral.fft import irfft2, rfft2
from fractile.kernels.spectral.lattice import Envelope, inverse_transform, lattice, random_coefficients
from fractile.kernels.spectral.search import statistics

US, VS = lattice(3, 3)


def element(seed):
    return random_coefficients(np.full((1, 4), seed), US, VS, 1) * Envelope(square=True).amplitudes(US, VS, 1)


def counted(image, right, down, levels=256):
    """Contrast and correlation from the co-occurrence matrix itself, with offsets that wrap."""
    grey = np.rint((image - image.min()) / np.ptp(image) * (levels - 1)).astype(int)
    matrix = np.zeros((levels, levels))
    np.add.at(matrix, (grey, np.roll(grey, (-down, -right), (0, 1))), 1 / grey.size)
    first, second = np.indices(matrix.shape)
    mean = (first * matrix).sum()
    covariance, variance = (((first - mean) * (other - mean) * matrix).sum() for other in (second, first))
    return ((first - second) ** 2 * matrix).sum() / levels**2, covariance / variance


def test_the_transform_is_the_sum_of_its_waves():
    coefficients, (y, x) = element(1)[0], np.indices((32, 32))
    waves = sum(
        (2 if u else 1) * (coefficients[row, u] * np.exp(2j * np.pi * (u * x + v * y) / 32)).real
        for row, v in enumerate(VS)
        for u in US
    )
    np.testing.assert_allclose(inverse_transform(coefficients, (32, 32)), waves, atol=1e-4)


@pytest.mark.parametrize("offset", [(16, 0), (8, 8), (0, 4), (-4, 4)])
def test_scores_from_the_spectrum_equal_those_of_a_counted_matrix(offset):
    ours = np.ravel(statistics(element(2), np.array([offset], float)))
    assert ours == pytest.approx(counted(inverse_transform(element(2), (32, 32))[0], *offset), rel=0.02, abs=0.003)


@pytest.mark.parametrize("preset", ["figure2", "figure3", "figure4", "figure5"])
def test_the_papers_figures_keep_its_lattice_and_its_two_invariants(preset):
    image = fractile.synth(size=(256, 256), preset=preset)[..., 0].astype(float)
    assert abs(image - np.tile(image[:32, :32], (8, 8))).max() <= 1
    scores = {offset: counted(image, *offset) for offset in [(16, 0), (16, 16), (-16, 16), (8, 8), (0, 4)]}
    ratios = [contrast / (1 - correlation) for contrast, correlation in scores.values()]
    assert ratios == pytest.approx([ratios[0]] * 5, rel=1e-6)
    assert scores[16, 16] == pytest.approx(scores[-16, 16])


def test_the_search_finds_the_grain_that_its_weights_ask_for():
    def contrast_along_x_over_y(preset):
        images = [fractile.synth(size=(256, 256), preset=preset, seed=seed)[..., 0].astype(float) for seed in range(6)]
        return np.mean([counted(image, 16, 0)[0] / counted(image, 0, 16)[0] for image in images])

    assert max(map(contrast_along_x_over_y, ("figure2", "figure4"))) < 0.8 < 1.25 < contrast_along_x_over_y("figure3")


@pytest.mark.parametrize("size", [(70, 40), (73, 67)])
def test_the_fft_in_strips_equals_numpys(size):
    image = np.random.default_rng(0).random((40, 50), np.float32)
    spectrum = rfft2(image, size)
    np.testing.assert_allclose(spectrum, np.fft.rfft2(image, size[::-1]), atol=1e-3)
    np.testing.assert_allclose(irfft2(spectrum, size)[:40, :50], image, atol=1e-5)


@pytest.mark.parametrize("size", [(37, 33), (74, 41), (101, 1), (64, 37)])
def test_the_inverse_fft_equals_numpys_at_slow_lengths(size):
    spectrum = np.random.default_rng(0).random((size[1], size[0] // 2 + 1, 2), np.float32).view(np.complex64)[..., 0]
    expected = np.fft.irfft2(spectrum, size[::-1])
    np.testing.assert_allclose(irfft2(spectrum, size), expected, atol=1e-6)


def test_maps_of_two_sizes_stay_aligned_and_seamless_at_a_prime_size(colored):
    grey = colored[:128, :128, :1]
    half = grey.reshape(64, 2, 64, 2, 1).mean(axis=(1, 3)).astype(np.uint8)
    tile = fractile.synth({"color": grey, "height": half}, size=(2 * 83, 2 * 101))
    shrunk = tile["color"].reshape(101, 2, 83, 2).mean(axis=(1, 3))
    assert np.corrcoef(shrunk.ravel(), tile["height"].ravel())[0, 1] > 0.8
    steps = abs(shrunk - np.roll(shrunk, 1, axis=1)).mean(axis=0)
    assert steps[0] < 1.1 * steps[1:].max()
