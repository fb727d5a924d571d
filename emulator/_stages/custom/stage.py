"""The keys of a user's stage, and how its files become a stage."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import warn
from emulator._base.fields import (
    NAME,
    ConstraintError,
    FileName,
    Flag,
    StageName,
    Whole,
    Word,
    since_format_3,
    whole,
)
from emulator._base.wording import is_python
from emulator._formats.glsl.names import is_reserved, read_user_shader
from emulator._formats.tables.grid import read_integer_table
from emulator._stages.buffers import DEFAULT_SETTLE, GRID_RULE, BufferFormat, Grid
from emulator._stages.codes import CodeFormat
from emulator._stages.custom.buffer_keys import as_initial, as_names, check_reads, reads_its_code
from emulator._stages.custom.modules import (
    StageModules,
    hidden_modules,
    imported_sources,
    read_module,
)
from emulator._stages.custom.twin import FunctionTwin, Twin, function_text, read_python
from emulator._stages.shader import StageShader
from emulator._stages.stage import FrameContext, Stage, StageContext, StageSection, plain_shader

_OUR_NAMES = ("stage", "input_at", "previous_at", "picture_size", "code", "pixel", "frame")
_LARGEST_FLOAT = 3.4e38


def _as_param(value: Any) -> int | float:
    """Accept only a number that GLSL can hold. An integer stays one, and so does a float."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, int) and -(2**31) <= value < 2**31:
        return int(value)
    if isinstance(value, float) and abs(value) < _LARGEST_FLOAT:
        return value
    raise ValueError("not a param")


class CustomSection(StageSection):
    TYPE = "custom"
    FILE_KEYS = ("glsl", "python", "tables")
    IMPLIED_BY = ("glsl", "python")

    glsl: FileName = None
    python: FileName = None
    bits: Annotated[Whole | None, whole(1, 16)] = None
    channels: Annotated[Whole | None, whole(3, 4)] = None
    radius: Annotated[Whole, whole(0, limits.PICTURE_SIDE)] = 0
    period: Annotated[Whole, whole(1, limits.CYCLE_FRAMES)] = 1
    history: Flag = False
    params: Annotated[
        dict[str, Annotated[int | float, BeforeValidator(_as_param)]],
        Field(description="signed 32-bit integers and floats by name, such as { gain = 3 }"),
    ] = Field(default_factory=dict)
    tables: Annotated[
        dict[str, Path], Field(description='file names by name, such as { map = "map.npy" }')
    ] = Field(default_factory=dict)
    buffer: Annotated[
        Annotated[Literal["picture"], Word] | Grid | None,
        Field(description=f'"picture" or {GRID_RULE}'),
    ] = since_format_3(None)
    reads: Annotated[
        tuple[StageName, ...],
        BeforeValidator(as_names),
        Field(description='a list of buffers\' names, such as ["zones"]'),
    ] = since_format_3(())
    initial: Annotated[
        tuple[int, ...],
        BeforeValidator(as_initial),
        Field(description="a signed 32-bit integer, or a list of up to four"),
    ] = since_format_3((0, 0, 0, 0))
    settle: Annotated[Whole, whole(1, limits.SETTLE_FRAMES)] = since_format_3(DEFAULT_SETTLE)
    dithers: Flag = since_format_3(False)

    @model_validator(mode="before")
    @classmethod
    def _check_no_bare_param(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and isinstance(params := keys.get("params"), dict):
            for name in sorted(params.keys() & keys.keys() - cls.model_fields.keys()):
                raise ConstraintError(name, f"is a param, so its key is params.{name}")
        return keys

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.glsl is None and self.python is None:
            raise ConstraintError("glsl", "or python is needed")
        for key, names in (("params", self.params), ("tables", self.tables)):
            for name in names:
                if not NAME.fullmatch(name):
                    raise ConstraintError(f"{key}.{name}", f"must have a name like {NAME.pattern}")
                if self.glsl and (name in _OUR_NAMES or is_reserved(name)):
                    raise ConstraintError(f"{key}.{name}", "has a name that the shader needs")
        if both := sorted(self.params.keys() & self.tables.keys()):
            raise ConstraintError(f"tables.{both[0]}", "has the name of a param")
        return self

    @model_validator(mode="after")
    def _check_buffer_keys(self) -> Self:
        if self.buffer is None and any(self.initial):
            raise ConstraintError("initial", "is for a stage that writes a buffer: add `buffer`")
        for key in ("bits", "channels", "dithers"):
            if self.buffer and getattr(self, key):
                raise ConstraintError(key, "is for a stage that writes codes, and not a buffer")
        if isinstance(self.buffer, tuple) and (self.radius or (self.history and self.glsl)):
            raise ConstraintError(
                "radius" if self.radius else "history",
                'needs buffer = "picture", because a shader of a fixed size has no pixel to read',
            )
        return self

    def refused_keys(self) -> set[str]:
        keys = {"bits", "channels", "dithers"} if self.buffer else {"initial"}
        if isinstance(self.buffer, tuple):
            keys |= {"radius", "history"} if self.glsl else {"radius"}
        return keys

    @classmethod
    def inheriting(cls, inherited: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        keys = inherited | given
        for key in ("params", "tables"):
            old, new = inherited.get(key), given.get(key)
            if isinstance(old, dict) and isinstance(new, dict):
                keys[key] = old | {
                    name: _as_inherited_type(new[name], old.get(name)) for name in new
                }
        return keys

    @property
    def makes_white(self) -> bool:
        return self.channels == 4

    @property
    def needs_headroom(self) -> bool:
        return self.dithers

    @property
    def writes_buffer(self) -> bool:
        return self.buffer is not None

    def buffer_format(self, context: StageContext) -> BufferFormat:
        return BufferFormat(self.buffer if isinstance(self.buffer, tuple) else None, self.initial)

    def output_format(self, arriving: CodeFormat, panel_bits: int) -> CodeFormat:
        if self.dithers and (self.bits or 0) > arriving.bits:
            raise ConstraintError(
                "dithers", f"is true, but the stage gives {self.bits} bits for {arriving.bits}"
            )
        if arriving.channels == 4 and self.channels == 3:
            raise ConstraintError("channels", "is 3, but W arrives, and no stage can take it away")
        channels = self.channels or arriving.channels
        return replace(arriving, bits=self.bits or arriving.bits, channels=channels)

    def build(self, context: StageContext) -> Stage:
        own_names = (*self.params, *self.tables)
        check_reads(context, self.reads, own_names if self.glsl else None)
        if "settle" in self.model_fields_set and not any(map(context.reads_late, self.reads)):
            warn(f"{context.name}.settle does nothing: the stage reads no previous frame's buffer.")
        tables = {
            name: context.read(f"tables.{name}", read_integer_table, path)
            for name, path in self.tables.items()
        }
        if sum(table.size for table in tables.values()) > limits.STAGE_TABLE_ENTRIES:
            raise ConstraintError("tables", f"exceed {limits.STAGE_TABLE_ENTRIES:,} entries in all")
        texts, code = {}, None
        twin: Twin | None = None
        if self.glsl:
            texts["glsl"], code = context.read("glsl", read_user_shader, self.glsl)
        python = context.read("python", read_python, self.python) if self.python else None
        if callable(python):  # We cannot see the code that it calls, so we look for no mistakes.
            texts["python"], twin = function_text(python), FunctionTwin(context.name, python)
        else:
            if self.python and python is not None:
                texts["python"], twin = python, _file_twin(context, self.python, python)
            for mistake in self._likely_mistakes(code or "", python or ""):
                warn(f"stage {context.name} {mistake}.")
        hashes = {key: hashlib.sha256(text.encode()).hexdigest() for key, text in texts.items()}
        stage = Custom(
            context,
            self.glsl,
            code,
            twin,
            hashes,
            params=self.params,
            arrays=tables,
            period=self.period,
            history=self.history,
            radius=self.radius,
            tile=None,
            mixes_channels=True,
            reads=self.reads,
            settle=self.settle,
        )
        if self.glsl:
            _check_samplers(stage)
        return stage

    def _likely_mistakes(self, glsl: str, python: str) -> Iterator[str]:
        """Describe where the keys and the code seem to disagree, so that the stage would do
        nothing.
        """
        for name in (*self.params, *self.tables):
            if re.search(rf"\b{name}\b", f"{glsl}\n{python}"):
                continue
            if other := re.search(rf"(?i)\b{name}\b", f"{glsl}\n{python}"):
                yield f"mentions {other[0]}, but keys are read in lower case: write {name}"
            else:
                yield f"is given {name}, which its code never mentions"
        for name in self.reads:
            if not re.search(rf"\b{name}_(?:at|size)\b", glsl) and "buffers" not in python:
                yield f"reads the buffer {name}, which its code never mentions"
        if isinstance(self.buffer, tuple) and reads_its_code(glsl):
            yield "uses its argument `code`, but in a buffer of a fixed size that is always 0"
        if _reads_neighbours(glsl) and not (self.radius or isinstance(self.buffer, tuple)):
            yield "seems to read neighbours, but with radius 0 it gets only its own pixel"
        uses_frame = re.search(r"(?<!int )\bframe\b", glsl) or re.search(r"\.frame\b", python)
        if self.period == 1 and uses_frame:
            yield "uses the frame number, but with period 1 that is always 0"
        if not self.history and re.search(r"\.previous\b", python):
            yield "uses context.previous, which is None without history = true"


def _reads_neighbours(glsl: str) -> bool:
    """Whether a shader seems to read codes anywhere but at the position that `stage` is given."""
    argument = re.findall(r"\bstage\s*\([^,()]*,[^,()]*\bivec2\s+(\w+)", glsl)
    own = "|".join(("pixel", "cell", *argument))
    return bool(re.search(rf"\b(?:input|previous)_at\s*\((?!\s*(?:{own})\s*\))", glsl))


def _check_samplers(stage: Stage) -> None:
    for_codes = stage.input.textures * (1 + stage.history) if stage.sees_pixels else 0
    if len(stage.reads) > (room := limits.STAGE_SAMPLERS - for_codes - bool(stage.arrays)):
        raise ConstraintError(
            "reads",
            f"lists {len(stage.reads)} buffers, but OpenGL's {limits.STAGE_SAMPLERS} samplers "
            f"leave room for only {room} beside this stage's codes and tables",
        )


def _file_twin(context: StageContext, path: Path, text: str) -> Twin:
    for file in hidden_modules(path, text):
        warn(
            f"stage {context.name} gets the usual module {file.stem}, not {file}. Rename that file."
        )
    sources = imported_sources(path, text, partial(context.read, "python", read_module))
    return Twin(context.name, path, text, StageModules(path, sources))


def _as_inherited_type(value: Any, inherited: Any) -> Any:
    """Keep a float param a float, so that setting it to 2 does not make the shader use integers."""
    return float(value) if isinstance(inherited, float) and type(value) is int else value


@dataclass(frozen=True, eq=False)
class Custom(Stage):
    """A user's stage. It has a shader, a twin, or both."""

    glsl_path: Path | None
    glsl_code: str | None
    """The shader's text without comments."""
    twin: Twin | None
    hashes: dict[str, str]
    """The SHA-256 of the stage's own files, under the keys "glsl" and "python"."""

    def apply(self, codes: Array, context: FrameContext) -> Array:
        assert self.twin is not None and not self.missing_twin()
        if self.buffer:
            return self.twin.cells(codes, context, self.buffer.size((codes.shape[1], len(codes))))
        return self.twin(codes, context, self.output.channels)

    def shader(self) -> StageShader | None:
        return plain_shader(self, self.glsl_path, self.glsl_code) if self.glsl_path else None

    def missing_twin(self) -> str | None:
        if self.twin is None:
            return (
                f"stage {self.name} has no numpy twin, so only the shaders can run it. "
                f'Give it one with python = "{self.name}.py".'
            )
        if not (self.context.allows_python or self.twin.is_trusted):
            way = (
                "use load_profile(..., allow_python=True)" if is_python() else "give --allow-python"
            )
            return (
                f"stage {self.name} needs {self.twin.path}, which is code that would run on this "
                f"machine. If you trust it, {way}, or set PANELEMU_ALLOW_PYTHON=1."
            )
        return None

    def source_hashes(self) -> dict[str, str]:
        """Return `hashes`, and the hash of each module that the twin imports, for a manifest."""
        return self.hashes | (self.twin.module_hashes() if self.twin else {})

    def cautions(self) -> list[str]:
        """Return the warnings that `verify` prints about the frames that the stage has run."""
        notes = []
        if self.twin and self.twin.clamped:
            low, high = self.twin.clamped
            notes.append(
                f"the twin of stage {self.name} gave values from {low} to {high}, which had to be "
                f"clamped to its {self.output.bits} bits."
            )
        if self.glsl_path is None:
            notes.append(f"stage {self.name} has no shader, so its Python ran on both sides.")
        return notes
