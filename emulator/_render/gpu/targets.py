"""Pictures in GPU memory, and their layouts.

The source is stored as it came. A target has a texel for each group, which is four pixels in a row.
"""

from typing import Any

import moderngl
import numpy as np

from emulator._base.arrays import Array, code_dtype
from emulator._base.picture import Picture, Size
from emulator._render.gpu.binding import Binding
from emulator._render.gpu.context import Gpu, Tuning
from emulator._render.gpu.glsl import Definition
from emulator._stages.codes import GROUP, CodeFormat

_TEXEL_BYTES = 16


def groups_in(width: int) -> int:
    return -(-width // GROUP)


class RenderTarget:
    """One or more RGBA32UI textures of the same size, which a pass fills together."""

    def __init__(self, gpu: Gpu, size: Size, count: int = 1) -> None:
        self._gpu, self.size = gpu, size
        self.textures = [gpu.texture(size, 4, "u4") for _ in range(count)]
        self.framebuffer = gpu.context.framebuffer(self.textures)

    @property
    def bytes(self) -> int:
        return _TEXEL_BYTES * self.size[0] * self.size[1] * len(self.textures)

    def read(self, words: int, dtype: Any, channels: int, width: int) -> Array:
        """Read samples of `dtype` as (rows, width, channels).

        A group's samples are the first `words` words of its texel in each texture in turn.
        """
        groups, rows = self.size
        texels = np.empty((rows, groups, len(self.textures)), f"V{4 * words}")
        part = texels if len(self.textures) == 1 else np.empty_like(texels[..., :1])
        self._gpu.finish()
        for index in range(len(self.textures)):
            self.framebuffer.read_into(part.view(np.uint8), None, words, index, dtype="u4")
            if part is not texels:
                texels[..., index : index + 1] = part
        self._gpu.check()
        samples = texels.reshape(rows, -1).view(dtype)
        return np.ascontiguousarray(samples.reshape(rows, -1, channels)[:, :width])

    def read_cells(self) -> Array:
        """Read a buffer's texture as int32 of (rows, columns, 4)."""
        return self.read(4, np.int32, 4, self.size[0])

    def read_cell(self, column: int, row: int) -> Array:
        """Read the four int32 values of one cell of a buffer's texture."""
        words = self.framebuffer.read((column, row, 1, 1), 4, dtype="u4")
        return np.frombuffer(words, np.int32)

    def copy(self, other: "RenderTarget") -> None:
        """Take the content of a target of the same shape, without leaving the GPU."""
        for texture, theirs in zip(self.textures, other.textures, strict=True):
            one = self._gpu.context.framebuffer([texture])
            self._gpu.draw("copy_words", {}, one, {"given": theirs})
            self._gpu.release(one)

    def write(self, words: list[Array]) -> None:
        """Fill each texture from an array of uint32 that has four words for each texel."""
        for texture, each in zip(self.textures, words, strict=True):
            texture.write(np.ascontiguousarray(each))

    def release(self) -> None:
        self._gpu.release(self.framebuffer)
        for texture in self.textures:
            texture.release()


class TargetSlot:
    """A render target that is made when first needed, and made again when its size changes."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._target: RenderTarget | None = None

    @property
    def target(self) -> RenderTarget:
        assert self._target is not None
        return self._target

    def sized(self, size: Size, count: int = 1) -> RenderTarget:
        target = self._target
        if target is None or (target.size, len(target.textures)) != (size, count):
            self.release()
            target = self._target = RenderTarget(self._gpu, size, count)
        return target

    def binding(self, name: str) -> Binding:
        """Bind its textures as the samplers name0, name1 and so on, and define HAS_NAME."""
        textures = {f"{name}{index}": each for index, each in enumerate(self.target.textures)}
        return Binding({f"HAS_{name.upper()}": True}, textures)

    def release(self) -> None:
        if self._target is not None:
            self._target.release()
            self._target = None


class PackedFrame:
    """A picture for the monitor, as packed pixels."""

    def __init__(self, gpu: Gpu, size: Size, bits: int) -> None:
        self.size, self.bits = size, bits
        self.target = RenderTarget(gpu, (groups_in(size[0]), size[1]))

    def release(self) -> None:
        self.target.release()


def read_codes(
    gpu: Gpu, binding: Binding, codes: CodeFormat, slot: TargetSlot, size: Size
) -> Array:
    """Draw passes/codes.frag over `size` source pixels, and read (rows, columns, channels)."""
    textures, dtype = (1, np.uint8) if codes.bits <= 8 else (codes.group_pixels // 2, np.uint16)
    target = slot.sized((groups_in(size[0]), size[1]), textures)
    gpu.draw("codes", binding.constants, target.framebuffer, binding.inputs)
    words = codes.group_pixels * codes.channels // 4 if codes.bits <= 8 else codes.channels
    samples = target.read(words, dtype, codes.channels, codes.columns(size[0]))
    return samples.astype(np.uint16, copy=False)


def boundary_texels(codes: Array, form: CodeFormat) -> list[Array]:
    """Lay codes of (rows, columns, channels) out as shaders/boundary.glsl reads them."""
    pixels, (rows, columns, channels) = form.group_pixels, codes.shape
    planes = np.moveaxis(codes, 2, 0).astype(np.uint32, order="C")
    padded = np.pad(planes, ((0, 0), (0, 0), (0, -columns % pixels)), "edge")
    lanes = padded.reshape(channels, rows, -1, pixels)
    is_one = form.textures == 1
    parts, width = ([lanes], form.bits) if is_one else ([lanes[:2], lanes[2:]], 16)
    words = (sum(channel << width * n for n, channel in enumerate(part)) for part in parts)
    return [np.pad(each, ((0, 0), (0, 0), (0, 4 - pixels))) for each in words]


def packed_pixels(codes: Array, bits: int) -> Array:
    """Pack (..., 3) monitor codes as shaders/packed.glsl does, but leave the spare bits 0."""
    return (codes << _shifts(bits)).sum(axis=-1)


def unpacked_pixels(packed: Array, bits: int) -> Array:
    """Unpack (..., 1) words into (..., 3) monitor codes."""
    return np.asarray(packed >> _shifts(bits) & (2**bits - 1), np.uint16)


def _shifts(bits: int) -> Array:
    return np.array([2 * bits, bits, 0], np.uint32)


class SourceTexture:
    """The source's bytes, uploaded much as they are. See shaders/source.glsl."""

    def __init__(self, gpu: Gpu, tuning: Tuning) -> None:
        self._gpu, self._tuning = gpu, tuning
        self.texture: moderngl.Texture | None = None
        self._groups = 0
        self._constants: dict[str, Definition] = {}

    def binding(self, name: str) -> Binding:
        return Binding(self._constants, {name: self.texture, "source_groups": self._groups})

    def upload(self, picture: Picture) -> None:
        pixels = picture.pixels.astype(code_dtype(picture.maximum), copy=False)
        rows, width, channels = pixels.shape
        groups = groups_in(width)
        if width % GROUP:  # Repeating the last column also pairs an odd one with itself.
            pixels = np.pad(pixels, ((0, 0), (0, groups * GROUP - width), (0, 0)), "edge")
        planar = channels > 1 and np.moveaxis(pixels, 2, 0).flags.c_contiguous
        # A whole group in one texel takes one fetch instead of three. That is not done on a GPU,
        # whose driver might pad a texture of three words on the CPU.
        whole = self._tuning == "software" and pixels.itemsize == 1
        layout = (
            ((groups, rows), channels) if whole else ((groups * channels, rows), pixels.itemsize)
        )
        if self.texture is None or (self.texture.size, self.texture.components) != layout:
            self.release()
            self.texture = self._gpu.texture(layout[0], layout[1], "u4")
        if planar and whole:  # Interleave the planes, so that a texel has one word of each.
            words = list(np.moveaxis(pixels, 2, 0).view(np.uint32))
            self._gpu.write(self.texture, np.ascontiguousarray(np.stack(words, axis=-1)))
        elif planar:
            for channel in range(channels):
                self.texture.write(pixels[..., channel], (channel * groups, 0, groups, rows))
        else:
            self._gpu.write(self.texture, np.ascontiguousarray(pixels))
        self._groups = groups
        self._constants = {
            "SOURCE_CHANNELS": channels,
            "SOURCE_BYTES": pixels.itemsize,
            "SOURCE_PLANAR": planar,
            "SOURCE_WHOLE": whole,
            "SOURCE_MAXIMUM": picture.maximum,
        }

    def release(self) -> None:
        if self.texture is not None:
            self.texture.release()
            self.texture = None
