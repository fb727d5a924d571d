"""What an inspection found, in plain words and as JSON."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from emulator._analysis.report.levels import runs
from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._base.names import CHANNELS
from emulator._base.option_values import Box
from emulator._base.wording import counted, option, runs_text
from emulator._captures.borders import region_text
from emulator._captures.slips import LISTED_SLIPS, Slip
from emulator._inspect.activity import Activity
from emulator._inspect.changes import Changes, Kind
from emulator._inspect.clone import Clone
from emulator._inspect.matching import Match
from emulator._inspect.spool import Spool
from emulator._inspect.storage import InexactStorage
from emulator._inspect.tiles import Tile


@dataclass(frozen=True, eq=False)
class DitherFindings:
    name: str
    frames: int
    size: tuple[int, int]
    is_partial: bool
    kind: Kind
    period: int | None
    step: int | None
    channels: str
    moving_share: float
    """The share of the pixels that a temporal dither moves."""
    has_two_levels: bool
    slips: list[Slip]
    disturbed_pixels: int
    has_pointer: bool
    spatial: bool | None = None
    """Whether there is a spatial dither, or None if that cannot be told."""
    tile: Tile | None = None
    is_tile_confirmed: bool = True
    match: Match | None = None
    thresholds: Array | None = None
    """(rows, columns): how readily each place of a spatial dither's tile is raised."""
    has_source: bool = False
    clone: Clone | None = None
    storage: InexactStorage | None = None
    is_rounding: bool = False
    """Whether the texture that was found could be the rounding of a conversion through YUV."""
    region: Box | None = None
    is_region_found: bool = False
    """Whether the region was worked out from a border, and not given."""
    inside_border: Box | None = None
    """The rectangle inside an even border, if the border was inspected as part of the picture."""
    pictures: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, spool: Spool, activity: Activity, changes: Changes) -> "DitherFindings":
        """Return the findings that follow from the changes between frames alone."""
        is_dither, cycle = changes.kind == "dither", changes.cycle
        counts = np.count_nonzero(changes.moving, axis=(0, 1)) * is_dither
        moving = [
            name for name, n in zip(CHANNELS, counts, strict=False) if n > 0.01 * counts.max()
        ]
        is_held = changes.kind in ("dither", "still")
        return cls(
            name=spool.name,
            frames=spool.count,
            size=(spool.shape[1], spool.shape[0]),
            is_partial=spool.is_partial,
            kind=changes.kind,
            period=cycle.period if is_held else None,
            step=changes.step if is_dither else None,
            channels="".join(moving),
            moving_share=float(changes.moving.any(axis=2).mean()) if is_dither else 0,
            has_two_levels=changes.has_two_levels,
            slips=[slip for slip in cycle.slips if is_held or slip.kind == "foreign"],
            disturbed_pixels=int(np.count_nonzero(activity.disturbed)),
            has_pointer=bool(activity.disturbed.any() and not activity.is_more_than_a_pointer),
        )

    @property
    def temporal(self) -> bool:
        return self.kind == "dither"

    @property
    def is_fixed(self) -> bool:
        """Whether the dither is a pattern, and not random."""
        return bool(self.period or self.match) if self.temporal else self.tile is not None

    def checked_clone(self) -> Clone:
        """Return the clone, or raise an error that says why there is none."""
        if self.clone is None:
            why = {"motion": "its picture moves", "noise": "it is not lossless"}
            cause = why.get(self.kind, "its dither has no cycle or tile")
            cause = f"it is {self.storage}" if self.storage else cause
            raise InputError(f"{self.name} cannot be cloned: {cause}.")
        return self.clone

    def verdict(self) -> str:
        if self.kind == "motion":
            return "The picture moves, so a dither cannot be told. Capture a still."
        if self.storage and not (self.temporal or self.spatial):
            return f"Cannot tell whether there is a dither, because the capture is {self.storage}."
        if self.kind == "noise":
            return (
                "The frames differ as a lossy codec's noise does, and not as a dither does. "
                "Such noise can hide a dither: capture losslessly."
            )
        if self.temporal and self.is_fixed:
            return "Temporal dither, in a fixed pattern."
        if self.temporal:
            if self.tile:
                return f"Temporal dither in a tile, which does not repeat in {self.frames} frames."
            return f"Temporal dither that looks random: nothing repeats in {self.frames} frames."
        temporal = (
            "No temporal dither." if self.frames > 1 else "One frame shows no temporal dither."
        )
        if self.is_rounding:
            return f"{temporal} Cannot tell whether its regular stripes are a spatial dither."
        if self.spatial is None:
            return f"{temporal} One code gives several values, but in no pattern."
        if not self.spatial:
            return f"{temporal} No spatial dither{'' if self.has_source else ' can be seen'}."
        kind = (
            "in a fixed pattern"
            if self.tile
            else "without a tile, such as noise or error diffusion"
        )
        return f"{temporal} Spatial dither, {kind}."

    def facts(self) -> list[tuple[str, str]]:
        facts = [("capture", "{}, {}x{}".format(counted(self.frames, "frame"), *self.size))]
        if self.region:
            how = ", found inside an even border" if self.is_region_found else ""
            facts.append(("region", ",".join(map(str, self.region)) + how))
        if self.temporal or self.spatial:
            facts += self._dither_facts()
        facts += [("frames", str(slip)) for slip in self.slips[:LISTED_SLIPS]]
        if len(self.slips) > LISTED_SLIPS:
            facts.append(("frames", f"and {len(self.slips) - LISTED_SLIPS} more such slips"))
        if self.disturbed_pixels and self.kind in ("dither", "still"):
            what = "a pointer or the like" if self.has_pointer else "a part of the picture"
            facts.append(("moving", f"{what}; {self.disturbed_pixels:,} pixels were left out"))
        return facts + (_clone_facts(self.clone) if self.clone else [])

    def notes(self) -> list[str]:
        notes = []
        if self.is_partial:
            notes.append(f"Only the first {self.frames} frames were inspected, which is the limit.")
            if self.clone:
                notes.append("The clone was checked against later frames too, allowing no slip.")
        if self.storage and self.kind != "motion":
            what = "Such storage can hide a dither, or look like one."
            if self.temporal or self.spatial:
                what = f"The capture is {self.storage}, so no more can be told, and no clone made."
            notes.append(f"{what} Capture full-range RGB, losslessly.")
        if self.is_rounding:
            notes.append("Such stripes are left in a picture that was YUV on its way here.")
        if self.temporal and not self.has_two_levels and not self.storage:
            notes.append("Samples move between more than two values, or the capture is not exact.")
        if self.temporal and not self.period and (self.tile or self.match):
            notes.append("Capture more than two whole cycles to find the period.")
        if self.kind == "still" and not (self.has_source or self.tile or self.spatial is None):
            notes.append(
                f"Grain in a picture looks like spatial dither. {option('source')} tells which."
            )
        if self.tile and not self.is_tile_confirmed:
            notes.append(
                "The source has no code twice at one place of the tile, which may be larger."
            )
        has_strays = self.is_partial or any(slip.kind == "foreign" for slip in self.slips)
        if self.clone and self.clone.wrong_samples and has_strays:
            notes.append(
                "The clone is not exact. Its count covers the whole capture, with the frames "
                "that were left out of the inspection."
            )
        elif self.clone and self.clone.wrong_samples:
            notes.append(
                "The clone is not exact. This device's output depends on more than a channel's own "
                "code, a tile and a cycle, or the source is not the picture that was shown."
            )
        if self.inside_border:
            notes.append(
                "The capture has an even border. If that is no part of the picture, leave it out: "
                f"{region_text(self.inside_border)} is what lies inside it."
            )
        return notes

    def lines(self) -> list[str]:
        facts = self.facts()
        width = max(len(label) for label, _ in facts)
        table = [f"  {label:{width}}  {text}" for label, text in facts]
        return [self.verdict(), *table, *self.notes()]

    def as_json(self) -> dict[str, Any]:
        dithers = self.temporal or self.spatial
        return {
            "verdict": self.verdict(),
            "temporal": self.temporal,
            "spatial": self.spatial,
            "pattern": ("fixed" if self.is_fixed else "random") if dithers else None,
            "period": self.period,
            "tile": self.tile and list(self.tile),
            "match": self.match and self.match.name,
            "phase": self.match and self.match.phase,
            "step": self.step,
            "channels": list(self.channels),
            "moving_share": self.moving_share,
            "lossy": self.kind == "noise" or self.storage is not None,
            "storage": self.storage and str(self.storage),
            "picture_moves": self.kind == "motion"
            or bool(self.disturbed_pixels and not self.has_pointer),
            "pointer": self.has_pointer,
            "slips": [slip.as_json() for slip in self.slips],
            "frames": self.frames,
            "size": list(self.size),
            "region": self.region and list(self.region),
            "clone": self.clone and _clone_json(self.clone),
            "notes": self.notes(),
        }

    def _dither_facts(self) -> list[tuple[str, str]]:
        facts = []
        if self.temporal:
            facts.append(("period", counted(self.period, "frame") if self.period else "none"))
        tile = self.tile and f"{counted(self.tile[0], 'row')} by {counted(self.tile[1], 'column')}"
        facts.append(("tile", tile or ("cannot be told" if self.storage else "none")))
        if self.step:
            facts.append(("step", f"{counted(self.step, 'code')}, in {', '.join(self.channels)}"))
        if self.temporal:
            facts.append(("pixels", f"{self.moving_share:.1%} of them move"))
        if self.storage and not self.match:
            return facts
        match = self.match.name if self.match else "no built-in pattern"
        if self.match and self.match.phase:
            match += f", from its frame {self.match.phase}"
        if self.match and self.match.offset != (0, 0):
            match += ", from row {} and column {} of its tile".format(*self.match.offset)
        return [*facts, ("match", match)]


def _clone_facts(clone: Clone) -> list[tuple[str, str]]:
    bits = "-".join(
        map(str, clone.output_bits if len(set(clone.output_bits)) > 1 else clone.output_bits[:1])
    )
    held = (
        "" if set(clone.output_bits) == {clone.capture_bits} else f", held in {clone.capture_bits}"
    )
    wrong = f"gets {clone.wrong_samples:,} of {clone.samples:,} samples wrong"
    if clone.disturbed_samples:
        wrong += f", beside {clone.disturbed_samples:,} where something moved"
    facts = [("depths", f"{clone.input_bits} bits to {bits}{held}"), ("clone", wrong)]
    if clone.differing_samples != clone.wrong_samples + clone.disturbed_samples:
        differing = f"{clone.differing_samples:,} samples differ if the slips are not allowed for"
        facts.append(("as captured", differing))
    facts.append(("never shown", _codes_text(clone.unseen_codes, clone.input_bits)))
    if any(clone.partly_seen_codes.values()):
        partly = _codes_text(clone.partly_seen_codes, clone.input_bits)
        facts.append(("not at every place", partly))
    return facts


def _codes_text(by_channel: dict[str, list[int]], bits: int) -> str:
    if not any(by_channel.values()):
        return "no code"
    texts = {
        name: runs_text(runs(np.isin(np.arange(2**bits), codes)), 6)
        for name, codes in by_channel.items()
    }
    is_shared = len({tuple(codes) for codes in by_channel.values()}) == 1
    listed = (
        texts["R"] if is_shared else "; ".join(f"{name} {text}" for name, text in texts.items())
    )
    return f"codes {listed}, which are guessed"


def _clone_json(clone: Clone) -> dict[str, Any]:
    return {key: value for key, value in vars(clone).items() if key not in ("draft", "table")}
