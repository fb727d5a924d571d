"""The timing controller's part of the plan: where its passes end, and what each one reads.

Neighbouring stages share a pass. Where one pass ends and the next begins, the codes lie in a
texture, and that place is a pass boundary. A stage that writes a buffer has a pass of its own, and
the pass that carries the codes skips it. So a boundary never lies just after such a stage.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial

from emulator._base.picture import Size
from emulator._render.passes import (
    Lifetime,
    Pass,
    Read,
    TexelKind,
    Texture,
    buffer_texture,
    cells_sampler,
)
from emulator._stages.pipeline import Pipeline
from emulator._stages.stage import Stage


class CodePasses:
    def __init__(self, pipeline: Pipeline, isolated: Collection[int], samplers: int) -> None:
        """`isolated` has the index of each stage that the renderer needs to end its pass.

        `samplers` is how many the stages of one pass may use, to leave enough for the light.
        """
        self._pipeline, self._stages = pipeline, pipeline.stages
        self._in_python = {index for index, s in enumerate(self._stages) if s.shader() is None}
        self._ends = {n + 1 for n in (*self._in_python, *isolated) if not self._stages[n].buffer}
        """The boundaries at which a pass must end, whatever it is for."""
        self._ends |= {pipeline.codes_index(n) for n in self._measuring_stages()} - {0}
        self.boundaries = self._place_boundaries(samplers)

    def passes(self) -> Iterator[Pass]:
        yield Pass("upload", (), Texture("source", "source", "picture"))
        yield from self._initial_passes()
        if 0 in self.boundaries:
            yield self.boundary_pass(0)
        for index, stage in enumerate(self._stages):
            if index in self._in_python:
                yield from self._python_passes(index)
                continue
            yield from self._cell_passes(index)
            if not stage.buffer and index + 1 in self.boundaries:
                yield self.boundary_pass(index + 1)

    def fused(self, program: str, end: int, writes: Texture | None = None) -> Pass:
        """A pass that works out the codes after `end` stages, and goes on with `program`."""
        end = self._pipeline.codes_index(end)
        start = end if end in self._ends else self._boundary_before(end)
        return self._run_from(start, end, program, writes)

    def boundary_pass(self, end: int) -> Pass:
        return self._run_from(self._boundary_before(end), end, "boundary", self.codes(end))

    def codes(self, stage_index: int) -> Texture:
        """Three are kept: the current codes, the previous ones, and those of the held picture."""
        name = ("input", *self._pipeline.names)[stage_index]
        return self.texture(f"{name}.codes", "codes", stage_index, 3)

    def texture(self, name: str, kind: TexelKind, stage_index: int, copies: int = 1) -> Texture:
        """A texture that depends on the first so many stages, and on nothing else."""
        pipeline = self._pipeline
        is_timed = pipeline.period(stage_index) > 1 or pipeline.history(stage_index) > 0
        lifetime: Lifetime = "phase" if is_timed else "picture"
        if pipeline.remembers(stage_index):
            lifetime, copies = "feedback", 1
        return Texture(name, kind, lifetime, copies, stage_index)

    def cells(self, name: str, stage_index: int, size: Callable[[Size], Size]) -> Texture:
        copies = 1 + 2 * bool(self._pipeline.history())
        return replace(self.texture(name, "cells", stage_index, copies), cells=size)

    def _measuring_stages(self) -> Iterator[int]:
        """List the stages whose shaders fill cells from the codes that arrive."""
        for index, stage in enumerate(self._stages):
            steps = range(_step_count(stage)) if index not in self._in_python else ()
            if any(_reads_codes(stage, step) for step in steps):
                yield index

    def _place_boundaries(self, room: int) -> list[int]:
        """A boundary lies at each end, and before a stage that reads other pixels or frames.

        One also lies wherever a pass would run out of samplers.
        """
        boundaries, samplers = set(self._ends), 1
        for index, stage in enumerate(self._stages):
            shader = stage.shader()
            looks_around = shader is not None and (stage.radius or stage.history)
            if looks_around:
                boundaries.add(self._pipeline.codes_index(index))
            if stage.buffer:
                continue
            if shader:
                own = len(shader.tables) + len(self._shader_reads(index, len(stage.steps)))
                if looks_around or samplers + own > room:
                    boundaries.add(self._pipeline.codes_index(index))
                    samplers = stage.input.textures * (2 if stage.history else 1)
                samplers += own
            if samplers > room:  # This stage alone leaves too few for the light.
                self._ends.add(index + 1)
            if index + 1 in self._ends:
                boundaries.add(index + 1)
                samplers = stage.output.textures
        return sorted(boundaries)

    def _initial_passes(self) -> Iterator[Pass]:
        """Fill the buffers that are read before they have been written."""
        late = {n for stage in self._stages for n in stage.reads if stage.context.reads_late(n)}
        for name, writer in self._pipeline.writers.items():
            if name in late and writer.buffer:
                size = partial(self._pipeline.buffer_size, name)
                texture = Texture(f"{name}.initial", "cells", "picture", 0, cells=size)
                yield Pass("fill", (), texture, constants={"VALUE": writer.buffer.initial})

    def _python_passes(self, index: int) -> Iterator[Pass]:
        stage, start = self._stages[index], self._pipeline.codes_index(index)
        given = self.texture(f"{stage.name}.input", "array", start, 2 * stage.history)
        yield self.fused("codes", start, writes=given)
        reads = [Read(given.name, "codes"), *self._shader_reads(index, 0)]
        reads += [_previous(given)] if stage.history else []
        result = self._buffer(index) if stage.buffer else self.codes(index + 1)
        yield Pass("python", tuple(reads), result, range(index, index + 1))

    def _cell_passes(self, index: int) -> Iterator[Pass]:
        """The passes of a stage's steps, and the one that writes its buffer."""
        stage, start = self._stages[index], self._pipeline.codes_index(index)
        results = [
            self.cells(f"{stage.name}.step{n + 1}", index + 1, partial(_step_size, stage, s.size))
            for n, s in enumerate(stage.steps)
        ]
        for step, result in enumerate([*results, self._buffer(index)] if stage.buffer else results):
            work = Pass("cells", (), result)
            if _reads_codes(stage, step):
                begins = start if start in self.boundaries else None
                work = self._run_from(begins, start, "cells", result)
            earlier = [_previous(self.codes(start))] if stage.history and stage.buffer else []
            reads = (*work.reads, *earlier, *self._shader_reads(index, step))
            yield replace(work, reads=reads, shader=(index, step))

    def _buffer(self, index: int) -> Texture:
        name = self._stages[index].name
        size = partial(self._pipeline.buffer_size, name)
        return self.cells(buffer_texture(name), index + 1, size)

    def _shader_reads(self, index: int, step: int) -> list[Read]:
        """A stage's first shader reads its buffers, and each later one the step before it."""
        stage = self._stages[index]
        if step:
            return [Read(f"{stage.name}.step{step}", cells_sampler(index, "partial"))]
        reads = []
        for place, name in enumerate(stage.reads):
            read = Read(buffer_texture(name), cells_sampler(index, f"read{place}"))
            if stage.context.reads_late(name):
                read = replace(read, when="previous frame", at_first=f"{name}.initial")
            reads.append(read)
        return reads

    def _run_from(self, start: int | None, end: int, program: str, writes: Texture | None) -> Pass:
        stages = range(start or 0, end)
        on_codes = [index for index in stages if not self._stages[index].buffer]
        if start is None:
            reads = [Read("source", "source")]
        else:
            reads = [Read(self.codes(start).name, "boundary")]
            if on_codes and self._stages[on_codes[0]].history:
                reads.append(_previous(self.codes(start)))
        for index in on_codes:
            reads += self._shader_reads(index, len(self._stages[index].steps))
        return Pass(program, tuple(reads), writes, stages)

    def _boundary_before(self, end: int) -> int | None:
        return max((index for index in self.boundaries if index < end), default=None)


def _previous(codes: Texture) -> Read:
    """In the first frame with feedback, the frame's own codes stand in for the previous ones."""
    return Read(codes.name, "previous", "previous frame", at_first=codes.name)


def _step_count(stage: Stage) -> int:
    return len(stage.steps) + bool(stage.buffer)


def _reads_codes(stage: Stage, step: int) -> bool:
    if step < len(stage.steps):
        return stage.steps[step].reads_codes
    return stage.has_pixel_cells and not stage.steps


def _step_size(stage: Stage, size: Callable[[Size], Size], source: Size) -> Size:
    return size(stage.input.size(source))
