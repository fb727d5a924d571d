"""Finds the cycle that a capture's frames go through, in spite of dropped and repeated frames.

Frames that are alike get the same label. If the labels repeat exactly, that is the cycle. Otherwise
several candidates are tried, and the cheapest wins. A cycle costs 1 for each of its phases, plus
the cost of each slip that is needed to explain the capture with it.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from emulator._base.arrays import Array
from emulator._captures.slips import Slip, cheapest_path

FOREIGN = -1
"""The label and the phase of a frame that does not belong to the cycle."""

_TOLERANCES = (0, 0.005, 0.02, 0.08)
"""How much two frames may differ and still be alike, as shares of their samples.

Each is tried, scaled by how much frames typically differ. The smallest that works is preferred.
"""
_REPEAT_COST, _DROP_COST, _FOREIGN_COST = 3.0, 3.01, 3.5
_PERIODS_TRIED = 8


@dataclass(frozen=True, eq=False)
class Cycle:
    period: int | None
    """The cycle's length in frames, or None if nothing repeats."""
    phases: Array
    """(frames,): each frame's phase, counted from the first frame's, or FOREIGN."""
    slips: list[Slip]

    def first_frames(self) -> list[int]:
        """Return the first frame of each phase, in the order of the phases."""
        phases, frames = np.unique(self.phases, return_index=True)
        return frames[phases != FOREIGN].tolist()

    def longest_clean_run(self) -> int:
        """Return the length of the longest run of frames without a slip."""
        return int(np.diff([0, *(slip.frame for slip in self.slips), len(self.phases)]).max())


def exact_cycle(labels: Array) -> Cycle | None:
    """Return the shortest cycle that the labels go through at least twice, without any slip."""
    for period in range(1, len(labels) // 2 + 1):
        if np.array_equal(labels[period:], labels[:-period]):
            return Cycle(period, np.arange(len(labels)) % period, [])
    return None


def constant_cycle(count: int, frames: list[int]) -> Cycle:
    """Return a cycle of one phase, in which all of `count` frames but `frames` are foreign."""
    phases = np.full(count, FOREIGN)
    phases[frames] = 0
    return Cycle(1, phases, _foreign_slips(phases))


def find_cycle(raised: Array, count: int, frames: list[int]) -> Cycle:
    """Find the cycle of a capture of `count` frames, of which all but `frames` are foreign.

    `raised` is (len(frames), samples) of booleans.
    """
    signs = np.where(raised, np.float32(1), np.float32(-1))
    distances = (raised.shape[1] - signs @ signs.T) / (2 * raised.shape[1])
    labelings = []
    for tolerance in _TOLERANCES:
        labels = np.full(count, FOREIGN)
        labels[frames] = (distances <= tolerance * np.median(distances[0]) * 2).argmax(axis=1)
        labelings.append(labels)
    # A looser tolerance must save several slips to win, or it would merge frames that truly differ.
    found = [
        (len(cycle.slips) + 2 * n, n, cycle)
        for n, labels in enumerate(labelings)
        if (cycle := _best_cycle(labels))
    ]
    return min(found)[2] if found else _without_repeats(labelings[0])


def _best_cycle(labels: Array) -> Cycle | None:
    """Return the best cycle, or None if listing the frames without a cycle is cheaper."""
    if FOREIGN not in labels and len(set(labels.tolist())) > 1 and (exact := exact_cycle(labels)):
        return exact
    tried = [
        (price, cycle)
        for order in sorted(_candidates(labels))
        for price, cycle in [_follow(labels, np.array(order))]
        if _is_period_confirmed(cycle, order, labels)
    ]
    plain = len(set(labels.tolist())) + _REPEAT_COST * np.count_nonzero(np.diff(labels) == 0)
    price, best = min(tried, key=lambda each: each[0], default=(np.inf, None))
    if best is None or price >= min(plain, len(labels)) + _recurrence_credit(labels):
        return None
    # A longer cycle that was seen twice in a row is better than a short one with more slips.
    seen_twice = [each for _, each in tried if each.longest_clean_run() >= 2 * (each.period or 0)]
    return min([best, *seen_twice], key=lambda each: len(each.slips))


def _is_period_confirmed(cycle: Cycle, order: tuple[int, ...], labels: Array) -> bool:
    """Whether the capture really shows this cycle's length.

    If a cycle holds the same frame several times, invented drops can stretch it to fit: one raised
    frame in 9 would explain one in 16. So the cycle's rarest label must come back one period later,
    with no slip in between.
    """
    counts, period = Counter(order), len(order)
    if len(counts) == period:
        return True
    rarest = [label for label, count in counts.items() if count == min(counts.values())]
    slips_before = np.searchsorted(
        [slip.frame for slip in cycle.slips], np.arange(len(labels)), "right"
    )
    comes_back = (labels[period:] == labels[:-period]) & np.isin(labels[period:], rarest)
    return bool((comes_back & (slips_before[period:] == slips_before[:-period])).any())


def _recurrence_credit(labels: Array) -> float:
    """Return a credit of 1 for each frame that comes back, since that is unlikely by chance."""
    runs = labels[np.flatnonzero(np.diff(labels, prepend=-2))]
    runs = runs[runs != FOREIGN]
    return len(runs) - len(set(runs.tolist())) - 1e-6


def _candidates(labels: Array) -> set[tuple[int, ...]]:
    """Return the cycles that are worth trying, each as its labels in order.

    They are the commonest stretches of the likeliest lengths, and the ring that results from
    following each label by its commonest successor.
    """
    values = labels.tolist()
    # If most frames are alike, any short lag fits. So also count only the frames that change.
    periods = {
        period
        for counted in (np.ones(len(labels), bool), np.diff(labels, prepend=labels[0]) != 0)
        for period in _likeliest_periods(labels, counted)
    }
    found: set[tuple[int, ...]] = set()
    for period in periods:
        stretches = Counter(
            _least_rotation(values[start : start + period])
            for start in range(0, len(values) - period, max(1, period // 16))
            if values[start] == values[start + period]
        )
        found.update(stretch for stretch, _ in stretches.most_common(2))
    following: dict[int, int] = {}
    for (label, successor), _ in Counter(pairwise(values)).most_common():
        if successor not in (label, FOREIGN):
            following.setdefault(label, successor)
    ring = [max(set(values) - {FOREIGN}, key=values.count)]
    while (successor := following.get(ring[-1], ring[0])) not in ring:
        ring.append(successor)
    if following.get(ring[-1]) == ring[0]:
        found.add(_least_rotation(ring))
    return {each for each in found if FOREIGN not in each and len(set(each)) > 1}


def _likeliest_periods(labels: Array, counted: Array) -> list[int]:
    """Return the lags at which the `counted` frames most often have the same label."""

    def agreements(lag: int) -> int:
        alike = (labels[lag:] == labels[:-lag]) & counted[lag:] & counted[:-lag]
        return int(np.count_nonzero(alike))

    return sorted(range(2, len(labels)), key=agreements, reverse=True)[:_PERIODS_TRIED]


def _least_rotation(stretch: list[int]) -> tuple[int, ...]:
    """Rotate a cycle to its smallest form, so that (2, 0, 1) and (1, 2, 0) both give (0, 1, 2)."""
    least = min(stretch)
    starts = (n for n, label in enumerate(stretch) if label == least)
    return min(tuple(stretch[n:] + stretch[:n]) for n in starts)


def _follow(labels: Array, order: Array) -> tuple[float, Cycle]:
    """Follow the labels through a cycle whose phases have the labels in `order`.

    Return the cost of describing the capture that way, and the cycle with its slips.
    """
    period, here = len(order), np.arange(len(order))

    def moves(_: int, totals: Array) -> tuple[Array, Array]:
        """A phase is reached from the one before, from itself by a repeat, or by a drop.

        Drops of any length cost nearly the same, so only the one from the cheapest phase is
        tried. Trying them all would take the square of the period for every frame.
        """
        cheapest = int(totals.argmin())
        origins = np.array([here - 1, here, np.full(period, cheapest)]) % period
        drop_costs = _DROP_COST + (here - cheapest) % period / period / 9
        return origins, np.array([np.zeros(period), np.full(period, _REPEAT_COST), drop_costs])

    wrong_frames = (_FOREIGN_COST * (order != label) for label in labels)
    states, cost = cheapest_path(np.zeros(period), wrong_frames, moves)
    phases = np.where(order[states] == labels, (states - states[0]) % period, FOREIGN)
    slips = [
        Slip("dropped", frame, int(step) - 1) if step else Slip("repeated", frame)
        for frame, step in enumerate(np.diff(states) % period, 1)
        if step != 1
    ]
    slips = sorted([*slips, *_foreign_slips(phases)], key=lambda slip: slip.frame)
    return period + cost, Cycle(period, phases, slips)


def _without_repeats(labels: Array) -> Cycle:
    """Describe a capture without a cycle. Each new frame is a phase, and drops cannot be seen."""
    is_new = np.diff(labels, prepend=-2) != 0
    phases = np.where(labels == FOREIGN, FOREIGN, np.cumsum(is_new & (labels != FOREIGN)) - 1)
    repeats = np.flatnonzero(~is_new & (labels != FOREIGN)).tolist()
    slips = [*(Slip("repeated", frame) for frame in repeats), *_foreign_slips(phases)]
    return Cycle(None, phases, sorted(slips, key=lambda slip: slip.frame))


def _foreign_slips(phases: Array) -> list[Slip]:
    return [Slip("foreign", frame) for frame in np.flatnonzero(phases == FOREIGN).tolist()]
