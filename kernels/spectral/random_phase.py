"""Random phase noise (Galerne, Gousseau and Morel 2011), with histogram matching (Heeger and Bergen 1995).

The tile keeps the amplitudes of the example's spectrum. Every channel of every map is shifted by the same random
phases, which keeps them aligned.
"""

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import FloatsHW, FloatsHWC
from ..common.color_axes import HDR_LIMIT, subsample
from ..common.histogram import match_histogram
from .color_transfer import transfer_colors
from .fft import Spectrum, irfft2, rfft2

_REFINEMENTS = 2
"""Rounds of matching the histogram and then the spectrum. Each costs two FFTs; the count is a judgement."""
_TAPER_SHARE = 1 / 16
"""Of the example's side: the width of the border that fades out. A judgement, not a fitted value."""


def random_phases(size: tuple[int, int], seed: int) -> Spectrum:
    """Of modulus 1, for a tile of `size`: width, then height."""
    width, height = size
    noise = np.random.default_rng(seed).random((height, width), np.float32)
    noise -= 0.5
    return _with_modulus(rfft2(noise, size), 1)


def refine_phases(phases: Spectrum, shades: FloatsHW, size: tuple[int, int]) -> None:
    """Change the phases in place, so that a tile made from `shades` has its histogram too. Edges sharpen."""
    spectrum, values = spot_spectrum(shades, size), np.sort(subsample(shades.ravel()))
    shared = _frequencies_of(size)
    estimate, modulus = spectrum * phases[shared], abs(spectrum)
    for _ in range(_REFINEMENTS):
        estimate = _with_modulus(rfft2(match_histogram(irfft2(estimate, size), values), size), modulus)
    estimate *= np.conjugate(spectrum, out=spectrum)
    phases[shared] = np.where(modulus > 0, _with_modulus(estimate, 1), phases[shared])


def random_phase_texture(
    example: FloatsHWC, phases: Spectrum, fft_size: tuple[int, int], size: tuple[int, int]
) -> FloatsHWC:
    """A tile of `size` from an example. `phases` may have been made for a larger map of the material.

    The spectrum is computed at `fft_size`, which may be a little larger, and its highest frequencies are dropped.
    """
    kept = _frequencies_of(size)
    own_phases = phases[kept]
    colors = subsample(example.reshape(-1, example.shape[2]))
    clipped_colors = colors.clip(-HDR_LIMIT, HDR_LIMIT)
    planes = np.empty((example.shape[2], size[1], size[0]), np.float32)
    for channel, plane in enumerate(planes):
        spectrum = spot_spectrum(example[..., channel], fft_size)[kept]
        spectrum *= own_phases
        irfft2(spectrum, size, out=plane)
    if len(planes) > 1:
        planes *= (clipped_colors.std(axis=0) / np.maximum([plane.std() for plane in planes], 1e-12))[:, None, None]
        transfer_colors(planes.reshape(len(planes), -1), clipped_colors)
    for plane, values in zip(planes, np.sort(colors.T), strict=True):
        plane[:] = match_histogram(plane, values)
    return np.dstack(tuple(planes))


def spot_spectrum(plane: FloatsHW, size: tuple[int, int]) -> Spectrum:
    """The example's spectrum, up to a factor, at the frequencies of a tile of `size`.

    Its border fades to the mean, or the step there would streak the tile. It is then padded to the tile's
    size, or wrapped round it.
    """
    width, height = size
    spot = plane.clip(-HDR_LIMIT, HDR_LIMIT)
    spot -= np.float32(spot.mean(dtype=np.float64))
    spot *= _tukey_window(spot.shape[0])[:, None]
    spot *= _tukey_window(spot.shape[1])
    return rfft2(_periodized(_periodized(spot, height).T, width).T, size)


def _tukey_window(length: int) -> NDArray[np.float32]:
    from_edge = np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5
    return np.sin(np.pi / 2 * np.minimum(1, from_edge / (length * _TAPER_SHARE))).astype(np.float32)


def _periodized(plane: FloatsHW, rows: int) -> FloatsHW:
    if len(plane) <= rows:
        return plane
    return np.asarray(np.pad(plane, ((0, -len(plane) % rows), (0, 0))).reshape(-1, rows, plane.shape[1]).sum(axis=0))


def _frequencies_of(size: tuple[int, int]) -> tuple[NDArray[np.intp], slice]:
    """Where a spectrum of `size` lies within one that is at least as large."""
    width, height = size
    return np.fft.ifftshift(np.arange(height) - height // 2), slice(width // 2 + 1)


def _with_modulus(spectrum: Spectrum, modulus: FloatsHW | float) -> Spectrum:
    """In place: fresh memory for an array this large costs more than the arithmetic."""
    scale = abs(spectrum)
    spectrum *= np.reciprocal(scale.clip(1e-30, out=scale), out=scale)
    spectrum *= modulus
    return spectrum
