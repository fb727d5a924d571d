"""An FRC table as the words of its texture. See shaders/stages/frc.glsl for the layouts."""

import math

import numpy as np

from emulator._base.arrays import Array, with_channels
from emulator._base.glsl_values import Constant


def pattern_texture(raised: Array, pixels: int) -> tuple[dict[str, Constant], Array]:
    """Return the shader's constants, and the texture as (texels, 4 or 1) words.

    `pixels` is the number of panel pixels that one fragment handles.
    """
    ranked = (
        raised.shape[1] <= 256
        and not raised[:, 0].any()
        and (raised[:, 1:] >= raised[:, :-1]).all()
    )
    words = _rank_words(raised) if ranked else _bit_words(raised)
    _, pages, rows, columns = words.shape
    groups = math.lcm(columns, pixels) // pixels
    column = np.arange(groups)[:, np.newaxis] * pixels + np.arange(4)
    constants: dict[str, Constant] = {
        "RANKED": bool(ranked),
        "PAGES": pages,
        "ROWS": rows,
        "GROUPS": groups,
    }
    texels = words[..., column % columns].reshape(-1, 4)
    constants["SHARED"] = bool(ranked and (raised == raised[:, :, :1]).all())
    if constants["SHARED"]:
        texels = np.ascontiguousarray(texels, np.uint8).view("<u4")
    return constants, texels


def _rank_words(raised: Array) -> Array:
    ranks = raised.shape[1] - 1 - raised.sum(axis=1, dtype=np.uint32, keepdims=True)
    return _joined_channels(ranks, 8)


def _bit_words(raised: Array) -> Array:
    frames, residues, *rest = raised.shape
    pages = raised.reshape(frames, -1, min(residues, 8), *rest)
    bits = sum(pages[:, :, k].astype(np.uint32) << 4 * k for k in range(pages.shape[2]))
    return _joined_channels(np.asarray(bits), 1)


def _joined_channels(fields: Array, spacing: int) -> Array:
    """Pack [frame, page, channel, row, column] into words, with channels `spacing` bits apart."""
    fields = with_channels(fields, 4, axis=2)
    return np.asarray(sum(fields[:, :, c] << spacing * c for c in range(4)), np.uint32)
