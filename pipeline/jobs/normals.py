"""Keeping a normal map's vectors valid while its pixels are blended or bent."""

from typing import NamedTuple

import numpy as np

from ..images import UnitImage
from .maps import sample_of


class Encoding(NamedTuple):
    """A vector is stored as `zero + vector * unit`."""

    zero: float
    unit: float


def normal_encoding(normals: UnitImage) -> Encoding | None:
    """The usual encoding, or the signed one of some float maps. None if the map holds no unit vectors in either."""
    sample = sample_of(normals)[..., :3]
    for encoding in (Encoding(0.5, 0.5), Encoding(0.0, 1.0)):
        vectors = (sample - encoding.zero) / encoding.unit
        if abs(np.median(np.linalg.norm(vectors, axis=2)) - 1) < 0.2 and np.median(vectors[..., 2]) > -0.9:
            return encoding
    return None


def renormalize(normals: UnitImage, encoding: Encoding) -> None:
    """Give each vector unit length again, in place. Which way green points makes no difference to that."""
    vectors = normals[..., :3]
    vectors -= encoding.zero
    length = np.sqrt(np.einsum("yxc,yxc->yx", vectors, vectors))
    vanished = length < 1e-6
    vectors[vanished], length[vanished] = (0, 0, 1), 1
    vectors *= (encoding.unit / length)[..., None]
    vectors += encoding.zero
