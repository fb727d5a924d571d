"""Tables rearranged so that a shader needs fewer fetches. They hold no new arithmetic."""

import numpy as np

from emulator._base.arrays import Array
from emulator._tables.build import Tables
from emulator._tables.screen import ScreenTables, monitor_codes, settled_levels

_MOST_PAIRED_BITS = 8
_MOST_TRIAD_BITS = 6


def gamma_pairs(tables: Tables) -> Array | None:
    if tables.gamma is None or tables.input_bits > _MOST_PAIRED_BITS:
        return None
    lut = tables.gamma.lut.astype(np.uint32)
    return np.asarray(lut[:, :, np.newaxis] << 16 | lut[:, np.newaxis, :])


def light_words(tables: Tables, screen: ScreenTables) -> tuple[bool, Array] | None:
    """The light view as screen words, where a pixel's depends only on its codes and polarity.

    A row for each polarity of red, unless polarity makes no difference. It holds either every
    triad (the flag is true) followed by W's codes, or each channel's codes one after the other.
    """
    light, bits = tables.light, screen.maximum.bit_length()
    by_triad = tables.frc.bits <= _MOST_TRIAD_BITS
    separable = not screen.mix[:3][~np.eye(3, dtype=bool)].any()
    if not light.instant or light.row_coupling or not (by_triad or separable):
        return None
    levels, rows = settled_levels(tables), []
    flips = np.arange(tables.channels()) * (light.inversion not in ("frame", "row"))
    for negative in range(2 if light.vcom_offset else 1):
        parts = [
            np.outer(levels[(negative + flip) % 2, channel], screen.mix[channel])
            for channel, flip in enumerate(flips)
        ]
        if by_triad and not separable:
            parts[:3] = [_every_sum(*parts[:3])]
        words = [monitor_codes(part, screen) @ [1 << 2 * bits, 1 << bits, 1] for part in parts]
        if by_triad and separable:  # The same result, for a fraction of the work.
            words[:3] = [_every_sum(*words[:3])]
        rows.append(np.concatenate(words))
    return by_triad, np.array(rows, np.uint32)


def _every_sum(red: Array, green: Array, blue: Array) -> Array:
    total = red[:, np.newaxis, np.newaxis] + green[:, np.newaxis] + blue
    return np.asarray(total.reshape(-1, *red.shape[1:]))
