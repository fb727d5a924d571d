"""Reading pictures of up to 8 bits through Pillow, as a good viewer would show them."""

import io
import struct
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

import numpy as np
from PIL import ExifTags, Image, UnidentifiedImageError

from emulator._base.arrays import Array
from emulator._base.errors import EmulatorError, InputError, warn
from emulator._base.limits import PICTURE_PIXELS, check_picture_size
from emulator._base.picture import Picture
from emulator._formats.images.png import read_png_header
from emulator._sources.source import SourceFrame

_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "WEBP", "QOI")


@contextmanager
def opened(
    path: Path, formats: Sequence[str] = _FORMATS, data: bytes | None = None
) -> Iterator[Image.Image | None]:
    """Open an image, and turn Pillow's errors in the block into an `InputError`.

    It yields None if the file is in none of `formats`. If `data` is given, it is read in place of
    the file's content.
    """
    try:
        # Given a name, Pillow maps the file, and then garbles a TIFF that is turned on its side.
        with path.open("rb") if data is None else io.BytesIO(data) as file:
            try:
                with warnings.catch_warnings(action="ignore"):  # Our size limit is the lower one.
                    image = Image.open(file, formats=list(formats))
            except UnidentifiedImageError:
                yield None
                return
            check_picture_size(*image.size, path)
            yield image
    except Image.DecompressionBombError as error:
        raise InputError(f"{path} is past the limit of {PICTURE_PIXELS:,} pixels.") from error
    except EmulatorError:
        raise
    except (
        OSError,
        ValueError,
        SyntaxError,
        EOFError,
        LookupError,
        TypeError,
        RuntimeError,
        struct.error,
    ) as error:
        if str(error).startswith("Unsupported"):
            raise InputError(f"{path} is of a kind that cannot be read ({error}).") from error
        raise InputError(f"{path} is damaged or cut short ({error}).") from error


def animation(path: Path) -> Iterator[SourceFrame]:
    with opened(path) as image:
        start = Fraction(0)
        for index in range(int(getattr(image, "default_image", 0)), getattr(image, "n_frames", 0)):
            assert image is not None
            image.seek(index)
            picture = Picture(upright(pixels_of(image, path), orientation_of(image)), 255)
            milliseconds = Fraction(image.info.get("duration", 0)).limit_denominator(65535)
            if milliseconds <= 10 and image.format != "PNG":
                milliseconds = Fraction(100)  # As browsers play a frame without a real delay.
            end = start + (milliseconds or Fraction(10)) / 1000
            yield SourceFrame(start, end, lambda picture=picture: picture)  # type: ignore[misc]
            start = end


def pixels_of(image: Image.Image, path: Path) -> Array:
    """Return the pixels as (rows, columns, channels) of uint8: RGB, RGBA or, rarely, grey."""
    image.load()
    if image.mode in ("F", "I"):
        raise InputError(f"{path} has float or 32-bit samples; save it with 8 or 16 bits.")
    if image.mode == "CMYK" and image.info.get("icc_profile"):
        image = _through_profile(image, path)
    if image.format == "PNG" and image.mode in ("1", "L") and "transparency" in image.info:
        # Pillow scales grey of fewer than 8 bits, but not the transparent value.
        grey, top = np.asarray(image.convert("L")), 2 ** read_png_header(path).depth - 1
        clear = (image.info["transparency"] & top) * 255 // top
        return np.where(grey == clear, 0, grey)[..., np.newaxis]
    return np.asarray(image.convert("RGBA" if image.has_transparency_data else "RGB"))


def _through_profile(image: Image.Image, path: Path) -> Image.Image:
    from PIL import ImageCms

    try:
        inks = ImageCms.ImageCmsProfile(io.BytesIO(image.info["icc_profile"]))
        converted = ImageCms.profileToProfile(
            image, inks, ImageCms.createProfile("sRGB"), outputMode="RGB"
        )
    except (ImageCms.PyCMSError, OSError):
        warn(f"{path} has an unusable ink profile; its CMYK is converted without one.")
        return image
    return converted or image


def orientation_of(image: Image.Image) -> int | None:
    """Return the EXIF orientation. Call this after loading, as Pillow drops a tag it applied."""
    return image.getexif().get(ExifTags.Base.Orientation)


def upright(pixels: Array, orientation: int | None) -> Array:
    """Apply an EXIF orientation."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    across = -1 if orientation in (2, 3, 6, 7) else 1
    down = -1 if orientation in (3, 4, 7, 8) else 1
    return np.ascontiguousarray(pixels[::down, ::across])
