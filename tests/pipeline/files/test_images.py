"""Reading and writing, checked against Pillow and pypng where they can read the format."""

import warnings

import numpy as np
import OpenImageIO as oiio
import PIL.Image
import png
import pytest
from PIL import ImageCms, ImageOps

import fractile
from fractile import FractileError, FractileWarning
from fractile.pipeline.files.writing import FORMATS, encode

EXACT = [
    (suffix, depth, channels)
    for suffix, form in FORMATS.items()
    for depth in form.depths
    for channels in form.channels
    if form.lossless
]
SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def noise(depth="uint8", channels=3, shape=(13, 21)):
    """With colour under zero alpha, and floats beyond 0 and 1."""
    random = np.random.default_rng(0)
    size = (*shape, channels)
    image = random.normal(0, 9, size) if depth == "float32" else random.integers(0, np.iinfo(depth).max + 1, size)
    if channels in (2, 4):
        image[:4, :, -1] = 0
    return image.astype(depth)


@pytest.mark.parametrize(("suffix", "depth", "channels"), EXACT)
@pytest.mark.parametrize("shape", [(13, 21), (1, 1)])
def test_lossless_formats_return_every_value(tmp_path, suffix, depth, channels, shape):
    image, path = noise(depth, channels, shape), tmp_path / f"石 mür (1){suffix.upper()}"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fractile.save(path, image)
    loaded = fractile.load(path)
    assert loaded.dtype == image.dtype
    np.testing.assert_array_equal(loaded, image)


def test_sixteen_bit_png_holds_the_same_values_for_another_reader():
    image = noise("uint16", 4)
    _, _, rows, _ = png.Reader(bytes=encode(image, ".png")).read()
    np.testing.assert_array_equal(np.array(list(rows)).reshape(image.shape), image)


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif", ".tga", ".bmp", ".webp", ".dds", ".exr", ".hdr"])
def test_a_wrong_extension_does_not_matter(tmp_path, suffix):
    fractile.save(tmp_path / f"true{suffix}", noise())
    wrong = tmp_path / ("wrong.jpg" if suffix == ".png" else "wrong.png")
    wrong.write_bytes((tmp_path / f"true{suffix}").read_bytes())
    np.testing.assert_array_equal(fractile.load(wrong), fractile.load(tmp_path / f"true{suffix}"))


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif", ".webp"])
def test_exif_rotation_is_applied(tmp_path, colored, orientation, suffix):
    exif, path = PIL.Image.Exif(), tmp_path / f"phone{suffix}"
    exif[0x0112] = orientation
    PIL.Image.fromarray(colored[:24, :40]).save(path, exif=exif, lossless=True, quality=98, subsampling=0)
    stored = PIL.Image.fromarray(colored[:24, :40])
    stored.getexif()[0x0112] = orientation
    np.testing.assert_allclose(fractile.load(path), np.array(ImageOps.exif_transpose(stored)), atol=8)


@pytest.mark.parametrize(
    ("mode", "suffix"),
    [("P", ".png"), ("P", ".tif"), ("P", ".bmp"), ("P", ".tga"), ("1", ".png"), ("1", ".tif"), ("1", ".bmp"),
     ("L", ".jpg"), ("CMYK", ".jpg"), ("CMYK", ".tif")],
)  # fmt: skip
def test_other_pixel_modes_open_as_they_look(tmp_path, colored, mode, suffix):
    path = tmp_path / f"image{suffix}"
    PIL.Image.fromarray(colored[:24, :40]).convert(mode).save(path)
    looks = np.array(PIL.Image.open(path).convert("RGB"))
    np.testing.assert_allclose(np.broadcast_to(fractile.load(path), looks.shape), looks, atol=2)


def test_block_compressed_dds_opens(tmp_path, colored):
    PIL.Image.fromarray(colored[:24, :40]).save(tmp_path / "game.dds", pixel_format="DXT1")
    expected = np.array(PIL.Image.open(tmp_path / "game.dds"))
    np.testing.assert_allclose(fractile.load(tmp_path / "game.dds")[..., :3], expected[..., :3], atol=2)


def test_a_layered_half_float_exr_gives_its_picture(tmp_path):
    passes = np.random.default_rng(0).random((4, 6, 6)).astype(np.float16)
    spec = oiio.ImageSpec(6, 4, 6, "half")
    spec.channelnames = ("R", "G", "B", "A", "Z", "mist.Z")
    writer = oiio.ImageOutput.create("exr")
    writer.open(str(tmp_path / "render.exr"), spec)
    writer.write_image(passes)
    writer.close()
    np.testing.assert_array_equal(fractile.load(tmp_path / "render.exr"), passes[..., :4].astype(np.float32))


@pytest.mark.parametrize(
    ("suffix", "depth"),
    [(".png", "uint8"), (".png", "uint16"), (".jpg", "uint8"), (".tif", "uint16"), (".webp", "uint8")],
)
def test_a_colour_profile_is_kept(tmp_path, suffix, depth):
    path = tmp_path / f"image{suffix}"
    fractile.save(path, noise(depth), profile=SRGB)
    assert fractile.load_profile(path) == PIL.Image.open(path).info["icc_profile"] == SRGB


@pytest.mark.parametrize(
    ("suffix", "depth", "channels", "loss"),
    [(".jpg", "uint8", 4, "transparency"), (".bmp", "uint8", 2, "transparency"), (".tga", "uint16", 3, "depth"),
     (".png", "float32", 3, "depth"), (".hdr", "float32", 3, "depth")],
)  # fmt: skip
def test_a_format_that_loses_something_says_so(tmp_path, suffix, depth, channels, loss):
    with pytest.warns(FractileWarning, match=loss):
        fractile.save(tmp_path / f"image{suffix}", noise(depth, channels))
    assert fractile.load(tmp_path / f"image{suffix}").shape[:2] == (13, 21)


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif", ".tga", ".bmp", ".webp", ".dds", ".exr", ".hdr"])
@pytest.mark.parametrize("kept", [0, 0.001, 0.5])
def test_a_cut_off_file_gets_one_line(tmp_path, colored, suffix, kept):
    data, path = encode(colored[:128, :128], suffix), tmp_path / f"cut{suffix}"
    path.write_bytes(data[: int(len(data) * kept)])
    with pytest.raises(FractileError, match=r"cut.* (empty|damaged)") as raised:
        fractile.load(path)
    assert "\n" not in str(raised.value)


def test_a_header_past_the_limits_is_refused_before_allocating(tmp_path, monkeypatch):
    def blank(width, height):
        PIL.Image.new("1", (width, height)).save(tmp_path / "huge.png")
        return tmp_path / "huge.png"

    with pytest.raises(FractileError, match="past the limit"):
        fractile.load(blank(40000, 2))
    monkeypatch.setenv("FRACTILE_MEMORY_GB", "0.05")
    with pytest.raises(FractileError, match="GB of memory"):
        fractile.load(blank(8000, 8000))


@pytest.mark.parametrize(
    ("image", "name", "cause"),
    [(noise(), "a.pgn", r"'\.png'"), (noise().astype(np.float64), "a.png", "float64"), (noise(), ".", "cannot write")],
)
def test_a_failed_save_leaves_nothing(tmp_path, image, name, cause):
    with pytest.raises(FractileError, match=cause):
        fractile.save(tmp_path / name, image)
    assert list(tmp_path.iterdir()) == []
