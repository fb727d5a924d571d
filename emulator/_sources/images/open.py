"""Choosing the reader for a still or animated image, so that it keeps its full bit depth."""

import re
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

from PIL import Image

from emulator._base.errors import InputError, inform, warn
from emulator._base.picture import Picture
from emulator._formats.binary import file_head
from emulator._formats.images import png
from emulator._formats.images.bitfields import keep_high_bits
from emulator._formats.images.bmp import is_bitfield_bmp, read_bitfield_bmp
from emulator._formats.images.heif import heif_format
from emulator._formats.images.netpbm import is_netpbm, netpbm_frames
from emulator._formats.signatures import MJPEG_SUFFIXES, refuse_unread_format, unread_picture
from emulator._sources.images.pillow import animation, opened, orientation_of, pixels_of, upright
from emulator._sources.images.tga import is_tga, read_tga
from emulator._sources.source import Loss, Reader

SUFFIXES = tuple(
    f".{name}"
    for name in (  # noqa: SIM905
        "png jpg jpeg tif tiff bmp gif webp tga pbm pgm ppm pnm pam qoi avif heic heif hif dpx sgi"
    ).split()
)

_TIFF_MAGICS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_DPX_MAGICS = (b"SDPX", b"XPDS")
_SGI_HEADER = re.compile(rb"\x01\xda[\0\x01][\x01\x02]\0[\x01-\x03]")
_PILLOW_MAGIC = re.compile(
    rb"\x89PNG|\xff\xd8\xff|BM.{12}.\0\0\0|GIF8|RIFF.{4}WEBP|qoif", re.DOTALL
)


def image_reader(path: Path) -> Reader | None:
    """Open an image with its samples as they are stored.

    Return None if the file is not an image, or is better read as video.
    """
    head = file_head(path)
    loss = partial(_loss, head)
    if is_netpbm(head):
        frames = netpbm_frames(path)
        return Reader.of(len(frames), lambda index: frames[index].read(), [path])
    if heif_format(head):
        from emulator._sources.images.heif import heif_reader

        return heif_reader(path)
    if _PILLOW_MAGIC.match(head):
        if path.suffix.lower() in MJPEG_SUFFIXES:
            return None
        if not is_bitfield_bmp(head) and _is_animated(path):
            if head.startswith(png.MAGIC) and png.read_png_header(path).depth == 16:
                return None
            return Reader(lambda _: animation(path), timed=True, files=[path], loss=loss)
    elif not (has_image_magic(head) or is_tga(path, head)):
        refuse_unread_format(path)
        return None
    return replace(Reader.of(1, lambda _: read_image(path), [path]), loss=loss)


def has_image_magic(head: bytes) -> bool:
    """Tell whether the first bytes are those of TIFF, DPX, SGI or a format that Pillow reads."""
    return head.startswith(_TIFF_MAGICS + _DPX_MAGICS) or bool(
        _SGI_HEADER.match(head) or _PILLOW_MAGIC.match(head)
    )


def read_image(path: Path) -> Picture:
    """Read one picture with its samples as they are stored. A PNG's sBIT is not applied."""
    head = file_head(path)
    if is_tga(path, head):
        return read_tga(path)
    refuse_unread_format(path)
    if is_netpbm(head) or heif_format(head):
        return _first_frame(path)
    if is_bitfield_bmp(head):
        return read_bitfield_bmp(path)
    if head.startswith(_TIFF_MAGICS):
        from emulator._sources.images.tiff import read_tiff

        return read_tiff(path)
    if head.startswith(_DPX_MAGICS) or _SGI_HEADER.match(head):
        from emulator._sources.images.dpx_sgi import read_dpx, read_sgi

        return read_dpx(path) if head.startswith(_DPX_MAGICS) else read_sgi(path)
    with opened(path) as image:
        if image is None:
            raise _unidentified(path, head)
        if _is_animation(image):
            warn(f"{path} has several frames; only the first is used.")
        if image.format == "PNG":
            return _read_png(image, path)
        return Picture(upright(pixels_of(image, path), orientation_of(image)), 255)


def read_source_image(path: Path) -> Picture:
    """Read one picture at the depth that it declares. A PNG's sBIT is applied."""
    picture = read_image(path)
    depths = _significant_bits(path)
    return _at_depths(picture, depths) if depths else picture


def at_declared_depth(reader: Reader, path: Path) -> Reader:
    """Apply a PNG's sBIT to every frame of a reader, as `read_source_image` does to one picture."""
    depths = _significant_bits(path)
    return reader.mapped(partial(_at_depths, depths=depths)) if depths else reader


def _loss(head: bytes) -> Loss:
    """Tell whether an image is lossy. JPEG always is, and WebP has a codec of each kind."""
    if head.startswith(b"\xff\xd8\xff"):
        return "lossy"
    if head[8:12] != b"WEBP" or b"VP8L" in head:
        return "lossless"
    return "lossy" if b"VP8 " in head else "unknown"


def _significant_bits(path: Path) -> tuple[int, ...]:
    if not file_head(path).startswith(png.MAGIC):
        return ()
    header = png.read_png_header(path)
    if depths := header.significant_bits:
        stated = str(depths[0]) if len(set(depths)) == 1 else "-".join(map(str, depths))
        # The note leaves out the file's name, so that a whole sequence gets only one.
        inform(f"A PNG's sBIT chunk declares {stated} significant bits; it is read at that depth.")
    return depths


def _at_depths(picture: Picture, depths: tuple[int, ...]) -> Picture:
    if len(depths) < 3 <= picture.pixels.shape[2]:  # Pillow has made RGB of its grey.
        depths = (depths[0], depths[0], *depths)
    return replace(keep_high_bits(picture, depths), transfer=picture.transfer)


def _read_png(image: Image.Image, path: Path) -> Picture:
    header = png.read_png_header(path)
    if header.depth == 16:  # Pillow would read its colour as 8-bit, silently.
        from emulator._formats.containers.pyav import decode_image, samples

        pixels, white = samples(decode_image(path.read_bytes(), "png", path)), 65535
    else:
        pixels, white = pixels_of(image, path), 255
    return Picture(upright(pixels, orientation_of(image)), white, header.transfer)


def _first_frame(path: Path) -> Picture:
    reader = image_reader(path)
    assert reader is not None
    frames = reader.frames_from(Fraction(0))
    if (first := next(frames, None)) is None:
        raise InputError(f"{path} holds no frames.")
    if next(frames, None):
        warn(f"{path} has several frames; only the first is used.")
    return first.load()


def _is_animated(path: Path) -> bool:
    with opened(path) as image:
        return image is not None and _is_animation(image)


def _is_animation(image: Image.Image) -> bool:
    """Tell whether an image is animated. A JPEG's extra pictures are previews and gain maps."""
    return image.format in ("GIF", "WEBP", "PNG") and getattr(image, "is_animated", False)


def _unidentified(path: Path, head: bytes) -> InputError:
    if not _PILLOW_MAGIC.match(head):
        return InputError(f"{path} is not an image that can be read.")
    # A JPEG's frame header: its marker, its length, and then the bits in a sample.
    if deep := re.match(rb"(?s)\xff\xd8.*?\xff[\xc1-\xc3\xc9-\xcb]\0[\x0b\x11]([\x09-\x10])", head):
        return unread_picture(path, f"{deep[1][0]}-bit JPEG")
    return InputError(f"{path} is damaged or cut short in its header.")
