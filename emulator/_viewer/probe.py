"""The pixel probe: one pixel's value after every stage, and its drive over the FRC cycle."""

import numpy as np

from emulator._base.arrays import Array
from emulator._base.coords import Coords
from emulator._base.names import CHANNELS, CODE_STAGES
from emulator._base.picture import Picture
from emulator._reference.chain import run_chain
from emulator._reference.frc import frc
from emulator._tables.build import Tables

_LISTED_FRAMES = 8
_MARKS_A_LINE = 32


def probe_lines(tables: Tables, picture: Picture, x: int, y: int, frame: int) -> list[str]:
    """Lines for a fixed-width font. The values come from the reference."""
    span = tables.span()
    column, x = x // span, min(x, picture.size[0] - 1)
    pixels = picture.pixels[y : y + 1, column * span : (column + 1) * span]
    lines = [f"{'':8}bits" + "".join(f"{name:>7}" for name in CHANNELS[: tables.channels()])]
    for stage in ("input", *tables.stages()):
        assert stage in CODE_STAGES
        codes = run_chain(pixels, picture.maximum, tables, stage)
        own = (x % span) if tables.span(stage) < span else 0
        lines.append(_row(stage, tables.bits(stage), codes[:, 0, own]))
    place = Coords.of(codes, y, column)
    drives = np.stack(
        [frc(codes, tables.frc, place, each)[:, 0, 0] for each in range(tables.frc.frames)]
    )
    phase = frame % len(drives)
    lines.append(_row("drive", tables.bits("drive"), drives[phase]))
    return lines + (["", *_cycle(drives, phase)] if len(drives) > 1 else [])


def _row(stage: str, bits: int, codes: Array) -> str:
    return f"{stage:8}{bits:4}" + "".join(f"{code:7}" for code in codes)


def _cycle(drives: Array, phase: int) -> list[str]:
    """The codes of a short cycle; for a long one, the lower code and a mark where it is raised."""
    if len(drives) <= _LISTED_FRAMES:
        width = len(str(drives.max())) + 1
        rows = ["".join(f"{code:{width}}" for code in codes) for codes in drives.T]
        cursor = " " * (width * (phase + 1) - 1)
    else:
        first = phase - phase % _MARKS_A_LINE
        marks = np.where(drives > drives.min(axis=0), "+", "·")[first : first + _MARKS_A_LINE].T
        rows = [
            f"{low:6} {''.join(row)}" for low, row in zip(drives.min(axis=0), marks, strict=True)
        ]
        cursor = " " * (7 + phase - first)
    means = drives.mean(axis=0)
    lines = [
        f"{name}{row}  mean {mean:.3f}"
        for name, row, mean in zip(CHANNELS, rows, means, strict=False)
    ]
    return [*lines, f" {cursor}▲"]
