"""Keeping landmarks out of a gap. Many places fit its rim about as well, and one with a dark brick inside is worse."""

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats
from .library import BLOCKED

Places = NDArray[np.int64]
"""Tops and lefts in the source."""
_WEIGHT, _DOUBT = 5.0, 3.0
_BLOCK = 3
"""In cells. A thin line is no landmark, and may well be one that has to carry on."""


def oddity(planes: Floats, template: Floats, places: Places, costs: Floats) -> Floats:
    """How far each fill lies from what the good ones agree on, as a squared difference."""
    ys, xs = np.nonzero(template[BLOCKED] > 0.6)
    if len(ys) == 0:
        return np.zeros_like(costs)
    blocks = (ys - ys.min()) // _BLOCK * template.shape[2] + (xs - xs.min()) // _BLOCK
    order = np.argsort(blocks, kind="stable")
    _, starts, sizes = np.unique(blocks[order], return_index=True, return_counts=True)
    fills = np.add.reduceat(planes[:3, places[:, :1] + ys[order], places[:, 1:] + xs[order]], starts, axis=2)
    votes = np.exp((costs.min() - costs) / (_DOUBT * costs.std() + 1e-3))
    agreed = np.einsum("cnp,n->cp", fills, votes / votes.sum())
    distances = ((fills - agreed[:, None]) ** 2 / sizes).sum(axis=(0, 2)) / template[0].size
    return np.asarray(_WEIGHT * distances, np.float32)
