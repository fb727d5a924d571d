"""The shaders as a back end: each output is one last pass, on top of the plan."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

import numpy as np

from emulator._base.arrays import Array
from emulator._base.names import View
from emulator._base.picture import Picture, Pictures, Size
from emulator._profile.compiled import CompiledProfile
from emulator._render.gpu.binding import Binding
from emulator._render.gpu.context import Gpu, Tuning
from emulator._render.gpu.runner import Runner
from emulator._render.gpu.targets import (
    PackedFrame,
    RenderTarget,
    TargetSlot,
    groups_in,
    unpacked_pixels,
)
from emulator._render.gpu.zoom import Zoom
from emulator._render.memory import Memory
from emulator._render.passes import AT_REST, NEXT_STATE, STEADY
from emulator._render.request import Output
from emulator._render.schedule import Situation
from emulator._render.screen import Screens, ScreenTables
from emulator._stages.codes import GROUP

_P = ParamSpec("_P")
_R = TypeVar("_R")


def _in_context(
    method: Callable[Concatenate["GpuBackend", _P], _R],
) -> Callable[Concatenate["GpuBackend", _P], _R]:
    @wraps(method)
    def wrapper(self: "GpuBackend", /, *args: _P.args, **kwargs: _P.kwargs) -> _R:
        with self.gpu.current():
            return method(self, *args, **kwargs)

    return wrapper


class GpuBackend:
    """See `Backend` in timeline.py for the methods that it shares with the reference."""

    def __init__(
        self,
        gpu: Gpu,
        compiled: CompiledProfile,
        tuning: Tuning | None = None,
        is_live: bool = False,
        caches: bool = True,
    ) -> None:
        """With `is_live`, profiles that differ only in their numbers share their programs.

        Without `caches`, every output is worked out from the source anew. The result is the same.
        """
        self.gpu, self.renderer, self._compiled = gpu, gpu.renderer, compiled
        self._runner = Runner(gpu, compiled, tuning or gpu.tuning, is_live, caches)
        self._plan, self._zoom = self._runner.plan, Zoom(gpu, compiled)
        self._read_back, self._one_group = TargetSlot(gpu), TargetSlot(gpu)
        self._screens, self._is_live = Screens(compiled, self), is_live
        self._pictures: Pictures = ()
        self._memory: Memory | None = None
        self._averaged: Memory | None = None

    def load(
        self, pictures: Pictures, memory: Memory | None = None, averaged: Memory | None = None
    ) -> None:
        self._pictures, self._memory, self._averaged = pictures, memory, averaged

    @_in_context
    def settle(self) -> None:
        self._runner.set_state(STEADY, self._situation(0))

    @_in_context
    def rest(self, frame: int) -> None:
        self._runner.set_state(AT_REST, self._situation(frame))

    @_in_context
    def step(self, frame: int) -> None:
        self._runner.set_state(NEXT_STATE, self._situation(frame))

    @_in_context
    def read(self, output: Output, frame: int) -> Array:
        if output.stage == "screen":
            return self._read_screen(output, frame)
        if output.stage == "light":
            view: View = "backlight" if output.shows_backlight else "light"
            return self._read_xyz(frame, view, self._read_back, (0, 0), self._pictures[0].size)
        index, pipeline = self._compiled.stage_index(output.stage), self._compiled.pipeline
        index = index if output.stage in pipeline.writers else pipeline.codes_index(index)
        return self.result(index, self._pictures, frame, self._memory)

    @_in_context
    def result(
        self, stage_index: int, pictures: Pictures, frame: int, memory: Memory | None
    ) -> Array:
        pipeline, situation = self._compiled.pipeline, Situation(pictures, frame, memory=memory)
        if pipeline.codes_index(stage_index) == stage_index:
            return self._runner.read_codes(stage_index, situation)
        with self._runner.buffer(pipeline.names[stage_index - 1], situation) as cells:
            return cells.read_cells()

    @_in_context
    def remember(self, picture: Picture, frame: int, memory: Memory, mean_frames: int) -> Memory:
        situation = Situation((picture,), frame, memory=memory, mean_frames=mean_frames)
        return self._runner.remember(situation)

    @_in_context
    def forget(self, memory: Memory) -> None:
        self._runner.forget(memory)

    @_in_context
    def copied(self, memory: Memory, other: "GpuBackend", source: Size) -> Memory | None:
        """Copy a memory that another back end on the same GPU has made for pictures of this size.

        Return None if the two profiles do not have the same buffers.
        """
        return self._runner.copied(memory, other._runner, source)

    def bytes_in(self, memory: Memory) -> int:
        return self._runner.bytes_in(memory)

    @contextmanager
    def buffer(self, name: str, frame: int) -> Iterator[RenderTarget]:
        """Give a buffer's texture for what is loaded. It is valid in this block."""
        situation = Situation(self._pictures, frame, memory=self._memory)
        with self.gpu.current(), self._runner.buffer(name, situation) as cells:
            yield cells

    @_in_context
    def run_stages(self, frame: int) -> None:
        """Run every pass in which a user's stage can fail, without reading its result."""
        pipeline = self._compiled.pipeline
        for name in pipeline.writers:
            with self.buffer(name, frame):
                pass
        situation = Situation(self._pictures, frame, memory=self._memory)
        with self._runner.prepared(self._plan.codes_pass(len(pipeline)), situation):
            pass

    @_in_context
    def pixel(self, stage_index: int, pictures: Pictures, frame: int, x: int, y: int) -> Array:
        """The codes after so many stages, of the pixel that source pixel (x, y) goes into.

        It works for any pictures, but with the memory that is loaded.
        """
        situation = Situation(pictures, frame, memory=self._memory)
        group = self._runner.read_codes(stage_index, situation, (x // GROUP, y))
        return group[0, x % GROUP // self._plan.pipeline.format(stage_index).span]

    @_in_context
    def pixel_light(self, frame: int, x: int, y: int, over_cycle: bool = False) -> Array:
        """The XYZ, in cd/m², of the panel pixel that shows source pixel (x, y)."""
        view: View = "perceived" if over_cycle else "light"
        group = self._read_xyz(frame, view, self._one_group, (x // GROUP, y), (GROUP, 1))
        return group[0, x % GROUP // self._compiled.format().span]

    @_in_context
    def pixel_backlight(self, frame: int, x: int, y: int) -> float:
        """The backlight B behind the panel pixel that shows source pixel (x, y)."""
        group = self._read_xyz(frame, "backlight", self._one_group, (x // GROUP, y), (GROUP, 1))
        return float(group[0, x % GROUP // self._compiled.format().span, 0])

    @_in_context
    def screen_tables(self, output: Output) -> ScreenTables:
        return self._screens.of(output)

    def screen_size(self, output: Output) -> Size:
        if output.viewport:
            return output.viewport.width, output.viewport.height
        return output.screen_size(self._compiled, self._pictures[0].size)

    @_in_context
    def draw(self, output: Output, frame: int, screen: PackedFrame) -> None:
        """Fill a frame of `screen_size`, without waiting for the GL or reading anything back."""
        self._draw(output, frame, screen.target)

    @_in_context
    def close(self) -> None:
        for each in (self._runner, self._zoom, self._read_back, self._one_group):
            each.release()

    def for_profile(self, compiled: CompiledProfile) -> AbstractContextManager["GpuBackend"]:
        return closing(GpuBackend(self.gpu, compiled, is_live=self._is_live))

    def abandon(self) -> None:
        self.gpu.defer(self.close)

    def _situation(self, frame: int, output: Output | None = None) -> Situation:
        return self._runner.with_state(
            Situation(
                self._pictures, frame, output=output, memory=self._memory, averaged=self._averaged
            )
        )

    def _read_xyz(
        self, frame: int, view: View, slot: TargetSlot, origin: tuple[int, int], size: Size
    ) -> Array:
        """`origin` is the first group and row, and `size` is in source pixels."""
        drive, last = self._compiled.format(), self._plan.xyz_pass(view)
        target = slot.sized((groups_in(size[0]), size[1]), drive.group_pixels)
        with self._runner.prepared(last, self._situation(frame)) as binding:
            binding |= Binding({"VIEW": view}, {"origin": origin})
            self.gpu.draw(last.program, binding.constants, target.framebuffer, binding.inputs)
        return target.read(3, np.float32, 3, drive.columns(size[0]))

    def _read_screen(self, output: Output, frame: int) -> Array:
        (width, height), bits = self.screen_size(output), output.host.bits
        target = self._read_back.sized((groups_in(width), height))
        self._draw(output, frame, target, as_rgb_bytes=bits == 8)
        if bits == 8:
            return target.read(3, np.uint8, 3, width)
        return unpacked_pixels(target.read(4, np.uint32, 1, width), bits)

    def _draw(
        self, output: Output, frame: int, target: RenderTarget, as_rgb_bytes: bool = False
    ) -> None:
        last = self._plan.screen_pass(output, self._compiled.stage_index(output.last_stage))
        situation = self._situation(frame, output)
        # Moving the crystals on to the next frame costs little more in the same pass.
        moves_on = not output.viewport and any(read.sampler == "state" for read in last.reads)
        own = self._runner.panel.view(output, self._screens)
        own |= Binding({"STORES_STATE": moves_on, "AS_RGB_BYTES": as_rgb_bytes})
        with self._runner.prepared(last, situation) as planned:
            binding = planned | own
            if output.viewport:
                self._zoom.draw(output, last.program, binding, target)
            elif moves_on:
                with self._runner.by_product(NEXT_STATE, situation) as state:
                    both = self.gpu.context.framebuffer(target.textures + state.textures)
                    self.gpu.draw(last.program, binding.constants, both, binding.inputs)
                    self.gpu.release(both)
            else:
                self.gpu.draw(last.program, binding.constants, target.framebuffer, binding.inputs)
