"""One comparison from two names to a verdict."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from emulator._base.names import CHANNELS
from emulator._base.wording import counted
from emulator._captures.reader import CaptureReader
from emulator._compare.alignment import Alignment, paired_frames
from emulator._compare.differences import Measure, Pair, absolute_error
from emulator._compare.opening import open_both
from emulator._compare.phase import find_phase, stated_periods
from emulator._compare.result import Comparison, Rules
from emulator._compare.slips import find_slips

Watch = Callable[[Iterator[Pair], int | None], Iterable[Pair]]
"""Passes so many pairs on, and may show progress."""

_LIGHT_ROUNDING = 0.52
"""In steps of light stored as 16-bit codes: half of one, and float32's error."""


def compare(paths: tuple[Path, Path], rules: Rules, watch: Watch) -> Comparison:
    a, b = open_both(paths, rules.dump, rules.tables.format().bits if rules.tables else None)
    result = Comparison(a, b, rules)
    if a.first.shape[:2] == b.first.shape[:2] and rules.average:
        _compare_averages(result, watch)
    elif a.first.shape == b.first.shape:
        _compare_values(result, watch)
    else:
        shapes = ["{1}x{0} with {2} channels".format(*each.first.shape) for each in (a, b)]
        result.mismatches.append(f"A is {shapes[0]}, B is {shapes[1]}")
        result.uncompared = (a.count, b.count)
    for each in (a, b):
        _check_integrity(each, result)
    return result


def _compare_averages(result: Comparison, watch: Watch) -> None:
    from emulator._compare.averages import average_measure

    a, b, rules = result.a, result.b, result.rules
    tolerance = 1.0 if rules.tolerance is None else rules.tolerance
    result.measure, result.notes = average_measure(a, b, rules.tables, tolerance)
    for pair in watch(result.measure.pairs(), None):
        result.stats.add(pair, result.measure)
    if any(each.manifest and not each.manifest.source.still for each in (a, b)):
        _check_lengths(result)


def _compare_values(result: Comparison, watch: Watch) -> None:
    a, b, rules = result.a, result.b, result.rules
    alignment = find_phase(a, b) if rules.find_phase else Alignment((a.count, b.count))
    indices, first = alignment.frame_pairs(), a.first
    names = "XYZ" if first.dtype.kind == "f" and first.shape[2] == 3 else CHANNELS[: first.shape[2]]
    tolerance = (rules.tolerance or 0) + _light_rounding(result)
    result.measure = Measure(
        partial(paired_frames, a, b, indices), absolute_error, tuple(names), tolerance
    )
    for pair in watch(result.measure.pairs(), len(indices)):
        result.stats.add(pair, result.measure)
    if rules.find_phase:
        _check_cycles(result, alignment, tolerance)
    else:
        _check_lengths(result)
        alignment = replace(alignment, periods=stated_periods(a, b))
    if result.stats.largest_error:
        # Only frames that agree exactly can turn a pass into a failure: noise could mislead.
        allowed = 0 if result.equal else tolerance
        result.slips = find_slips(a, b, alignment, allowed, rules.find_phase)


def _light_rounding(result: Comparison) -> float:
    steps = [result.a.light_step or 0, result.b.light_step or 0]
    if steps[0] == steps[1]:
        return 0
    rounding = _LIGHT_ROUNDING * sum(steps)
    result.notes.append(f"Light stored in 16 bits is rounded, so {rounding:.2g} cd/m2 is allowed.")
    return rounding


def _check_lengths(result: Comparison) -> None:
    a, b = result.a.count, result.b.count
    if a != b:
        result.mismatches.append(f"A has {counted(a, 'frame')}, B has {b}")
        result.uncompared = (max(0, a - b), max(0, b - a))


def _check_cycles(result: Comparison, alignment: Alignment, tolerance: float) -> None:
    """Account for the frames that `--find-phase` found no partner for."""
    a, b, unpaired = result.a, result.b, alignment.unpaired()
    result.phase, result.uncompared = alignment.offset, (len(unpaired[0]), len(unpaired[1]))
    if alignment.periods is None:
        return
    result.phase %= alignment.periods[0]
    if not (a.manifest or b.manifest):
        cycle = counted(alignment.periods[0], "frame")
        result.notes.append(f"They look like a still, so they are held to a cycle of {cycle}.")
    for each, other, period, frames in zip(
        (a, b), (b, a), alignment.periods, unpaired, strict=True
    ):
        cycle_length = min(other.count, period)
        if other.manifest and not each.manifest and each.count < cycle_length:  # Cut short?
            result.mismatches.append(
                f"{each.name} holds only {each.count} of a cycle's {cycle_length} frames"
            )
        own_pairs = [(frame % period, frame) for frame in frames if frame >= period]
        for pair in paired_frames(each, each, own_pairs) if not each.manifest else ():
            if absolute_error(pair).max() > tolerance:
                result.mismatches.append(
                    f"frame {pair.frame_b} of {each.name} differs from its frame {pair.frame}, "
                    "at the same point of the cycle"
                )
                break


def _check_integrity(capture: CaptureReader, result: Comparison) -> None:
    capture.read_to_end()
    result.mismatches += capture.faults.values()
    if frames := sorted(capture.damaged_frames):
        result.mismatches.append(
            f"{capture.name} is damaged or was altered: {len(frames)} of its frames, "
            f"from frame {frames[0]} on, do not have the hash in its manifest"
        )
