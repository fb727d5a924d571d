"""FRC table files: .npy, or this text form, in which # marks a pixel that is raised by one code.

frc-table 1
residue 1            a block for each residue, and for each channel if they differ
#. .. .# ..          a line for each row of the tile, and on it a word for each frame
.. .# .. #.
"""

import io
import re
from pathlib import Path

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError, quoted
from emulator._base.names import CHANNELS
from emulator._formats.npy import open_npy
from emulator._formats.text import Line, read_lines

FORMAT = 1

_HEADER = re.compile(r"frc-table[ =:]*(\d{1,9})")
_BLOCK = re.compile(r"residue[ =:]*(\d{1,9})[ :]*(?:channel[ =:]*)?(?:([rgbw])[a-z]*)?[ :]*")
_BITS = str.maketrans("#xX.-", "11100")

_Blocks = dict[tuple[int, str], tuple[Line, list[list[str]]]]
"""The heading line and the rows of words of each block, keyed by residue and channel."""


def read_frc_table(path: Path) -> Array:
    """Read which pixels are raised, as (frames, residues, channels, rows, columns) booleans."""
    if path.suffix.lower() != ".npy":
        return _from_blocks(_read_blocks(path), path)
    file = open_npy(path)
    _check_shape(file.shape, path)
    return checked_frc_table(file.whole(), path)


def checked_frc_table(values: Array, name: object) -> Array:
    _check_shape(values.shape, name)
    if not ((values == 0) | (values == 1)).all():
        raise InputError(f"{name}: an FRC table holds only 0 and 1.")
    return values.astype(bool)


def frc_table_bytes(raised: Array, path: Path) -> bytes:
    """Encode a table as .npy or as text, according to the suffix of `path`."""
    if path.suffix.lower() == ".npy":
        buffer = io.BytesIO()
        np.save(buffer, raised.astype(np.uint8))
        return buffer.getvalue()
    lines = [f"frc-table {FORMAT}"]
    for residue, channel in np.ndindex(raised.shape[1:3]):
        name = f" channel {CHANNELS[channel]}" if raised.shape[2] > 1 else ""
        lines += ["", f"residue {residue}{name}"]
        for row in np.where(raised[:, residue, channel], "#", ".").swapaxes(0, 1):
            lines.append(" ".join(map("".join, row)))
    return "\n".join([*lines, ""]).encode()


def _check_shape(shape: tuple[int, ...], path: object) -> None:
    if len(shape) != 5 or shape[1].bit_count() != 1 or shape[2] not in (1, 3, 4):
        raise InputError(
            f"{path} has the shape {shape}. An FRC table is (frames, residues, channels, rows, "
            "columns), with a power of two of residues and 1, 3 or 4 channels."
        )
    if problem := limits.past_frc_limit(shape):
        raise InputError(f"{path} has the shape {shape}, {problem}.")


def _read_blocks(path: Path) -> _Blocks:
    blocks: _Blocks = {}
    rows: list[list[str]] | None = None
    for line in read_lines(path, r"//|^\s*#+\s*[A-Za-z]{2}(?<![xX]{2})"):
        words = re.sub(r'[,;|"]', " ", line.text).split()
        text = " ".join(words).lower()
        bits = [word.translate(_BITS) for word in words]
        if header := _HEADER.fullmatch(text):
            if int(header[1]) != FORMAT:
                raise line.error(f"this release reads FRC table format {FORMAT}, not {header[1]}.")
        elif block := _BLOCK.fullmatch(text):
            key, rows = (int(block[1]), (block[2] or "").upper()), []
            if key in blocks:
                raise line.error(f"line {blocks[key][0].number} already began this block.")
            blocks[key] = (line, rows)
        elif rows is not None and set("".join(bits)) <= {"0", "1"}:
            rows += [bits] if bits else []
        elif rows is not None or text.startswith("residue"):
            raise line.error(f"{quoted(line.text)} is neither 'residue K' nor a row of # and dots.")
    if not blocks:
        raise InputError(f"{path} is not an FRC table: it has no 'residue K' line.")
    return blocks


def _from_blocks(blocks: _Blocks, path: Path) -> Array:
    tiles = {key: _tile(*block) for key, block in blocks.items()}
    frames, rows, columns = shape = next(iter(tiles.values())).shape
    named = {channel for _, channel in tiles}
    channels = CHANNELS if "W" in named else CHANNELS[:3] if named != {""} else [""]
    residues = 1 << max(residue for residue, _ in tiles).bit_length()
    _check_shape((frames, residues, len(channels), rows, columns), path)
    for key, tile in tiles.items():
        if tile.shape != shape:
            raise blocks[key][0].error(
                f"its frames, rows and columns are {tile.shape}; the first block has {shape}."
            )
    tiles.setdefault((0, ""), np.zeros(shape, bool))
    raised = np.empty((frames, residues, len(channels), rows, columns), bool)
    for residue in range(residues):
        for index, channel in enumerate(channels):
            choices = [channel, "G", ""] if channel == "W" else [channel, ""]
            found = [tiles[residue, name] for name in choices if (residue, name) in tiles]
            if not found:
                raise InputError(
                    f"{path} has no block for residue {residue} {channel}".strip() + "."
                )
            raised[:, residue, index] = found[0]
    return raised


def _tile(heading: Line, rows: list[list[str]]) -> Array:
    """Convert one block to (frames, rows, columns) booleans."""
    if len({len(row) for row in rows}) != 1 or len({len(w) for row in rows for w in row}) != 1:
        raise heading.error("the rows below must have equally many words, all of one length.")
    digits = np.frombuffer("".join(map("".join, rows)).encode(), np.uint8)
    return digits.reshape(len(rows), len(rows[0]), -1).swapaxes(0, 1) == ord("1")
