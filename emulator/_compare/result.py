"""The rules of a comparison, and its result as a verdict, as text and as JSON."""

import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._base.fields import Flag, Number, Whole, at_least
from emulator._base.option_values import Box
from emulator._base.options import Options, RegionField
from emulator._base.picture import Size
from emulator._base.wording import counted, option
from emulator._captures.manifest import Manifest
from emulator._captures.reader import CaptureReader
from emulator._captures.slips import LISTED_SLIPS, Slip
from emulator._compare.differences import DiffStats, Measure, PixelDiff

_SETTINGS = ("stage", "view", "gain", "host", "viewport", "bypassed", "first_frame", "renderer")
_LATER_SETTINGS = ("subpixels", "exposure", "speed")


def _as_mask(value: Any) -> Path | Array | None:
    if isinstance(value, str | os.PathLike):
        return Path(value)
    return None if value is None else np.asarray(value)


class Rules(Options):
    tolerance: Annotated[Number | None, Field(ge=0, description="a number from 0 up")] = None
    """The error that a pixel may have. The default is 0 for values, and 1 for CIEDE2000."""
    max_pixels: Annotated[Whole, at_least(0)] = 0
    find_phase: Flag = False
    average: Flag = False
    region: RegionField = None
    mask: Annotated[Any, PlainValidator(_as_mask)] = None
    """A file or an array, which is white where pixels are compared."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.average and self.find_phase:
            raise InputError(f"{option('find_phase')} goes only without {option('average')}.")
        return self


@dataclass(frozen=True)
class Cut:
    """The region of the larger capture that was compared in place of the whole."""

    side: str
    """The capture that was cut: "a" or "b"."""
    region: Box
    size: Size
    """The size of the whole capture."""

    def __str__(self) -> str:
        x, y, width, height = self.region
        return f"ignoring what lies around the {width}x{height} at {x},{y} of {self.side.upper()}"


@dataclass
class Comparison:
    a: CaptureReader
    b: CaptureReader
    rules: Rules
    measure: Measure | None = None
    """How the frames were compared, or None if they could not be."""
    stats: DiffStats = field(default_factory=DiffStats)
    phase: int | None = None
    periods: tuple[int, int] | None = None
    """The lengths in frames of A's cycle and of B's, if they were lined up as a still."""
    mismatches: list[str] = field(default_factory=list)
    """Differences in size, length or integrity, which no tolerance excuses."""
    slips: list[Slip] = field(default_factory=list)
    """Dropped, repeated and other faulty frames, which no tolerance excuses either."""
    uncompared: tuple[int, int] = (0, 0)
    """How many frames of A, and of B, have no partner in the other capture."""
    notes: list[str] = field(default_factory=list)
    cut: Cut | None = None

    @property
    def equal(self) -> bool:
        return (
            not (self.mismatches or self.slips)
            and self.stats.differing_pixels <= self.rules.max_pixels
        )

    @property
    def holds_buffers(self) -> bool:
        return self.a.is_buffer or self.b.is_buffer

    @property
    def unit(self) -> str:
        """What the frames are made of, as the verdict calls it."""
        return "cell" if self.holds_buffers else "pixel"

    @property
    def changed_keys(self) -> dict[str, list[Any]]:
        """The settings that differ between the two manifests, each with its value in A and in B."""
        if not (self.a.manifest and self.b.manifest):
            return {}
        first, second = _flat_keys(self.a.manifest), _flat_keys(self.b.manifest)
        changed = [key for key in first | second if first.get(key) != second.get(key)]
        # Format 1 holds its tables in another way than the later ones.
        if (self.a.manifest.format == 1) != (self.b.manifest.format == 1):
            changed = [key for key in changed if not key.startswith("tables.")]
        return {
            key: ["one table", "another"]
            if key.startswith("tables.")
            else [first.get(key), second.get(key)]
            for key in changed
        }

    @property
    def left_out(self) -> str | None:
        sides = [
            f"{counted(count, 'frame')} of {side}"
            for side, count in zip("AB", self.uncompared, strict=True)
            if count
        ]
        return f"{' and '.join(sides)} could not be compared" if sides else None

    @property
    def ignored_pixels(self) -> int:
        """The number of pixels in each frame that lie outside the region or the mask."""
        selected = self.measure.selected if self.measure else None
        return 0 if selected is None else int(np.count_nonzero(~selected))

    def verdict(self) -> str:
        faults = self._faults()
        if faults and (self.slips or not self.stats.differing_pixels):
            finding = faults[0]
        else:
            finding = self._pixel_count()
        word = "equal enough" if self.stats.differing_pixels else "equal"
        parts = [f"{word if self.equal else 'DIFFERENT'}: {finding}", self.left_out]
        parts += [str(self.cut)] if self.cut else []
        if self.ignored_pixels:
            parts.append(f"ignoring {counted(self.ignored_pixels, self.unit)} of each frame")
        return "; ".join(filter(None, parts))

    def text(self) -> str:
        return "\n  ".join([self.verdict(), *self.details()])

    def details(self) -> list[str]:
        stats, lines = self.stats, self._faults()
        if self.slips or not stats.differing_pixels:  # The verdict names the first fault.
            lines = lines[1:]
        if self.slips and stats.differing_pixels:
            lines.append(self._pixel_count())
        if self.phase is not None:
            lines.append(f"phase: {self.phase} (frame i of B is frame i{self.phase:+} of A)")
        for label, diff in (("first", stats.first), ("worst", stats.worst)):
            lines += [f"{label}: {_describe(diff)}"] if diff else []
        if stats.by_channel and not self.rules.average:
            counts = ", ".join(f"{name} {count:,}" for name, count in stats.by_channel.items())
            lines.append(f"values: {stats.differing_values:,} differ ({counts})")
        if stats.largest_error:
            unit = "dE2000" if self.rules.average else "difference"
            lines.append(f"{unit}: mean {stats.mean_error:.4g}, largest {stats.largest_error:.4g}")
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
            **asdict(self.stats),
            "ignored_pixels": self.ignored_pixels,
            "cut": self.cut and asdict(self.cut),
            "uncompared_frames": sum(self.uncompared),
            "uncompared": dict(zip("ab", self.uncompared, strict=True)),
            "slips": [slip.as_json() for slip in self.slips],
            "mismatches": self._faults(),
            "changed_keys": self.changed_keys,
            "notes": [*self.a.notes, *self.b.notes, *self.notes],
        }

    def _faults(self) -> list[str]:
        lines = [str(slip) for slip in self.slips[:LISTED_SLIPS]]
        if len(self.slips) > len(lines):
            lines.append(f"and {len(self.slips) - len(lines)} more such frames")
        return lines + self.mismatches

    def _pixel_count(self) -> str:
        stats = self.stats
        has_cycle = all(each.manifest.period for each in (self.a, self.b) if each.manifest)
        span = "cycle" if has_cycle else "average"
        frames = counted(stats.frames, span if self.rules.average else "frame")
        pixels = f"{stats.pixels:,} {self.unit}s"
        if stats.differing_pixels:
            allowed = f" ({self.rules.max_pixels:,} allowed)" if self.rules.max_pixels else ""
            return (
                f"{stats.differing_pixels:,} of {pixels} differ{allowed}, "
                f"in {stats.differing_frames} of {frames}"
            )
        if stats.largest_error and self.measure:
            return f"{pixels} in {frames} agree within {self.measure.tolerance:g}"
        return f"{pixels} in {frames} agree exactly"


def _flat_keys(manifest: Manifest) -> dict[str, Any]:
    keys = manifest.model_dump(mode="json")
    named = {name: keys[name] for name in ("source", "tables", *_SETTINGS, *_LATER_SETTINGS)}
    if versus := keys["versus"]:
        named["versus"] = {name: versus.get(name) for name in ("mode", "profile")}
    flat = dict(_leaves(keys["profile"], "")) | dict(_leaves(named, ""))
    flat.pop("description", None)  # It cannot explain a difference.
    for stage in keys["stages"] or ():
        flat |= _leaves(stage["sha256"], f"{stage['name']}.sha256.")
        flat |= {f"tables.{stage['name']}.{name}": each for name, each in stage["tables"].items()}
    return flat


def _leaves(keys: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    """Flatten nested keys into dotted ones with their values. A table counts as one value."""
    for key, value in keys.items():
        if isinstance(value, dict) and prefix != "tables.":
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _describe(diff: PixelDiff) -> str:
    frame = f"frame {diff.frame}"
    if diff.frame_b != diff.frame:
        frame += f" (B: {diff.frame_b})"
    place = f"{frame}, row {diff.row}, column {diff.column}"
    if diff.channel == "dE2000":
        return f"{place}: dE2000 {diff.error:.3g}, XYZ A {_number(diff.a)}, B {_number(diff.b)}"
    return f"{place}, channel {diff.channel}: A {_number(diff.a)}, B {_number(diff.b)}"


def _number(value: float | list[float] | None) -> str:
    if isinstance(value, list):
        return f"({', '.join(f'{each:.4g}' for each in value)})"
    if isinstance(value, int):
        return str(value)
    return "not finite" if value is None else f"{value:.9g}"


def _short(value: Any) -> str:
    text = "(none)" if value is None else str(value)
    return text if len(text) <= 70 else f"{text[:67]}..."
