"""Which subpixels are driven negative in even frames. Every sign flips with each frame."""

import re
from typing import Any

import numpy as np

from emulator._base.arrays import Array

SignTile = tuple[str, ...]
"""Rows of + and -, with a sign for each subpixel column."""

MAX_TILE_SIDE = 32

SCHEMES: dict[str, SignTile] = {
    "frame": ("+",),
    "row": ("+", "-"),
    "column": ("+-",),
    "dot": ("+-", "-+"),
    "2-dot": ("+-", "+-", "-+", "-+"),
    "1+2-dot": ("+-", "-+", "-+", "+-"),
}


def negatives(inversion: str | SignTile) -> Array:
    """(rows, subpixel columns) of 1 where the sign is minus, and else 0."""
    tile = SCHEMES[inversion] if isinstance(inversion, str) else inversion
    return np.array([[int(sign == "-") for sign in row] for row in tile])


def scheme_name(inversion: str | SignTile) -> str:
    return inversion if isinstance(inversion, str) else "tile"


def as_sign_tile(value: Any) -> SignTile:
    """From a list of rows, or from the text +-,-+ or [+-,-+] that a shell leaves of one."""
    if isinstance(value, str):
        value = value.strip("[] ").split(",")
    if not isinstance(value, list | tuple) or not all(isinstance(row, str) for row in value):
        raise ValueError("not a list of rows")
    rows = tuple(re.sub("[−–]", "-", re.sub(r"[\s'\"]", "", row)) for row in value)
    is_rectangle = len(set(map(len, rows))) == 1 and len(rows) <= MAX_TILE_SIDE
    if not is_rectangle or not all(re.fullmatch(f"[+-]{{1,{MAX_TILE_SIDE}}}", row) for row in rows):
        raise ValueError("not a tile of signs")
    return rows
