"""The pursuit view's two passes: each crystal's course, and what a moving eye gathers of them."""

import numpy as np

from emulator._base.picture import Size
from emulator._profile.compiled import CompiledProfile
from emulator._render.gpu.binding import Binding
from emulator._render.gpu.context import Gpu
from emulator._render.gpu.targets import TargetSlot, groups_in
from emulator._render.pursuit import pursuit_taps
from emulator._render.request import Output


class Pursuit:
    def __init__(self, gpu: Gpu, compiled: CompiledProfile) -> None:
        self._gpu, self._compiled = gpu, compiled
        self._course, self._gathered = TargetSlot(gpu), TargetSlot(gpu)

    def gathered(self, output: Output, light: Binding, source: Size) -> Binding:
        """In the place of a cycle's mean. `light` is the binding for the frame's light."""
        gpu, drive = self._gpu, self._compiled.format()
        panel = drive.columns(source[0]), source[1]
        gpu.draw("course", light.constants, self._course.sized(panel, 2).framebuffer, light.inputs)

        taps = pursuit_taps(self._compiled, output, panel)
        words = np.empty((len(taps.offsets), 4), np.uint32)
        words[:, :3] = taps.weights.astype(np.float32).view(np.uint32)
        words[:, 3] = taps.offsets @ (1, 1 << 16)
        texture = gpu.texture((len(words), 1), 4, "u4", words)
        constants = {"PIXELS": drive.group_pixels, "CHANNELS": drive.channels}
        textures = drive.group_pixels * drive.channels // 4
        target = self._gathered.sized((groups_in(source[0]), source[1]), textures)
        inputs = self._course.binding("course").inputs | {"taps": texture}
        gpu.draw("pursuit", constants, target.framebuffer, inputs)
        texture.release()
        return self._gathered.binding("mean")

    def release(self) -> None:
        self._course.release()
        self._gathered.release()
