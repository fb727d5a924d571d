"""TIFF in any layout. tifffile reads the tags, and also the samples where Pillow would be wrong."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from PIL import TiffImagePlugin
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, TIFF, TiffFile

from emulator._base.arrays import Array, code_dtype, rounded_ratio
from emulator._base.errors import InputError, inform, warn
from emulator._base.limits import PICTURE_PIXELS, check_picture_size
from emulator._base.picture import Picture
from emulator._formats.signatures import CAMERA_RAW, CAMERA_RAW_SUFFIXES, unread_picture
from emulator._sources.images.extras import import_extra, is_installed, library_errors
from emulator._sources.images.pillow import opened, orientation_of, pixels_of, upright

_COLOUR_CHANNELS = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
}
_BUILT_IN_COMPRESSIONS = (
    COMPRESSION.NONE,
    COMPRESSION.ADOBE_DEFLATE,
    COMPRESSION.DEFLATE,
    COMPRESSION.LZMA,
    COMPRESSION.PACKBITS,
)
_OPTIONAL_IN_PILLOW = (COMPRESSION.ZSTD, COMPRESSION.WEBP, COMPRESSION.LZMA)
"""A build of Pillow may lack these codecs, and then fails as if the file were damaged.

The Windows build lacks ZSTD.
"""
_RAW_PHOTOMETRICS = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
_ORIENTATION, _REFERENCE_BLACK_WHITE, _DNG_VERSION = 274, 532, 50706
_MAX_PAGES = 16
"""How many pages are searched for the main picture."""
_MAX_SAMPLES = 5 * PICTURE_PIXELS

logging.getLogger("tifffile").addHandler(logging.NullHandler())  # Or it prints its remarks.


def read_tiff(path: Path) -> Picture:
    if path.suffix.lower() in CAMERA_RAW_SUFFIXES:
        raise unread_picture(path, CAMERA_RAW)
    with library_errors(path, "TIFF"), TiffFile(path) as tiff:
        page = _main_page(tiff, path)
        _check(page, path)
        is_first = page.offset == tiff.pages.first.offset
        if is_first and _suits_pillow(page) and (picture := _with_pillow(page, path)):
            return picture
        if page.photometric not in _COLOUR_CHANNELS and not _is_jpeg_colour(page):
            model = getattr(page.photometric, "name", f"model {page.photometric}")
            raise unread_picture(path, f"{page.bitspersample}-bit TIFF in {model} colour")
        if not _is_decodable(page):
            return _without_codec(page, path, is_first)
        planes, _, rows, columns, interleaved = page.shaped
        samples = page.asarray(maxworkers=1).reshape(planes, rows, columns, interleaved)
        picture = _interpreted(np.moveaxis(samples, 0, 2).reshape(rows, columns, -1), page)
        return _upright(picture, page)


def _main_page(tiff: TiffFile, path: Path) -> Any:
    """Return the first page that is not a preview or a mask."""
    first = tiff.pages.first
    pages: list[Any] = [first, *(first.pages or [])[:_MAX_PAGES]]  # Its SubIFDs.
    pages += tiff.pages[1:_MAX_PAGES]
    if _DNG_VERSION in first.tags or any(page.photometric in _RAW_PHOTOMETRICS for page in pages):
        raise unread_picture(path, CAMERA_RAW)
    whole = [page for page in pages if not (page.is_reduced or page.is_mask)] or [first]
    if len(whole) > 1:
        warn(f"{path} has several pages; only the first is used.")
    if whole[0] is not first:
        inform(f"{path} begins with a preview; the full picture after it is used.")
    return whole[0]


def _check(page: Any, path: Path) -> None:
    check_picture_size(page.imagewidth, page.imagelength, path)
    if not isinstance(page.bitspersample, int):
        raise unread_picture(path, "TIFF whose channels differ in depth")
    if page.sampleformat != 1 or page.bitspersample > 16:
        raise InputError(
            f"{path} is a TIFF of float, signed or 32-bit samples; save it with up to 16 bits."
        )
    if page.imagedepth > 1:
        raise unread_picture(path, "TIFF of a volume")
    if max(math.prod(page.shaped), math.prod(page.chunks)) > _MAX_SAMPLES:
        raise InputError(f"{path} is past the limit of {_MAX_SAMPLES:,} samples.")


def _suits_pillow(page: Any) -> bool:
    """Tell whether Pillow should decode the page.

    Pillow can convert CMYK and YCbCr, but it misreads separate planes and keeps only 8 bits.
    """
    if page.photometric not in _COLOUR_CHANNELS:
        return page.bitspersample <= 8 or page.photometric == PHOTOMETRIC.SEPARATED
    if page.bitspersample > 8 or (page.compression in _OPTIONAL_IN_PILLOW and _is_decodable(page)):
        return False
    if page.photometric == PHOTOMETRIC.PALETTE and not _is_scaled_from_8_bits(page.colormap):
        return False
    is_plain = page.planarconfig == 1 and not page.extrasamples
    return is_plain or page.compression == COMPRESSION.JPEG or not _is_decodable(page)


def _with_pillow(page: Any, path: Path) -> Picture | None:
    try:
        return _pillow_picture(page, path)
    except InputError:
        if page.compression in _OPTIONAL_IN_PILLOW:
            return None
        raise


def _pillow_picture(page: Any, path: Path) -> Picture | None:
    with _libtiff_where_needed(page), opened(path, ["TIFF"]) as image:
        if image is None:
            return None
        if page.bitspersample > 8:
            warn(f"{path} is 16-bit CMYK, which is converted to RGB at 8 bits.")
        pixels = pixels_of(image, path)
        if image.mode == "RGBA" and page.extrasamples[:1] == (EXTRASAMPLE.ASSOCALPHA,):
            # Pillow has divided by alpha and rounded down, so rounding up gives what is stored.
            product = pixels[..., :3].astype(np.uint16) * pixels[..., 3:]
            pixels = ((product + 254) // 255).astype(np.uint8)
        return Picture(upright(pixels, orientation_of(image)), 255)


@contextmanager
def _libtiff_where_needed(page: Any) -> Iterator[None]:
    """Make Pillow use libtiff for YCbCr that is subsampled or of limited range.

    Pillow's own decoder takes all uncompressed YCbCr for full-range 4:4:4.
    """
    levels = page.tags.valueof(_REFERENCE_BLACK_WHITE, (0,))
    is_special = page.photometric == PHOTOMETRIC.YCBCR and (page.is_subsampled or levels[0] != 0)
    before = TiffImagePlugin.READ_LIBTIFF
    TiffImagePlugin.READ_LIBTIFF = before or is_special
    try:
        yield
    finally:
        TiffImagePlugin.READ_LIBTIFF = before


def _is_jpeg_colour(page: Any) -> bool:
    """Tell whether the page is YCbCr in JPEG, which the JPEG decoder turns into RGB."""
    return page.photometric == PHOTOMETRIC.YCBCR and page.compression == COMPRESSION.JPEG


def _is_decodable(page: Any) -> bool:
    """Tell whether tifffile can decode the page with the libraries that are installed."""
    if is_installed("imagecodecs"):
        return page.compression in TIFF.DECOMPRESSORS
    return page.compression in _BUILT_IN_COMPRESSIONS and page.bitspersample in (1, 8, 16)


def _without_codec(page: Any, path: Path, is_first: bool) -> Picture:
    """Read a page that tifffile has no codec for, or say which extra it needs.

    FFmpeg can read 16-bit LZW in strips, which is what photo editors usually export.
    """
    channels = _COLOUR_CHANNELS.get(page.photometric, 3)
    if (
        is_first
        and (page.compression, page.bitspersample) == (COMPRESSION.LZW, 16)
        and page.photometric != PHOTOMETRIC.PALETTE
        and page.samplesperpixel - channels in (0, 1)
        and (page.planarconfig == 1 or channels == 3 or page.samplesperpixel == 1)
        and not (page.is_tiled or page.parent.is_bigtiff)
    ):
        from emulator._formats.containers.pyav import decode_image, samples

        stored = samples(decode_image(path.read_bytes(), "tiff", path))
        if page.photometric == PHOTOMETRIC.MINISWHITE:  # FFmpeg has inverted it, alpha and all.
            stored = ~stored
        return _upright(_interpreted(stored, page), page)
    compression = getattr(page.compression, "name", f"type {page.compression}")
    description = f"{page.bitspersample}-bit TIFF (compression: {compression})"
    import_extra("imagecodecs", path, f"a {description}")
    raise unread_picture(path, description)


def _interpreted(samples: Array, page: Any) -> Picture:
    """Convert the stored (rows, columns, samples) to grey or RGB, with straight alpha if any."""
    # tifffile leaves a strip or tile black if it is missing.
    ends = np.add(page.dataoffsets, page.databytecounts, dtype=np.float64)
    if len(ends) < math.prod(page.chunked) or ends.max() > page.parent.filehandle.size:
        raise EOFError("some of its strips or tiles are missing")
    white, channels = 2**page.bitspersample - 1, _COLOUR_CHANNELS.get(page.photometric, 3)
    if samples.shape[2] < channels or samples.max() > white:
        raise ValueError("its samples do not match its tags")
    samples = samples.astype(code_dtype(white), copy=False)
    colour, alpha = samples[..., :channels], samples[..., :0]
    # An extra sample that is not declared at all is taken for alpha, as other readers do.
    kinds = page.extrasamples or (EXTRASAMPLE.UNASSALPHA,)
    if EXTRASAMPLE.UNASSALPHA in kinds:  # Others are padding, or are multiplied in already.
        alpha = samples[..., channels + kinds.index(EXTRASAMPLE.UNASSALPHA) :][..., :1]
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        colour = white - colour
    elif page.photometric == PHOTOMETRIC.PALETTE:
        palette, palette_white = _palette(page.colormap)
        colour = palette[colour[..., 0]]
        alpha = rounded_ratio(alpha.astype(np.int64) * palette_white, white).astype(palette.dtype)
        white = palette_white
    return Picture(np.concatenate([colour, alpha], axis=2), white)


def _palette(colormap: Array) -> tuple[Array, int]:
    """Return a palette as (entries, 3), and its white.

    Entries have 16 bits, but some writers use 8.
    """
    if _is_scaled_from_8_bits(colormap):
        return (colormap.T >> 8).astype(np.uint8), 255
    if colormap.max() < 256:
        return colormap.T.astype(np.uint8), 255
    return colormap.T, 65535


def _is_scaled_from_8_bits(colormap: Array) -> bool:
    return not (colormap % 257).any() or not (colormap % 256).any()


def _upright(picture: Picture, page: Any) -> Picture:
    return Picture(upright(picture.pixels, page.tags.valueof(_ORIENTATION)), picture.maximum)
