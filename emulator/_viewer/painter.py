"""Draws the picture in the window: one side or both, and the magnifier."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

from emulator._base.errors import InputError
from emulator._render.gpu.context import Gpu
from emulator._render.gpu.difference import DifferenceFrame
from emulator._render.gpu.present import Canvas, Rect
from emulator._render.gpu.targets import PackedFrame
from emulator._render.request import Output
from emulator._viewer.heat_maps import HeatMaps
from emulator._viewer.pane import Pane
from emulator._viewer.state.framing import Framing
from emulator._viewer.state.look import clamped_exposure
from emulator._viewer.state.playback import Playback
from emulator._viewer.state.sides import Sides

_LENS_PEAK = 0.9
"""The magnifier raises its brightest subpixel to at most this share of the monitor's white."""

_T = TypeVar("_T")


class Painter:
    def __init__(
        self, gpu: Gpu, sides: Sides, playback: Playback, framing: Framing, cache_bytes: int
    ) -> None:
        """The sides share `cache_bytes` of GPU memory for their finished frames."""
        self._sides, self._playback, self._framing = sides, playback, framing
        self._cache_bytes, self._difference = cache_bytes, DifferenceFrame(gpu)
        self.heat_maps = HeatMaps(gpu, sides, playback)

    def draw(self, canvas: Canvas, frame: int) -> None:
        layout, player, parts = self._framing.layout, self._playback.player, []
        self._sides.follow(player, self._framing.output)
        for pane in self.heat_maps.panes:
            self._or_last_good(pane, partial(self.heat_maps.run, pane, frame))
        for side, pane in enumerate(self._drawn_panes):
            screen, rect = self._or_last_good(pane, partial(self._pane_screen, pane, frame))
            if screen:
                cell = layout.cells[side]
                corner = cell.left + rect.left, cell.top + rect.top
                parts.append((screen, corner, layout.clip(side)))
        if self._sides.shows_difference and len(parts) == 2:
            (a, corner, area), (b, _, _) = parts
            parts = [(self._difference.of(a, b, self._framing.output.gain), corner, area)]
        canvas.wait_for_drawing()
        player.decode_more()
        if not parts or any(screen.size != canvas.size for screen, _, _ in parts):
            canvas.clear()
        for part in parts:
            canvas.show(*part)
        if self._framing.shows_lens:
            self._draw_lens(canvas, frame)

    def prefill(self) -> Iterator[None]:
        """Draw the rest of a still's cycle into the cache, and yield after each frame.

        A side with feedback is left alone, since it has no cycle and its frames must run in order.
        """
        panes = [pane for pane in self._sides.panes if not (pane.feedback or self.heat_maps.panes)]
        cycle = max((pane.compiled.cycle for pane in panes), default=0)
        for frame in range(1, cycle if self._playback.player.source.is_still else 0):
            for pane in panes:
                self._pane_screen(pane, frame)
            yield

    def lens_exposure(self, frame: int) -> float:
        """Return the factor by which the magnifier brightens what it shows.

        It goes in half stops, and is the same for both sides so that they can be compared.
        """
        framing, peaks = self._framing, []
        if not framing.output.has_exposure or self._sides.shows_difference:
            return framing.output.exposure
        for pane in self._sides.panes:
            output, rect = framing.lens_output(pane)
            if not (rect.is_empty or pane in self.heat_maps.panes):
                peaks.append(pane.peak_light(self._in_frame(output, frame), frame))
        half_stops = math.floor(2 * math.log2(_LENS_PEAK / max(*peaks, 1e-6))) if peaks else 0
        automatic = clamped_exposure(2 ** (max(0, half_stops) / 2))
        return clamped_exposure(automatic * 2**framing.look.lens_stops)

    def close(self) -> None:
        self._difference.release()
        self.heat_maps.close()

    @property
    def _drawn_panes(self) -> list[Pane]:
        """A heat map shows the difference of the values itself, and not that of two pictures."""
        is_one_map = self._sides.shows_difference and self.heat_maps.panes
        return [self._sides.a] if is_one_map else self._sides.panes

    def _or_last_good(self, pane: Pane, work: Callable[[], _T]) -> _T:
        """Do some work with a pane. If its profile fails, do it with the last good one."""
        try:
            return work()
        except InputError as error:
            pane.fall_back(error, self._playback.player.picture)
            self._sides.follow(self._playback.player, self._framing.output)
            return work()

    def _pane_screen(self, pane: Pane, frame: int) -> tuple[PackedFrame | None, Rect]:
        output, rect = self._framing.pane_output(pane)
        if rect.is_empty:
            return None, rect
        if pane in self.heat_maps.panes:
            return self.heat_maps.screen(pane, output, frame, is_lens=False), rect
        budget = self._cache_bytes // len(self._sides.panes)
        return pane.screen(self._in_frame(output, frame), frame, budget), rect

    def _draw_lens(self, canvas: Canvas, frame: int) -> None:
        sides, framing = self._sides, self._framing
        exposure, screens = self.lens_exposure(frame), []
        under_pointer = sides.panes[framing.layout.side_at(framing.pointer)]
        for pane in self._drawn_panes if sides.shows_difference else [under_pointer]:
            output, rect = framing.lens_output(pane)
            if rect.is_empty:
                return
            if pane in self.heat_maps.panes:
                screens.append(self.heat_maps.screen(pane, output, frame, is_lens=True))
            else:
                output = replace(self._in_frame(output, frame), exposure=exposure)
                screens.append(pane.lens(output, frame))
        if len(screens) == 2:
            screens[0] = self._difference.of(screens[0], screens[1], framing.output.gain)
        canvas.show(screens[0], (rect.left, rect.top))

    def _in_frame(self, output: Output, frame: int) -> Output:
        """Put a pursuing eye where it is in this frame. It starts again when a video loops."""
        player = self._playback.player
        return output.in_frame(frame if player.source.is_still else player.position)
