"""Zooming: the panel runs only where the viewport looks, and that region is magnified."""

from typing import Any

from emulator._gpu.binding import Binding
from emulator._gpu.context import Gpu
from emulator._gpu.targets import RenderTarget, TargetSlot
from emulator._output.request import Output, Stripes, Viewport
from emulator._stages.stage import GROUP
from emulator._tables.build import Tables


class Zoom:
    def __init__(self, gpu: Gpu, tables: Tables) -> None:
        self._gpu, self._tables, self._region = gpu, tables, TargetSlot(gpu)

    def draw(self, output: Output, view: Viewport, binding: Binding, target: RenderTarget) -> None:
        """`binding` is that of screen.frag for the whole picture."""
        zoom, stripes = view.zoom, output.shows_stripes
        first_group, left = divmod(view.left, GROUP * zoom)
        first_row, top = divmod(view.top, zoom)
        groups, rows = -(-(left + view.width) // (GROUP * zoom)), -(-(top + view.height) // zoom)
        texels = self._tables.format().group_pixels if stripes else 1
        room = ((view.width // (GROUP * zoom) + 2) * texels, view.height // zoom + 2)
        region = self._region.sized(room)  # Its size does not change while the view pans.
        region.framebuffer.viewport = (0, 0, groups * texels, rows)
        part = binding | Binding({"AS_RGB_BYTES": False}, {"origin": (first_group, first_row)})
        self._gpu.draw(
            "stripes" if stripes else "screen", part.constants, region.framebuffer, part.inputs
        )

        inputs: dict[str, Any] = {
            "region": region.textures[0],
            "corner": (left, top),
            "cell": (zoom, zoom),
        }
        if stripes:
            layout = Stripes.of(self._tables, zoom)
            inputs |= {
                "cell": (layout.width, layout.height),
                "pitch": layout.pitch,
                "lit_size": (layout.lit_width, layout.lit_height),
                "order": (*layout.order, 3)[:4],
            }
        constants = {
            key: binding.constants[key] for key in ("CHANNELS", "HOST_BITS", "AS_RGB_BYTES")
        }
        self._gpu.draw("zoom", constants | {"STRIPES": stripes}, target.framebuffer, inputs)

    def release(self) -> None:
        self._region.release()
