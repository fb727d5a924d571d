"""Targa files. Pillow decodes them, and we correct how it treats spare bits and 5-bit samples.

By itself, Pillow takes any spare bits for alpha, and rounds down when it widens 5 bits to 8.
"""

import struct
from pathlib import Path

import numpy as np

from emulator._base.errors import InputError, warn
from emulator._base.limits import check_picture_size
from emulator._base.picture import Picture
from emulator._formats.binary import open_binary
from emulator._formats.images.bitfields import keep_high_bits
from emulator._sources.images.pillow import opened, pixels_of

_HAS_MAP, _IMAGE_TYPE, _MAP_DEPTH, _SIZE, _PIXEL_DEPTH, _DESCRIPTOR = 1, 2, 7, 12, 16, 17
"""These are offsets in the header. The descriptor's low four bits count the bits of alpha."""
_MAPPED_TYPES, _OTHER_TYPES = (1, 9), (2, 3, 10, 11)
_FOOTER = b"TRUEVISION-XFILE.\0"
_ATTRIBUTES_TYPE = 494
"""The offset of the "attributes type" field in the extension area."""
_STRAIGHT_ALPHA = 3
"""The attributes type of ordinary alpha. Lower types are not alpha, and 4 is premultiplied."""


def is_tga(path: Path, head: bytes) -> bool:
    """Tell whether a file is a Targa. The format has no magic number, so the suffix counts too."""
    return (
        path.suffix.lower() == ".tga"
        and len(head) > _DESCRIPTOR
        and head[_HAS_MAP] in (0, 1)
        and head[_IMAGE_TYPE] in _MAPPED_TYPES + _OTHER_TYPES
    )


def read_tga(path: Path) -> Picture:
    with open_binary(path) as file:
        header = bytearray(file.read(_DESCRIPTOR + 1))
        is_mapped = header[_IMAGE_TYPE] in _MAPPED_TYPES
        depth_field = _MAP_DEPTH if is_mapped else _PIXEL_DEPTH
        depth = header[depth_field]
        if depth == 15:  # Stored like 16, which Pillow knows.
            header[depth_field] = 16
        width, height = struct.unpack_from("<HH", header, _SIZE)
        check_picture_size(width, height, path)
        data = bytes(header) + file.read()
    with opened(path, ["TGA"], data) as image:
        if image is None:
            raise InputError(f"{path} has a damaged TGA header.")
        is_555 = depth in (15, 16) and image.mode != "LA"
        pixels = pixels_of(image, path)
    if pixels.shape[2] == 3:
        return Picture(pixels, 255)

    colour, spare = pixels[..., :3], pixels[..., 3]
    is_uniform = spare.min() == spare.max()
    attributes = _attributes_type(data)
    if attributes is not None:
        is_alpha = attributes == _STRAIGHT_ALPHA
    else:  # No writer counts the alpha bits of a colour map.
        is_alpha = bool(header[_DESCRIPTOR] & 0x0F or (is_mapped and not is_555 and spare.any()))
        if not is_alpha and not is_uniform:
            warn(f"{path} declares no alpha, so the spare bits of its pixels are ignored.")
    if not is_555:
        if is_alpha and not spare.any():
            warn(f"{path} declares alpha and is wholly transparent, so it is shown black.")
        return Picture(pixels if is_alpha else colour, 255)
    if is_alpha and not is_uniform and depth == 16:
        warn(f"{path} has one bit of alpha, on which programs disagree; 1 is taken as opaque.")
        colour = np.where(spare[..., np.newaxis], 0, colour)  # Pillow takes 0 as opaque.
    return keep_high_bits(Picture(colour, 255), (5, 5, 5))


def _attributes_type(data: bytes) -> int | None:
    """Return what a version 2 file says its spare bits mean, or None if it does not say."""
    extension = int.from_bytes(data[-26:-22], "little")
    if data.endswith(_FOOTER) and 0 < extension < len(data) - _ATTRIBUTES_TYPE:
        return data[extension + _ATTRIBUTES_TYPE]
    return None
