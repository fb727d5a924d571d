"""The built-in FRC patterns.

A pattern is a table of booleans, raised[frame, residue, channel, row, column]. The residue is the
value of the bits that are dropped, and True means that the pixel is shown one step higher.

The block and Hi-FRC tiles are reconstructed from the text of US 2003/0184508 (paragraphs 68 to 76
and 102 to 116) and KR 10-2004-0041941, without their figures.
"""

from typing import Literal, get_args

import numpy as np

from emulator._base.arrays import Array, with_channels
from emulator._base.errors import warn
from emulator._stages.frc.masks import bayer_ranks, blue_noise_ranks

Pattern = Literal[
    "truncate",
    "round",
    "block-2x2",
    "block-4x2",
    "hi-frc-plain",
    "hi-frc-conjugate",
    "hi-frc-alternate",
    "hi-frc-alternate-swapped",
    "hi-frc-checker",
    "bayer",
    "blue-noise",
    "bayer-static",
]

_RANKS_2X2 = np.array([[[0, 2], [3, 1]], [[2, 0], [1, 3]], [[1, 3], [2, 0]], [[3, 1], [0, 2]]])
_QUARTER = ("#. .. .# ..", ".. .# .. #.", ".# .. #. ..", ".. #. .. .#")
_HALF = ("#. .# #. .#", ".# #. .# #.", "#. .# #. .#", ".# #. .# #.")
_GOLDEN_STEPS = {1: 1, 2: 1, 3: 3, 4: 7, 5: 13, 6: 25}
"""How far the thresholds move in each frame, by dropped bits. Each step is odd and near 0.38 of the
cycle, which spreads a pixel's raised frames over both polarities."""


def for_channels(raised: Array, count: int) -> Array:
    """Return a pattern's table with exactly `count` channels. W follows G unless it is given."""
    if raised.shape[2] == 1:
        frames, residues, _, rows, columns = raised.shape
        return np.broadcast_to(raised, (frames, residues, count, rows, columns))
    return with_channels(raised, count, axis=2)


def unsound_residues(raised: Array) -> list[int]:
    """List the residues at which some pixel is not raised in the right share of the frames.

    With two bits dropped, for example, residue 1 must raise every pixel in a quarter of them.
    """
    frames, residues = raised.shape[:2]
    wanted = frames * np.arange(residues).reshape(-1, 1, 1, 1)
    return [
        int(k)
        for k in np.flatnonzero((raised.sum(axis=0) * residues != wanted).any(axis=(1, 2, 3)))
    ]


def warn_if_unsound(raised: Array, name: object) -> None:
    if wrong := unsound_residues(raised):
        warn(
            f"{name} is not sound: at residue {wrong[0]}, not every pixel is raised in exactly "
            f"{wrong[0]}/{raised.shape[1]} of the frames, so a fixed pattern or a wrong "
            "level remains."
        )


def patterns_for(dropped_bits: int) -> list[str]:
    """List the built-in patterns that can drop this many bits."""

    def fits(name: str) -> bool:
        if name.startswith(("block", "hi-frc")):
            return dropped_bits == (2 if name.startswith("block") else 3)
        return name in ("truncate", "round") or dropped_bits in _GOLDEN_STEPS

    return list(filter(fits, get_args(Pattern)))


def pattern_table(name: str, dropped_bits: int) -> Array:
    """Return a built-in pattern as raised[frame, residue, channel, row, column]."""
    if name == "block-4x2":
        return _block_4x2()[:, :4, np.newaxis]
    if name == "hi-frc-checker":
        return _hi_frc_checker()
    if name.startswith("hi-frc"):
        return _hi_frc(name)[:, :, np.newaxis]
    return raised_below(_ranks(name, dropped_bits), dropped_bits)


def raised_below(thresholds: Array, dropped_bits: int) -> Array:
    """Return the table that raises a pixel if its [frame, row, column] threshold < the residue."""
    residues = np.arange(2**dropped_bits).reshape(-1, 1, 1, 1)
    return thresholds[:, np.newaxis, np.newaxis] < residues


def _ranks(name: str, dropped_bits: int) -> Array:
    """Return the [frame, row, column] thresholds of a pattern that is defined by thresholds."""
    count = 2**dropped_bits
    if name in ("truncate", "round"):
        return np.full((1, 1, 1), count - 1 if name == "truncate" else (count - 1) // 2)
    if name == "block-2x2":
        return _RANKS_2X2
    mask = (blue_noise_ranks if name == "blue-noise" else bayer_ranks)(dropped_bits)
    frames = np.arange(1 if name == "bayer-static" else count).reshape(-1, 1, 1)
    return (mask + frames * _GOLDEN_STEPS[dropped_bits]) % count


def _block_4x2() -> Array:
    """Return the 4 × 2 blocks as [frame, quarters raised from 0 to 4, row, column]."""
    quarter, half = (
        np.array([[list(word) for word in row.split()] for row in rows]).swapaxes(0, 1) == "#"
        for rows in (_QUARTER, _HALF)
    )
    return np.stack([np.zeros_like(half), quarter, half, ~quarter, np.ones_like(half)], axis=1)


def _hi_frc(name: str) -> Array:
    """Return a Hi-FRC pattern as [frame, residue, row, column].

    A residue counts eighths. Four frames show it rounded down to quarters, and four rounded up.
    """
    residue = np.arange(8)
    normal, second = _block_4x2()[:, residue // 2], _block_4x2()[:, (residue + 1) // 2]
    conjugate = second[:, :, ::-1]
    frames = {
        "hi-frc-plain": np.stack([normal, second]),
        "hi-frc-conjugate": np.stack([normal, conjugate]),
        "hi-frc-alternate": np.stack([normal, conjugate], axis=1),
        "hi-frc-alternate-swapped": np.stack([conjugate, normal], axis=1),
    }[name]
    return frames.reshape(8, 8, 4, 2)


def _hi_frc_checker() -> Array:
    even, odd = (np.tile(_hi_frc(f"hi-frc-alternate{end}"), 2) for end in ("", "-swapped"))
    red = np.block([[even, odd], [odd, even]])
    blue = red[:, :, [3, 2, 1, 0, 7, 6, 5, 4]]
    return np.stack([red, red, blue], axis=2)
