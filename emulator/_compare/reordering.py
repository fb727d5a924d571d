"""Finds frames that are all present, but out of order. `following.py` explains the terms."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array

_MOST_DISPLACED = 64


@dataclass(frozen=True)
class Reordering:
    frames: tuple[int, ...]
    """The follower's frames that have taken one another's places."""
    column: int
    """The offset at which they do so, as a column of the arrays of `find_reorderings`."""


def find_reorderings(
    held: Array, wanted: Array, same: Array, path: Array, start_column: int
) -> list[Reordering]:
    """Find the groups of the follower's frames that have changed places.

    `held` is (frames,) and has a label for each of the follower's frames. `wanted` is (frames,
    offsets) and has the label of the frame's partner at each offset, or -1 where there is none.
    `same` has that shape too, and says where the two agree. `path` is each frame's offset, as a
    column, when only drops and repeats are allowed for.
    """
    found: list[Reordering] = []
    column, settled = start_column, set[int]()
    on_path = np.where(same[np.arange(len(path)), path], path, -1)
    for frame in range(len(held)):
        if same[frame, column] or frame in settled:
            continue
        wrong = frame + np.flatnonzero(~same[frame:, column])[: 2 * _MOST_DISPLACED]
        frames = _exchanged(
            [n for n in wrong.tolist() if n not in settled], held, wanted[:, column]
        )
        if frames and not _are_slips(frames, held, wanted[:, column], on_path):
            found.append(Reordering(frames, column))
            settled.update(frames)
        else:
            column = int(path[frame])
    return found


def _exchanged(wrong: list[int], held: Array, wanted: Array) -> tuple[int, ...]:
    """Return the shortest group of `wrong` frames that holds the wanted frames in another order.

    The group starts at the first wrong frame, and skips frames that are wrong for another reason.
    It is empty if there is no such group.
    """
    holds, lacks = set(held[wrong].tolist()), set(wanted[wrong].tolist())
    suspects = [n for n in wrong if held[n] in lacks and wanted[n] in holds][:_MOST_DISPLACED]
    balance = Counter[int]()
    for count, frame in enumerate(suspects if suspects[:1] == wrong[:1] else (), 1):
        balance[held[frame]] += 1
        balance[wanted[frame]] -= 1
        if not any(balance.values()):
            return tuple(suspects[:count])
    return ()


def _are_slips(frames: tuple[int, ...], held: Array, wanted: Array, on_path: Array) -> bool:
    """Whether a drop or a repeat explains these frames better than a reordering does.

    In a still, the frames after a drop or a repeat also look like the cycle in another order.
    `on_path` has each frame's column on the path, or -1 if the frame is wrong there.
    """
    later = np.array([n for n in frames if n])
    if ((held[later] == held[later - 1]) & (wanted[later] != wanted[later - 1])).any():
        return True
    columns, present = on_path[frames[0] : frames[-1] + 1], wanted[wanted >= 0]
    is_cyclic = len(np.unique(present)) < len(present)
    stretches = 1 + np.count_nonzero(np.diff(columns))
    return bool(is_cyclic and columns.min() >= 0 and stretches < len(frames))
