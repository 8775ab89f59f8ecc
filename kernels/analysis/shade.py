"""The one channel that says most about a colour image."""

import numpy as np
from numpy.typing import NDArray

_MOST_SAMPLES = 1 << 16
_BRIGHTEST = 1e6


def sample(values: NDArray[np.float32]) -> NDArray[np.float32]:
    """At most 65,536 of N x ... values, scattered so that no regular pattern can bias them."""
    if len(values) <= _MOST_SAMPLES:
        return values
    return values[np.sort(np.random.default_rng(0).integers(len(values), size=_MOST_SAMPLES))]


def principal_axis(colors: NDArray[np.float32]) -> NDArray[np.float32]:
    """The unit direction in which N x C colours vary most. Unlike grey, it tells red from an equally bright green."""
    some = sample(colors).astype(np.float64)
    some -= some.mean(axis=0)
    axis = np.linalg.eigh(np.einsum("ni,nj->ij", some, some))[1][:, -1]
    return np.asarray(axis if axis.sum() >= 0 else -axis, np.float32)


def shade(image: NDArray[np.float32], axis: NDArray[np.float32] | None = None) -> NDArray[np.float32]:
    """An ... x C image's place along `axis`, which defaults to its own principal axis."""
    if axis is None:
        axis = principal_axis(image.reshape(-1, image.shape[-1]))
    total = sum(image[..., channel] * weight for channel, weight in enumerate(axis))
    return np.clip(total, -_BRIGHTEST, _BRIGHTEST)
