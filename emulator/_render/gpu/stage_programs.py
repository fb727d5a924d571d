"""The pipeline on the GPU: where it is cut into passes, and the codes at each cut.

Neighbouring stages share a pass. The last pass is the caller's, which goes on to light or the
screen, so a pipeline without a cut is one fused pass from the source to the window.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._base.glsl_values import Code
from emulator._base.picture import Picture, Pictures, Size
from emulator._render.gpu.binding import Binding, GpuTable
from emulator._render.gpu.context import Gpu, LoopsCutShortError, Tuning
from emulator._render.gpu.glsl import Definition, Part, StageSources
from emulator._render.gpu.stage_source import (
    check_user_shader,
    param_inputs,
    stage_part,
    symbol,
    takes_live_params,
    user_part,
)
from emulator._render.gpu.targets import SourceTexture, TargetSlot, groups_in
from emulator._render.gpu.user_code import check_nesting, user_code
from emulator._stages.pipeline import Pipeline
from emulator._stages.stage import GROUP, CodeFormat, StageShader, vector

_MAX_SAMPLERS = 6
"""For the codes and tables of one pass. Light needs ten of the sixteen that OpenGL promises."""
_FRAMES_KEPT = 3
"""At each cut: the current, the previous, and that of the picture held for ever."""
_LOOP_ROUNDS_A_PIXEL = 16_000
"""llvmpipe allows 65,535 in a fragment, which handles four pixels."""


@dataclass(frozen=True)
class _UploadedStage:
    ours: Part
    users: Part | None
    tables: list[GpuTable]
    inputs: dict[str, Any]


class StagePrograms:
    def __init__(self, gpu: Gpu, pipeline: Pipeline, tuning: Tuning, is_live: bool) -> None:
        pipeline.check_runs_on_gpu()
        self._gpu, self._pipeline, self._tuning = gpu, pipeline, tuning
        self._shaders = [stage.shader() for stage in pipeline.stages]
        self._is_live, self._live_params = is_live, set[int]()
        """The users' stages whose params are uniforms."""
        self._looping = set[int]()
        """The users' stages whose loops the renderer may cut short. Each ends its pass, so that it
        shares the allowance with no other loop, and only boundary.frag has to check."""
        for index, (stage, shader) in enumerate(zip(pipeline.stages, self._shaders, strict=True)):
            if shader and shader.user:
                if gpu.is_software:  # Before compiling, which very deep nesting would crash.
                    code = user_code(stage, shader.user)
                    check_nesting(code, stage.name, gpu.renderer)
                    if code.has_loops:
                        self._looping.add(index)
                with gpu.current():
                    if is_live and takes_live_params(gpu, stage, shader.user):
                        self._live_params.add(index)
                    else:
                        check_user_shader(gpu, stage, shader.user)
        self.cuts = _cuts(pipeline, self._shaders, self._looping)
        self._source = SourceTexture(gpu, tuning)
        self._result, self._group = TargetSlot(gpu), TargetSlot(gpu)
        self._in_source: Picture | None = None
        self._uploaded: dict[int, _UploadedStage] = {}
        self._programs: dict[tuple[int | None, int], Binding] = {}
        self._at_cuts: dict[int, dict[tuple[Pictures, int], TargetSlot]] = {}
        """The most recently used is last."""

    def binding(self, count: int, pictures: Pictures, frame: int) -> Binding:
        """What a pass needs to get the codes after `count` stages from chain.glsl."""
        return self._binding(self._last_cut(count), count, pictures, frame)

    def binding_at_cut(self, count: int, pictures: Pictures, frame: int) -> Binding:
        """The same through a cut just there, which leaves the pass all but two samplers."""
        return self._binding(count, count, pictures, frame)

    def is_one_pass_for_all_frames(self) -> bool:
        """Whether the last pass can work out any frame of a still from the same inputs."""
        return self._pipeline.period(self._last_cut(len(self._pipeline)) or 0) == 1

    def read(self, count: int, pictures: Pictures, frame: int) -> Array:
        """(rows, columns, channels) of uint16."""
        binding, codes = self.binding(count, pictures, frame), self._pipeline.format(count)
        return self._draw_codes(binding, codes, self._result, pictures[0].size)

    def read_pixel(self, count: int, pictures: Pictures, frame: int, x: int, y: int) -> Array:
        binding, codes = self.binding(count, pictures, frame), self._pipeline.format(count)
        binding |= Binding(inputs={"origin": (x // GROUP, y)})
        return self._draw_codes(binding, codes, self._group, (GROUP, 1))[0, x % GROUP // codes.span]

    def release(self) -> None:
        slots = [slot for kept in self._at_cuts.values() for slot in kept.values()]
        tables = [table for stage in self._uploaded.values() for table in stage.tables]
        self._source.release()
        for slot in (self._result, self._group, *slots):
            slot.release()
        for table in tables:
            table.release()
        self._in_source, self._uploaded, self._programs, self._at_cuts = None, {}, {}, {}

    def _draw_codes(
        self, binding: Binding, codes: CodeFormat, slot: TargetSlot, size: Size
    ) -> Array:
        """`size` is in source pixels. See passes/codes.frag."""
        textures, dtype = (1, np.uint8) if codes.bits <= 8 else (codes.group_pixels // 2, np.uint16)
        target = slot.sized((groups_in(size[0]), size[1]), textures)
        self._gpu.draw("codes", binding.constants, target.framebuffer, binding.inputs)
        words = codes.group_pixels * codes.channels // 4 if codes.bits <= 8 else codes.channels
        samples = target.read(words, dtype, codes.channels, codes.columns(size[0]))
        return samples.astype(np.uint16, copy=False)

    def _last_cut(self, count: int) -> int | None:
        """Where the pass that ends after `count` stages begins. None is the source."""
        if count and (self._shaders[count - 1] is None or count - 1 in self._looping):
            return count
        return self._cut_before(count)

    def _cut_before(self, count: int) -> int | None:
        return max((cut for cut in self.cuts if cut < count), default=None)

    def _binding(self, cut: int | None, count: int, pictures: Pictures, frame: int) -> Binding:
        if (cut, count) not in self._programs:
            self._programs[cut, count] = self._program(cut, count)
        values = {"frame": frame, "origin": (0, 0), "source_size": pictures[0].size}
        binding = self._programs[cut, count] | Binding(inputs=values)
        if cut is None:
            if pictures[0] is not self._in_source:
                self._source.upload(pictures[0])
                self._in_source = pictures[0]
            return binding | self._source.binding()
        if cut < count and self._pipeline.stages[cut].history:
            binding |= self._codes_at(cut, pictures[1:], frame - 1).binding("previous")
        return binding | self._codes_at(cut, pictures, frame).binding("boundary")

    def _codes_at(self, cut: int, pictures: Pictures, frame: int) -> TargetSlot:
        """Each is worked out once: for a picture, or for a picture and a phase."""
        kept, key = (
            self._at_cuts.setdefault(cut, {}),
            self._pipeline.cache_key(cut, pictures, frame),
        )
        if key in kept:
            kept[key] = kept.pop(key)
            return kept[key]
        codes, (width, height) = self._pipeline.format(cut), pictures[0].size
        is_python = cut > 0 and self._shaders[cut - 1] is None
        start = self._cut_before(cut)
        made = self._run_python(cut, *key) if is_python else self._binding(start, cut, *key)
        slot = kept.pop(next(iter(kept))) if len(kept) == _FRAMES_KEPT else TargetSlot(self._gpu)
        target = slot.sized((groups_in(width), height), _cut_textures(codes))
        if isinstance(made, Binding):
            if cut - 1 in self._looping:
                made |= Binding({"CHECKS_LOOPS": True}, {"two": 2})
            try:
                self._gpu.draw("boundary", made.constants, target.framebuffer, made.inputs)
            except LoopsCutShortError:
                slot.release()
                raise self._too_many_rounds(cut - 1) from None
        else:
            for texture, words in zip(target.textures, _cut_texels(made, codes), strict=True):
                texture.write(np.ascontiguousarray(words))
        kept[key] = slot
        return slot

    def _too_many_rounds(self, index: int) -> InputError:
        return InputError(
            f"stage {self._pipeline.stages[index].name} loops too long for {self._gpu.renderer}, "
            f"which ends a shader's loops after about {_LOOP_ROUNDS_A_PIXEL:,} rounds for each "
            "pixel. Shorten the loops, split the work into several stages, or use a GPU."
        )

    def _run_python(self, count: int, pictures: Pictures, frame: int) -> Array:
        stage = self._pipeline.stages[count - 1]

        def arriving(age: int) -> Array:
            moment = self._pipeline.cache_key(count - 1, pictures[age:], frame - age)
            return self.read(count - 1, *moment)

        previous = arriving(1) if stage.history else None
        return np.moveaxis(stage.run(arriving(0), frame, previous), 2, 0)

    def _program(self, cut: int | None, count: int) -> Binding:
        pipeline, indices = self._pipeline, range(cut or 0, count)
        stages, end = [self._stage(index) for index in indices], pipeline.format(count)
        static, timed = self._calls(indices)
        constants: dict[str, Definition] = {
            "BITS": end.bits,
            "MAXIMA": vector(end.maxima),
            "STAGGERED": end.staggered,
            "PIXELS": end.group_pixels,
            "CHANNELS": end.channels,
            "STAGES": StageSources(
                tuple(stage.users for stage in stages if stage.users),
                tuple(stage.ours for stage in stages),
            ),
            "STATIC_CALLS": Code(" ".join(static)),
            "TIMED_CALLS": Code(" ".join(timed)),
        }
        if cut is None:
            constants["CODE_BITS"] = pipeline.input.bits
        else:
            start = pipeline.format(cut)
            constants |= {
                "BOUNDARY_BITS": start.bits,
                "BOUNDARY_PIXELS": start.group_pixels,
                "BOUNDARY_CHANNELS": start.channels,
            }
        return Binding(constants, {k: v for stage in stages for k, v in stage.inputs.items()})

    def _calls(self, indices: range) -> tuple[list[str], list[str]]:
        static: list[str] = []
        timed: list[str] = []
        lanes_differ = False
        for index in indices:
            stage, function = self._pipeline.stages[index], symbol(index, "stage")
            calls = timed if timed or stage.period > 1 else static
            if stage.output.span > stage.input.span:
                if lanes_differ:
                    calls.append("repeat_last_pixel(codes, 4);")
                calls.append(f"ON_PAIRS({function})")
            else:
                macro = "ON_FOUR" if stage.input.group_pixels == 4 else "ON_TWO"
                calls.append(f"{macro}({function}, {stage.period})")
            lanes_differ |= stage.tile != (1, 1)
        return static, timed

    def _stage(self, index: int) -> _UploadedStage:
        if index not in self._uploaded:
            stage, shader = self._pipeline.stages[index], self._shaders[index]
            assert shader is not None
            tuning: Tuning = "hardware" if shader.needs_textures else self._tuning
            tables = [
                GpuTable.of(self._gpu, tuning, symbol(index, name), values)
                for name, values in shader.tables.items()
            ]
            tunable = {name: shader.constants[name] for name in shader.tunable}
            numbers = Binding.of_numbers(tunable, self._is_live, symbol(index, ""))
            inputs = numbers.inputs | {k: v for table in tables for k, v in table.inputs.items()}
            user, has_live_params = shader.user, index in self._live_params
            self._uploaded[index] = _UploadedStage(
                stage_part(index, stage, shader, [table.declaration for table in tables], numbers),
                user_part(index, stage, user, has_live_params) if user else None,
                tables,
                inputs | (param_inputs(index, user) if user and has_live_params else {}),
            )
        return self._uploaded[index]


def _cuts(pipeline: Pipeline, shaders: list[StageShader | None], looping: set[int]) -> list[int]:
    """Before a stage that reads other pixels or frames; after one in Python or in `looping`."""
    cuts, samplers = set(), 1
    for index, (stage, shader) in enumerate(zip(pipeline.stages, shaders, strict=True)):
        if shader is not None:
            if stage.radius or stage.history or samplers + len(shader.tables) > _MAX_SAMPLERS:
                cuts.add(index)
                samplers = _cut_textures(stage.input) * (2 if stage.history else 1)
            samplers += len(shader.tables)
        if shader is None or index in looping:
            cuts.add(index + 1)
            samplers = _cut_textures(stage.output)
    return sorted(cuts)


def _cut_textures(codes: CodeFormat) -> int:
    return 1 if codes.bits * codes.channels <= 32 else 2


def _cut_texels(codes: Array, form: CodeFormat) -> list[Array]:
    """(channels, rows, columns) codes in the layout of shaders/boundary.glsl."""
    pixels, rows = form.group_pixels, codes.shape[1]
    padded = np.pad(
        codes.astype(np.uint32), ((0, 0), (0, 0), (0, -codes.shape[2] % pixels)), "edge"
    )
    lanes = padded.reshape(len(codes), rows, -1, pixels)
    parts, width = (
        ([lanes], form.bits) if _cut_textures(form) == 1 else ([lanes[:2], lanes[2:]], 16)
    )
    words = (sum(channel << width * n for n, channel in enumerate(part)) for part in parts)
    return [np.pad(each, ((0, 0), (0, 0), (0, 4 - pixels))) for each in words]
