"""Image files, still or animated, as a good viewer shows them and with all their bits."""

import io
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from PIL import ExifTags, Image, UnidentifiedImageError

from emulator._base.arrays import Array
from emulator._base.errors import EmulatorError, InputError, explaining, warn
from emulator._base.limits import PICTURE_PIXELS, check_picture_size
from emulator._base.picture import Picture
from emulator._formats.netpbm import is_netpbm, read_netpbm
from emulator._sources.source import Entry, Reel

SUFFIXES = tuple(
    f".{name}"
    for name in "png jpg jpeg tif tiff bmp gif webp tga pbm pgm ppm pnm qoi".split()  # noqa: SIM905
)

_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "PPM", "WEBP", "QOI")
_TAG = ExifTags.Base
_HDR_TRANSFERS = (16, 18)


def image_reel(path: Path) -> Reel | None:
    """None if the file is not an image, or is one that is better read as video."""
    if is_netpbm(_head(path)):
        return Reel.of(1, lambda _: read_netpbm(path), [path])
    with _opened(path) as image:
        if image is None and _head(path).startswith((b"II*\0", b"MM\0*")):
            raise InputError(f"{path} is a damaged TIFF, or its samples are not 8 or 16-bit codes.")
        if image is None:
            return None
        if image.format in ("GIF", "WEBP", "PNG") and getattr(image, "is_animated", False):
            if _is_deep(image, path):
                return None
            return Reel(lambda _: _animation(path), timed=True, files=[path])
    return Reel.of(1, lambda _: read_image(path), [path])


def read_image(path: Path) -> Picture:
    if is_netpbm(_head(path)):
        return read_netpbm(path)
    with _opened(path) as image:
        if image is None:
            raise InputError(f"{path} is not an image that can be read.")
        if image.format == "TIFF" and getattr(image, "is_animated", False):
            warn(f"{path} has several pages; only the first is used.")
        _warn_of_hdr(path)
        if _is_deep(image, path):
            return Picture(_upright(_deep_pixels(image, path), image), 65535)
        return Picture(_upright(_pixels(image, path), image), 255)


def _head(path: Path, count: int = 32) -> bytes:
    with explaining(f"read {path}"), path.open("rb") as file:
        head = file.read(count)
    if not head:
        raise InputError(f"{path} is empty.")
    return head


@contextmanager
def _opened(path: Path) -> Iterator[Image.Image | None]:
    formats = [*_FORMATS, "TGA"] if path.suffix.lower() == ".tga" else list(_FORMATS)
    try:
        # Given a name, Pillow maps the file, and then garbles a TIFF that is turned on its side.
        with path.open("rb") as file:
            try:
                with warnings.catch_warnings(action="ignore"):  # Our size limit is the lower one.
                    image = Image.open(file, formats=formats)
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
        struct.error,
    ) as error:
        raise InputError(f"{path} is damaged or cut short ({error}).") from error


def _animation(path: Path) -> Iterator[Entry]:
    with _opened(path) as image:
        start = Fraction(0)
        for index in range(int(getattr(image, "default_image", 0)), getattr(image, "n_frames", 0)):
            assert image is not None
            image.seek(index)
            picture = Picture(_upright(_pixels(image, path), image), 255)
            milliseconds = Fraction(image.info.get("duration", 0)).limit_denominator(65535)
            if milliseconds <= 10 and image.format != "PNG":
                milliseconds = Fraction(100)  # As browsers play a frame without a real delay.
            end = start + (milliseconds or Fraction(10)) / 1000
            yield Entry(start, end, lambda picture=picture: picture)  # type: ignore[misc]
            start = end


def _is_deep(image: Image.Image, path: Path) -> bool:
    """Pillow would read 16-bit colour as 8-bit without a word."""
    if image.format == "TIFF":
        return max(_tiff_tag(image, _TAG.BitsPerSample) or (1,)) > 8
    return image.format == "PNG" and _head(path)[24] == 16


def _deep_pixels(image: Image.Image, path: Path) -> Array:
    from emulator._formats.frames import decode_image

    if image.format == "TIFF" and (
        set(_tiff_tag(image, _TAG.BitsPerSample)) != {16}
        or set(_tiff_tag(image, _TAG.SampleFormat) or (1,)) != {1}
    ):
        raise InputError(
            f"{path} has float, signed or odd-sized samples; save it with 8 or 16 bits."
        )
    if image.mode == "CMYK":
        warn(f"{path} is 16-bit CMYK, which is converted to RGB at 8 bits.")
        return _pixels(image, path) * np.uint16(257)
    pixels = decode_image(path.read_bytes(), str(image.format).lower(), path)
    if image.format == "TIFF" and _tiff_tag(image, _TAG.ExtraSamples) in ((0,), (1,)):
        return pixels[..., :-1]  # Padding, or alpha that is multiplied in already.
    return pixels


def _pixels(image: Image.Image, path: Path) -> Array:
    image.load()
    if image.mode in ("F", "I"):
        raise InputError(f"{path} has float or 32-bit samples; save it with 8 or 16 bits.")
    if image.mode == "CMYK" and image.info.get("icc_profile"):
        image = _through_profile(image, path)
    if image.format == "PNG" and image.mode in ("1", "L") and "transparency" in image.info:
        # Pillow scales grey of fewer than 8 bits, but not the transparent value.
        grey, top = np.asarray(image.convert("L")), 2 ** _head(path)[24] - 1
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


def _upright(pixels: Array, image: Image.Image) -> Array:
    """Apply the EXIF orientation. Pillow removes the tag where it has applied it itself."""
    orientation = image.getexif().get(_TAG.Orientation)
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    across = -1 if orientation in (2, 3, 6, 7) else 1
    down = -1 if orientation in (3, 4, 7, 8) else 1
    return np.ascontiguousarray(pixels[::down, ::across])


def _tiff_tag(image: Any, tag: int) -> Any:
    return image.tag_v2.get(tag)


def _warn_of_hdr(path: Path) -> None:
    head = _head(path, 4096).partition(b"IDAT")[0]
    chunk = head.partition(b"\0\0\0\4cICP")[2]
    if head.startswith(b"\x89PNG") and len(chunk) > 1 and chunk[1] in _HDR_TRANSFERS:
        warn(f"{path} is HDR. Its values are shown as they are, without tone mapping.")
