"""DPX and SGI images, which FFmpeg's decoders read at their own depth."""

import struct
from pathlib import Path

from emulator._base.errors import InputError, explaining, warn
from emulator._base.limits import check_picture_size
from emulator._base.picture import Picture
from emulator._formats.binary import file_head
from emulator._formats.containers.pyav import decode_image
from emulator._formats.signatures import unread_picture
from emulator._sources.images.pillow import upright
from emulator._sources.video.conversion import FrameConverter

_DPX_IMAGE_HEADER = 768
_DPX_FIELDS = "H2xII20xBBxB"
"""This unpacks orientation, width, height, and the first element's descriptor, transfer, bits."""
_DPX_DESCRIPTORS = (1, 2, 3, 4, 6, 50, 51, 52, 100, 102, 103)
"""The descriptors that are read: a single channel, RGB, RGBA, ABGR and YCbCr."""
_DPX_LOG_TRANSFERS = (1, 3)
_DPX_TO_EXIF_ORIENTATION = {1: 2, 2: 4, 3: 3, 4: 5, 5: 6, 6: 8, 7: 7}


def read_dpx(path: Path) -> Picture:
    head = file_head(path)
    fields = struct.Struct((">" if head.startswith(b"SDPX") else "<") + _DPX_FIELDS)
    if len(head) < _DPX_IMAGE_HEADER + fields.size:
        raise InputError(f"{path} is cut short in its DPX header.")
    orientation, width, height, descriptor, transfer, bits = fields.unpack_from(
        head, _DPX_IMAGE_HEADER
    )
    check_picture_size(width, height, path)
    if bits not in (8, 10, 12, 16) or descriptor not in _DPX_DESCRIPTORS:
        raise unread_picture(path, f"{bits}-bit DPX with descriptor {descriptor}")
    if transfer in _DPX_LOG_TRANSFERS:
        warn("A DPX file is logarithmic. Its values are shown as they are.")
    picture = _decoded(path, "dpx")
    pixels = upright(picture.pixels, _DPX_TO_EXIF_ORIENTATION.get(orientation))
    return Picture(pixels, picture.maximum)


def read_sgi(path: Path) -> Picture:
    width, height, channels = struct.unpack_from(">3H", file_head(path).ljust(12, b"\0"), 6)
    check_picture_size(width, height, path)
    if channels not in (1, 3, 4):
        raise unread_picture(path, f"SGI with {channels} channels")
    return _decoded(path, "sgi")


def _decoded(path: Path, codec: str) -> Picture:
    with explaining(f"read {path}"):
        data = path.read_bytes()
    return FrameConverter(str(path)).unturned(decode_image(data, codec, path))
