"""The shaders as a back end: which pass gives an output."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Concatenate, ParamSpec, TypeVar

import numpy as np

from emulator._base.arrays import Array
from emulator._base.picture import Pictures, Size
from emulator._profile.compiled import CompiledProfile
from emulator._render.gpu.binding import Binding
from emulator._render.gpu.context import Gpu, Tuning
from emulator._render.gpu.crystals import Crystals
from emulator._render.gpu.panel_programs import PanelPrograms
from emulator._render.gpu.pursuit import Pursuit
from emulator._render.gpu.stage_programs import StagePrograms
from emulator._render.gpu.targets import (
    PackedFrame,
    RenderTarget,
    TargetSlot,
    groups_in,
    unpacked_pixels,
)
from emulator._render.gpu.zoom import Zoom
from emulator._render.request import Output
from emulator._render.screen import CONTRAST_GAMMA, Screens, ScreenTables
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
    def __init__(
        self,
        gpu: Gpu,
        compiled: CompiledProfile,
        tuning: Tuning | None = None,
        is_live: bool = False,
    ) -> None:
        """With `is_live`, profiles that differ only in their numbers share their programs."""
        self.gpu, self.renderer, self._compiled = gpu, gpu.renderer, compiled
        self._chain = StagePrograms(gpu, compiled.pipeline, tuning or gpu.tuning, is_live)
        self._light = PanelPrograms(gpu, compiled, tuning or gpu.tuning, is_live)
        self._crystals = Crystals(gpu, compiled, self._chain, self._light)
        self._zoom, self._xyz, self._screen = Zoom(gpu, compiled), TargetSlot(gpu), TargetSlot(gpu)
        self._pursuit, self._contrast = Pursuit(gpu, compiled), TargetSlot(gpu)
        self._screens = Screens(
            compiled, partial(_planar_drive, self._chain, len(compiled.pipeline))
        )
        self._pictures: Pictures = ()

    @_in_context
    def load(self, pictures: Pictures) -> None:
        self._pictures = pictures
        self._crystals.load(pictures)

    @_in_context
    def settle(self) -> None:
        self._crystals.settle()

    @_in_context
    def rest(self, frame: int) -> None:
        self._crystals.rest(frame)

    @_in_context
    def step(self, frame: int) -> None:
        self._crystals.step(frame)

    @_in_context
    def read(self, output: Output, frame: int) -> Array:
        if output.stage == "screen":
            return self._read_screen(output, frame)
        if output.stage != "light":
            return self._chain.read(self._compiled.stage_index(output.stage), self._pictures, frame)
        (width, height), drive = self._pictures[0].size, self._compiled.format()
        binding = self._crystals.binding(frame)
        target = self._xyz.sized((groups_in(width), height), drive.group_pixels)
        self.gpu.draw("xyz", binding.constants, target.framebuffer, binding.inputs)
        return target.read(3, np.float32, 3, drive.columns(width))

    @_in_context
    def codes(self, count: int, pictures: Pictures, frame: int) -> Array:
        """After `count` stages, of any pictures. What is loaded stays."""
        return self._chain.read(count, pictures, frame)

    @_in_context
    def pixel(self, count: int, pictures: Pictures, frame: int, x: int, y: int) -> Array:
        """The same, of the one pixel that source pixel (x, y) goes into."""
        return self._chain.read_pixel(count, pictures, frame, x, y)

    @_in_context
    def pixel_light(self, frame: int, x: int, y: int, over_cycle: bool = False) -> Array:
        """The XYZ of that pixel of what is loaded, in cd/m²."""
        binding, drive = self._crystals.binding(frame, over_cycle), self._compiled.format()
        target = self._xyz.sized((1, 1), drive.group_pixels)
        inputs = binding.inputs | {"origin": (x // GROUP, y)}
        self.gpu.draw("xyz", binding.constants, target.framebuffer, inputs)
        return target.read(3, np.float32, 3, drive.group_pixels)[0, x % GROUP // drive.span]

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
        targets = (self._xyz, self._screen, self._contrast)
        for each in (self._chain, self._light, self._crystals, self._zoom, self._pursuit, *targets):
            each.release()

    def abandon(self) -> None:
        self.gpu.defer(self.close)

    def _read_screen(self, output: Output, frame: int) -> Array:
        (width, height), bits = self.screen_size(output), output.host.bits
        target = self._screen.sized((groups_in(width), height))
        self._draw(output, frame, target, as_rgb_bytes=bits == 8)
        if bits == 8:
            return target.read(3, np.uint8, 3, width)
        return unpacked_pixels(target.read(4, np.uint32, 1, width), bits)

    def _draw(
        self, output: Output, frame: int, target: RenderTarget, as_rgb_bytes: bool = False
    ) -> None:
        crystals = self._crystals
        # The view first, since working it out may replace the codes at a cut.
        binding = self._light.view(output, self._screens)
        if output.last_stage == "light":
            binding |= self._light_binding(output, frame)
        else:
            count = self._compiled.stage_index(output.last_stage)
            binding |= self._chain.binding(count, self._pictures, frame)
        stores_state = output.needs_lc_state and crystals.has_state and not output.viewport
        binding |= Binding({"STORES_STATE": stores_state, "AS_RGB_BYTES": as_rgb_bytes})
        if output.viewport:
            self._zoom.draw(output, output.viewport, binding, target)
        elif stores_state:  # The step to the next frame costs little more in the same pass.
            both = self.gpu.context.framebuffer(
                target.textures + crystals.next_state(frame).textures
            )
            self.gpu.draw("screen", binding.constants, both, binding.inputs)
            self.gpu.release(both)
        else:
            self.gpu.draw("screen", binding.constants, target.framebuffer, binding.inputs)

    def _light_binding(self, output: Output, frame: int) -> Binding:
        if output.view == "pursuit":
            light = self._crystals.binding(frame)
            return light | self._pursuit.gathered(output, light, self._pictures[0].size)
        shares_pairs = output.is_distant and self._compiled.format().span == 2
        contrast = self._pair_contrast(output, frame) if shares_pairs else Binding()
        return contrast | self._crystals.binding(frame, with_mean=output.view != "light")

    def _pair_contrast(self, output: Output, frame: int) -> Binding:
        pictures, (width, height) = self._pictures, self._pictures[0].size
        if output.view == "perceived":
            pictures, frame = pictures[:1] * len(pictures), 0
        binding = self._chain.binding(
            self._compiled.pipeline.index_before_pairing(), pictures, frame
        )
        constants = binding.constants | {"CONTRAST_GAMMA": CONTRAST_GAMMA}
        target = self._contrast.sized((groups_in(width), height))
        self.gpu.draw("contrast", constants, target.framebuffer, binding.inputs)
        return self._contrast.binding("contrast")


def _planar_drive(chain: StagePrograms, count: int, pictures: Pictures, frame: int) -> Array:
    return np.moveaxis(chain.read(count, pictures, frame), 2, 0)
