"""The shaders as a back end: which passes run for an output, and into which planes."""

import math
from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import moderngl
import numpy as np

from emulator._base.arrays import Array
from emulator._base.picture import Picture, Size
from emulator._gpu.bindings import Binding, Bindings
from emulator._gpu.context import Gpu, Tuning
from emulator._gpu.targets import GROUP, PackedFrame, RenderTarget, SourceTexture, groups_in
from emulator._tables.build import Tables
from emulator._tables.output import Output, Stripes, Viewport

_MAX_SETTLING_ROUNDS = 16
_P = ParamSpec("_P")
_R = TypeVar("_R")


def _in_context(
    method: Callable[Concatenate["GpuBackend", _P], _R],
) -> Callable[Concatenate["GpuBackend", _P], _R]:
    @wraps(method)
    def wrapper(self: "GpuBackend", /, *args: _P.args, **kwargs: _P.kwargs) -> _R:
        with self.gpu.current():
            return method(self, *args, **kwargs)

    return wrapper


class GpuBackend:
    def __init__(self, gpu: Gpu, tables: Tables, tuning: Tuning | None = None) -> None:
        self.gpu, self.renderer, self._tables = gpu, gpu.renderer, tables
        self._bindings = Bindings(gpu, tables, tuning or gpu.tuning)
        self._source = SourceTexture(gpu, tuning or gpu.tuning)
        self._planes: dict[str, RenderTarget] = {}
        self._fresh: set[str] = set()
        """The planes that have been worked out for the loaded picture."""
        self._state = ""
        """The plane that holds the crystals' state."""
        self._stepped_frame: int | None = None
        """The frame after which the spare state plane is already filled."""

    @_in_context
    def load(self, picture: Picture) -> None:
        if picture.size != self._source.size:
            self._release_planes()
        self._source.upload(picture)
        self._fresh.clear()
        self._stepped_frame = None

    @_in_context
    def settle(self) -> None:
        self._steady()
        self._move_to("steady")

    @_in_context
    def rest(self, frame: int) -> None:
        self._light_pass("state", self._floats("ping"), {"AT_REST": True}, frame=frame)
        self._move_to("ping")

    @_in_context
    def step(self, frame: int) -> None:
        if self._stepped_frame != frame:
            self._light_pass("state", self._floats(self._spare), {"AT_REST": False}, frame=frame)
        self._move_to(self._spare)

    @_in_context
    def read(self, output: Output, frame: int) -> Array:
        tables, stage = self._tables, output.stage
        if stage == "screen":
            return self._read_screen(output, frame)
        pixels = GROUP // tables.span(stage)
        columns = tables.columns(self._source.size[0], stage)
        if stage == "light":
            plane = self._plane("result", count=pixels)
            self._light_pass("xyz", plane, {}, frame=frame)
            return plane.read(3, np.float32, 3, columns)
        plane = self._plane("result", count=pixels // 2)
        self._run("codes", self._bindings.up_to(stage), plane.framebuffer, frame=frame)
        return plane.read(tables.channels(stage), np.uint16, tables.channels(stage), columns)

    def screen_size(self, output: Output) -> Size:
        if output.viewport:
            return output.viewport.width, output.viewport.height
        return output.screen_size(self._tables, self._source.size)

    @_in_context
    def draw(self, output: Output, frame: int, screen: PackedFrame) -> None:
        """Fill a screen of `screen_size`, without waiting for the GL or reading anything back."""
        self._draw(output, frame, screen.plane)

    @_in_context
    def close(self) -> None:
        self._release_planes()
        self._source.release()
        self._bindings.release()

    def abandon(self) -> None:
        self.gpu.defer(self.close)

    def _read_screen(self, output: Output, frame: int) -> Array:
        width, height = self.screen_size(output)
        words, bits = self._plane("words", (groups_in(width), height)), output.host.bits
        self._draw(output, frame, words, as_rgb_bytes=bits == 8)
        if bits == 8:
            return words.read(3, np.uint8, 3, width)
        fields = words.read(4, np.uint32, 1, width) >> np.array([2 * bits, bits, 0], np.uint32)
        return np.asarray(fields & (2**bits - 1), np.uint16)

    def _draw(
        self, output: Output, frame: int, words: RenderTarget, as_rgb_bytes: bool = False
    ) -> None:
        binding = self._bindings.up_to(output.last_stage)
        binding |= self._bindings.view(output.view, output.host)
        if output.last_stage == "light":
            binding |= self._row_dc()
        if output.view in ("perceived", "amplified"):
            binding |= Binding(inputs=self._mean().samplers("mean"))
        stores_state = output.needs_lc_state and bool(self._state) and not output.viewport
        binding |= Binding({"STORES_STATE": stores_state, "AS_RGB_BYTES": as_rgb_bytes})
        values = {"frame": frame, "gain": output.gain}
        if output.viewport:
            self._draw_zoomed(output, output.viewport, binding, values, words)
        elif stores_state:  # The step to the next frame costs little more in the same pass.
            both = self.gpu.context.framebuffer(words.textures + self._floats(self._spare).textures)
            self._run("screen", binding, both, **values)
            self.gpu.release(both)
            self._stepped_frame = frame
        else:
            self._run("screen", binding, words.framebuffer, **values)

    def _draw_zoomed(
        self,
        output: Output,
        view: Viewport,
        binding: Binding,
        values: dict[str, Any],
        words: RenderTarget,
    ) -> None:
        """Run the panel only where the viewport looks, then magnify that region."""
        zoom, stripes = view.zoom, output.shows_stripes
        first_group, left = divmod(view.left, GROUP * zoom)
        first_row, top = divmod(view.top, zoom)
        groups, rows = -(-(left + view.width) // (GROUP * zoom)), -(-(top + view.height) // zoom)
        texels = GROUP // self._tables.span() if stripes else 1
        room = ((view.width // (GROUP * zoom) + 2) * texels, view.height // zoom + 2)
        region = self._plane("region", room)  # Its size does not change while the view pans.
        region.framebuffer.viewport = (0, 0, groups * texels, rows)
        name = "stripes" if stripes else "screen"
        as_words = binding | Binding({"AS_RGB_BYTES": False})
        self._run(name, as_words, region.framebuffer, origin=(first_group, first_row), **values)

        inputs = {"region": region.textures[0], "corner": (left, top), "cell": (zoom, zoom)}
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
        self.gpu.draw("zoom", constants | {"STRIPES": stripes}, words.framebuffer, inputs)

    def _row_dc(self) -> Binding:
        if not self._tables.light.row_coupling:
            return Binding()
        rows = self._plane("row_dc", (1, self._source.size[1]))
        if "row_dc" not in self._fresh:
            sums, light = self._plane("group_dc"), self._bindings.up_to("light")
            columns = self._tables.columns(self._source.size[0])
            self._run("group_dc", light, sums.framebuffer, columns=columns)
            inputs = {"group_dc": sums.textures[0], "columns": columns, "cycle": self._tables.cycle}
            self.gpu.draw("row_dc", {"CHANNELS": self._tables.channels()}, rows.framebuffer, inputs)
            self._fresh.add("row_dc")
        return Binding(inputs={"row_dc": rows.textures[0]})

    def _steady(self) -> RenderTarget:
        plane = self._floats("steady")
        if "steady" not in self._fresh:
            self._light_pass("steady", plane, {}, rounds=_settling_rounds(self._tables))
            self._fresh.add("steady")
        return plane

    def _mean(self) -> RenderTarget:
        plane = self._floats("mean")
        if "mean" not in self._fresh:
            start = {} if self._tables.light.instant else self._steady().samplers("state")
            self._light_pass("mean", plane, {}, **start)
            self._fresh.add("mean")
        return plane

    def _light_pass(
        self, name: str, target: RenderTarget, options: dict[str, Any], **values: Any
    ) -> None:
        binding = self._bindings.up_to("light") | self._row_dc() | Binding(options)
        self._run(name, binding, target.framebuffer, **values)

    def _run(
        self, name: str, binding: Binding, target: moderngl.Framebuffer, **values: Any
    ) -> None:
        inputs = {
            "source": self._source.texture,
            "source_groups": groups_in(self._source.size[0]),
            "origin": (0, 0),
            "cycle": self._tables.cycle,
            **(self._planes[self._state].samplers("state") if self._state else {}),
            **binding.inputs,
            **values,
        }
        self.gpu.draw(name, self._source.constants | binding.constants, target, inputs)

    @property
    def _spare(self) -> str:
        return "pong" if self._state == "ping" else "ping"

    def _move_to(self, state: str) -> None:
        self._state, self._stepped_frame = state, None

    def _floats(self, name: str) -> RenderTarget:
        """A plane with a float for each subpixel."""
        return self._plane(name, count=2 if self._tables.rgbw else 3)

    def _plane(self, name: str, size: Size | None = None, count: int = 1) -> RenderTarget:
        size = size or (groups_in(self._source.size[0]), self._source.size[1])
        plane = self._planes.get(name)
        if plane is None or (plane.size, len(plane.textures)) != (size, count):
            if plane is not None:
                self._planes.pop(name).release()
            plane = self._planes[name] = RenderTarget(self.gpu, size, count)
        return plane

    def _release_planes(self) -> None:
        while self._planes:
            self._planes.popitem()[1].release()
        self._move_to("")


def _settling_rounds(tables: Tables) -> int:
    """How often steady.frag must go through the cycle to come within float precision."""
    rise, fall = tables.light.rise, tables.light.fall
    memory = (1 - min(rise.progress, fall.progress)) ** tables.cycle
    if rise == fall or memory < 1e-7:
        return 1
    return min(_MAX_SETTLING_ROUNDS, 1 + math.ceil(math.log(1e-7) / math.log(memory)))
