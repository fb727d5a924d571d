"""Zooming: the panel runs only where the viewport looks, and that region is magnified."""

from typing import Any

import moderngl

from emulator._profile.compiled import CompiledProfile
from emulator._render.gpu.binding import Binding
from emulator._render.gpu.context import Gpu
from emulator._render.gpu.targets import RenderTarget, TargetSlot
from emulator._render.request import Output
from emulator._stages.codes import GROUP


class Zoom:
    def __init__(self, gpu: Gpu, compiled: CompiledProfile) -> None:
        self._gpu, self._compiled, self._region = gpu, compiled, TargetSlot(gpu)
        self._masks: dict[int, moderngl.Texture] = {}
        """The mask of the apertures for each zoom that has been used."""

    def draw(self, output: Output, program: str, binding: Binding, target: RenderTarget) -> None:
        """Draw the output's viewport. `program` and `binding` would draw the whole picture."""
        view = output.viewport
        assert view is not None
        zoom, by_subpixel = view.zoom, output.shows_apertures
        first_group, left = divmod(view.left, GROUP * zoom)
        first_row, top = divmod(view.top, zoom)
        groups, rows = -(-(left + view.width) // (GROUP * zoom)), -(-(top + view.height) // zoom)
        texels = self._compiled.format().group_pixels if by_subpixel else 1
        room = ((view.width // (GROUP * zoom) + 2) * texels, view.height // zoom + 2)
        region = self._region.sized(room)  # Its size does not change while the view pans.
        region.framebuffer.viewport = (0, 0, groups * texels, rows)
        part = binding | Binding({"AS_RGB_BYTES": False}, {"origin": (first_group, first_row)})
        self._gpu.draw(
            "subpixels" if by_subpixel else program,
            part.constants,
            region.framebuffer,
            part.inputs,
        )

        inputs: dict[str, Any] = {
            "region": region.textures[0],
            "corner": (left, top),
            "cell": (zoom, zoom),
        }
        if by_subpixel:
            mask = self._mask(zoom)
            corner = first_group * GROUP * zoom % mask.width, first_row * zoom % mask.height
            cell = zoom * self._compiled.format().span, zoom
            inputs |= {"cell": cell, "mask": mask, "mask_corner": corner}
        constants = {
            key: binding.constants[key] for key in ("CHANNELS", "HOST_BITS", "AS_RGB_BYTES")
        }
        self._gpu.draw("zoom", constants | {"APERTURES": by_subpixel}, target.framebuffer, inputs)

    def release(self) -> None:
        self._region.release()
        while self._masks:
            self._masks.popitem()[1].release()

    def _mask(self, zoom: int) -> moderngl.Texture:
        if zoom not in self._masks:
            mask = self._compiled.aperture_mask(zoom)
            self._masks[zoom] = self._gpu.texture((mask.shape[1], len(mask)), 4, "u1", mask)
        return self._masks[zoom]
