"""The shaders as a back end: each output is one last pass, on top of the plan."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Concatenate, ParamSpec, TypeVar

import numpy as np

from emulator._base.arrays import Array
from emulator._base.picture import Pictures, Size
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
from emulator._render.plan import AT_REST, NEXT_STATE, STATE, STEADY
from emulator._render.request import Output
from emulator._render.schedule import Situation
from emulator._render.screen import Screens, ScreenTables
from emulator._stages.stage import GROUP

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
        self._screens = Screens(compiled, partial(_planar_drive, self._runner))
        self._pictures: Pictures = ()

    def load(self, pictures: Pictures) -> None:
        self._pictures = pictures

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
            return self._read_xyz(frame, False, self._read_back, (0, 0), self._pictures[0].size)
        return self.codes(self._compiled.stage_index(output.stage), self._pictures, frame)

    @_in_context
    def codes(self, stage_index: int, pictures: Pictures, frame: int) -> Array:
        """The codes after so many stages, for any pictures. What is loaded stays loaded."""
        return self._runner.read_codes(stage_index, Situation(pictures, frame))

    @_in_context
    def pixel(self, stage_index: int, pictures: Pictures, frame: int, x: int, y: int) -> Array:
        """Like `codes`, but only for the pixel that source pixel (x, y) goes into."""
        situation, span = Situation(pictures, frame), self._plan.pipeline.format(stage_index).span
        group = self._runner.read_codes(stage_index, situation, (x // GROUP, y))
        return group[0, x % GROUP // span]

    @_in_context
    def pixel_light(self, frame: int, x: int, y: int, over_cycle: bool = False) -> Array:
        """The XYZ, in cd/m², of the panel pixel that shows source pixel (x, y)."""
        group = self._read_xyz(frame, over_cycle, self._one_group, (x // GROUP, y), (GROUP, 1))
        return group[0, x % GROUP // self._compiled.format().span]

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

    def abandon(self) -> None:
        self.gpu.defer(self.close)

    def _situation(self, frame: int, output: Output | None = None) -> Situation:
        return self._runner.situation(self._pictures, frame, output)

    def _read_xyz(
        self, frame: int, over_cycle: bool, slot: TargetSlot, origin: tuple[int, int], size: Size
    ) -> Array:
        """`origin` is the first group and row, and `size` is in source pixels."""
        drive, last = self._compiled.format(), self._plan.xyz_pass(over_cycle)
        target = slot.sized((groups_in(size[0]), size[1]), drive.group_pixels)
        with self._runner.prepared(last, self._situation(frame)) as binding:
            inputs = binding.inputs | {"origin": origin}
            self.gpu.draw(last.program, binding.constants, target.framebuffer, inputs)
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
        moves_on = not output.viewport and any(read.texture == STATE for read in last.reads)
        own = self._runner.panel.view(output, self._screens)
        own |= Binding({"STORES_STATE": moves_on, "AS_RGB_BYTES": as_rgb_bytes})
        with self._runner.prepared(last, situation) as planned:
            binding = planned | own
            if output.viewport:
                self._zoom.draw(output, output.viewport, binding, target)
            elif moves_on:
                with self._runner.by_product(NEXT_STATE, situation) as state:
                    both = self.gpu.context.framebuffer(target.textures + state.textures)
                    self.gpu.draw(last.program, binding.constants, both, binding.inputs)
                    self.gpu.release(both)
            else:
                self.gpu.draw(last.program, binding.constants, target.framebuffer, binding.inputs)


def _planar_drive(runner: Runner, pictures: Pictures, frame: int) -> Array:
    drive = runner.read_codes(len(runner.plan.pipeline), Situation(pictures, frame))
    return np.moveaxis(drive, 2, 0)
