"""The finished frames of a pane, in GPU memory."""

from emulator._render.gpu.backend import GpuBackend
from emulator._render.gpu.context import Gpu
from emulator._render.gpu.targets import PackedFrame
from emulator._render.request import Output
from emulator._render.timeline import Panel


class FrameCache:
    """Keeps the finished frames of one output on the GPU, so that a still is drawn only once."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._output: Output | None = None
        self._slots: dict[int, PackedFrame] = {}
        self._phase_in_slot: dict[int, int] = {}

    def forget(self) -> None:
        """Mark every frame as out of date, but keep its memory."""
        self._phase_in_slot.clear()

    def screen(
        self, panel: Panel[GpuBackend], output: Output, frame: int, period: int | None, budget: int
    ) -> PackedFrame:
        """Return the finished frame, and draw it first if it is not in the cache.

        `period` is the number of frames after which the output repeats, or None if it does not.
        `budget` is in bytes, and the phases that do not fit in it share the last slot.
        """
        size, bits = panel.backend.screen_size(output), output.host.bits
        slot_count = max(1, budget // (4 * size[0] * size[1]))
        if any(
            (each.size, each.bits) != (size, bits) or slot >= slot_count
            for slot, each in self._slots.items()
        ):
            self.release()
        if output != self._output:
            self._output = output
            self.forget()
        phase = frame % period if period else frame
        slot = min(phase, slot_count - 1) if period else 0
        if slot not in self._slots:
            self._slots[slot] = PackedFrame(self._gpu, size, bits)
        if self._phase_in_slot.get(slot) != phase:
            self._phase_in_slot.pop(slot, None)  # If the draw fails, the slot holds nothing valid.
            panel.backend.draw(output, panel.prepare(output, frame), self._slots[slot])
            self._phase_in_slot[slot] = phase
        return self._slots[slot]

    def release(self) -> None:
        self.forget()
        while self._slots:
            self._slots.popitem()[1].release()
