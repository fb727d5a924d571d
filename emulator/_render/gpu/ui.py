"""Draws Dear ImGui's output with moderngl."""

import ctypes
from typing import Any

import moderngl
from slimgui import imgui

from emulator._render.gpu.context import Gpu
from emulator._render.gpu.present import Canvas, Rect


class UiRenderer:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu, context = gpu, gpu.context
        self._program = gpu.program("overlay.vert", "overlay.frag", {})
        self._vertices = context.buffer(reserve=1, dynamic=True)
        self._indices = context.buffer(reserve=1, dynamic=True)
        layout = (self._vertices, "2f 2f 4f1", "position", "texture_position", "tint")
        self._triangles = context.vertex_array(
            self._program, [layout], self._indices, imgui.INDEX_SIZE
        )
        self._atlases: dict[int, moderngl.Texture] = {}
        imgui.get_io().backend_flags |= imgui.BackendFlags.RENDERER_HAS_TEXTURES

    def draw(self, data: Any, canvas: Canvas) -> None:
        for atlas in data.textures or ():
            self._update(atlas)
        context: Any = self._gpu.context
        context.enable(moderngl.BLEND)
        context.blend_func = (
            moderngl.SRC_ALPHA,
            moderngl.ONE_MINUS_SRC_ALPHA,
            moderngl.ZERO,
            moderngl.ONE,
        )
        self._program["window_size"].value = canvas.size
        self._program["atlas"].value = 0
        for part in data.commands_lists:
            _refill(self._vertices, part.vtx_buffer_data, part.vtx_buffer_size * imgui.VERTEX_SIZE)
            _refill(self._indices, part.idx_buffer_data, part.idx_buffer_size * imgui.INDEX_SIZE)
            for command in part.commands:
                canvas.use(Rect(*map(int, command.clip_rect)))
                self._atlases[command.tex_ref.get_tex_id()].use(0)
                self._triangles.render(vertices=command.elem_count, first=command.idx_offset)
        canvas.use()
        context.disable(moderngl.BLEND)

    def _update(self, atlas: Any) -> None:
        """Create, upload or destroy a font atlas's texture, as ImGui asks."""
        status = imgui.TextureStatus
        if atlas.status == status.WANT_CREATE:
            texture = self._gpu.context.texture((atlas.width, atlas.height), 4)
            self._atlases[texture.glo] = texture
            atlas.set_tex_id(texture.glo)
        if atlas.status in (status.WANT_CREATE, status.WANT_UPDATES):
            self._atlases[atlas.get_tex_id()].write(atlas.get_pixels())
            atlas.set_status(status.OK)
        elif atlas.status == status.WANT_DESTROY and atlas.unused_frames > 0:
            self._atlases.pop(atlas.get_tex_id()).release()
            atlas.set_tex_id(0)
            atlas.set_status(status.DESTROYED)


def _refill(buffer: moderngl.Buffer, address: int, size: int) -> None:
    if size:
        buffer.orphan(size)  # New storage, so that a GPU need not finish with the old first.
        buffer.write(ctypes.string_at(address, size))
