"""The keys of the frc stage, and its numpy twin."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from emulator._base import limits
from emulator._base.arrays import Array, with_channels
from emulator._base.coords import Coords
from emulator._base.fields import ConstraintError, FileName, Whole, Word, whole
from emulator._formats.tables.frc_table import read_frc_table
from emulator._stages.codes import CodeFormat, from_planes, planes, vector
from emulator._stages.frc.patterns import (
    Pattern,
    for_channels,
    pattern_table,
    patterns_for,
    raised_below,
    warn_if_unsound,
)
from emulator._stages.frc.texture import pattern_texture
from emulator._stages.shader import StageShader
from emulator._stages.stage import FrameContext, Rom, Stage, StageContext, StageSection


def _as_frames(value: Any) -> Any:
    """Take a single matrix as a cycle of one frame. A ragged list raises ValueError here."""
    return value if value is None or np.ndim(value) != 2 else [value]


class FrcSection(StageSection):
    TYPE = "frc"
    FILE_KEYS = ("file",)
    RIVALS = ("pattern", "file", "thresholds")
    DITHERS = True

    pattern: Annotated[Pattern | None, Word] = None
    file: FileName = None
    thresholds: Annotated[
        tuple[tuple[tuple[Whole, ...], ...], ...] | None,
        BeforeValidator(_as_frames),
        Field(description="a matrix of whole numbers, or a list of such matrices of one size"),
    ] = None
    bits: Annotated[Whole | None, whole(1, 16)] = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(each is not None for each in (self.pattern, self.file, self.thresholds)) != 1:
            raise ConstraintError(
                "pattern", 'is needed, such as "bayer". You may give `file` or `thresholds` instead'
            )
        return self

    def output_format(self, arriving: CodeFormat, panel_bits: int) -> CodeFormat:
        if self.bits and self.bits > arriving.bits:
            raise ConstraintError(
                "bits", f"is {self.bits}, but must be at most the {arriving.bits} that arrive"
            )
        # A panel that is too deep is the panel's fault, and is reported at the pipeline's end.
        return replace(arriving, bits=self.bits or min(panel_bits, arriving.bits))

    def build(self, context: StageContext) -> Stage:
        depths = context.output.depths or (context.output.bits,)
        label = self.file.name if self.file else self.pattern or "thresholds"
        return Frc.of(context, _by_channel([self._table(context, bits) for bits in depths]), label)

    def _table(self, context: StageContext, p: int) -> Array:
        """Return the pattern for a channel that is reduced to `p` bits."""
        e = context.input.bits
        if self.file:
            raised: Array = context.read("file", read_checked_table, self.file)
            if raised.shape[1] != 2 ** (e - p):
                raise ConstraintError(
                    "file",
                    f"has {raised.shape[1]} residues, but taking {e} bits to {p} needs "
                    f"{2 ** (e - p)}",
                )
            return raised
        if self.thresholds is not None:
            return _threshold_table(self.thresholds, e - p)
        if self.pattern not in (fitting := fitting_patterns(context)):
            raise ConstraintError(
                "pattern",
                f'is "{self.pattern}", which cannot take {e} bits to {context.output.depth_text}. '
                f"These can: {', '.join(fitting)}",
            )
        return pattern_table(str(self.pattern), e - p)

    def keys_in_force(self, output: CodeFormat) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)  # `bits` follows panel.bits.


@dataclass(frozen=True, eq=False)
class Frc(Stage):
    NEEDS_GUARDS = False

    raised: Array
    """Whether a pixel is raised, by [frame, residue, channel, row, column]. There are 1, 3 or 4
    channels. A channel that drops fewer bits than the others uses only the first residues."""
    label: str
    """The name of the pattern or of its file, for the viewer's title."""

    @classmethod
    def of(cls, context: StageContext, raised: Array, label: str) -> "Frc":
        frames, _, _, rows, columns = raised.shape
        return cls(context, raised, label, period=frames, tile=(rows, columns))

    @property
    def dropped_bits(self) -> int:
        """The most bits that any channel loses."""
        return self.input.bits - int(self.output.channel_bits.min())

    def apply(self, codes: Array, context: FrameContext) -> Array:
        arriving = planes(codes)
        pattern, at = self.raised[context.frame], Coords.of(arriving, context.top, context.left)
        _, channels, rows, columns = pattern.shape
        channel = with_channels(np.arange(channels), 4)[at.channel]
        dropped = self.input.bits - self.output.channel_bits[at.channel]
        base, residue = arriving >> dropped, arriving & ((1 << dropped) - 1)
        raised = pattern[residue, channel, at.y % rows, at.x % columns]
        return from_planes(np.minimum(base + raised, self.output.maxima[at.channel]))

    def shader(self) -> StageShader:
        constants, words = pattern_texture(self.raised, self.input.group_pixels)
        constants["DROPPED_BITS"] = vector(self.input.bits - self.output.channel_bits)
        return StageShader(
            "frc.glsl", constants, {"pattern": words.T}, needs_textures=words.shape[1] == 4
        )

    def neutral(self) -> Stage:
        return Frc.of(self.context, pattern_table("truncate", self.dropped_bits), self.label)

    def tables(self) -> dict[str, Array]:
        return {"raised": self.raised}

    def roms(self) -> list[Rom]:
        return [frc_rom(self.dither_table())]

    def parameters(self) -> dict[str, int | float]:
        frames, _, _, rows, columns = self.raised.shape
        depths = zip("RGB", self.output.depths or (), strict=False)
        sizes = {"FRAMES": frames, "ROWS": rows, "COLUMNS": columns}
        return {**sizes, **{f"BITS_{channel}": bits for channel, bits in depths}}

    def dither_table(self) -> Array:
        """Return `raised` with exactly one channel for each channel that arrives."""
        return for_channels(self.raised, self.input.channels)


def fitting_patterns(context: StageContext) -> list[str]:
    """List the built-in patterns that suit the depth of every channel."""
    first, *others = (
        patterns_for(context.input.bits - p) for p in context.output.channel_bits.tolist()
    )
    return [name for name in first if all(name in each for each in others)]


def _by_channel(tables: list[Array]) -> Array:
    """Join the tables of R, G and B into one, by repeating each to a common cycle and tile.

    A single table serves all channels, and is returned as it is.
    """
    if len(tables) == 1:
        return tables[0]
    shapes = np.array([table.shape for table in tables])
    frames, _, _, rows, columns = np.lcm.reduce(shapes)
    channels = []
    for c, table in enumerate(tables):
        own = for_channels(table, 3)[:, :, c]
        indices = np.ix_(*map(np.arange, (frames, shapes[:, 1].max(), rows, columns)))
        frame, residue, row, column = indices
        last = own.shape[1] - 1
        channels.append(
            own[frame % len(own), residue.clip(0, last), row % own.shape[2], column % own.shape[3]]
        )
    return np.stack(channels, axis=2)


def frc_rom(raised: Array) -> Rom:
    masks = sum(raised[:, :, c].astype(np.uint8) << c for c in range(raised.shape[2]))
    meaning = "[frame][residue][row][column]; bit 0 raises R, bit 1 G, bit 2 B and bit 3 W"
    return Rom("", np.reshape(masks, (-1, 1)), 4, ("raised",), meaning)


def read_checked_table(path: Path) -> Array:
    warn_if_unsound(raised := read_frc_table(path), path)
    return raised


def _threshold_table(thresholds: Any, dropped_bits: int) -> Array:
    values, top = np.array(thresholds, object), 2**dropped_bits - 1
    if not values.size:
        raise ConstraintError("thresholds", "is empty")
    if len(outside := values[(values < 0) | (values > top)]):
        raise ConstraintError(
            "thresholds",
            f"holds {outside[0]}, but with {dropped_bits} bits dropped they run from 0 to {top}",
        )
    if problem := limits.past_frc_limit((len(values), top + 1, 1, *values.shape[1:])):
        raise ConstraintError("thresholds", f"is {problem}")
    return raised_below(values.astype(np.int64), dropped_bits)
