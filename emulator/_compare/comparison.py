"""One comparison from two names to a verdict."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from emulator._base.names import CHANNELS
from emulator._base.wording import counted
from emulator._captures.dumps import DumpOptions, open_dump
from emulator._captures.manifest import Manifest
from emulator._captures.stored import DUMP_SUFFIXES, Stored, find_capture, open_capture
from emulator._compare.differences import Measure, Pair, Spot, Tally, absolute_error
from emulator._compare.phase import Phase, find_phase
from emulator._tables.build import Tables

_SETTINGS = ("stage", "view", "gain", "host", "viewport", "bypassed", "first_frame", "renderer")


@dataclass(frozen=True)
class Rules:
    tolerance: float | None = None
    """By default 0 for values, and 1 for CIEDE2000."""
    max_pixels: int = 0
    find_phase: bool = False
    average: bool = False
    tables: Tables | None = None
    dump: DumpOptions = field(default_factory=DumpOptions)


@dataclass
class Comparison:
    a: Stored
    b: Stored
    rules: Rules
    measure: Measure | None = None
    """None if the frames cannot be compared."""
    tally: Tally = field(default_factory=Tally)
    phase: int | None = None
    mismatches: list[str] = field(default_factory=list)
    """Differences in size, length or integrity, which no tolerance excuses."""
    notes: list[str] = field(default_factory=list)

    @property
    def equal(self) -> bool:
        return not self.mismatches and self.tally.differing_pixels <= self.rules.max_pixels

    @property
    def changed_keys(self) -> dict[str, list[Any]]:
        if not (self.a.manifest and self.b.manifest):
            return {}
        first, second = _flat_keys(self.a.manifest), _flat_keys(self.b.manifest)
        changed = [key for key in first | second if first.get(key) != second.get(key)]
        return {
            key: ["one table", "another"]
            if key.startswith("tables.")
            else [first.get(key), second.get(key)]
            for key in changed
        }

    def verdict(self) -> str:
        tally, unit = self.tally, "cycle" if self.rules.average else "frame"
        if tally.differing_pixels:
            allowed = f" ({self.rules.max_pixels:,} allowed)" if self.rules.max_pixels else ""
            return (
                f"{'equal enough' if self.equal else 'DIFFERENT'}: {tally.differing_pixels:,} of "
                f"{tally.pixels:,} pixels differ{allowed}, in {tally.differing_frames} of "
                f"{counted(tally.frames, unit)}"
            )
        if self.mismatches:
            return f"DIFFERENT: {self.mismatches[0]}"
        within = (
            f"within {self.measure.tolerance:g}"
            if tally.largest_error and self.measure
            else "exactly"
        )
        return f"equal: {tally.pixels:,} pixels in {counted(tally.frames, unit)} agree {within}"

    def details(self) -> list[str]:
        tally = self.tally
        lines = self.mismatches[0 if tally.differing_pixels else 1 :]
        if self.phase is not None:
            lines.append(f"phase: {self.phase} (frame i of B is frame i{self.phase:+} of A)")
        for label, spot in (("first", tally.first), ("worst", tally.worst)):
            lines += [f"{label}: {_describe(spot)}"] if spot else []
        if tally.by_channel and not self.rules.average:
            counts = ", ".join(f"{name} {count:,}" for name, count in tally.by_channel.items())
            lines.append(f"values: {tally.differing_values:,} differ ({counts})")
        if tally.largest_error:
            unit = "dE2000" if self.rules.average else "difference"
            lines.append(f"{unit}: mean {tally.mean_error:.4g}, largest {tally.largest_error:.4g}")
        lines += [
            f"changed: {key}: {_short(a)} -> {_short(b)}"
            for key, (a, b) in self.changed_keys.items()
        ]
        return lines + [f"note: {note}" for note in (*self.a.notes, *self.b.notes, *self.notes)]

    def as_json(self) -> dict[str, Any]:
        return {
            "equal": self.equal,
            "a": self.a.name,
            "b": self.b.name,
            "tolerance": self.measure and self.measure.tolerance,
            "phase": self.phase,
            **asdict(self.tally),
            "mismatches": self.mismatches,
            "changed_keys": self.changed_keys,
            "notes": [*self.a.notes, *self.b.notes, *self.notes],
        }


def compare(
    paths: tuple[Path, Path], rules: Rules, watch: Callable[[Iterator[Pair], int], Iterable[Pair]]
) -> Comparison:
    """`watch` passes the pairs on, and may show progress."""
    a, b = _open_both(paths, rules.dump)
    result = Comparison(a, b, rules)
    if a.first.shape[:2] == b.first.shape[:2] and rules.average:
        from emulator._compare.averages import average_measure

        tolerance = 1.0 if rules.tolerance is None else rules.tolerance
        result.measure, result.notes = average_measure(a, b, rules.tables, tolerance)
    elif a.first.shape == b.first.shape:
        result.measure = _value_measure(result)
    else:
        shapes = ["{1}x{0} with {2} channels".format(*each.first.shape) for each in (a, b)]
        result.mismatches.append(f"A is {shapes[0]}, B is {shapes[1]}")
    if result.measure:
        for pair in watch(result.measure.pairs(), min(a.count, b.count)):
            result.tally.add(pair, result.measure)
    moving = any(each.manifest and not each.manifest.source.still for each in (a, b))
    if a.count != b.count and not rules.find_phase and (moving or not rules.average):
        result.mismatches.append(f"A has {counted(a.count, 'frame')}, B has {b.count}")
    for each in (a, b):
        _check_integrity(each, result)
    return result


def _open_both(paths: tuple[Path, Path], options: DumpOptions) -> tuple[Stored, Stored]:
    found = [find_capture(path) for path in paths]
    opened = [
        None
        if path.suffix.lower() in DUMP_SUFFIXES and not manifest
        else open_capture(path, manifest)
        for path, manifest in found
    ]
    a = opened[0] or open_dump(found[0][0], options, opened[1])
    b = opened[1] or open_dump(found[1][0], options, opened[0])
    return _without_opaque_alpha(a, b), _without_opaque_alpha(b, a)


def _without_opaque_alpha(capture: Stored, other: Stored) -> Stored:
    """A screenshot's alpha channel is no W."""
    first = capture.first
    if (
        capture.manifest
        or (first.shape[2], other.first.shape[2]) != (4, 3)
        or first.dtype.kind != "u"
    ):
        return capture
    if (first[..., 3] != np.iinfo(first.dtype).max).any():
        return capture
    return replace(capture, read=lambda: (frame[..., :3] for frame in capture.read()))


def _value_measure(result: Comparison) -> Measure:
    a, b, rules = result.a, result.b, result.rules
    phase = find_phase(a, b) if rules.find_phase else Phase()
    if rules.find_phase:
        result.phase = phase.offset
        if b.count < a.count or (not phase.wraps and (phase.offset or a.count != b.count)):
            result.notes.append("Only the frames that both captures cover are compared.")
        for each, other in ((a, b), (b, a)):  # Without a manifest, short may mean cut short.
            cycle = min(other.count, other.manifest.period) if other.manifest else 1
            if not each.manifest and each.count < cycle:
                result.mismatches.append(
                    f"{each.name} holds only {each.count} of a cycle's {cycle} frames"
                )
    tolerance = rules.tolerance or 0
    steps = [each.manifest.light_step if each.manifest else None for each in (a, b)]
    if steps[0] != steps[1]:
        tolerance += (
            rounding := 0.52 * sum(filter(None, steps))
        )  # Half a step, and float32's error.
        result.notes.append(
            f"Light stored in 16 bits is rounded, so {rounding:.2g} cd/m2 is allowed."
        )
    names = (
        "XYZ"
        if a.first.dtype.kind == "f" and a.first.shape[2] == 3
        else CHANNELS[: a.first.shape[2]]
    )
    return Measure(partial(phase.pairs, a, b), absolute_error, tuple(names), tolerance)


def _check_integrity(capture: Stored, result: Comparison) -> None:
    if capture.manifest is None:
        if not capture.notes:
            capture.notes.append(f"{capture.name} has no manifest to check it against.")
        return
    capture.read_to_end()
    if frames := sorted(capture.damaged_frames):
        result.mismatches.append(
            f"{capture.name} is damaged or was altered: {len(frames)} of its frames, "
            f"from frame {frames[0]} on, do not have the hash in its manifest"
        )


def _flat_keys(manifest: Manifest) -> dict[str, Any]:
    keys = manifest.model_dump(mode="json")
    groups = {**keys["profile"], "source": keys["source"], "tables": keys["tables"]}
    flat: dict[str, Any] = {}
    for name, value in (groups | {name: keys[name] for name in _SETTINGS}).items():
        flat |= (
            {f"{name}.{key}": each for key, each in value.items()}
            if isinstance(value, dict)
            else {name: value}
        )
    return flat


def _describe(spot: Spot) -> str:
    frame = f"frame {spot.frame}" + f" (B: {spot.frame_b})" * (spot.frame != spot.frame_b)
    place = f"{frame}, row {spot.row}, column {spot.column}"
    if spot.channel == "dE2000":
        return f"{place}: dE2000 {spot.error:.3g}, XYZ A {_number(spot.a)}, B {_number(spot.b)}"
    return f"{place}, channel {spot.channel}: A {_number(spot.a)}, B {_number(spot.b)}"


def _number(value: float | list[float] | None) -> str:
    if isinstance(value, list):
        return f"({', '.join(f'{each:.4g}' for each in value)})"
    return "not finite" if value is None else f"{value:.9g}"


def _short(value: Any) -> str:
    text = "(none)" if value is None else str(value)
    return text if len(text) <= 70 else f"{text[:67]}..."
