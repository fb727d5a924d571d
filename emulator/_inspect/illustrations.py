"""Draws the pictures for an inspection's page."""

from typing import Any

import numpy as np

from emulator._analysis.pages import data_uri
from emulator._base.arrays import Array, rounded
from emulator._captures.encoders import png_bytes
from emulator._inspect.activity import Activity, sample_indices
from emulator._inspect.changes import Changes
from emulator._inspect.findings import DitherFindings
from emulator._inspect.spool import Spool

_CLOSE_UP_SIDE, _SHOWN_FRAMES, _SHOWN_PATTERNS, _SHOWN_SIDE = 32, 8, 7, 64
_DISTURBED = (255, 140, 0)
_DARK, _UNKNOWN, _LIT = 30, 128, 245


def illustrate(
    findings: DitherFindings,
    spool: Spool,
    activity: Activity,
    changes: Changes,
    signatures: Array | None,
) -> dict[str, Any]:
    swing = (activity.high - activity.low)[..., :3]
    step = (
        findings.step or max(1, int(np.median(swing[swing > 0])))
        if swing.any() or findings.step
        else 1
    )
    amount = np.minimum(swing * np.float32(200 / step), 255).astype(np.uint8)
    if findings.kind != "motion":
        amount[activity.disturbed] = _DISTURBED
    frames = changes.cycle.first_frames() if findings.temporal else activity.frames
    top, left = _busiest_corner(changes.moving if findings.temporal else swing > 0, activity)
    window = np.s_[top : top + _CLOSE_UP_SIDE, left : left + _CLOSE_UP_SIDE, :3]
    usual = activity.mean[window]
    if findings.kind == "still":
        frames, usual = frames[:1], usual.mean(axis=(0, 1))
    return {
        "average": _uri(activity.mean[..., :3] * (255 / spool.top)),
        "flicker": _uri(amount) if swing.any() else None,
        "step": step,
        "corner": (top, left),
        "close_ups": [
            (frame, _uri(128 + (spool.frame(frame)[window] - usual) * (120 / step)))
            for frame in frames[:_SHOWN_FRAMES]
        ],
        "tiles": _tiles(findings, changes, signatures),
    }


def _tiles(
    findings: DitherFindings, changes: Changes, signatures: Array | None
) -> list[tuple[str, list[str]]]:
    """Draw the dither's tiles, as rows of pictures with a label for each row."""
    if findings.tile is None:
        return []
    rows = []
    if findings.thresholds is not None:
        order = findings.thresholds - findings.thresholds.min()
        rows.append(
            ("order", [_uri(np.dstack([_DARK + (_LIT - _DARK) * order / order.max()] * 3))])
        )
    if findings.clone:
        table = findings.clone.table[:, 1:].swapaxes(0, 1)
        patterns = [(each.mean(), np.where(each, _LIT, _DARK)) for each in table]
    elif findings.temporal and signatures is not None:
        patterns = _patterns_seen(findings.tile, changes, signatures)
    else:
        return rows
    for index in np.unique(rounded(np.linspace(0, len(patterns) - 1, _SHOWN_PATTERNS))):
        share, frames = patterns[index]
        shown = frames[:_SHOWN_FRAMES, :3, :_SHOWN_SIDE, :_SHOWN_SIDE]
        shown = np.moveaxis(np.broadcast_to(shown, (len(shown), 3, *shown.shape[2:])), 1, 3)
        rows.append((f"{share:.1%}", [_uri(frame) for frame in shown]))
    return rows


def _patterns_seen(
    tile: tuple[int, int], changes: Changes, signatures: Array
) -> list[tuple[float, Array]]:
    """Return each share of raised frames that occurs, with its pattern.

    A pattern is shades of grey, as [frame, channel, row, column].
    """
    places = sample_indices(changes.moving, 1 << 18)
    y, x, channel = np.unravel_index(places, signatures.shape)
    words, frames = signatures.reshape(-1)[places], min(64, len(changes.cycle.first_frames()))
    shown, duties = np.arange(min(frames, _SHOWN_FRAMES), dtype=np.uint64), np.bitwise_count(words)
    patterns = []
    for duty in np.unique(duties):
        own = duties == duty
        shades = np.full((len(shown), signatures.shape[2], *tile), _UNKNOWN, np.uint8)
        raised = words[own] >> shown[:, np.newaxis] & 1
        shades[:, channel[own], y[own] % tile[0], x[own] % tile[1]] = np.where(raised, _LIT, _DARK)
        patterns.append((float(duty / frames), shades))
    return patterns


def _busiest_corner(mask: Array, activity: Activity) -> tuple[int, int]:
    """Return the top and left of the square that is best for a close-up.

    That is the square in which most samples move. If none moves, it is the one with the most small
    steps.
    """
    if not (mask := mask & ~activity.disturbed[..., np.newaxis]).any():
        steps = np.abs(np.diff(activity.mean, axis=1, append=activity.mean[:, -1:]))
        mask = (steps > 0) & (steps <= activity.largest_step / 4)
    counts = mask.sum(axis=2)
    for axis in (0, 1):
        counts = np.add.reduceat(counts, np.arange(0, counts.shape[axis], _CLOSE_UP_SIDE), axis)
    row, column = np.unravel_index(counts.argmax(), counts.shape)
    return int(row) * _CLOSE_UP_SIDE, int(column) * _CLOSE_UP_SIDE


def _uri(shades: Array) -> str:
    return data_uri(png_bytes((np.clip(shades, 0, 255) + np.float32(0.5)).astype(np.uint8)))
