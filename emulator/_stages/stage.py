"""What every stage has: keys, a place in the pipeline, a numpy twin and a shader."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from emulator._base.arrays import Array, rounded_ratio
from emulator._base.fields import Section
from emulator._base.resources import SHADERS
from emulator._colour.curves import Curve
from emulator._formats.glsl.names import without_comments
from emulator._panel.backlight import Backlight
from emulator._panel.layout import Layout
from emulator._panel.response import CrystalResponse
from emulator._stages.buffers import DEFAULT_SETTLE, BufferFormat, ReadBuffers, no_such_buffer
from emulator._stages.codes import CodeFormat
from emulator._stages.shader import ShaderStep, StageShader, UserShader


class StageSection(Section):
    """The keys of one type of stage, as a profile's section gives them.

    A `ConstraintError` raised here names only the key. The loader puts the stage's name in front.
    """

    TYPE: ClassVar[str]
    """The word that chooses this type in a profile."""
    FILE_KEYS: ClassVar[tuple[str, ...]] = ()
    """The keys whose value is a file name, or a dictionary of file names."""
    RIVALS: ClassVar[tuple[str, ...]] = ()
    """Keys that exclude one another. Giving one drops the others, if they were inherited."""
    IMPLIED_BY: ClassVar[tuple[str, ...]] = ()
    """A section with any of these keys has this type, even without a `type` key."""
    DITHERS: ClassVar[bool] = False
    """Whether the stage is the built-in dither, which can give each channel a depth of its own."""
    MAKES_HEADROOM: ClassVar[bool] = False
    """Whether the stage makes a later dither's headroom itself, so that earlier stages need not."""
    VALUE_MEANINGS: ClassVar[tuple[str, ...]] = ()
    """What each value in a cell of the stage's buffer means, for the legend of a heat map."""
    SINCE_FORMAT: ClassVar[int] = 1
    """The first profile format that has this type. It matters only from 3 on."""

    type: Annotated[str, Field(description="a type of stage")] = ""

    @classmethod
    def inheriting(cls, inherited: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        """Return the keys that result when a profile gives some on top of inherited ones."""
        return inherited | given

    @property
    def needs_format_3(self) -> bool:
        return self.SINCE_FORMAT >= 3 or super().needs_format_3

    @property
    def needs_headroom(self) -> bool:
        """Whether the stage dithers. A dither cannot raise a pixel above its top code, so earlier
        stages leave it headroom. See `StageContext.full_scale`."""
        return self.DITHERS

    @property
    def writes_buffer(self) -> bool:
        """Whether the stage writes a buffer, and so passes the codes on untouched."""
        return False

    def buffer_format(self, context: "StageContext") -> BufferFormat:
        """Return the format of the buffer, if the stage writes one."""
        raise NotImplementedError

    @property
    def makes_white(self) -> bool:
        """Whether the stage adds the W channel."""
        return False

    @property
    def light_gain(self) -> float:
        """How many times brighter the stage makes white than R, G and B together would be."""
        return 1

    def output_format(self, arriving: CodeFormat, panel_bits: int) -> CodeFormat:
        """Return the format of the stage's result, or refuse codes that it cannot take."""
        return arriving

    def build(self, context: "StageContext") -> "Stage":
        """Read the stage's files, compute its tables, and return it ready to run."""
        raise NotImplementedError

    def refused_keys(self) -> set[str]:
        """Return the keys that this stage has no use for, which the tuning panel leaves out."""
        return set()

    def keys_in_force(self, output: CodeFormat) -> dict[str, Any]:
        """Return the keys as plain data, with the defaults that depend on the pipeline."""
        keys = self.model_dump(mode="json")
        if "bits" in keys and not self.writes_buffer:
            keys["bits"] = output.bits
        return {key: value for key, value in keys.items() if value is not None}


@dataclass(frozen=True, eq=False)
class PanelFacts:
    """What a stage may know about the panel that it drives."""

    curves: tuple[Curve, ...]
    """The transfer curves of R, G, B and W, from drive to light."""
    w_gain: float
    response: CrystalResponse
    black_nits: float
    white_nits: float
    """The luminance of white, including what W adds to it."""
    luminances: Array
    """The cd/m² of R, G, B and W at full light."""
    leak: Array
    """The share of full light that R, G, B and W pass at black."""
    backlight: Backlight | None
    """None if the profile has no `panel.backlight`."""
    backlight_bits: int
    is_backlight_bypassed: bool
    """Whether the stage that drives the backlight is bypassed, so that the lamps are fully on."""
    layout: Layout | None
    """None if the profile has no `panel.layout`."""


@dataclass(frozen=True, eq=False)
class StageContext:
    """What a stage is built from: its name, its keys, and its surroundings in the pipeline."""

    name: str
    section: StageSection
    input: CodeFormat
    output: CodeFormat
    later: tuple[tuple[StageSection, CodeFormat], ...]
    """The stages that follow it, each with the format of its result."""
    panel: PanelFacts
    read: Callable[..., Any]
    """`read(key, reader, path, *more)` returns `reader(path, *more)`. It reads each file only once
    for a profile, and its errors name the key."""
    allows_python: bool
    """Whether the user has allowed Python files to run."""
    others: Mapping[str, "StageContext"] = field(default_factory=dict)
    """The context of every stage in the pipeline, in order, as if none were bypassed."""

    def writer_of(self, buffer: str, key: str) -> "StageContext":
        """Return the context of the stage that writes a buffer. An error names `key`."""
        writers = {name: each for name, each in self.others.items() if each.section.writes_buffer}
        if buffer not in writers:
            raise no_such_buffer(key, buffer, writers, self.others)
        return writers[buffer]

    @property
    def buffer(self) -> BufferFormat | None:
        """The format of the buffer that the stage writes, or None if it writes codes."""
        return self.section.buffer_format(self) if self.section.writes_buffer else None

    @property
    def following(self) -> list["StageContext"]:
        """The contexts of the stages after this one, in order."""
        return list(self.others.values())[list(self.others).index(self.name) + 1 :]

    def reads_late(self, buffer: str) -> bool:
        """Whether the stage gets this buffer from the previous frame, as it is written later."""
        order = list(self.others)
        return order.index(buffer) >= order.index(self.name)

    @property
    def dither_bits(self) -> Array:
        """The bits of R, G, B and W after the next dither, or after this stage if none follows."""
        dithered = (codes for section, codes in self.later if section.needs_headroom)
        return next(dithered, self.output).channel_bits

    @property
    def full_scale(self) -> Array:
        """The output codes that drive R, G, B and W fully, as an array of four.

        A later dither cannot show the very top codes. From 10 bits to 8, for example, full scale is
        255 × 4 = 1020, and not 1023.
        """
        for section, codes in self.later:
            if section.needs_headroom:
                return ((1 << codes.channel_bits) - 1) << (self.output.bits - codes.channel_bits)
            if section.MAKES_HEADROOM or codes.bits != self.output.bits:
                break
        return np.full(4, self.output.maximum)


@dataclass(frozen=True, eq=False)
class FrameContext:
    """The `context` that a twin gets with its codes, whether it is built in or a user's."""

    frame: int
    """The frame number, modulo the stage's period."""
    previous: Array | None
    """The codes that arrived one frame earlier, or None if the stage has no history."""
    params: dict[str, int | float]
    """The stage's `params`."""
    tables: dict[str, Array]
    """The stage's `arrays`."""
    input_bits: int
    output_bits: int
    top: int
    """The picture's row at which `codes` begins. It is 0 for a stage that gets whole frames."""
    left: int
    """The column at which `codes` begins, counted in the pixels that arrive at this stage."""
    buffers: dict[str, Array] = field(default_factory=dict)
    """Each buffer that the stage reads, as int64 of (rows, columns, 4)."""
    first_frame: bool = False
    """Whether this is the first frame of a pipeline with feedback."""
    layout: Array | None = None
    """The tile of `panel.layout` as int64 of (rows, columns, 4), with 1 for each subpixel that is
    there. It is None if the panel has no layout."""


@dataclass(frozen=True, eq=False)
class Rom:
    """A table as `export` writes it for RTL."""

    name: str
    """What follows the stage's name in the files' names. It is empty for the stage's main table."""
    values: Array
    """The integers as (lines, columns). Each row becomes one line of the files."""
    bits: int
    """The width of each value."""
    columns: tuple[str, ...]
    meaning: str
    """A comment for the files, which says how the table is laid out."""
    is_signed: bool = False


@dataclass(frozen=True, eq=False)
class Stage:
    """One step of the pipeline, ready to run. Whatever it remembers lies in a buffer."""

    NEEDS_GUARDS: ClassVar[bool] = True
    """Whether the result is clamped to the output's depth, and the twin is given copies that it
    may change. A stage that stays in range and changes no argument is faster without this."""

    context: StageContext
    period: int = field(default=1, kw_only=True)
    """The number of frames after which the stage's result for a still picture repeats."""
    history: bool = field(default=False, kw_only=True)
    """Whether the stage reads the codes that arrived one frame earlier."""
    radius: int = field(default=0, kw_only=True)
    """How far the stage reads its neighbours, in pixels. A stage with a radius has no `tile`."""
    tile: tuple[int, int] | None = field(default=(1, 1), kw_only=True)
    """The rows and columns after which the result for a flat field repeats. It is None if that is
    not known, and the stage is then given only whole frames."""
    mixes_channels: bool = field(default=False, kw_only=True)
    """Whether a channel of the result depends on other channels."""
    params: dict[str, int | float] = field(default_factory=dict, kw_only=True)
    """Numbers that the twin finds in `context.params`, and a `plain_shader` as constants."""
    arrays: dict[str, Array] = field(default_factory=dict, kw_only=True)
    """Integer tables that the twin finds in `context.tables`, and a `plain_shader` as functions."""
    reads: tuple[str, ...] = field(default=(), kw_only=True)
    """The names of the buffers that the stage reads. Such a stage has no `tile`."""
    settle: int = field(default=DEFAULT_SETTLE, kw_only=True)
    """The frames that the stage needs to become steady, if it has feedback."""
    steps: tuple[ShaderStep, ...] = field(default=(), kw_only=True)
    """The passes that must run before the stage's shader, such as those that add up a frame."""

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

    @cached_property
    def buffer(self) -> BufferFormat | None:
        """The format of the buffer that the stage writes, or None if it writes codes."""
        return self.context.buffer

    @property
    def has_pixel_cells(self) -> bool:
        """Whether the stage writes a buffer with a cell for each pixel."""
        return self.buffer is not None and self.buffer.grid is None

    @property
    def sees_pixels(self) -> bool:
        """Whether its shader gets codes. One that writes a buffer of a fixed size does not."""
        return self.buffer is None or self.has_pixel_cells

    @property
    def has_feedback(self) -> bool:
        """Whether the stage reads a buffer of the previous frame."""
        return any(map(self.context.reads_late, self.reads))

    @property
    def is_static(self) -> bool:
        """Whether the result depends on this frame's codes alone."""
        return self.period == 1 and not self.history

    def run(
        self,
        codes: Array,
        frame: int,
        previous: Array | None = None,
        top: int = 0,
        left: int = 0,
        buffers: Mapping[str, Array] | None = None,
        first_frame: bool = False,
    ) -> Array:
        """Call `apply` with its context and guards. The back ends call this, and not `apply`.

        `codes` and `previous` are (rows, columns, channels), and the result is int64 in that
        layout. `frame` is the panel's frame number, which may be negative. A stage that
        writes a buffer returns its cells instead, as int32 of (rows, columns, 4).
        """
        if self.NEEDS_GUARDS:  # The copies are in C order, which a C model expects.
            codes = codes.astype(np.int64, order="C")
            previous = None if previous is None else previous.astype(np.int64, order="C")
        read = (buffers or {}).items()
        context = FrameContext(
            frame=frame % self.period,
            previous=previous,
            params=dict(self.params),
            tables=dict(self.arrays),
            input_bits=self.input.bits,
            output_bits=self.output.bits,
            top=top,
            left=left,
            buffers=ReadBuffers((name, cells.astype(np.int64)) for name, cells in read),
            first_frame=first_frame,
            layout=layout.as_table() if (layout := self.context.panel.layout) else None,
        )
        result = self.apply(codes, context)
        if self.buffer:
            return result.astype(np.int32, order="C")
        if self.NEEDS_GUARDS:
            return np.clip(result, 0, np.int64(self.output.maximum)).astype(np.int64, copy=False)
        return result

    def apply(self, codes: Array, context: FrameContext) -> Array:
        """Compute the stage in numpy. This is the twin that its shader must equal exactly.

        `codes` is int64 of (rows, columns, channels), from 0 to `input.maximum`. The channels are
        R, G and B, and then W if it arrives. The result is (rows, columns, `output.channels`),
        from 0 to `output.maximum`. A stage that pairs pixels gives half the columns, rounded up.
        A stage that writes a buffer gets whole frames, and gives the (rows, columns, 4) cells.

        A stage whose `tile` is None gets whole frames. Any other stage may get any rectangle of a
        frame, whose place is `context.top` and `context.left`. Frames may come twice or out of
        order, so the result must depend on the arguments alone.

        Without NEEDS_GUARDS, each channel usually lies in one piece in memory. Working on
        `planes(codes)` and returning `from_planes(result)` keeps it so, which is fastest.
        """
        raise NotImplementedError

    def shader(self) -> StageShader | None:
        """Return the stage's shader, or None if it runs on the CPU between two passes.

        `plain_shader` takes a file that was written for a user's stage. A `StageShader` of the
        stage's own can also use macros, tables of four channels and our GLSL helpers.
        """
        raise NotImplementedError

    def missing_twin(self) -> str | None:
        """Return a message that says why `apply` cannot be used, or None if it can."""
        return None

    def neutral(self) -> "Stage":
        """Return what runs when the stage is bypassed. It keeps the depth that later ones need."""
        if self.buffer:
            return Unwritten(self.context, tile=None)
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
    """A bypassed stage, which only scales black to black and white to white in the new depth."""

    NEEDS_GUARDS = False

    def apply(self, codes: Array, context: FrameContext) -> Array:
        return rounded_ratio(codes * self.output.maximum, self.input.maximum)

    def shader(self) -> StageShader:
        return StageShader("rescale.glsl")


class Unwritten(Stage):
    """A bypassed stage whose buffer keeps its initial value."""

    NEEDS_GUARDS = False

    def apply(self, codes: Array, context: FrameContext) -> Array:
        assert self.buffer is not None
        return self.buffer.initial_cells((codes.shape[1], len(codes)))

    def shader(self) -> StageShader:
        assert self.buffer is not None
        return StageShader("unwritten.glsl", {"INITIAL": self.buffer.initial})


def plain_shader(stage: Stage, file: str | Path, code: str | None = None) -> StageShader:
    """Return a shader that is compiled exactly as a user's is, with the stage's params and arrays.

    `file` is read from shaders/stages. If `code` is given, it is the text without comments, and
    `file` only names it in error messages.
    """
    if code is None:
        file = SHADERS / "stages" / file
        code = without_comments(file.read_text("utf-8"))
    tables = {}
    if stage.arrays:  # They lie one after another, with four values in each entry.
        values = np.concatenate([each.ravel() for each in stage.arrays.values()], dtype=np.int32)
        tables["values"] = np.pad(values, (0, -len(values) % 4)).reshape(-1, 4).T
    shapes = {name: table.shape for name, table in stage.arrays.items()}
    user = UserShader(Path(file), code, stage.params, shapes)
    return StageShader("custom.glsl", {"HAS_TABLES": bool(tables)}, tables, user=user)


def _array_rom(name: str, table: Array) -> Rom:
    is_signed = bool(table.min() < 0)
    bits = 32 if is_signed else max(1, int(table.max()).bit_length())
    meaning = f"the shape {list(table.shape)}, last index fastest{'; signed' if is_signed else ''}"
    return Rom(name, table.reshape(-1, 1), bits, ("value",), meaning, is_signed)
