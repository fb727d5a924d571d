"""The reference as a back end."""

from collections.abc import Callable
from functools import partial
from itertools import chain

import numpy as np

from emulator._base.arrays import Array, code_dtype
from emulator._base.picture import Pictures
from emulator._output.request import Output, Stripes
from emulator._output.screen import screen_tables
from emulator._reference import light, screen, zoom
from emulator._reference.block import Block
from emulator._reference.chain import ReferenceChain, StandIn, bands
from emulator._tables.build import Tables

_Painter = Callable[[slice], Array]


class ReferenceBackend:
    renderer = "numpy reference"

    def __init__(self, tables: Tables, stand_in: StandIn | None = None) -> None:
        self._tables, self._chain = tables, ReferenceChain(tables.pipeline, stand_in)
        self._pictures: Pictures = ()
        # Each by the first row of its band.
        self._states: dict[int, Array] = {}
        self._means: dict[int, Array] = {}
        self._row_dcs: dict[int, Array] = {}

    def load(self, pictures: Pictures) -> None:
        if pictures[:1] != self._pictures[:1]:
            self._means, self._row_dcs = {}, {}
        self._pictures, self._bands = pictures, bands(pictures[0])
        self._chain.keep_only(pictures)
        pipeline = self._tables.pipeline
        if pipeline.period(self._chain.whole_frame_count(len(pipeline))) > 1:
            self._bands = [slice(0, None)]  # Or each band would need the whole cycle anew.

    def settle(self) -> None:
        self._states = {rows.start: self._held(rows).steady_state() for rows in self._bands}

    def rest(self, frame: int) -> None:
        self._states = {rows.start: self._block(rows).target(frame) for rows in self._bands}

    def step(self, frame: int) -> None:
        for rows in self._bands:
            state, target = self._states[rows.start], self._block(rows).target(frame)
            self._states[rows.start] = light.next_state(state, target, self._tables.light)

    def read(self, output: Output, frame: int) -> Array:
        if output.stage == "light":
            return self._joined(partial(self._xyz, frame=frame), np.float32)
        if output.stage != "screen":
            return self._joined(partial(self._codes, stage=output.stage, frame=frame), np.uint16)
        codes = self._tables.format(output.last_stage)
        if output.shows_stripes:
            parts = [[channel] for channel in range(codes.channels)]
        else:
            parts = [[0, 1, 2], [3]] if codes.span == 2 else [list(range(codes.channels))]
        colours = self._joined(
            self._painter(output, frame, parts), code_dtype(2**output.host.bits - 1)
        )
        if output.viewport and output.shows_stripes:
            stripes = Stripes.of(self._tables, output.viewport.zoom)
            return zoom.striped(colours, stripes, output.viewport)
        picture = colours.reshape(len(colours), -1, 3)
        return zoom.magnified(picture, output.viewport) if output.viewport else picture

    def close(self) -> None:
        self._pictures, self._states, self._means, self._row_dcs = (), {}, {}, {}
        self._chain.keep_only(())

    abandon = close

    def _joined(self, paint: _Painter, dtype: type[np.generic]) -> Array:
        """Every band, with its channels moved last."""
        painted = (np.moveaxis(paint(rows), 0, -1) for rows in self._bands)
        first = next(painted)
        joined = np.empty((self._pictures[0].size[1], *first.shape[1:]), dtype)
        for rows, band in zip(self._bands, chain([first], painted), strict=True):
            joined[rows] = band
        return joined

    def _codes(self, rows: slice, stage: str, frame: int) -> Array:
        return self._chain.band(self._tables.count(stage), self._pictures, rows)(frame)

    def _held(self, rows: slice) -> Block:
        """The current picture, as if it were held for ever."""
        tables, pictures = self._tables, self._pictures[:1] * len(self._pictures)
        drive = self._chain.band(len(tables.pipeline), pictures, rows)
        block = Block(drive, tables.light, tables.cycle, rows.start, self._row_dcs.get(rows.start))
        self._row_dcs[rows.start] = block.row_dc()
        return block

    def _block(self, rows: slice) -> Block:
        tables, held = self._tables, self._held(rows)
        if len(set(self._pictures)) == 1:
            return held
        drive = self._chain.band(len(tables.pipeline), self._pictures, rows)
        return Block(drive, tables.light, tables.cycle, rows.start, held.row_dc())

    def _luminance(self, rows: slice, frame: int) -> Array:
        return self._block(rows).luminance(frame, self._states.get(rows.start))

    def _xyz(self, rows: slice, frame: int) -> Array:
        return light.xyz(self._luminance(rows, frame), self._tables.light)

    def _mean_luminance(self, rows: slice) -> Array:
        if rows.start not in self._means:
            self._means[rows.start] = self._held(rows).mean_luminance()
        return self._means[rows.start]

    def _painter(self, output: Output, frame: int, parts: list[list[int]]) -> _Painter:
        """A function from a band to (3, rows, columns, parts) monitor codes."""
        monitor, stage = screen_tables(self._tables, output.host), output.last_stage

        def paint(rows: slice) -> Array:
            if stage != "light":
                codes = self._codes(rows, stage, frame)
                colour = partial(screen.signal, codes, self._tables.format(stage).bits)
            elif output.view == "amplified":
                deviation = self._luminance(rows, frame) - self._mean_luminance(rows)
                colour = partial(screen.amplified, deviation, output.gain)
            elif output.view == "perceived":
                colour = partial(screen.light, self._mean_luminance(rows))
            else:
                colour = partial(screen.light, self._luminance(rows, frame))
            return np.stack([colour(lit, monitor) for lit in parts], axis=-1)

        return paint
