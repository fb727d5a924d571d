"""Finished frames in GPU memory."""

from emulator._render.gpu.backend import GpuBackend
from emulator._render.gpu.context import Gpu
from emulator._render.gpu.targets import PackedFrame
from emulator._render.request import Output
from emulator._render.timeline import Panel


class FrameCache:
    """Finished screens of one output by phase, so that a still is worked out only once."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._output: Output | None = None
        self._slots: dict[int, PackedFrame] = {}
        self._holds: dict[int, int] = {}
        """The phase that each slot holds."""

    def forget(self) -> None:
        self._holds.clear()

    def screen(
        self, panel: Panel[GpuBackend], output: Output, frame: int, period: int | None, budget: int
    ) -> PackedFrame:
        """`period` is None for a moving source. Phases past the budget share the last slot."""
        size, bits = panel.backend.screen_size(output), output.host.bits
        room = max(1, budget // (4 * size[0] * size[1]))
        if any(
            (each.size, each.bits) != (size, bits) or slot >= room
            for slot, each in self._slots.items()
        ):
            self.release()
        if output != self._output:
            self._output = output
            self.forget()
        phase = frame % period if period else frame
        slot = min(phase, room - 1) if period else 0
        if slot not in self._slots:
            self._slots[slot] = PackedFrame(self._gpu, size, bits)
        if self._holds.get(slot) != phase:
            self._holds.pop(slot, None)  # In case the draw fails.
            panel.backend.draw(output, panel.prepare(output, frame), self._slots[slot])
            self._holds[slot] = phase
        return self._slots[slot]

    def release(self) -> None:
        self.forget()
        while self._slots:
            self._slots.popitem()[1].release()
