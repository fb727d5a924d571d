"""Carries out the plan of passes with the shaders."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from emulator._base.arrays import Array
from emulator._base.picture import Size
from emulator._profile.compiled import CompiledProfile
from emulator._render.gpu.binding import Binding
from emulator._render.gpu.buffer_source import buffer_inputs
from emulator._render.gpu.context import Gpu, LoopsCutShortError, Tuning
from emulator._render.gpu.panel_programs import PanelPrograms
from emulator._render.gpu.stage_programs import StagePrograms
from emulator._render.gpu.store import TextureStore
from emulator._render.gpu.targets import (
    RenderTarget,
    SourceTexture,
    TargetSlot,
    boundary_texels,
    groups_in,
    read_codes,
)
from emulator._render.memory import Memory
from emulator._render.passes import MEAN, Pass, Read, Texture, buffer_texture
from emulator._render.plan import Plan
from emulator._render.pursuit import pursuit_taps
from emulator._render.schedule import Situation, Step, Version, locate, schedule
from emulator._stages.codes import GROUP

_DC_SUMS_A_ROW = 16
_MAX_LOOP_ROUNDS = 1024
"""The most that one fragment loops while it sums DC, unless the cycle alone is longer. llvmpipe
ends all of a fragment's loops after 65,535 rounds."""


@dataclass
class _HostArray:
    """Codes that were read back for a stage in Python, as (rows, columns, channels)."""

    codes: Array

    def release(self) -> None:
        pass


class Runner:
    def __init__(
        self, gpu: Gpu, compiled: CompiledProfile, tuning: Tuning, is_live: bool, caches: bool
    ) -> None:
        self._gpu, self._compiled, self._tuning = gpu, compiled, tuning
        self._is_live = is_live
        self._stages = StagePrograms(gpu, compiled.pipeline, tuning, is_live)
        self.panel = PanelPrograms(gpu, compiled, tuning, is_live)
        self.plan = Plan(compiled, self._stages.looping | self._stages.large)
        self._store = TextureStore[TargetSlot | SourceTexture | _HostArray](caches)
        self._read_back, self._one_group = TargetSlot(gpu), TargetSlot(gpu)
        self._state: Version | None = None
        self._state_number = 0

    def with_state(self, situation: Situation) -> Situation:
        """Add the crystals' state, which `set_state` has set, to a situation without feedback."""
        return replace(situation, state=self._state, state_number=self._state_number)

    @contextmanager
    def prepared(self, last: Pass, situation: Situation) -> Iterator[Binding]:
        """Run all that `last` needs, and give what to draw it with. That is valid in this block."""
        with self._scheduled(last, situation) as step:
            yield self._binding(step)

    @contextmanager
    def buffer(self, name: str, situation: Situation) -> Iterator[RenderTarget]:
        """Give a buffer's texture, which is valid in this block."""
        read = Read(buffer_texture(name), "cells")
        with self._scheduled(Pass("buffer", (read,)), situation) as step:
            yield self._target(step.inputs[read])

    def remember(self, situation: Situation) -> Memory:
        """See `Remembering.remember`."""
        assert situation.memory is not None
        names = [*self.plan.kept, *([MEAN] if situation.mean_frames else [])]
        last = Pass("remember", tuple(Read(name, name) for name in names))
        with self._scheduled(last, situation) as step:
            kept = {read.texture: version for read, version in step.inputs.items()}
            for version in kept.values():
                self._store.keep(version)
        return situation.memory.followed_by(kept, situation.mean_frames)

    def forget(self, memory: Memory) -> None:
        for version in memory.kept.values():
            self._store.stop_keeping(version)

    def copied(self, memory: Memory, other: "Runner", source: Size) -> Memory | None:
        """Copy a memory of another runner, or return None if its buffers do not suit this one."""

        def fits(name: str) -> bool:
            return name in memory.kept and (
                self._layout(self.plan.texture(name), source)
                == other._layout(other.plan.texture(name), source)
            )

        if not all(fits(n) for n in self.plan.kept if self.plan.texture(n).kind == "cells"):
            return None
        kept = {}
        for name in filter(fits, self.plan.kept):
            kept[name] = version = Version(self.plan.texture(name), object())
            self._store.keep(version)
            if isinstance(theirs := other._store[memory.kept[name]], _HostArray):
                self._store.add(version, theirs)
                continue
            with self._writing(version) as slot:
                slot.sized(*self._shape(version.texture, source)).copy(
                    other._target(memory.kept[name])
                )
        return Memory(memory.age, kept)

    def bytes_in(self, memory: Memory) -> int:
        contents = (self._store[version] for version in memory.kept.values())
        return sum(
            each.target.bytes if isinstance(each, TargetSlot) else each.codes.nbytes
            for each in contents
            if not isinstance(each, SourceTexture)
        )

    def read_codes(
        self, stage_index: int, situation: Situation, group: tuple[int, int] | None = None
    ) -> Array:
        """Read (rows, columns, channels) of uint16: the whole picture, or the one group given."""
        codes = self._compiled.pipeline.format(stage_index)
        slot, size = (
            (self._one_group, (GROUP, 1))
            if group
            else (self._read_back, situation.pictures[0].size)
        )
        with self.prepared(self.plan.codes_pass(stage_index), situation) as binding:
            binding |= Binding(inputs={"origin": group or (0, 0)})
            return read_codes(self._gpu, binding, codes, slot, size)

    def set_state(self, texture: str, situation: Situation) -> None:
        """Make this texture of the plan the crystals' state."""
        version, _ = locate(self.plan, texture, situation)
        with self.prepared(Pass("state", (Read(texture, "state"),)), situation):
            self._store.hold([version])
        self._store.let_go(filter(None, [self._state]))
        self._state, self._state_number = version, self._state_number + 1

    @contextmanager
    def by_product(self, texture: str, situation: Situation) -> Iterator[RenderTarget]:
        """Give a target in which a last pass can make this texture too, and so spare its pass."""
        version, _ = locate(self.plan, texture, situation)
        with self._writing(version) as slot:
            yield slot.sized(*self._shape(version.texture, situation.pictures[0].size))

    def release(self) -> None:
        for each in (self._store, self._stages, self.panel, self._read_back, self._one_group):
            each.release()
        self._state = None

    @contextmanager
    def _scheduled(self, last: Pass, situation: Situation) -> Iterator[Step]:
        """Run all that `last` needs, and hold its inputs during this block."""
        steps = schedule(self.plan, last, situation, self._store)
        for step in steps:
            self._store.hold(step.inputs.values())
        try:
            while len(steps) > 1:
                self._make(steps[0])
                self._store.let_go(steps.pop(0).inputs.values())
            yield steps[0]
        finally:
            for step in steps:
                self._store.let_go(step.inputs.values())

    def _target(self, version: Version) -> RenderTarget:
        slot = self._store[version]
        assert isinstance(slot, TargetSlot)
        return slot.target

    def _make(self, step: Step) -> None:
        work, situation, _, result = step
        assert result is not None
        if result in self._store:  # A pass over the cycle has made it since it was scheduled.
            return
        if work.program == "upload":
            self._upload_source(result, situation)
        elif result.texture.kind == "array":
            codes = self._compiled.pipeline.format(result.texture.stage_index)
            size = situation.pictures[0].size
            array = read_codes(self._gpu, self._binding(step), codes, self._read_back, size)
            self._store.add(result, _HostArray(array))
        else:
            with self._writing(result) as slot:
                self._fill(slot, step, result.texture)

    def _fill(self, slot: TargetSlot, step: Step, texture: Texture) -> None:
        if step.work.program == "taps":
            words = self._tap_words(step.situation)
            slot.sized((len(words), 1)).write([words])
            return
        work, target = step.work, slot.sized(*self._shape(texture, step.situation.pictures[0].size))
        last_stage = work.shader[0] if work.shader else texture.stage_index - 1
        if work.program == "python" and texture.kind == "cells":
            target.write([self._run_python(step)])
        elif work.program == "python":
            codes = self._compiled.pipeline.format(texture.stage_index)
            target.write(boundary_texels(self._run_python(step), codes))
        elif work.running_sums:
            self._draw_over_cycle(step, target)
        elif work.program in ("boundary", "cells") and last_stage in self._stages.looping:
            self._draw_checking_loops(step, target, last_stage)
        else:
            self._draw(work, self._binding(step), target)

    @contextmanager
    def _writing(self, version: Version) -> Iterator[TargetSlot]:
        """The version is stored only if the block succeeds."""
        old = self._store.take_memory(version)
        slot = old if isinstance(old, TargetSlot) else TargetSlot(self._gpu)
        try:
            yield slot
        except BaseException:
            slot.release()
            raise
        self._store.add(version, slot)

    def _binding(self, step: Step) -> Binding:
        work, situation = step.work, step.situation
        size, drive = situation.pictures[0].size, self._compiled.format()
        binding = Binding(
            {"PIXELS": drive.group_pixels, "CHANNELS": drive.channels, **work.constants},
            {
                "frame": situation.frame,
                "origin": (0, 0),
                "source_size": size,
                "columns": drive.columns(size[0]),
                "cycle": self.plan.cycle,
                "stride": self._dc_sums_a_row(size),
                **self._feedback_inputs(situation),
            },
        )
        binding |= Binding.of_numbers(work.tunable, self._is_live)
        if work.stages is not None:
            from_source = any(read.texture == "source" for read in work.reads)
            binding |= self._stages.binding(work.stages, from_source)
        if work.shader and work.writes:
            binding |= self._stages.cells_binding(*work.shader)
            binding.inputs["cells"] = self._shape(work.writes, size)[0]
        binding |= self.panel.model(work.panel)
        for read, version in step.inputs.items():
            content = self._store[version]
            assert not isinstance(content, _HostArray)
            binding |= content.binding(read.sampler)
        return binding

    def _feedback_inputs(self, situation: Situation) -> dict[str, Any]:
        compiled, memory = self._compiled, situation.memory
        is_first = memory is not None and memory.is_first
        inputs = buffer_inputs(compiled.pipeline, situation.pictures[0].size, is_first)
        if memory:
            restarts, frames = memory.dc_block(compiled.settling_frames, compiled.cycle)
            inputs |= {"dc_restarts": restarts, "dc_frames": frames}
            inputs["mean_weight"] = memory.mean_weight(situation.mean_frames or 1)
        return inputs

    def _layout(self, texture: Texture, source: Size) -> object:
        """Two textures with equal layouts can stand for each other."""
        codes = self._compiled.pipeline.format(texture.stage_index)
        if texture.kind in ("codes", "array"):
            return texture.kind, codes
        return self._shape(texture, source)

    def _shape(self, texture: Texture, source: Size) -> tuple[Size, int]:
        """The size of a target in texels, and the number of RGBA32UI textures that it has."""
        if texture.cells:
            return texture.cells(source), 1
        (width, height), drive = source, self._compiled.format()
        groups, codes = groups_in(width), self._compiled.pipeline.format(texture.stage_index)
        texels_a_row, textures = {
            "codes": (groups, codes.textures),
            "floats": (groups, drive.group_pixels * drive.channels // 4),  # One to a subpixel.
            "words": (groups, 1),
            "pixels": (drive.columns(width), 2),
            "sums": (self._dc_sums_a_row((width, height)), 1),
            "rows": (1, 1),
        }[texture.kind]
        return (texels_a_row, height), textures

    def _dc_sums_a_row(self, size: Size) -> int:
        groups = groups_in(size[0])
        return min(groups, max(_DC_SUMS_A_ROW, groups * self.plan.cycle // _MAX_LOOP_ROUNDS + 1))

    def _draw(self, work: Pass, binding: Binding, target: RenderTarget) -> None:
        self._gpu.draw(work.program, binding.constants, target.framebuffer, binding.inputs)

    def _draw_checking_loops(self, step: Step, target: RenderTarget, stage_index: int) -> None:
        binding = self._binding(step) | Binding({"CHECKS_LOOPS": True}, {"two": 2})
        try:
            self._draw(step.work, binding, target)
        except LoopsCutShortError:
            raise self._stages.too_many_rounds(stage_index) from None

    def _draw_over_cycle(self, step: Step, result: RenderTarget) -> None:
        """See shaders/cycle.glsl."""
        work, cycle, count = step.work, self.plan.cycle, len(result.textures)
        binding = self._binding(step)
        each_frame = [replace(r, when="now") for r in work.reads if r.when == "each frame"]
        if not each_frame:
            whole = Binding({"RESUMES": False, "FINISHES": True, "WHOLE_CYCLE": cycle})
            self._draw(work, binding | whole, result)
            return
        with ExitStack() as stack:
            carries = [TargetSlot(self._gpu), TargetSlot(self._gpu)]
            for carry in carries:
                stack.callback(carry.release)
            earlier = Binding()
            for frame in range(cycle):
                target, finishes = result, frame == cycle - 1
                if not finishes:
                    target = carries[frame % 2].sized(result.size, count * len(work.running_sums))
                earlier |= Binding({"RESUMES": frame > 0, "FINISHES": finishes})
                one_frame = replace(work, reads=tuple(each_frame))
                with self.prepared(one_frame, replace(step.situation, frame=frame)) as own:
                    self._draw(work, binding | own | earlier, target)
                sums = (f"{name}{n}" for name in work.running_sums for n in range(count))
                earlier = Binding(inputs=dict(zip(sums, target.textures, strict=False)))

    def _upload_source(self, version: Version, situation: Situation) -> None:
        old = self._store.take_memory(version)
        source = old if isinstance(old, SourceTexture) else SourceTexture(self._gpu, self._tuning)
        try:
            source.upload(situation.pictures[0])
        except BaseException:
            source.release()
            raise
        self._store.add(version, source)

    def _run_python(self, step: Step) -> Array:
        assert step.work.stages is not None
        stage = self._compiled.pipeline.stages[step.work.stages.start]
        codes, cells, memory = {}, [], step.situation.memory
        for read, version in step.inputs.items():
            if isinstance(content := self._store[version], _HostArray):
                codes[read.sampler] = content.codes
            else:
                cells.append(self._target(version).read_cells())
        return stage.run(
            codes["codes"],
            step.situation.frame,
            codes.get("previous"),
            buffers=dict(zip(stage.reads, cells, strict=True)),
            first_frame=memory is not None and memory.is_first,
        )

    def _tap_words(self, situation: Situation) -> Array:
        """The taps in the layout of shaders/passes/pursuit.frag."""
        assert situation.output is not None
        (width, height), drive = situation.pictures[0].size, self._compiled.format()
        taps = pursuit_taps(self._compiled, situation.output, (drive.columns(width), height))
        words = np.empty((len(taps.offsets), 4), np.uint32)
        words[:, :3] = taps.weights.astype(np.float32).view(np.uint32)
        words[:, 3] = taps.offsets @ (1, 1 << 16)
        return words
