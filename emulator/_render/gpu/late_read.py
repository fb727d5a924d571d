"""Reads a small target back without waiting for the GPU. The result comes a frame or two late."""

import ctypes
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Generic, TypeVar

import moderngl
import numpy as np

from emulator._base.arrays import Array
from emulator._base.picture import Size
from emulator._render.gpu.context import Gpu
from emulator._render.gpu.targets import RenderTarget

_GL_SYNC_GPU_COMMANDS_COMPLETE, _GL_SYNC_FLUSH_COMMANDS_BIT = 0x9117, 0x1
_GL_TIMEOUT_EXPIRED = 0x911B

_Key = TypeVar("_Key", bound=Hashable)


@dataclass(frozen=True)
class _Request(Generic[_Key]):
    key: _Key
    size: Size
    buffer: moderngl.Buffer
    fence: int


class LateRead(Generic[_Key]):
    """The GPU copies the texels into a buffer, which is only read once a fence has been passed.

    One read is under way at a time. Each has a key, by which its caller knows what was read.
    """

    def __init__(self, gpu: Gpu) -> None:
        self._gpu, number, pointer = gpu, ctypes.c_uint, ctypes.c_void_p
        self._new_fence = gpu.function("glFenceSync", number, number, result=pointer)
        self._poll = gpu.function(
            "glClientWaitSync", pointer, number, ctypes.c_uint64, result=number
        )
        self._delete_fence = gpu.function("glDeleteSync", pointer)
        self._request: _Request[_Key] | None = None
        self.latest: tuple[_Key, Array] | None = None
        """The key of the latest result, and its texels as uint32 of (rows, columns, 4)."""

    def wants(self, key: _Key, waits: bool = False) -> bool:
        """Take a result that has arrived. Return whether to `request` the texels of this key."""
        self._collect(waits)
        return self._request is None and (self.latest is None or self.latest[0] != key)

    def request(self, key: _Key, target: RenderTarget, waits: bool = False) -> None:
        assert self._request is None
        buffer = self._gpu.context.buffer(reserve=target.bytes, dynamic=True)
        target.framebuffer.read_into(buffer, (0, 0, *target.size), 4, dtype="u4")
        fence = self._new_fence(_GL_SYNC_GPU_COMMANDS_COMPLETE, 0)
        self._request = _Request(key, target.size, buffer, fence)
        self._collect(waits)

    def _collect(self, waits: bool) -> None:
        request = self._request
        if request and (waits or self.has_passed(request.fence)):
            words = np.frombuffer(request.buffer.read(), np.uint32)
            self.latest = request.key, words.reshape(*request.size[::-1], 4)
            self.release()

    def has_passed(self, fence: int) -> bool:
        return bool(self._poll(fence, _GL_SYNC_FLUSH_COMMANDS_BIT, 0) != _GL_TIMEOUT_EXPIRED)

    def release(self) -> None:
        """Give up the read that is under way. The latest result stays."""
        if self._request:
            self._delete_fence(self._request.fence)
            self._request.buffer.release()
        self._request = None
