"""Runs one comparison, from opening the two captures to the verdict."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._base.names import CHANNELS
from emulator._base.progress import Progress, silent, watched
from emulator._base.wording import counted, option
from emulator._captures.dumps import DumpOptions
from emulator._captures.reader import CaptureReader
from emulator._compare.alignment import Alignment, paired_frames
from emulator._compare.differences import Measure, absolute_error
from emulator._compare.following import find_slips
from emulator._compare.opening import Side, open_both
from emulator._compare.phase import find_phase, shows_unrepeating_still, stated_periods
from emulator._compare.result import Comparison, Rules
from emulator._compare.selection import (
    border_advice,
    cut_border,
    only_selected,
    selected_in_part,
    selected_pixels,
)
from emulator._stages.buffers import CELL_VALUES

if TYPE_CHECKING:
    from emulator._profile.compiled import CompiledProfile

_LIGHT_ROUNDING = 0.52
"""The error of light that is stored in 16 bits, in codes: half a code, plus float32's error."""


def compare(
    sides: tuple[Side, Side],
    rules: Rules,
    dump: DumpOptions | None = None,
    compiled: "CompiledProfile | None" = None,
    progress: Progress = silent,
    *,
    allows_border: bool = False,
) -> Comparison:
    """Compare two captures, each given as a path or already opened.

    `compiled` is for `rules.average`. It describes the panel that turns a capture without a
    manifest into light.

    With `allows_border`, a region that has the smaller capture's size is cut from the larger one.
    Goldens do not allow that, because a capture that has changed its size must fail.
    """
    if compiled and not rules.average:
        raise InputError(f"{option('profile')} goes only with {option('average')}.")
    a, b = open_both(sides, dump or DumpOptions(), compiled.format().bits if compiled else None)
    result = Comparison(a, b, rules)
    if allows_border:
        cut_border(result)
        a, b = result.a, result.b
    if rules.average and (measure := _average_measure(result, compiled)):
        _count_differences(result, measure, None, progress)
        if any(each.manifest and not each.manifest.source.still for each in (a, b)):
            _check_lengths(result)
    elif a.first.shape == b.first.shape:
        _compare_values(result, progress)
    else:
        shapes = ["{1}x{0} with {2} channels".format(*each.first.shape) for each in (a, b)]
        result.mismatches.append(f"A is {shapes[0]}, B is {shapes[1]}")
        result.uncompared = (a.count, b.count)
        are_pictures = not (a.is_buffer or b.is_buffer)
        if are_pictures and a.first.shape[2] != b.first.shape[2] and not rules.average:
            result.notes.append(f"{option('average', True)} scores RGBW against RGB.")
        if are_pictures and allows_border and not result.cut:
            result.notes += border_advice(result)
    for each in (a, b):
        _check_integrity(each, result)
    return result


def _average_measure(result: Comparison, compiled: "CompiledProfile | None") -> Measure | None:
    from emulator._compare.averages import average_measure

    tolerance = 1.0 if result.rules.tolerance is None else result.rules.tolerance
    measure, result.notes = average_measure(result.a, result.b, compiled, tolerance)
    return measure and replace(measure, selected=_selected(result))


def _selected(result: Comparison) -> Array | None:
    rows, columns, _ = max(result.a.first.shape, result.b.first.shape)
    if result.cut:
        return selected_in_part(result.cut.size, result.cut.region, result.rules.mask)
    return selected_pixels((columns, rows), result.rules.region, result.rules.mask)


def _count_differences(
    result: Comparison, measure: Measure, count: int | None, progress: Progress
) -> None:
    result.measure = measure
    for pair in watched(measure.pairs(), progress, "Comparing", count):
        result.stats.add(pair, measure)


def _compare_values(result: Comparison, progress: Progress) -> None:
    a, b, rules, selected = result.a, result.b, result.rules, _selected(result)
    parts = only_selected(a, selected), only_selected(b, selected)
    alignment = find_phase(*parts) if rules.find_phase else Alignment((a.count, b.count))
    if not (indices := alignment.frame_pairs()):
        result.mismatches.append(_without_common_frames(a, b))
        result.uncompared = (a.count, b.count)
        return
    tolerance = (rules.tolerance or 0) + _light_rounding(result)
    pairs = partial(paired_frames, a, b, indices)
    measure = Measure(pairs, absolute_error, _channel_names(result), tolerance, selected=selected)
    _count_differences(result, measure, len(indices), progress)
    if rules.find_phase:
        _check_cycles(result, alignment, measure)
    else:
        _check_lengths(result)
        alignment = replace(alignment, periods=stated_periods(a, b))
    if result.stats.largest_error and _may_have_slips(result):
        # A slip would turn a pass into a failure, and noise could be mistaken for one. So if the
        # captures pass so far, only frames that agree exactly count as evidence of a slip.
        allowed = 0 if result.equal else tolerance
        result.slips = find_slips(*parts, alignment, allowed, rules.find_phase)


def _channel_names(result: Comparison) -> tuple[str, ...]:
    first = result.a.first
    if result.holds_buffers:
        return tuple(CELL_VALUES[: first.shape[2]])
    is_light = first.dtype.kind == "f" and first.shape[2] == 3
    return tuple("XYZ" if is_light else CHANNELS[: first.shape[2]])


def _without_common_frames(a: CaptureReader, b: CaptureReader) -> str:
    assert a.manifest and b.manifest, "a search always leaves an overlap"
    starts = [(a.manifest.first_frame, a.count), (b.manifest.first_frame, b.count)]
    spans = [f"{first} to {first + count - 1}" for first, count in starts]
    return (
        f"A holds frames {spans[0]} and B frames {spans[1]}. With feedback a still may never "
        "repeat, so they have no frame in common"
    )


def _may_have_slips(result: Comparison) -> bool:
    """Whether slips are worth looking for.

    A still with feedback that settles a little sooner looks just as if frames had been dropped or
    repeated. So there, slips only explain a failure, and only that of a capture from elsewhere.
    """
    a, b = result.a, result.b
    return not (shows_unrepeating_still(a, b) and (result.equal or (a.manifest and b.manifest)))


def _light_rounding(result: Comparison) -> float:
    """Return the extra tolerance in cd/m² for light that was rounded differently in A and B."""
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


def _check_cycles(result: Comparison, alignment: Alignment, measure: Measure) -> None:
    """Account for the frames that `--find-phase` found no partner for.

    In a still without a manifest, they must equal the same capture's frames in its first cycle.
    """
    a, b, unpaired = result.a, result.b, alignment.unpaired()
    result.phase, result.uncompared = alignment.offset, (len(unpaired[0]), len(unpaired[1]))
    if alignment.periods is None or not all(alignment.periods):
        return
    result.phase, result.periods = alignment.offset % alignment.periods[0], alignment.periods
    if not (a.manifest or b.manifest):
        cycle = counted(alignment.periods[0], "frame")
        result.notes.append(f"They look like a still, so they are held to a cycle of {cycle}.")
    for each, other, period, frames in zip(
        (a, b), (b, a), alignment.periods, unpaired, strict=True
    ):
        cycle_length = min(other.count, period)
        if other.manifest and not each.manifest and each.count < cycle_length:
            result.mismatches.append(
                f"{each.name} holds only {each.count} of a cycle's {cycle_length} frames"
            )
        own_pairs = [(frame % period, frame) for frame in frames if frame >= period]
        for pair in paired_frames(each, each, own_pairs) if not each.manifest else ():
            if measure.selected_error(pair).max() > measure.tolerance:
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
