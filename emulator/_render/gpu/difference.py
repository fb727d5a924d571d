"""Draws the difference of two finished frames."""

from emulator._render.gpu.context import Gpu
from emulator._render.gpu.targets import PackedFrame


class DifferenceFrame:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._result: PackedFrame | None = None

    def of(self, a: PackedFrame, b: PackedFrame, gain: float) -> PackedFrame:
        """Return `gain` times |a - b|, over the area that both frames cover.

        The next call overwrites the result.
        """
        size = min(a.size[0], b.size[0]), min(a.size[1], b.size[1])
        if self._result is None or (self._result.size, self._result.bits) != (size, a.bits):
            self.release()
            self._result = PackedFrame(self._gpu, size, a.bits)
        inputs = {"a": a.target.textures[0], "b": b.target.textures[0], "gain": gain}
        self._gpu.draw("difference", {"HOST_BITS": a.bits}, self._result.target.framebuffer, inputs)
        return self._result

    def release(self) -> None:
        if self._result:
            self._result.release()
        self._result = None
