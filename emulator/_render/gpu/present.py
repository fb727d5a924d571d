"""Puts packed pixels on a window, pixel for pixel.

A GPU does it with a shader. On a software renderer that shader costs more than half as much as the
whole signal path, so three plain memory copies are used instead, at a fifth of the shader's cost.
"""

import ctypes
from dataclasses import dataclass

import moderngl
import numpy as np

from emulator._base.arrays import Array, code_dtype, rounded
from emulator._base.picture import Size
from emulator._render.gpu.context import Gpu, Tuning
from emulator._render.gpu.targets import PackedFrame
from emulator._stages.codes import GROUP

_GL_TEXTURE_2D, _GL_RGBA, _GL_BGRA, _GL_UNSIGNED_BYTE = 0x0DE1, 0x1908, 0x80E1, 0x1401
_GL_PIXEL_UNPACK_BUFFER, _GL_READ_FRAMEBUFFER = 0x88EC, 0x8CA8
_GL_PIXEL_PACK_BUFFER, _GL_RGBA_INTEGER, _GL_UNSIGNED_INT = 0x88EB, 0x8D99, 0x1405
_GL_COLOR_BUFFER_BIT, _GL_NEAREST, _GL_FLOAT = 0x4000, 0x2600, 0x1406
_GL_DRAW_FRAMEBUFFER, _GL_BACK_LEFT, _GL_ATTACHMENT_RED_SIZE = 0x8CA9, 0x0402, 0x8212


@dataclass(frozen=True)
class Rect:
    """A rectangle in window pixels, from the top left. `right` and `bottom` lie just outside."""

    left: int
    top: int
    right: int
    bottom: int

    @classmethod
    def at(cls, corner: tuple[int, int], size: Size) -> "Rect":
        return cls(*corner, corner[0] + size[0], corner[1] + size[1])

    @property
    def size(self) -> Size:
        return max(0, self.right - self.left), max(0, self.bottom - self.top)

    @property
    def is_empty(self) -> bool:
        return 0 in self.size

    def __and__(self, other: "Rect") -> "Rect":
        return Rect(
            max(self.left, other.left),
            max(self.top, other.top),
            min(self.right, other.right),
            min(self.bottom, other.bottom),
        )


class Canvas:
    """A framebuffer to show frames on: a window's, or an off-screen one that stands in for it."""

    def __init__(
        self, gpu: Gpu, target: moderngl.Framebuffer, size: Size, tuning: Tuning | None = None
    ) -> None:
        self._gpu, self._target, self.size = gpu, target, size
        self._tuning = tuning or gpu.tuning
        self._copier = _Copier(gpu)

    def window_bits(self) -> int:
        """Return the bits a channel that the window really has, whatever was asked for."""
        self._target.use()
        size = ctypes.c_int()
        query = self._gpu.function(
            "glGetFramebufferAttachmentParameteriv", *[ctypes.c_uint] * 3, ctypes.c_void_p
        )
        query(_GL_DRAW_FRAMEBUFFER, _GL_BACK_LEFT, _GL_ATTACHMENT_RED_SIZE, ctypes.byref(size))
        return size.value

    def use(self, area: Rect | None = None) -> None:
        """Draw here from now on, and only inside `area`."""
        whole = Rect.at((0, 0), self.size)
        area = (area or whole) & whole
        self._target.viewport = (0, 0, *self.size)
        self._target.scissor = (area.left, self.size[1] - area.bottom, *area.size)
        self._target.use()

    def wait_for_drawing(self) -> None:
        """Wait until a software renderer has finished drawing. On a GPU this does nothing.

        Such a renderer draws on every core, but copies to the window on one. So after this call the
        other cores are free for other work.
        """
        if self._tuning == "software":
            self._gpu.finish()

    def clear(self) -> None:
        self.use()
        self._target.clear(0, 0, 0, 1, viewport=(0, 0, *self.size))

    def show(self, screen: PackedFrame, corner: tuple[int, int], area: Rect | None = None) -> None:
        """Put the screen's first pixel at `corner`, and touch only what lies inside `area`."""
        whole, picture = Rect.at((0, 0), self.size), Rect.at(corner, screen.size)
        visible = picture & whole & (area or whole)
        if visible.is_empty:
            return
        self.use()
        if self._tuning == "software" and screen.bits == 8:
            part = Rect.at((visible.left - corner[0], visible.top - corner[1]), visible.size)
            self._copier.copy(screen, part, visible, self._target, self.size[1])
            return
        self._target.viewport = (visible.left, self.size[1] - visible.bottom, *visible.size)
        inputs = {
            "packed_pixels": screen.target.textures[0],
            "top_left": (corner[0], self.size[1] - 1 - corner[1]),
        }
        self._gpu.draw("present", {"HOST_BITS": screen.bits}, self._target, inputs)

    def read(self, bits: int = 8) -> Array:
        """Return what has been drawn as (rows, columns, 3) codes, with the top row first."""
        dtype, kind = (np.uint8, _GL_UNSIGNED_BYTE) if bits == 8 else (np.float32, _GL_FLOAT)
        values = np.empty((self.size[1], self.size[0], 4), dtype)
        self.use()  # moderngl's own read names an attachment, which a window does not have.
        read = self._gpu.function("glReadPixels", *[ctypes.c_int] * 6, ctypes.c_void_p)
        read(0, 0, *self.size, _GL_RGBA, kind, values.ctypes.data)
        codes = values if bits == 8 else rounded(values * (2**bits - 1))
        return np.ascontiguousarray(codes[::-1, :, :3], code_dtype(2**bits - 1))

    def release(self) -> None:
        self._copier.release()


class _Copier:
    """Copies packed pixels to a buffer, the buffer to a BGRA texture, and that to the window.

    An 8-bit packed pixel is already a BGRA pixel. If the texture is made with an unsized format,
    Mesa gives it the window's own layout, and the blit becomes a memory copy. OpenGL is called
    directly, because moderngl cannot ask for such a format, and would block the decoder's thread
    while it copies.
    """

    def __init__(self, gpu: Gpu) -> None:
        self._gpu, number, pointer = gpu, ctypes.c_int, ctypes.c_void_p
        self._define = gpu.function("glTexImage2D", *[number] * 8, pointer)
        self._fill = gpu.function("glTexSubImage2D", *[number] * 8, pointer)
        self._read = gpu.function("glReadPixels", *[number] * 6, pointer)
        self._bind_buffer = gpu.function("glBindBuffer", number, number)
        self._bind_framebuffer = gpu.function("glBindFramebuffer", number, number)
        self._blit = gpu.function("glBlitFramebuffer", *[number] * 10)
        self._parts: tuple[moderngl.Buffer, moderngl.Texture, moderngl.Framebuffer] | None = None

    def copy(
        self, screen: PackedFrame, part: Rect, to: Rect, target: moderngl.Framebuffer, height: int
    ) -> None:
        """Copy `part` of the screen to the rectangle `to` of a target that has `height` rows."""
        first, rows = part.left // GROUP, part.size[1]
        groups = -(-part.right // GROUP) - first
        buffer, texture, staging = self._staging(groups * GROUP, rows)
        self._gpu.finish()
        self._bind_framebuffer(_GL_READ_FRAMEBUFFER, screen.target.framebuffer.glo)
        self._bind_buffer(_GL_PIXEL_PACK_BUFFER, buffer.glo)
        self._read(first, part.top, groups, rows, _GL_RGBA_INTEGER, _GL_UNSIGNED_INT, None)
        self._bind_buffer(_GL_PIXEL_PACK_BUFFER, 0)
        texture.use(0)
        self._bind_buffer(_GL_PIXEL_UNPACK_BUFFER, buffer.glo)
        self._fill(_GL_TEXTURE_2D, 0, 0, 0, groups * GROUP, rows, _GL_BGRA, _GL_UNSIGNED_BYTE, None)
        self._bind_buffer(_GL_PIXEL_UNPACK_BUFFER, 0)
        target.use()
        self._bind_framebuffer(_GL_READ_FRAMEBUFFER, staging.glo)
        left = part.left % GROUP
        corners = (to.left, height - to.top, to.right, height - to.bottom)
        self._blit(left, 0, left + part.size[0], rows, *corners, _GL_COLOR_BUFFER_BIT, _GL_NEAREST)
        target.use()

    def release(self) -> None:
        for part in self._parts or ():
            part.release()
        self._parts = None

    def _staging(
        self, width: int, rows: int
    ) -> tuple[moderngl.Buffer, moderngl.Texture, moderngl.Framebuffer]:
        """Return the buffer, texture and framebuffer to copy through, enlarged if need be."""
        held = self._parts[1].size if self._parts else (0, 0)
        if self._parts is None or width > held[0] or rows > held[1]:
            self.release()
            size, context = (max(width, held[0]), max(rows, held[1])), self._gpu.context
            texture = self._gpu.texture(size, 4, "f1")
            texture.use(0)
            self._define(_GL_TEXTURE_2D, 0, _GL_RGBA, *size, 0, _GL_BGRA, _GL_UNSIGNED_BYTE, None)
            buffer = context.buffer(reserve=4 * size[0] * size[1], dynamic=True)
            self._parts = (buffer, texture, context.framebuffer([texture]))
        return self._parts


def presented(gpu: Gpu, screen: PackedFrame, tuning: Tuning) -> Array:
    """Return the (rows, columns, 3) codes that a window would hold after showing the screen."""
    texture = gpu.texture(screen.size, 4, "f1" if screen.bits == 8 else "f4")
    target = gpu.context.framebuffer([texture])
    canvas = Canvas(gpu, target, screen.size, tuning)
    canvas.show(screen, (0, 0))
    pixels = canvas.read(screen.bits)
    canvas.release()
    gpu.release(target)
    texture.release()
    return pixels
