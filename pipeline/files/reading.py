"""Open an image file, whatever its name claims, with its values as they are stored."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import OpenImageIO as oiio

from ..errors import FractileError
from ..images import Image
from ..limits import MAX_SIDE, require_memory, require_size
from .atomic import PathLike
from .text import existing_file

_FORMATS = "PNG, JPEG, TIFF, TGA, BMP, WebP, EXR, HDR or DDS"
_DEPTHS = {oiio.UINT8: np.uint8, oiio.UINT16: np.uint16}
_UPRIGHT = {  # EXIF orientation: (swap the axes, row step, column step)
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}


def load(path: PathLike, upright: bool = True) -> Image:
    """An H x W x C array of uint8, uint16 or float32. Colour and alpha are not converted.

    A photograph is turned as its EXIF data says, unless `upright` is false.
    """
    file = existing_file(path)
    with _opened(file) as reader:
        spec = reader.spec()
        depth = np.dtype(_DEPTHS.get(spec.format.basetype, np.float32))
        require_size(spec.width, spec.height, str(file))
        require_memory(2 * spec.width * spec.height * spec.nchannels * depth.itemsize, f"Opening {file}")
        pixels = reader.read_image(depth.name if depth.kind == "u" else "float")
        if pixels is None or pixels.ndim != 3 or reader.has_error:
            raise _damaged(file, reader.geterror())
        profile = _profile_in(spec)
        pixels = _from_print(file, profile) if profile and profile[16:20] == b"CMYK" else _picture_in(pixels, spec)
        orientation = _orientation(file, reader) if upright else 1
    swapped, rows, columns = _UPRIGHT.get(orientation, (False, 1, 1))
    return np.ascontiguousarray((pixels.swapaxes(0, 1) if swapped else pixels)[::rows, ::columns])


def load_profile(path: PathLike) -> bytes | None:
    """A file's embedded colour profile, to pass on to `save`."""
    with _opened(existing_file(path)) as reader:
        return _profile_in(reader.spec())


def stored_shape(path: PathLike) -> tuple[int, int, int]:
    """Rows, columns and channels, from the header alone."""
    with _opened(existing_file(path)) as reader:
        spec = reader.spec()
        return spec.height, spec.width, spec.nchannels


@contextmanager
def _opened(file: Path) -> Iterator[Any]:
    if file.stat().st_size == 0:
        raise FractileError(f"{file} is empty. Save or copy it again.")
    if str(file).encode(errors="replace").decode() != str(file):
        raise FractileError(f"The path {str(file)!a} is not valid Unicode. Rename the file or its folder.")
    wishes = oiio.ImageSpec()
    wishes.attribute("oiio:UnassociatedAlpha", 1)
    oiio.attribute("imageinput:strict", 1)  # else a cut-off JPEG comes back with a grey end
    reader = oiio.ImageInput.open(str(file), wishes)
    if reader is None:
        if "limits:" in oiio.geterror():
            raise FractileError(f"{file} claims a size past the limit of {MAX_SIDE} px a side. Use a smaller size.")
        raise FractileError(f"{file} is damaged, or is not an image. Save it again as {_FORMATS}.")
    try:
        yield reader
    finally:
        reader.close()
        reader.geterror()


def _damaged(file: Path, detail: str) -> FractileError:
    cause = detail.strip().partition("\n")[0] or "its pixels cannot be read"
    return FractileError(f"{file} is damaged ({cause}). Save or copy it again.")


def _orientation(file: Path, reader: Any) -> int:
    if reader.format_name() != "webp":
        return int(reader.spec().get_int_attribute("Orientation", 1))
    from PIL import ExifTags, WebPImagePlugin  # OpenImageIO 3.0 overlooks a WebP's EXIF data

    try:
        with WebPImagePlugin.WebPImageFile(file) as picture:
            return int(picture.getexif().get(ExifTags.Base.Orientation, 1))
    except (OSError, SyntaxError, ValueError, TypeError):
        return 1


def _profile_in(spec: Any) -> bytes | None:
    profile = spec.getattribute("ICCProfile")
    return None if profile is None else bytes(profile)


def _picture_in(pixels: Image, spec: Any) -> Image:
    """Drops the passes of a layered EXR, and tells a red-green pair from grey with alpha."""
    names = [name.rpartition(".")[2].upper() for name in spec.channelnames]
    if names == ["R", "G"]:
        return np.dstack([pixels, np.zeros_like(pixels[..., 0])])
    if len(names) > 4 or names[3:] == ["Z"]:
        return pixels[..., : 4 if names[3] == "A" else 3]
    return pixels


def _from_print(file: Path, profile: bytes) -> Image:
    """Inks mean nothing without their profile, so here it is applied, to sRGB."""
    import PIL.Image
    from PIL import ImageCms

    try:
        with PIL.Image.open(file) as inks:
            screen = ImageCms.profileToProfile(
                inks, io.BytesIO(profile), ImageCms.createProfile("sRGB"), outputMode="RGB"
            )
            return np.array(screen)
    except (OSError, ImageCms.PyCMSError, PIL.Image.DecompressionBombError) as error:
        raise _damaged(file, str(error)) from error
