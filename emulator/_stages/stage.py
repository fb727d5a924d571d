"""What every stage has: keys, a place in the pipeline, a numpy twin and a shader."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from emulator._base.arrays import Array, rounded_ratio, with_channels
from emulator._base.fields import Section
from emulator._base.glsl_values import Constant
from emulator._base.resources import SHADERS
from emulator._colour.curves import Curve
from emulator._formats.glsl.names import without_comments
from emulator._panel.response import CrystalResponse

GROUP = 4
"""The source pixels that one fragment handles."""


@dataclass(frozen=True)
class CodeFormat:
    """Of the codes between two stages."""

    bits: int
    channels: int = 3
    span: int = 1
    """The source columns, and the monitor columns, that one pixel takes."""
    staggered: bool = False
    """Whether W lies left of the triad in odd rows."""
    depths: tuple[int, ...] | None = None
    """Of R, G and B, where they differ. `bits` is then the largest."""

    @property
    def channel_bits(self) -> Array:
        """Of R, G, B and W."""
        return with_channels(np.array(self.depths or [self.bits]), 4)

    @property
    def maxima(self) -> Array:
        """The top code of each channel that there is."""
        return (1 << self.channel_bits[: self.channels]) - 1

    @property
    def depth_text(self) -> str:
        return "-".join(map(str, self.depths or [self.bits]))

    @property
    def maximum(self) -> int:
        return (1 << self.bits) - 1

    @property
    def group_pixels(self) -> int:
        return GROUP // self.span

    def columns(self, source_width: int) -> int:
        return -(-source_width // self.span)


class StageSection(Section):
    """A stage's keys. A `ConstraintError` from here names its key without the stage's name."""

    TYPE: ClassVar[str]
    FILE_KEYS: ClassVar[tuple[str, ...]] = ()
    """Keys whose value is a file name, or a dictionary of them."""
    RIVALS: ClassVar[tuple[str, ...]] = ()
    """Alternatives: giving one drops the others where they were inherited."""
    IMPLIED_BY: ClassVar[tuple[str, ...]] = ()
    """Keys that make a section this type without its saying so."""
    DITHERS: ClassVar[bool] = False
    """It cannot raise its top code, which earlier stages allow for."""
    MAKES_HEADROOM: ClassVar[bool] = False
    """It allows for that, so that earlier stages need not."""

    type: Annotated[str, Field(description="a type of stage")] = ""

    @classmethod
    def inheriting(cls, inherited: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        """The keys of a section that is laid over an inherited one."""
        return inherited | given

    @property
    def makes_white(self) -> bool:
        return False

    @property
    def light_gain(self) -> float:
        """How many times the light of R, G and B together it gives to white."""
        return 1

    def output_format(self, arriving: CodeFormat, panel_bits: int) -> CodeFormat:
        return arriving

    def build(self, context: "StageContext") -> "Stage":
        raise NotImplementedError

    def keys_in_force(self, output: CodeFormat) -> dict[str, Any]:
        """As plain data, with the defaults that depend on the pipeline filled in."""
        keys = self.model_dump(mode="json")
        if "bits" in keys:
            keys["bits"] = output.bits
        return {key: value for key, value in keys.items() if value is not None}


@dataclass(frozen=True, eq=False)
class PanelFacts:
    """What a stage may know of the glass."""

    curves: tuple[Curve, ...]
    """Of R, G, B and W."""
    w_gain: float
    response: CrystalResponse
    black_nits: float
    white_nits: float
    """With what W adds to it."""


@dataclass(frozen=True, eq=False)
class StageContext:
    """Where a stage stands in its pipeline."""

    name: str
    section: StageSection
    input: CodeFormat
    output: CodeFormat
    later: tuple[tuple[StageSection, CodeFormat], ...]
    """The stages after it, each with what it gives."""
    panel: PanelFacts
    read: Callable[..., Any]
    """read(key, reader, path, *more) is reader(path, *more), once in the profile's life."""
    allows_python: bool

    @property
    def dither_bits(self) -> Array:
        """The depth that the next dither leaves of R, G, B and W; with none, this stage's own."""
        dithered = (codes for section, codes in self.later if section.DITHERS)
        return next(dithered, self.output).channel_bits

    @property
    def full_scale(self) -> Array:
        """The codes that drive R, G, B and W fully: a dither cannot reach the very top."""
        for section, codes in self.later:
            if section.DITHERS:
                return ((1 << codes.channel_bits) - 1) << (self.output.bits - codes.channel_bits)
            if section.MAKES_HEADROOM or codes.bits != self.output.bits:
                break
        return np.full(4, self.output.maximum)


def vector(values: Array) -> tuple[int, ...]:
    """A value for each channel, as the constant of an ivec4."""
    return tuple(with_channels(values, 4).tolist())


@dataclass(frozen=True, eq=False)
class FrameContext:
    """The `context` that a twin gets with its codes, whether it is built in or a user's."""

    frame: int
    """The frame number, modulo the stage's period."""
    previous: Array | None
    """The codes that arrived one frame earlier, or None if the stage has no history."""
    params: dict[str, int | float]
    tables: dict[str, Array]
    """The stage's `arrays`."""
    input_bits: int
    output_bits: int
    top: int
    """The picture's row at which `codes` begins. It is 0 for a stage that gets whole frames."""
    left: int
    """The column at which `codes` begins, counted in the pixels that arrive at this stage."""


@dataclass(frozen=True, eq=False)
class UserShader:
    path: Path
    text: str
    """Without comments."""
    params: Mapping[str, int | float]
    table_shapes: Mapping[str, tuple[int, ...]]
    """In the order in which they lie in the stage's table `values`."""


@dataclass(frozen=True, eq=False)
class StageShader:
    file: str
    """In shaders/stages. See shaders/chain.glsl for what it can rely on."""
    constants: Mapping[str, Constant] = field(default_factory=dict)
    tables: Mapping[str, Array] = field(default_factory=dict)
    """Each is (1, 3 or 4 channels, entries) of 32-bit values."""
    needs_textures: bool = False
    """Whether even small tables are faster as textures than as uniform blocks."""
    user: UserShader | None = None
    tunable: tuple[str, ...] = ()
    """The constants that a slider can change. They are uniforms while the panel is being tuned."""


@dataclass(frozen=True, eq=False)
class Rom:
    name: str
    """What follows the stage's name; nothing for its only or main table."""
    values: Array
    """A line of the files for each row."""
    bits: int
    columns: tuple[str, ...]
    meaning: str
    is_signed: bool = False


@dataclass(frozen=True, eq=False)
class Stage:
    """One step of the pipeline, ready to run. It holds no state between frames."""

    NEEDS_GUARDS: ClassVar[bool] = True
    """Whether the result is clamped to the output's depth, and the twin is given copies that it
    may change. A stage that stays in range and changes no argument is faster without this."""

    context: StageContext
    period: int = field(default=1, kw_only=True)
    """In frames."""
    history: bool = field(default=False, kw_only=True)
    """Whether it reads what arrived one frame earlier."""
    radius: int = field(default=0, kw_only=True)
    """How far it reads neighbours, in pixels."""
    tile: tuple[int, int] | None = field(default=(1, 1), kw_only=True)
    """The rows and columns after which a flat field repeats. None if that is not known: such a
    stage is given only whole frames."""
    mixes_channels: bool = field(default=False, kw_only=True)
    """Whether a channel of the result depends on other channels."""
    params: dict[str, int | float] = field(default_factory=dict, kw_only=True)
    """Numbers that the twin finds in `context.params`, and a `plain_shader` as constants."""
    arrays: dict[str, Array] = field(default_factory=dict, kw_only=True)
    """Integer tables that the twin finds in `context.tables`, and a `plain_shader` as functions."""

    @property
    def name(self) -> str:
        return self.context.name

    @property
    def section(self) -> StageSection:
        return self.context.section

    @property
    def input(self) -> CodeFormat:
        return self.context.input

    @property
    def output(self) -> CodeFormat:
        return self.context.output

    @property
    def is_static(self) -> bool:
        return self.period == 1 and not self.history

    def run(
        self, codes: Array, frame: int, previous: Array | None = None, top: int = 0, left: int = 0
    ) -> Array:
        """Call `apply` with its context and guards. The back ends call this, and not `apply`.

        `codes` and `previous` are (rows, columns, channels), and the result is int64 in that
        layout. `frame` is the panel's frame number, which may be negative.
        """
        if self.NEEDS_GUARDS:  # The copies are in C order, which a C model expects.
            codes = codes.astype(np.int64, order="C")
            previous = None if previous is None else previous.astype(np.int64, order="C")
        context = FrameContext(
            frame=frame % self.period,
            previous=previous,
            params=dict(self.params),
            tables=dict(self.arrays),
            input_bits=self.input.bits,
            output_bits=self.output.bits,
            top=top,
            left=left,
        )
        result = self.apply(codes, context)
        if self.NEEDS_GUARDS:
            return np.clip(result, 0, np.int64(self.output.maximum)).astype(np.int64, copy=False)
        return result

    def apply(self, codes: Array, context: FrameContext) -> Array:
        """Compute the stage in numpy. This is the twin that its shader must equal exactly.

        `codes` is int64 of (rows, columns, channels), from 0 to `input.maximum`. The channels are
        R, G and B, and then W if it arrives. The result is (rows, columns, `output.channels`),
        from 0 to `output.maximum`. A stage that pairs pixels gives half the columns, rounded up.

        A stage whose `tile` is None gets whole frames. Any other stage may get any rectangle of a
        frame, whose place is `context.top` and `context.left`. Frames may come twice or out of
        order, so the result must depend on the arguments alone.

        Without NEEDS_GUARDS, each channel usually lies in one piece in memory. Working on
        `planes(codes)` and returning `from_planes(result)` keeps it so, which is fastest.
        """
        raise NotImplementedError

    def shader(self) -> StageShader | None:
        """None for a stage that runs on the CPU between the passes."""
        raise NotImplementedError

    def missing_twin(self) -> str | None:
        """Why `apply` cannot be used, if it cannot."""
        return None

    def neutral(self) -> "Stage":
        """The stage bypassed. Its depth stays, so that the others still fit."""
        return Rescale(replace(self.context, output=replace(self.input, bits=self.output.bits)))

    def tables(self) -> dict[str, Array]:
        """Return the tables that a capture's manifest records, by name."""
        return self.arrays

    def roms(self) -> list[Rom]:
        """Return the tables that `export` writes as ROM images."""
        return [_array_rom(name, table) for name, table in self.arrays.items()]

    def parameters(self) -> dict[str, int | float]:
        """Return the numbers that `export` writes into the Verilog and C headers."""
        return {f"PARAM_{name.upper()}": value for name, value in self.params.items()}


class Rescale(Stage):
    """A straight line from black to white."""

    NEEDS_GUARDS = False

    def apply(self, codes: Array, context: FrameContext) -> Array:
        return rounded_ratio(codes * self.output.maximum, self.input.maximum)

    def shader(self) -> StageShader:
        return StageShader("rescale.glsl")


def planes(codes: Array) -> Array:
    """View (rows, columns, channels) as (channels, rows, columns), without copying."""
    return codes.transpose(2, 0, 1)


def from_planes(channels: Array) -> Array:
    """View (channels, rows, columns) as (rows, columns, channels), without copying."""
    return channels.transpose(1, 2, 0)


def plain_shader(stage: Stage, file: str | Path, code: str | None = None) -> StageShader:
    """Return a shader that is compiled exactly as a user's is, with the stage's params and arrays.

    `file` is in shaders/stages, unless it is absolute. `code` is its text without comments, if
    that has been read already.
    """
    path, tables = SHADERS / "stages" / file, {}
    if code is None:
        code = without_comments(path.read_text("utf-8"))
    if stage.arrays:  # They lie one after another, with four values in each entry.
        values = np.concatenate([each.ravel() for each in stage.arrays.values()], dtype=np.int32)
        tables["values"] = np.pad(values, (0, -len(values) % 4)).reshape(-1, 4).T
    shapes = {name: table.shape for name, table in stage.arrays.items()}
    user = UserShader(path, code, stage.params, shapes)
    return StageShader("custom.glsl", {"HAS_TABLES": bool(tables)}, tables, user=user)


def _array_rom(name: str, table: Array) -> Rom:
    is_signed = bool(table.min() < 0)
    bits = 32 if is_signed else max(1, int(table.max()).bit_length())
    meaning = f"the shape {list(table.shape)}, last index fastest{'; signed' if is_signed else ''}"
    return Rom(name, table.reshape(-1, 1), bits, ("value",), meaning, is_signed)
