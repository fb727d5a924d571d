"""Text in a 5 × 7 bitmap font: its strokes are one pixel wide, and the same on every machine."""

from functools import cache

import numpy as np

from emulator._base.arrays import Array
from emulator._base.resources import ASSETS

LINE_HEIGHT = 13


def lettering(text: str) -> Array:
    """Draw text as (LINE_HEIGHT, columns) booleans.

    The font has capitals, digits and "|", a grille.
    """
    return np.hstack(
        [np.pad(_glyphs()[letter], ((3, 3), (0, 1))) for letter in text.replace(" ", "_")]
    )


@cache
def _glyphs() -> dict[str, Array]:
    glyphs: dict[str, Array] = {}
    for block in (ASSETS / "font.txt").read_text("ascii").split("\n\n"):
        letters, *rows = block.splitlines()
        ink = np.array([[list(word) for word in row.split()] for row in rows]) == "#"
        glyphs.update(zip(letters, ink.swapaxes(0, 1), strict=True))
    return glyphs
