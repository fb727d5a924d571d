"""BMP with 16-bit pixels or channel masks, which Pillow truncates to 8 bits or does not know."""

import struct
from pathlib import Path

import numpy as np

from emulator._base.errors import InputError
from emulator._base.limits import check_picture_size
from emulator._base.picture import Picture
from emulator._formats.binary import open_binary
from emulator._formats.images.bitfields import unpack

_HEADER = struct.Struct("<10xIIii2xHI")
"""This unpacks the pixel offset, info header length, width, height, depth and compression."""
_INFO_HEADER_LENGTHS = (40, 52, 56, 108, 124)
_MASKS_OFFSET = 54
_BI_RGB, _BI_BITFIELDS, _BI_ALPHABITFIELDS = 0, 3, 6
_DEFAULT_MASKS = {16: (0x7C00, 0x03E0, 0x001F), 32: (0xFF0000, 0xFF00, 0xFF)}


def is_bitfield_bmp(head: bytes) -> bool:
    if not head.startswith(b"BM") or len(head) < _HEADER.size:
        return False
    _, length, _, _, bits, compression = _HEADER.unpack_from(head)
    has_masks = compression in (_BI_BITFIELDS, _BI_ALPHABITFIELDS) and bits in _DEFAULT_MASKS
    return length in _INFO_HEADER_LENGTHS and (has_masks or (bits, compression) == (16, _BI_RGB))


def read_bitfield_bmp(path: Path) -> Picture:
    with open_binary(path) as file:
        head = file.read(_MASKS_OFFSET + 16).ljust(_MASKS_OFFSET + 16, b"\0")
        offset, length, width, height, bits, compression = _HEADER.unpack_from(head)
        check_picture_size(width, abs(height), path)
        stride = (width * bits + 31) // 32 * 4
        needed = stride * abs(height)
        file.seek(offset)
        data = file.read(needed)
    if len(data) < needed - stride + width * bits // 8:  # Some omit the last row's padding.
        raise InputError(f"{path} is cut short: it has {len(data):,} of {needed:,} pixel bytes.")
    count = 4 if length >= 56 or compression == _BI_ALPHABITFIELDS else 3
    masks = struct.unpack_from(f"<{count}I", head, _MASKS_OFFSET)
    if compression == _BI_RGB or not any(masks):
        masks = _DEFAULT_MASKS[bits]
    elif not masks[-1]:
        masks = masks[:3]
    for mask in masks:
        is_one_run = (mask + (mask & -mask)) & mask == 0
        if not (is_one_run and 0 < mask.bit_count() <= 16 and mask < 1 << bits):
            raise InputError(f"{path} has the channel mask {mask:#x}, which cannot be read.")
    words = np.frombuffer(data.ljust(needed, b"\0"), f"<u{bits // 8}").reshape(abs(height), -1)
    return unpack(words[:: -1 if height > 0 else 1, :width], masks)  # Positive is bottom-up.
