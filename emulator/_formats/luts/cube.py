"""One- and three-dimensional .cube files, in both the Iridas and the Resolve dialect."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._formats.text import Line, check_count, is_number, split_words, stream_lines

_MAX_KEYWORD_LINES = 100


@dataclass
class _Cube:
    size: float | None = None
    low: list[float] = field(default_factory=lambda: [0.0] * 3)
    high: list[float] = field(default_factory=lambda: [1.0] * 3)
    rows: list[list[float]] = field(default_factory=list)


def read_cube(path: Path) -> tuple[Array, Array]:
    """Read a 1D LUT as its inputs and its outputs, both (entries, 3)."""
    other = (
        "this is a 3D LUT, which mixes the channels, and this stage has one table for each. "
        'Export a 1D LUT, or use a stage of type "lut3d".'
    )
    cube = _read(path, "1D", limits.TABLE_ROWS, other)
    if len(cube.rows) != cube.size or cube.size < 2:
        raise InputError(
            f"{path} has {len(cube.rows)} rows and LUT_1D_SIZE says {cube.size:g}; "
            "they must agree, and be at least 2."
        )
    if any(not -1e9 < start < end < 1e9 for start, end in zip(cube.low, cube.high, strict=True)):
        raise InputError(f"{path}: DOMAIN_MAX must lie above DOMAIN_MIN in every channel.")
    return np.linspace(cube.low, cube.high, len(cube.rows)), np.array(cube.rows)


def read_cube_3d(path: Path) -> Array:
    """Read a 3D LUT as fractions, indexed by [blue, green, red, channel]."""
    other = (
        "this is a 1D LUT, or a shaper before a 3D one. Bake a shaper into the cube, and give a "
        '1D LUT to a stage of type "lut".'
    )
    cube = _read(path, "3D", limits.CUBE_SIDE**3 + _MAX_KEYWORD_LINES, other)
    side = int(cube.size or 0)
    if len(cube.rows) != side**3:
        raise InputError(f"{path} has {len(cube.rows):,} rows; LUT_3D_SIZE needs {side**3:,}.")
    if any(cube.low) or cube.high != [1, 1, 1]:
        raise InputError(
            f"{path} has a domain from {cube.low} to {cube.high}. Export it for inputs from 0 to 1."
        )
    return np.reshape(cube.rows, (side, side, side, 3))


def _read(path: Path, kind: str, max_rows: int, of_other_kind: str) -> _Cube:
    """Parse a file of `kind` "1D" or "3D". `of_other_kind` is the error if it is the other one."""
    cube = _Cube()
    for count, line in enumerate(stream_lines(path, "#", limits.TABLE_FILE_BYTES), 1):
        check_count(count, "rows", path, max_rows)
        words = split_words(line) or [""]
        keyword = words[0].upper()
        if keyword == f"LUT_{kind}_SIZE":
            (cube.size,) = _numbers(line, words[1:], 1)
            if kind == "3D" and cube.size not in range(2, limits.CUBE_SIDE + 1):
                raise line.error(
                    f"a cube has 2 to {limits.CUBE_SIDE} nodes a side, not {words[1]}."
                )
        elif keyword in ("LUT_1D_SIZE", "LUT_3D_SIZE"):
            raise line.error(of_other_kind)
        elif keyword == "DOMAIN_MIN":
            cube.low = _numbers(line, words[1:], 3)
        elif keyword == "DOMAIN_MAX":
            cube.high = _numbers(line, words[1:], 3)
        elif keyword == f"LUT_{kind}_INPUT_RANGE":
            cube.low, cube.high = ([end] * 3 for end in _numbers(line, words[1:], 2))
        elif keyword.endswith("VIDEO_RANGE"):
            raise line.error("a video-range LUT does not fit full-range codes: export it as data.")
        elif keyword.startswith(("DOMAIN", "LUT_")):
            raise line.error(f"{keyword[:40]} is not a keyword of a {kind} .cube file.")
        elif cube.rows or (cube.size is not None and is_number(keyword)):
            cube.rows.append(_numbers(line, words, 3))
    if cube.size is None:
        raise InputError(f"{path} is not a {kind} .cube file: it has no LUT_{kind}_SIZE line.")
    return cube


def _numbers(line: Line, words: list[str], count: int) -> list[float]:
    if len(words) != count:
        raise line.error(f"it has {len(words)} values where {count} are needed.")
    return [line.to_number(word) for word in words]
