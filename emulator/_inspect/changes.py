"""Classifies how a capture changes over time: by dither, by a codec's noise, by motion, or not."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from emulator._base.arrays import Array
from emulator._inspect.activity import SAMPLES, Activity, sample_indices, smoothness
from emulator._inspect.cycle import Cycle, constant_cycle, find_cycle
from emulator._inspect.spool import Spool

Kind = Literal["still", "dither", "noise", "motion"]

_LEAST_SAMPLES = 4
_RARELY = 0.15
_SMOOTH = 0.12
_NEARLY_ALL = 0.97
_DRIFTING = 2.2
"""A picture drifts if distant frames differ this many times as much as neighbouring ones."""


@dataclass(frozen=True, eq=False)
class Changes:
    kind: Kind
    cycle: Cycle
    moving: Array
    """(rows, columns, channels): true for the samples that a dither moves."""
    step: int = 0
    """The commonest size of the dither's step, in codes."""
    has_two_levels: bool = True
    is_smooth: bool = False
    """Whether neighbours move together."""


def classify_changes(spool: Spool, activity: Activity) -> Changes:
    swing, none = activity.high - activity.low, np.zeros(spool.shape, bool)
    held = constant_cycle(spool.count, activity.frames)

    def other(kind: Kind) -> Changes:
        return Changes(kind, Cycle(None, held.phases, held.slips), none)

    if np.count_nonzero(activity.changing) < min(_LEAST_SAMPLES, swing.size):
        if activity.is_more_than_a_pointer:
            return other("motion")
        is_noisy = np.mean(swing.any(axis=2) & ~activity.disturbed) > 0.05
        return other("noise") if is_noisy else Changes("still", held, none)

    series = spool.series(activity.frames, sample_indices(activity.changing, SAMPLES))
    jumps, swings = np.abs(np.diff(series, axis=0)), np.ptp(series, axis=0)
    is_rare = np.median((jumps > 0).mean(axis=0)) < _RARELY
    is_small = activity.changing.any(axis=2).sum() < activity.disturbed.sum()
    if is_rare and is_small and not activity.exact:
        # These small changes come from a pointer that is nearly the colour of its background.
        return other("motion") if activity.is_more_than_a_pointer else Changes("still", held, none)
    step = int(np.bincount(jumps[jumps > 0]).argmax())
    is_two_level = ((series == series.min(axis=0)) | (series == series.max(axis=0))).all(axis=0)
    is_smooth, has_two_levels = smoothness(spool, activity) > _SMOOTH, is_two_level.mean() > 0.9
    # A faint pointer gives a third value, and would make equal frames differ.
    reliable = series[:, is_two_level] if has_two_levels else series
    middle = (reliable.min(axis=0) + reliable.max(axis=0)) / 2
    cycle = activity.exact or find_cycle(reliable > middle, spool.count, activity.frames)
    reach = np.quantile(swings[is_two_level], 0.99) if has_two_levels else 3.5 * step
    moving = activity.changing & (swing <= reach + has_two_levels)
    dither = Changes("dither", cycle, moving, step, bool(has_two_levels), is_smooth)

    is_even = np.mean(np.abs(swings - step) <= step // 4) > _NEARLY_ALL
    if cycle.period and has_two_levels and (is_even or not is_smooth):
        return dither
    if activity.is_more_than_a_pointer:
        return other("motion")
    if not cycle.period and _drifts(series, jumps):
        is_one_way = np.abs(series[-1] - series[0]).sum() > 0.5 * jumps.sum()
        is_steady = np.median(jumps.mean(axis=1)) > 0.6 * jumps.mean()
        return other("motion" if is_steady and is_one_way else "noise")
    if is_smooth:
        return other("motion" if _drifts(series, jumps) and np.median(swings) > 6 else "noise")
    is_narrow = np.mean(swings <= 3.5 * step) > _NEARLY_ALL or has_two_levels
    return dither if cycle.period or (is_narrow and activity.live_share > 0.4) else other("noise")


def _drifts(series: Array, jumps: Array) -> bool:
    lags = np.unique(np.linspace(len(series) // 4, len(series) // 2, 5).astype(int).clip(1))
    distant = np.mean([np.abs(series[lag:] - series[:-lag]).mean() for lag in lags])
    return bool(distant > _DRIFTING * jumps.mean())
