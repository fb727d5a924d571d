"""Inversion: which subpixels are driven negative. Every sign flips from one frame to the next."""

import math
import re
from collections.abc import Iterable
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from emulator._base.arrays import Array
from emulator._base.coords import Coords
from emulator._base.fields import Section, Word
from emulator._base.glsl_values import Code, Constant
from emulator._base.names import INVERSIONS, Inversion
from emulator._panel.effect import PanelShader
from emulator._panel.layout import Layout

SignTile = tuple[str, ...]
"""The signs in even frames: rows of + and -, with one sign for each column of subpixels."""

MAX_TILE_SIDE = 32

SCHEMES: dict[str, SignTile] = {
    "frame": ("+",),
    "row": ("+", "-"),
    "column": ("+-",),
    "dot": ("+-", "-+"),
    "2-dot": ("+-", "+-", "-+", "-+"),
    "1+2-dot": ("+-", "-+", "-+", "+-"),
}


def _as_sign_tile(value: Any) -> SignTile:
    """Accept a list of rows, or the text +-,-+ or [+-,-+] that a shell leaves of one."""
    if isinstance(value, str):
        value = value.strip("[] ").split(",")
    if not isinstance(value, list | tuple) or not all(isinstance(row, str) for row in value):
        raise ValueError("not a list of rows")
    rows = tuple(re.sub("[−–]", "-", re.sub(r"[\s'\"]", "", row)) for row in value)
    is_rectangle = len(set(map(len, rows))) == 1 and len(rows) <= MAX_TILE_SIDE
    if not is_rectangle or not all(re.fullmatch(f"[+-]{{1,{MAX_TILE_SIDE}}}", row) for row in rows):
        raise ValueError("not a tile of signs")
    return rows


class InversionKeys(Section):
    inversion: Annotated[
        Annotated[Inversion, Word] | Annotated[SignTile, BeforeValidator(_as_sign_tile)],
        Field(
            description=f'one of {", ".join(SCHEMES)}, or a tile such as ["+-", "-+"] '
            f"of up to {MAX_TILE_SIDE} signs a side"
        ),
    ] = "dot"


def negatives(inversion: str | SignTile) -> Array:
    """The tile as (rows, subpixel columns), with 1 where the sign is minus and 0 elsewhere."""
    tile = SCHEMES[inversion] if isinstance(inversion, str) else inversion
    return np.array([[int(sign == "-") for sign in row] for row in tile])


def scheme_name(inversion: str | SignTile) -> str:
    return inversion if isinstance(inversion, str) else "tile"


def polarity(inversion: str | SignTile, layout: Layout, coords: Coords, frame: int) -> Array:
    """The polarity of each subpixel in this frame, as +1 or −1. It is 0 for one that is missing."""
    tile, column = negatives(inversion), layout.stripe_at(coords)
    signs = 1 - 2 * (tile[coords.y % tile.shape[0], column % tile.shape[1]] ^ frame % 2)
    return signs * layout.present_at(coords) if layout.is_shared else signs


def sign_period(inversion: str | SignTile, layout: Layout) -> tuple[int, int]:
    """The rows and columns of pixels after which the layout repeats with the same signs, under
    this scheme and under each of `SCHEMES`."""
    (sign_rows, signs), (_, rows, columns) = negatives(inversion).shape, layout.present.shape
    signs = math.lcm(2, signs)
    tiles = (signs // math.gcd(signs, each) for each in layout.present.sum(axis=(0, 2)).tolist())
    return math.lcm(4, sign_rows, rows), math.lcm(2, columns * math.lcm(*tiles))


def subpixel_dc(
    drives: Iterable[Array], inversion: str | SignTile, layout: Layout, top: int = 0
) -> Array:
    """Each subpixel's mean of polarity × code over the frames of one cycle, in drive codes."""
    total, frames = np.zeros(()), 0
    for frames, drive in enumerate(drives, 1):
        total = total + polarity(inversion, layout, Coords.of(drive, top), frames - 1) * drive
    return total / frames


def inversion_shader(inversion: str | SignTile, layout: Layout) -> PanelShader:
    constants: dict[str, Constant | Code] = {**layout.constants()}
    if constants:
        constants["LAYOUT_STRIPES"] = layout.stripe_words()
    if inversion in INVERSIONS:  # The common schemes have a formula, which is quicker than a tile.
        return PanelShader("inversion.glsl", constants | {"INVERSION": str(inversion)})
    tile = negatives(inversion)
    words = (tile << np.arange(tile.shape[1])).sum(axis=1)
    constants |= {
        "INVERSION": "tile",
        "TILE_ROWS": tile.shape[0],
        "TILE_COLUMNS": tile.shape[1],
        "TILE_SIGNS": Code(", ".join(f"{word}u" for word in words)),
    }
    return PanelShader("inversion.glsl", constants)
