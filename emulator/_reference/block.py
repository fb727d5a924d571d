"""A block of whole rows on its way through the panel. Rows never affect one another."""

from functools import cached_property

import numpy as np

from emulator._base.arrays import Array
from emulator._base.coords import Coords
from emulator._reference import light
from emulator._reference.frc import frc
from emulator._tables.build import Tables


class Block:
    def __init__(self, codes: Array, tables: Tables, top: int = 0) -> None:
        """`codes` are what arrives at FRC, and `top` is the panel row of their first row."""
        self.codes, self.tables = codes, tables
        self.place, self.cycle = Coords.of(codes, top), tables.cycle

    def drive(self, frame: int) -> Array:
        return frc(self.codes, self.tables.frc, self.place, frame)

    def target(self, frame: int) -> Array:
        return light.target(self.drive(frame), self.tables.light, self.place, frame, self._row_dc)

    def steady_state(self) -> Array:
        return light.steady_state(self.target, self.cycle, self.tables.light)

    def level(self, frame: int, state: Array | None) -> Array:
        """The light of each subpixel in a frame that begins at `state`; None is instant."""
        goal = self.target(frame)
        shown = goal if state is None else light.shown(state, goal, self.tables.light)
        return light.level(shown, self.tables.light)

    def cycle_levels(self) -> Array:
        """(cycle, channels, rows, columns): the light of a still in its steady state."""
        levels = np.empty((self.cycle, *self.codes.shape))
        state = None if self.tables.light.instant else self.steady_state()
        for frame in range(self.cycle):
            levels[frame] = self.level(frame, state)
            if state is not None:
                state = light.next_state(state, self.target(frame), self.tables.light)
        return levels

    @cached_property
    def _row_dc(self) -> Array:
        if not self.tables.light.row_coupling:
            return np.zeros(())
        drives = map(self.drive, range(self.cycle))
        return light.row_dc(light.dc(drives, self.tables.light.inversion, self.place))
