from pathlib import Path

import numpy as np
import pytest
from PIL import Image

SAMPLES = Path(__file__).parent.parent / "sample_scenes" / "images"


def photograph(name):
    """A bundled grey photograph, 512 x 512 x 1."""
    return np.array(Image.open(SAMPLES / f"{name}.png"))[..., None]


@pytest.fixture
def brick():
    return photograph("brick")


@pytest.fixture
def grass():
    return photograph("grass")


@pytest.fixture
def gravel():
    return photograph("gravel")


@pytest.fixture
def colored(gravel, grass):
    """A 512 x 512 RGB texture whose channels differ in more than brightness."""
    stones, blades = gravel.astype(np.float32), grass.astype(np.float32)
    return np.dstack([stones, 0.75 * stones + 0.2 * blades, 0.4 * stones + 0.3 * blades + 20]).astype(np.uint8)
