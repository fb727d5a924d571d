"""The base block of an EDID (VESA E-EDID 1.4), as bytes or as a hex dump."""

import re
from dataclasses import dataclass
from pathlib import Path

from emulator._base.errors import InputError
from emulator._formats.text import read_bytes, read_lines

_MAGIC = bytes.fromhex("00ffffffffffff00")
_BLOCK = 128


@dataclass(frozen=True)
class Edid:
    name: str
    bits: int | None
    gamma: float | None
    refresh_hz: float | None
    chromaticities: list[list[float]]
    """xy of red, green, blue and white."""


def read_edid(path: Path) -> Edid | None:
    """None if the file holds no EDID."""
    block = read_bytes(path)
    if not block.startswith(_MAGIC):
        block = _from_hex_dump(path)
    if not block:
        return None
    if len(block) < _BLOCK:
        raise InputError(
            f"{path} is cut short: an EDID has at least {_BLOCK} bytes, not {len(block)}."
        )
    if sum(block[:_BLOCK]) % 256:
        raise InputError(f"{path} is a damaged EDID: its checksum is wrong.")
    low = int.from_bytes(block[25:27])
    coordinates = [(block[27 + i] << 2 | low >> 14 - 2 * i & 3) / 1024 for i in range(8)]
    depth = block[20] >> 4 & 7 if block[20] & 0x80 and block[18:20] >= b"\1\4" else 0
    return Edid(
        name=_name(block),
        bits=4 + 2 * depth if 0 < depth < 7 else None,
        gamma=None if block[23] == 255 else (block[23] + 100) / 100,
        refresh_hz=_refresh(block[54:72]),
        chromaticities=[coordinates[i : i + 2] for i in range(0, 8, 2)],
    )


def _from_hex_dump(path: Path) -> bytes:
    """Plain hex, edid-decode, xrandr, xxd, hexdump -C, or a C array."""
    digits = ""
    for line in read_lines(path, r"\|"):
        text = re.sub(r"0x|[,;\"{}]|(?<=\b\w\w)[-:](?=\w\w\b)", " ", line.text.lower())
        text, addressed = re.subn(
            r"^\s*(?:[0-9a-f]{2,8}:|0000[0-9a-f]{4})\s+(?=[0-9a-f]{2,4}\s)", "", text
        )
        row = re.sub(r"\s", "", re.match(r"(?:\s*+(?:[0-9a-f]{2})++\b)*+", text)[0])  # type: ignore[index]
        if digits or _MAGIC.hex().startswith(row[:16]):
            digits += row[:32] if addressed else row
        if not _MAGIC.hex().startswith(digits[:16]):
            digits = ""
        if len(digits) >= 2 * _BLOCK:
            break
    return bytes.fromhex(digits) if len(digits) >= 16 else b""


def _name(block: bytes) -> str:
    maker = int.from_bytes(block[8:10])
    code = "".join(chr(64 + (maker >> shift & 31)) for shift in (10, 5, 0))
    descriptors = (block[start : start + 18] for start in range(54, 126, 18))
    names = [each[5:].split(b"\n")[0] for each in descriptors if each[:4] == b"\0\0\0\xfc"]
    model = (
        names[0].decode("ascii", "replace").strip() if names else f"{block[11]:02X}{block[10]:02X}"
    )
    return f"{code} {model}"


def _refresh(timing: bytes) -> float | None:
    columns = timing[2] + timing[3] + (timing[4] >> 4 << 8) + ((timing[4] & 15) << 8)
    rows = timing[5] + timing[6] + (timing[7] >> 4 << 8) + ((timing[7] & 15) << 8)
    clock_hz = 10_000 * int.from_bytes(timing[:2], "little")
    return round(clock_hz / (columns * rows), 3) if clock_hz and columns and rows else None
