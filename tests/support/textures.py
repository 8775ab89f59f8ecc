"""Textures whose right answer is known, and plain measures."""

import numpy as np


def bricks(width, height, course=16, length=40):
    """Running bond, with a little grain. It repeats every `length` px across and two courses down."""
    y, x = np.indices((height, width))
    mortar = (y % course < 3) | ((x + y // course % 2 * (length // 2)) % length < 3)
    grain = np.random.default_rng(0).normal(0, 4, (height, width, 1))
    return (np.where(mortar[..., None], (200, 195, 185), (150, 70, 50)) + grain).astype(np.uint8)


def square(shape, top, left, side):
    mask = np.zeros(shape[:2], bool)
    mask[top : top + side, left : left + side] = True
    return mask


def psnr(first, second):
    return 10 * np.log10(255**2 / ((first.astype(float) - second) ** 2).mean())


def roughness(image):
    return abs(np.diff(image.astype(float), axis=1)).mean()


def shrunk(image, factor):
    height, _, channels = image.shape
    return np.rint(image.reshape(height // factor, factor, -1, factor, channels).mean(axis=(1, 3))).astype(image.dtype)


def normal_lengths(normals):
    return np.linalg.norm(normals[..., :3] / 127.5 - 1, axis=2)
