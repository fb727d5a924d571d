"""The reference as a back end. It works in bands of rows, which bounds memory and suits caches."""

from collections.abc import Callable
from functools import partial
from itertools import chain

import numpy as np

from emulator._base.arrays import Array, code_dtype
from emulator._base.names import Stage
from emulator._base.picture import Picture
from emulator._reference import light, screen, zoom
from emulator._reference.block import Block
from emulator._reference.chain import run_chain
from emulator._tables.build import Tables
from emulator._tables.output import Output, Stripes
from emulator._tables.screen import screen_tables

_BAND_PIXELS = 1 << 14


class ReferenceBackend:
    renderer = "numpy reference"

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._states: dict[int, Array] = {}
        self.load(Picture(np.zeros((1, 1, 3), np.uint8), 255))

    def load(self, picture: Picture) -> None:
        self._picture = picture
        self._band_rows = max(1, _BAND_PIXELS // picture.size[0])
        self._tops = range(0, picture.size[1], self._band_rows)
        self._means: dict[int, Array] = {}

    def settle(self) -> None:
        self._states = {top: self._block(top).steady_state() for top in self._tops}

    def rest(self, frame: int) -> None:
        self._states = {top: self._block(top).target(frame) for top in self._tops}

    def step(self, frame: int) -> None:
        for top, state in self._states.items():
            goal = self._block(top).target(frame)
            self._states[top] = light.next_state(state, goal, self._tables.light)

    def read(self, output: Output, frame: int) -> Array:
        if output.stage == "light":
            return self._joined(partial(self._xyz, frame=frame), np.float32)
        if output.stage != "screen":
            return self._joined(partial(self._codes, stage=output.stage, frame=frame), np.uint16)
        if output.shows_stripes:
            parts = [[channel] for channel in range(self._tables.channels())]
        else:
            parts = [[0, 1, 2], [3]][: self._tables.span(output.last_stage)]
        colours = self._joined(
            self._painter(output, frame, parts), code_dtype(2**output.host.bits - 1)
        )
        if output.viewport and output.shows_stripes:
            stripes = Stripes.of(self._tables, output.viewport.zoom)
            return zoom.striped(colours, stripes, output.viewport)
        picture = colours.reshape(len(colours), -1, 3)
        return zoom.magnified(picture, output.viewport) if output.viewport else picture

    def close(self) -> None:
        self._states, self._means = {}, {}

    abandon = close

    def _joined(self, band_at: Callable[[int], Array], dtype: type[np.generic]) -> Array:
        """Every band, with its channels moved last."""
        bands = (np.moveaxis(band_at(top), 0, -1) for top in self._tops)
        first = next(bands)
        joined = np.empty((self._picture.size[1], *first.shape[1:]), dtype)
        for top, band in zip(self._tops, chain([first], bands), strict=True):
            joined[top : top + self._band_rows] = band
        return joined

    def _chain(self, top: int, last: Stage) -> Array:
        pixels = self._picture.pixels[top : top + self._band_rows]
        return run_chain(pixels, self._picture.maximum, self._tables, last)

    def _block(self, top: int) -> Block:
        return Block(self._chain(top, "drive"), self._tables, top)

    def _codes(self, top: int, stage: Stage, frame: int) -> Array:
        return self._block(top).drive(frame) if stage == "drive" else self._chain(top, stage)

    def _level(self, top: int, frame: int) -> Array:
        return self._block(top).level(frame, self._states.get(top))

    def _xyz(self, top: int, frame: int) -> Array:
        return light.xyz(self._level(top, frame), self._tables.light)

    def _mean_level(self, top: int) -> Array:
        if top not in self._means:
            self._means[top] = self._block(top).cycle_levels().mean(axis=0)
        return self._means[top]

    def _painter(
        self, output: Output, frame: int, parts: list[list[int]]
    ) -> Callable[[int], Array]:
        """A function from a band to (3, rows, columns, parts) monitor codes."""
        monitor, stage = screen_tables(self._tables, output.host), output.last_stage

        def paint(top: int) -> Array:
            if stage != "light":
                codes = self._codes(top, stage, frame)
                colour = partial(screen.signal, codes, self._tables.bits(stage))
            elif output.view == "amplified":
                deviation = self._level(top, frame) - self._mean_level(top)
                colour = partial(screen.amplified, deviation, output.gain)
            elif output.view == "perceived":
                colour = partial(screen.light, self._mean_level(top))
            else:
                colour = partial(screen.light, self._level(top, frame))
            return np.stack([colour(lit, monitor) for lit in parts], axis=-1)

        return paint
