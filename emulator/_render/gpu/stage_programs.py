"""The stages' part of a pass: their shader source, the calls of it, and their tables."""

from dataclasses import dataclass
from typing import Any

from emulator._base.errors import InputError
from emulator._base.glsl_values import Code
from emulator._render.gpu.binding import Binding, GpuTable
from emulator._render.gpu.context import Gpu, Tuning
from emulator._render.gpu.glsl import Definition, Part, StageSources
from emulator._render.gpu.stage_source import (
    check_user_shader,
    param_inputs,
    stage_part,
    symbol,
    takes_live_params,
    user_part,
)
from emulator._render.gpu.user_code import check_nesting, is_large, user_code
from emulator._stages.codes import GROUP, vector
from emulator._stages.pipeline import Pipeline
from emulator._stages.shader import UserShader

_LOOP_ROUNDS = 64_000
"""llvmpipe allows 65,535 rounds of loops in a fragment, which handles four pixels or one cell."""


@dataclass(frozen=True)
class _UploadedStage:
    ours: Part
    users: Part | None
    tables: list[GpuTable]
    inputs: dict[str, Any]


class StagePrograms:
    def __init__(self, gpu: Gpu, pipeline: Pipeline, tuning: Tuning, is_live: bool) -> None:
        """This raises `InputError` if a user's shader cannot run on this renderer."""
        pipeline.check_runs_on_gpu()
        self._gpu, self._pipeline, self._tuning, self._is_live = gpu, pipeline, tuning, is_live
        self._shaders = [stage.shader() for stage in pipeline.stages]
        self._uploaded: dict[tuple[int, int], _UploadedStage] = {}
        self._bindings: dict[tuple[int, int, bool], Binding] = {}
        self._live_params = set[int]()
        """The indices of the users' stages whose params are uniforms."""
        self.looping = set[int]()
        """The indices of the users' stages whose loops the renderer may cut short. Each must end
        its pass, so that no other loop uses up its allowance and boundary.frag can check it."""
        self.large = set[int]()
        """The indices of the users' stages that the renderer is slow to compile. Each ends its
        pass too, or it would be compiled again for every view."""
        for index, shader in enumerate(self._shaders):
            if shader and shader.user:
                self._check_user_stage(index, shader.user)

    def binding(self, stages: range, from_source: bool) -> Binding:
        """What chain.glsl needs to run these stages, on the source or on a boundary's codes."""
        key = stages.start, stages.stop, from_source  # All empty ranges would be equal.
        if key not in self._bindings:
            self._bindings[key] = self._new_binding(stages, from_source)
        return self._bindings[key]

    def cells_binding(self, index: int, step: int) -> Binding:
        """What cells.frag needs to run one of a stage's steps, or the shader of its buffer."""
        stage, uploaded = self._pipeline.stages[index], self._stage(index, step)
        constants: dict[str, Definition] = {
            "STAGES": StageSources(tuple(filter(None, [uploaded.users])), (uploaded.ours,)),
            "CELL_STAGE": Code(symbol(index, "stage")),
            "CELL_PERIOD": stage.period,
            "CELL_IS_PIXEL": stage.has_pixel_cells and not stage.steps,
        }
        return Binding(constants, uploaded.inputs)

    def release(self) -> None:
        for stage in self._uploaded.values():
            for table in stage.tables:
                table.release()
        self._uploaded, self._bindings = {}, {}

    def too_many_rounds(self, index: int) -> InputError:
        stage = self._pipeline.stages[index]
        rounds, unit = (_LOOP_ROUNDS, "cell") if stage.buffer else (_LOOP_ROUNDS // GROUP, "pixel")
        return InputError(
            f"stage {stage.name} loops too long for {self._gpu.renderer}, which ends a shader's "
            f"loops after about {rounds:,} rounds for each {unit}. Shorten the loops, split the "
            "work into several stages, or use a GPU."
        )

    def _check_user_stage(self, index: int, user: UserShader) -> None:
        gpu, stage = self._gpu, self._pipeline.stages[index]
        if gpu.is_software:  # This comes before compiling, which very deep nesting would crash.
            code = user_code(stage, user)
            check_nesting(code, stage.name, gpu.renderer)
            if code.has_loops:
                self.looping.add(index)
            if is_large(code):
                self.large.add(index)
        with gpu.current():
            if self._is_live and takes_live_params(gpu, self._pipeline, stage, user):
                self._live_params.add(index)
            else:
                check_user_shader(gpu, self._pipeline, stage, user)

    def _new_binding(self, indices: range, from_source: bool) -> Binding:
        pipeline = self._pipeline
        on_codes = [index for index in indices if not pipeline.stages[index].buffer]
        stages = [self._stage(index, len(pipeline.stages[index].steps)) for index in on_codes]
        (static, timed), end = self._calls(on_codes), pipeline.format(indices.stop)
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
        if from_source:
            constants["CODE_BITS"] = pipeline.input.bits
        else:
            start = pipeline.format(indices.start)
            constants |= {
                "BOUNDARY_BITS": start.bits,
                "BOUNDARY_PIXELS": start.group_pixels,
                "BOUNDARY_CHANNELS": start.channels,
            }
        return Binding(constants, {k: v for stage in stages for k, v in stage.inputs.items()})

    def _calls(self, indices: list[int]) -> tuple[list[str], list[str]]:
        """The calls before the first stage with a period, and the calls from that one on."""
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

    def _stage(self, index: int, step: int) -> _UploadedStage:
        if (index, step) not in self._uploaded:
            stage = self._pipeline.stages[index]
            shader = stage.steps[step].shader if step < len(stage.steps) else self._shaders[index]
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
            self._uploaded[index, step] = _UploadedStage(
                stage_part(index, stage, step, shader, [t.declaration for t in tables], numbers),
                user_part(index, self._pipeline, stage, user, has_live_params) if user else None,
                tables,
                inputs | (param_inputs(index, user) if user and has_live_params else {}),
            )
        return self._uploaded[index, step]
