"""Names the frames that were dropped, repeated, swapped or black, once two captures differ.

The more trusted capture is the *guide*, and the other is the *follower*. Each of the follower's
frames has a *partner* in the guide, at some offset. `cheapest_path` chooses the offsets that leave
the fewest wrong frames and jumps, and each jump is a slip.
"""

from dataclasses import dataclass, replace

import numpy as np

from emulator._base.arrays import Array
from emulator._captures.reader import CaptureReader
from emulator._captures.slips import Slip, cheapest_path
from emulator._compare.alignment import Alignment, Fingerprints, fingerprints
from emulator._compare.reordering import find_reorderings

_MAX_SLIP = 16
"""The most frames by which the offset can jump at once."""
_MAX_DRIFT = 64
"""The most frames by which the offset can move away from where it started."""
_SLIP_COST = 0.6
"""The cost of a jump, where a wrong frame costs 1.

It is below 1, so that a slip just before the end is found. It is above a half, so that one wrong
frame is not explained by two jumps.
"""


@dataclass(frozen=True)
class _Track:
    """A capture's name and the fingerprints of its frames."""

    name: str
    prints: Fingerprints

    def repeats(self, frame: int) -> bool:
        checksums = self.prints.checksums
        return 0 < frame < len(checksums) and checksums[frame] == checksums[frame - 1]

    def is_black(self, frame: int) -> bool:
        return not self.prints.samples[frame].any()


def find_slips(
    a: CaptureReader, b: CaptureReader, alignment: Alignment, tolerance: float, any_start: bool
) -> list[Slip]:
    """Find the slips in either capture. With `any_start`, the two need not begin together."""
    left, right = fingerprints(a, b, max(a.count, b.count))
    guide, follower = _Track(a.name, left), _Track(b.name, right)
    if (second := _trust_rank(b, right)) > (first := _trust_rank(a, left)):
        guide, follower, alignment = follower, guide, alignment.swapped()
    slips = _follow(guide, follower, alignment, tolerance, any_start)
    if slips or not alignment.periods or first[0] != second[0]:
        return slips
    # Only the guide's first cycle was used, and it is no more trusted than the follower. So swap.
    return _follow(follower, guide, alignment.swapped(), tolerance, any_start)


def _follow(
    guide: _Track, follower: _Track, alignment: Alignment, tolerance: float, any_start: bool
) -> list[Slip]:
    period = alignment.periods[0] if alignment.periods else None
    if period and period > len(guide.prints):
        period = None
    offsets = alignment.offset + np.arange(-_MAX_DRIFT, _MAX_DRIFT + 1)
    partners = np.arange(len(follower.prints))[:, np.newaxis] + offsets
    if period:
        partners %= period
    present = (partners >= 0) & (partners < len(guide.prints))
    same = present & _agreements(guide.prints, follower.prints, partners * present, tolerance)
    # Frames past the guide's end are excused. Those before its start are excused only at the
    # offset at which the captures were lined up.
    is_excused = np.where(partners < 0, offsets == alignment.offset, present.any(axis=0))
    costs = np.where(~present & is_excused, 0.1, ~same)
    path = _best_offsets(costs, same, any_start)
    wanted = np.where(present, guide.prints.checksums[partners * present], -1)
    held = _labels(follower.prints, wanted, same)
    slips = []
    for each in find_reorderings(held, wanted, same, path, _MAX_DRIFT):
        slips.append(
            Slip("reordered", each.frames[0], len(each.frames), follower.name, each.frames)
        )
        rows = list(each.frames)  # From here on they count as right, at that offset alone.
        costs[rows] = 1
        costs[rows, each.column], same[rows, each.column] = 0, True
    if slips:
        path = _best_offsets(costs, same, any_start)
    frames = np.arange(len(path))
    steps = np.diff(path, prepend=path[0] if any_start else _MAX_DRIFT)
    is_wrong = (present & ~same)[frames, path]
    for frame in np.flatnonzero((steps != 0) | is_wrong).tolist():
        partner, step = int(partners[frame, path[frame]]), int(steps[frame])
        if step < 0 and period and not (follower.repeats(frame) or follower.repeats(frame - 1)):
            slips.append(Slip("extra", max(0, frame + step), -step, follower.name))
        elif step:
            slips.append(_slip_for_jump(guide, follower, frame, partner, step, period is not None))
        elif slip := _slip_for_wrong_frame(guide, follower, frame, partner):
            slips.append(slip)
    return _join_runs(slips)


def _labels(follower: Fingerprints, wanted: Array, same: Array) -> Array:
    """Label each frame with the checksum of the nearest partner that agrees, or with its own."""
    nearest = np.argsort(np.abs(np.arange(same.shape[1]) - _MAX_DRIFT), kind="stable")
    columns = nearest[same[:, nearest].argmax(axis=1)]
    return np.where(same.any(axis=1), wanted[np.arange(len(same)), columns], follower.checksums)


def _join_runs(slips: list[Slip]) -> list[Slip]:
    """Join neighbouring or overlapping slips of one kind, such as a run of black frames."""
    runs: list[Slip] = []
    for slip in slips:
        last = runs[-1] if runs else None
        is_alike = last and (last.capture, last.kind) == (slip.capture, slip.kind)
        is_alike = is_alike and slip.kind not in ("dropped", "reordered")
        if last and is_alike and slip.frame <= last.frame + last.count:
            runs[-1] = replace(last, count=max(last.count, slip.frame + slip.count - last.frame))
        else:
            runs.append(slip)
    return runs


def _trust_rank(capture: CaptureReader, prints: Fingerprints) -> tuple[object, ...]:
    """Rank a capture as a guide. One with an intact manifest ranks higher, then a shorter one."""
    intact = capture.manifest is not None and not capture.damaged_frames
    return intact, -capture.count, prints.checksums.tolist()


def _agreements(
    guide: Fingerprints, follower: Fingerprints, partners: Array, tolerance: float
) -> Array:
    """Return (frames, offsets) of booleans: whether each frame agrees with that partner."""
    same = guide.checksums[partners] == follower.checksums[:, np.newaxis]
    if tolerance:
        for frame in np.flatnonzero(~same.any(axis=1)):
            gaps = np.abs(guide.samples[partners[frame]] - follower.samples[frame])
            same[frame] = gaps.max(axis=1) <= tolerance
    return same


def _best_offsets(costs: Array, may_land: Array, any_start: bool) -> Array:
    """Return the offset of each frame on the cheapest path, as a column of `costs`.

    Both arrays are (frames, offsets). The path can jump only to where `may_land` is true.
    """
    columns = np.arange(costs.shape[1])
    origins = (columns + np.arange(-_MAX_SLIP, _MAX_SLIP + 1)[:, np.newaxis]).clip(0, columns[-1])
    jumps = np.abs(origins - columns)
    jump_costs = (_SLIP_COST + 0.01 * jumps) * (jumps > 0)
    no_jumps = np.where(jumps, np.inf, 0)

    def moves(frame: int, _: Array) -> tuple[Array, Array]:
        return origins, np.where(may_land[frame], jump_costs, no_jumps)

    drift = np.abs(columns - _MAX_DRIFT)
    start = 1e-4 * drift if any_start else np.where(drift, np.inf, 0)
    return cheapest_path(start, costs, moves)[0]


def _slip_for_jump(
    guide: _Track, follower: _Track, frame: int, partner: int, step: int, is_cyclic: bool
) -> Slip:
    """Name the slip that made the offset jump by `step` frames.

    A drop in one capture looks like a repeat in the other. It counts as a repeat only if that
    capture really has the same frame twice.
    """
    if step > 0:
        for suspect in (partner - step + 1, partner - step):
            if not is_cyclic and guide.repeats(suspect):
                return Slip("repeated", suspect, step, guide.name)
        return Slip("dropped", frame, step, follower.name)
    for last in (frame, frame - 1):
        if follower.repeats(last):
            return Slip("repeated", max(1, last + step + 1), -step, follower.name)
    return Slip("dropped", partner, -step, guide.name)


def _slip_for_wrong_frame(guide: _Track, follower: _Track, frame: int, partner: int) -> Slip | None:
    """Name a wrong frame that is black or a repeat. Return None for any other wrong frame."""
    for side, own, other, others in (
        (follower, frame, guide, partner),
        (guide, partner, follower, frame),
    ):
        if side.is_black(own) and not other.is_black(others):
            return Slip("black", own, 1, side.name)
        if side.repeats(own) and not other.repeats(others):
            return Slip("repeated", own, 1, side.name)
    return None
