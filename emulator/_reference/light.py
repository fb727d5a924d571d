"""light: from drive codes to the light of each subpixel, and to XYZ."""

from collections.abc import Callable, Iterable

import numpy as np

from emulator._base.arrays import Array
from emulator._base.coords import Coords, per_channel
from emulator._base.names import Inversion
from emulator._tables.light import LightTables


def polarity(inversion: Inversion, place: Coords, frame: int) -> Array:
    """+1 or −1 for each subpixel."""
    column = place.x * len(place.channel) + place.channel
    by_row = {"row": place.y, "dot": place.y, "2-dot": place.y // 2}.get(inversion, 0 * place.y)
    by_column = 0 * column if inversion in ("frame", "row") else column
    return (1 - 2 * ((by_row + frame) % 2)) * (1 - 2 * (by_column % 2))


def dc(drives: Iterable[Array], inversion: Inversion, place: Coords) -> Array:
    """The mean of polarity × code over the frames of one cycle, in drive steps."""
    total, frames = np.zeros(()), 0
    for frames, drive in enumerate(drives, 1):
        total = total + polarity(inversion, place, frames - 1) * drive
    return total / frames


def row_dc(subpixel_dc: Array) -> Array:
    """(1, rows, 1): the size of each channel's mean along the row, averaged over the channels."""
    return np.abs(subpixel_dc.mean(axis=2, keepdims=True)).mean(axis=0, keepdims=True)


def target(drive: Array, tables: LightTables, place: Coords, frame: int, row: Array) -> Array:
    """The transmittance that each crystal heads for. `row` is the result of `row_dc`."""
    voltage = (drive - tables.row_coupling * row) / tables.drive_max
    if tables.vcom_offset:
        voltage = voltage + polarity(tables.inversion, place, frame) * tables.vcom_offset
    voltage = np.clip(voltage, 0, 1)
    return np.stack([curve.eotf(u) for curve, u in zip(tables.curves, voltage, strict=True)])


def shown(state: Array, goal: Array, tables: LightTables) -> Array:
    """The transmittance averaged over a frame that begins at `state`."""
    return goal + (state - goal) * np.where(goal > state, tables.rise.lag, tables.fall.lag)


def next_state(state: Array, goal: Array, tables: LightTables) -> Array:
    return state + (goal - state) * _progress(state, goal, tables)


def steady_state(goal_in: Callable[[int], Array], cycle: int, tables: LightTables) -> Array:
    """The state at frame 0 to which a still returns after every cycle.

    Once it is known in which frames a crystal rises, a cycle maps its state to
    `reached + (1 − weight) × state`, whose fixed point is `reached / weight`. Each round
    takes the directions from the last fixed point, until they no longer change.
    """
    start = goal_in(cycle - 1)
    for _ in range(100):
        state, reached, weight = start, np.zeros_like(start), np.zeros_like(start)
        for goal in map(goal_in, range(cycle)):
            progress = _progress(state, goal, tables)
            state = state + (goal - state) * progress
            reached += (goal - reached) * progress
            weight += (1 - weight) * progress
        previous, start = start, reached / weight
        if (np.abs(start - previous) * (1 - weight)).max() < 1e-12:
            break
    return start


def level(transmittance: Array, tables: LightTables) -> Array:
    """Each subpixel's light as a share of its full light, with what leaks at black."""
    leak = per_channel(tables.leak)
    return leak + (1 - leak) * transmittance


def xyz(levels: Array, tables: LightTables) -> Array:
    """(3, rows, columns) in cd/m²."""
    return np.einsum("ck,c...->k...", tables.primaries, levels)


def _progress(state: Array, goal: Array, tables: LightTables) -> Array:
    return np.where(goal > state, tables.rise.progress, tables.fall.progress)
