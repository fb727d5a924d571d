"""One-dimensional .cube files, in both the Iridas and the Resolve dialect."""

from pathlib import Path

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._formats.text import Line, is_number, read_lines, split_words


def read_cube(path: Path) -> tuple[Array, Array]:
    """The input at each entry and the entry itself, both (entries, 3)."""
    size, low, high = None, [0.0] * 3, [1.0] * 3
    rows: list[list[float]] = []
    for line in read_lines(path):
        words = split_words(line) or [""]
        keyword = words[0].upper()
        if keyword == "LUT_3D_SIZE":
            raise line.error(
                "this is a 3D LUT, which mixes the channels. The gamma stage has one table per "
                "channel and cannot hold it: export a 1D LUT."
            )
        if keyword == "LUT_1D_SIZE":
            (size,) = _numbers(line, words[1:], 1)
        elif keyword == "DOMAIN_MIN":
            low = _numbers(line, words[1:], 3)
        elif keyword == "DOMAIN_MAX":
            high = _numbers(line, words[1:], 3)
        elif keyword == "LUT_1D_INPUT_RANGE":
            low, high = ([end] * 3 for end in _numbers(line, words[1:], 2))
        elif keyword.startswith(("DOMAIN", "LUT_")) and not keyword.endswith("VIDEO_RANGE"):
            raise line.error(f"{keyword[:40]} is not a .cube keyword.")
        elif keyword.endswith("VIDEO_RANGE"):
            raise line.error("a video-range LUT does not fit full-range codes: export it as data.")
        elif rows or (size is not None and is_number(keyword)):
            rows.append(_numbers(line, words, 3))
    if size is None:
        raise InputError(f"{path} is not a 1D .cube file: it has no LUT_1D_SIZE line.")
    if len(rows) != size or size < 2:
        raise InputError(
            f"{path} has {len(rows)} rows and LUT_1D_SIZE says {size:g}; "
            "they must agree, and be at least 2."
        )
    if any(not -1e9 < start < end < 1e9 for start, end in zip(low, high, strict=True)):
        raise InputError(f"{path}: DOMAIN_MAX must lie above DOMAIN_MIN in every channel.")
    return np.linspace(low, high, len(rows)), np.array(rows)


def _numbers(line: Line, words: list[str], count: int) -> list[float]:
    if len(words) != count:
        raise line.error(f"it has {len(words)} values where {count} are needed.")
    return [line.to_number(word) for word in words]
