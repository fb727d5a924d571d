"""A block of whole rows, from its drive codes to its light. Rows never affect one another."""

import math
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from emulator._base.arrays import Array
from emulator._base.coords import Coords
from emulator._base.picture import Size
from emulator._panel.effect import EffectContext
from emulator._panel.model import PanelModel
from emulator._render.reference.chain import Codes

Buffers = Callable[[str, int], Array]
"""A function from a buffer's name and a frame number to the buffer's (rows, columns, 4) cells."""


class Block:
    def __init__(
        self,
        drive: Codes,
        panel: PanelModel,
        cycle: int,
        top: int = 0,
        row_dc: Array | None = None,
        panel_size: Size | None = None,
        buffers: Buffers | None = None,
    ) -> None:
        """`top` is the panel row of the block's first row.

        By default the row DC is that of `drive`, and the panel ends where the block does. A panel
        with a backlight needs `buffers`.
        """
        self.drive, self.cycle, self._panel, self._top = drive, cycle, panel, top
        self._row_dc, self._panel_size, self._buffers = row_dc, panel_size, buffers
        self._left = 0

    @classmethod
    def of_cycle(
        cls, drives: Array, panel: PanelModel, top: int, first_frame: int, panel_size: Size
    ) -> "Block":
        """Make a block from the (frames, channels, rows, columns) drive codes of one period."""

        def drive(frame: int) -> Array:
            return drives[(frame - first_frame) % len(drives)].astype(np.int64)

        return cls(drive, panel, math.lcm(len(drives), 2), top, panel_size=panel_size)

    def within(self, columns: slice) -> "Block":
        """Return some of the block's columns. They keep their place, and their rows' DC."""
        assert self._panel_size and not self._left

        def drive(frame: int) -> Array:
            return self.drive(frame)[..., columns]

        part = copy(self)
        part.drive, part._left, part._row_dc = drive, columns.start, self.row_dc()
        return part

    def row_dc(self) -> Array:
        if self._row_dc is None:
            self._row_dc = np.zeros(())
            if "row_dc" in self._panel.reads:
                drives = map(self.drive, range(self.cycle))
                self._row_dc = self._panel.row_dc(drives, self._top)
        return self._row_dc

    def context(self, values: Array, frame: int) -> EffectContext:
        """Tell the effects where `values`, which have the block's shape, lie on the panel."""
        size = self._panel_size or (values.shape[2], self._top + values.shape[1])
        coords = Coords.of(values, self._top, self._left)
        polarity = partial(self._panel.polarity, coords, frame)
        context = EffectContext(coords, size, polarity, self.row_dc())
        if (buffers := self._buffers) is None:
            return context
        return replace(context, buffer=lambda name: buffers(name, frame))

    def target(self, frame: int) -> Array:
        drive = self.drive(frame)
        return self._panel.target(drive, self.context(drive, frame))

    def steady_state(self) -> Array:
        return self._panel.response.steady_state(self.target, self.cycle)

    def luminance(self, frame: int, state: Array | None) -> Array:
        """Each subpixel's luminance in a frame that begins at `state`, or None if it is instant."""
        return self.luminance_of(frame, self.target(frame), state)

    def cycle_crystals(self) -> Iterator[tuple[int, Array, Array | None]]:
        """Each frame of a still that has reached its steady state, with its target and state."""
        state = None if self._panel.instant else self.steady_state()
        for frame in range(self.cycle):
            target = self.target(frame)
            yield frame, target, state
            if state is not None:
                state = self._panel.response.next_state(state, target)

    def cycle_luminance(self) -> Iterator[Array]:
        """Each subpixel's luminance in each frame of a still that has reached its steady state."""
        return (self.luminance_of(*each) for each in self.cycle_crystals())

    def mean_luminance(self) -> Array:
        return sum(self.cycle_luminance(), np.zeros(())) / self.cycle

    def luminance_of(self, frame: int, target: Array, state: Array | None = None) -> Array:
        """The luminance of crystals that move from `state` to `target`, or that rest there."""
        mean = target if state is None else self._panel.response.mean_transmittance(state, target)
        return self._panel.luminance(mean, self.context(mean, frame))
