"""A block of whole rows, from its drive codes to its light. Rows never affect one another."""

import math
from collections.abc import Iterator

import numpy as np

from emulator._base.arrays import Array
from emulator._base.coords import Coords
from emulator._profile.light import PanelModel
from emulator._render.reference import light
from emulator._render.reference.chain import Codes


class Block:
    def __init__(
        self,
        drive: Codes,
        tables: PanelModel,
        cycle: int,
        top: int = 0,
        row_dc: Array | None = None,
    ) -> None:
        """`top` is the panel row of its first row. By default the row DC is that of `drive`."""
        self.drive, self.cycle, self._tables, self._top = drive, cycle, tables, top
        self._row_dc = row_dc

    @classmethod
    def of_cycle(
        cls, drives: Array, tables: PanelModel, top: int = 0, first_frame: int = 0
    ) -> "Block":
        """From the (frames, channels, rows, columns) drive codes of one period."""

        def drive(frame: int) -> Array:
            return drives[(frame - first_frame) % len(drives)].astype(np.int64)

        return cls(drive, tables, math.lcm(len(drives), 2), top)

    def row_dc(self) -> Array:
        if self._row_dc is None:
            tables, self._row_dc = self._tables, np.zeros(())
            if tables.row_coupling:
                drives = map(self.drive, range(self.cycle))
                self._row_dc = light.row_dc(light.dc(drives, tables.inversion, self._top))
        return self._row_dc

    def target(self, frame: int) -> Array:
        drive = self.drive(frame)
        return light.target_transmittance(
            drive, self._tables, Coords.of(drive, self._top), frame, self.row_dc()
        )

    def steady_state(self) -> Array:
        return light.steady_state(self.target, self.cycle, self._tables)

    def luminance(self, frame: int, state: Array | None) -> Array:
        """Relative, of each subpixel in a frame that begins at `state`; None is instant."""
        return self._luminance(self.target(frame), state)

    def cycle_luminance(self) -> Iterator[Array]:
        """The same for each frame of a still in its steady state."""
        state = None if self._tables.instant else self.steady_state()
        for target in map(self.target, range(self.cycle)):
            yield self._luminance(target, state)
            if state is not None:
                state = light.next_state(state, target, self._tables)

    def mean_luminance(self) -> Array:
        return sum(self.cycle_luminance(), np.zeros(())) / self.cycle

    def _luminance(self, target: Array, state: Array | None) -> Array:
        mean = target if state is None else light.mean_transmittance(state, target, self._tables)
        return light.relative_luminance(mean, self._tables)
