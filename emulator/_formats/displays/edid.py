"""The base block of an EDID (VESA E-EDID 1.4)."""

from dataclasses import dataclass
from pathlib import Path

from emulator._base.errors import InputError
from emulator._base.wording import listed
from emulator._formats.displays.edid_dumps import BLOCK, find_edids


@dataclass(frozen=True)
class Edid:
    name: str
    bits: int | None
    gamma: float | None
    refresh_hz: float | None
    chromaticities: list[list[float]]
    """The [x, y] of red, green, blue and white."""


def read_edid(path: Path, monitor: int | None = None) -> Edid | None:
    """Read a file's EDID, or return None if it has none. `monitor` picks one, counting from 0."""
    blocks = find_edids(path)
    if not blocks:
        return None
    choices = listed(
        f"{number} is {_name(block) if len(block) == BLOCK else 'cut short'}"
        for number, block in enumerate(blocks)
    )
    if monitor is None and len(blocks) > 1:
        raise InputError(
            f"{path} holds the EDIDs of {len(blocks)} monitors. "
            f"Pick one with --monitor N: {choices}."
        )
    if monitor is not None and not 0 <= monitor < len(blocks):
        raise InputError(f"{path} has no monitor {monitor}: {choices}.")
    return _parsed(blocks[monitor or 0], path)


def _parsed(block: bytes, path: Path) -> Edid:
    if len(block) < BLOCK:
        raise InputError(
            f"{path} is cut short: an EDID has at least {BLOCK} bytes, not {len(block)}."
        )
    if sum(block) % 256:
        raise InputError(f"{path} is a damaged EDID: its checksum is wrong.")
    # Bytes 27 to 34 are the high 8 bits of each coordinate, and 25 and 26 hold the low 2 of all.
    low = int.from_bytes(block[25:27])
    coordinates = [(block[27 + i] << 2 | low >> 14 - 2 * i & 3) / 1024 for i in range(8)]
    # Byte 20 states a depth only for a digital input, and only from version 1.4 (bytes 18, 19).
    depth = block[20] >> 4 & 7 if block[20] & 0x80 and block[18:20] >= b"\1\4" else 0
    return Edid(
        name=_name(block),
        bits=4 + 2 * depth if 0 < depth < 7 else None,
        gamma=None if block[23] == 255 else (block[23] + 100) / 100,
        refresh_hz=_refresh(block[54:72]),
        chromaticities=[coordinates[i : i + 2] for i in range(0, 8, 2)],
    )


def _name(block: bytes) -> str:
    """Return the maker's three letters, then the name descriptor (0xFC) or the product code."""
    maker = int.from_bytes(block[8:10])
    code = "".join(chr(64 + (maker >> shift & 31)) for shift in (10, 5, 0))
    descriptors = (block[start : start + 18] for start in range(54, 126, 18))
    names = [each[5:].split(b"\n")[0] for each in descriptors if each[:4] == b"\0\0\0\xfc"]
    model = (
        names[0].decode("ascii", "replace").strip() if names else f"{block[11]:02X}{block[10]:02X}"
    )
    return "".join(filter(str.isprintable, f"{code} {model}"))


def _refresh(timing: bytes) -> float | None:
    """Compute the refresh rate from a detailed timing descriptor.

    It is the pixel clock divided by the size of a frame with its blanking. Bytes 4 and 7 hold the
    high bits of the sizes.
    """
    columns = timing[2] + timing[3] + (timing[4] >> 4 << 8) + ((timing[4] & 15) << 8)
    rows = timing[5] + timing[6] + (timing[7] >> 4 << 8) + ((timing[7] & 15) << 8)
    clock_hz = 10_000 * int.from_bytes(timing[:2], "little")
    return round(clock_hz / (columns * rows), 3) if clock_hz and columns and rows else None
