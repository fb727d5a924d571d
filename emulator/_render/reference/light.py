"""light: from drive codes to the light of each subpixel, and to XYZ."""

from collections.abc import Callable, Iterable

import numpy as np

from emulator._base.arrays import Array
from emulator._base.coords import Coords, per_channel
from emulator._colour.curves import with_leak
from emulator._panel.inversion import SignTile, negatives
from emulator._profile.light import PanelModel
from emulator._render.pursuit import Taps


def polarity(inversion: str | SignTile, coords: Coords, frame: int) -> Array:
    """+1 or −1 for each subpixel."""
    tile, column = negatives(inversion), coords.x * len(coords.channel) + coords.channel
    return 1 - 2 * (tile[coords.y % tile.shape[0], column % tile.shape[1]] ^ frame % 2)


def dc(drives: Iterable[Array], inversion: str | SignTile, top: int = 0) -> Array:
    """The mean of polarity × code over the frames of one cycle, in drive steps."""
    total, frames = np.zeros(()), 0
    for frames, drive in enumerate(drives, 1):
        total = total + polarity(inversion, Coords.of(drive, top), frames - 1) * drive
    return total / frames


def row_dc(subpixel_dc: Array) -> Array:
    """(1, rows, 1): the size of each channel's mean along the row, averaged over the channels."""
    return np.abs(subpixel_dc.mean(axis=2, keepdims=True)).mean(axis=0, keepdims=True)


def target_transmittance(
    drive: Array, tables: PanelModel, coords: Coords, frame: int, row: Array
) -> Array:
    """The transmittance that each crystal heads for. `row` is the result of `row_dc`."""
    voltage = (drive - tables.row_coupling * row) / per_channel(tables.drive_max)
    if tables.vcom_offset:
        voltage = voltage + polarity(tables.inversion, coords, frame) * tables.vcom_offset
    voltage = np.clip(voltage, 0, 1)
    return np.stack([curve.eotf(u) for curve, u in zip(tables.curves, voltage, strict=True)])


def mean_transmittance(state: Array, target: Array, tables: PanelModel) -> Array:
    """The transmittance averaged over a frame that begins at `state`."""
    return target + (state - target) * np.where(target > state, tables.rise.lag, tables.fall.lag)


def pursued_transmittance(state: Array, target: Array, taps: Taps) -> Array:
    """The same for an eye that moves meanwhile. It takes whole pictures."""
    total, is_rising = np.zeros_like(target), target > state
    for offset, (weight, rising, falling) in zip(taps.offsets, taps.weights, strict=True):
        seen = weight * target + (state - target) * np.where(is_rising, rising, falling)
        total += np.roll(seen, -offset, axis=(2, 1))
    return total


def next_state(state: Array, target: Array, tables: PanelModel) -> Array:
    return state + (target - state) * _progress(state, target, tables)


def steady_state(target_in: Callable[[int], Array], cycle: int, tables: PanelModel) -> Array:
    """The state at frame 0 to which a still returns after every cycle.

    Once it is known in which frames a crystal rises, a cycle maps its state to
    `reached + (1 − weight) × state`, whose fixed point is `reached / weight`. Each round
    takes the directions from the last fixed point, until they no longer change.
    """
    start = target_in(cycle - 1)
    for _ in range(100):
        state, reached, weight = start, np.zeros_like(start), np.zeros_like(start)
        for target in map(target_in, range(cycle)):
            progress = _progress(state, target, tables)
            state = state + (target - state) * progress
            reached += (target - reached) * progress
            weight += (1 - weight) * progress
        previous, start = start, reached / weight
        if (np.abs(start - previous) * (1 - weight)).max() < 1e-12:
            break
    return start


def relative_luminance(transmittance: Array, tables: PanelModel) -> Array:
    return with_leak(transmittance, per_channel(tables.leak))


def xyz(luminance: Array, tables: PanelModel) -> Array:
    """(3, rows, columns) in cd/m²."""
    return np.einsum("ck,c...->k...", tables.primaries, luminance)


def _progress(state: Array, target: Array, tables: PanelModel) -> Array:
    return np.where(target > state, tables.rise.progress, tables.fall.progress)
