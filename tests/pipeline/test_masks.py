import numpy as np
import PIL.Image
import pytest
from scipy import ndimage

import fractile
from fractile.pipeline.masks import as_mask

DEFECT = np.zeros((40, 56), bool)
DEFECT[:, 16:40] = True
GREY = DEFECT * np.uint8(255)
FORMS = {
    "one_bit.png": PIL.Image.fromarray(DEFECT),
    "grey.png": PIL.Image.fromarray(GREY),
    "rgb.png": PIL.Image.fromarray(GREY).convert("RGB"),
    "opaque.png": PIL.Image.fromarray(GREY).convert("RGBA"),
    "sixteen_bit.png": PIL.Image.fromarray(DEFECT * np.uint16(40000)),
    "soft.png": PIL.Image.fromarray(ndimage.gaussian_filter(GREY, 2)),
    "lossy.jpg": PIL.Image.fromarray(GREY),
    "black_paint.png": PIL.Image.fromarray(np.dstack([~GREY] * 3 + [GREY])),
    "faint_paint.png": PIL.Image.fromarray(np.dstack([GREY | 255] * 3 + [GREY // 3])),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_way_to_paint_a_mask_marks_the_same_pixels(tmp_path, name):
    FORMS[name].save(tmp_path / name)
    np.testing.assert_array_equal(as_mask(fractile.load(tmp_path / name)), DEFECT)


def test_a_white_defect_on_black_with_a_clear_corner_is_still_read_by_its_white():
    mask = np.dstack([GREY] * 3 + [GREY | 255])
    mask[:2, :2, 3] = 0
    np.testing.assert_array_equal(as_mask(mask), DEFECT)


def test_an_unpainted_layer_marks_nothing():
    assert not as_mask(np.dstack([GREY | 255] * 3 + [GREY & 0])).any()
