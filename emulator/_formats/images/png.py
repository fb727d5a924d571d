"""The chunks before a PNG's pixels that describe its samples, which Pillow does not report."""

import struct
from dataclasses import dataclass
from pathlib import Path

from emulator._formats.binary import open_binary

MAGIC = b"\x89PNG\r\n\x1a\n"

_SBIT_CHANNELS = {0: 1, 2: 3, 3: 3, 4: 2, 6: 4}
"""The number of values in an sBIT chunk, for each colour type."""
_PALETTE = 3


@dataclass(frozen=True)
class PngHeader:
    depth: int
    significant_bits: tuple[int, ...]
    """The sBIT depth of each stored channel. It is empty unless sBIT is valid and drops bits."""
    transfer: int | None
    """The H.273 code of the transfer function, from the cICP chunk."""


def read_png_header(path: Path) -> PngHeader:
    chunks: dict[bytes, bytes] = {}
    with open_binary(path) as file:
        file.seek(len(MAGIC))
        while len(header := file.read(8)) == 8:
            length, kind = struct.unpack(">I4s", header)
            if kind == b"IDAT" or not kind.isalpha():
                break
            end = file.tell() + length + 4  # After the CRC.
            if kind in (b"IHDR", b"sBIT", b"cICP"):
                chunks[kind] = file.read(min(length, 16))
            file.seek(end)
    depth, colour_type = chunks.get(b"IHDR", b"").ljust(10, b"\0")[8:10]
    bits, cicp = tuple(chunks.get(b"sBIT", b"")), chunks.get(b"cICP", b"")
    most = 8 if colour_type == _PALETTE else depth
    is_valid = len(bits) == _SBIT_CHANNELS.get(colour_type) and all(0 < n <= most for n in bits)
    if not is_valid or min(bits) == most:
        bits = ()
    return PngHeader(depth, bits, cicp[1] if len(cicp) == 4 else None)
