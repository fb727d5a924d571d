"""The numpy reference as a back end.

It does not use the plan of passes, so that parity can catch a wrong plan. It works on bands of
rows, which bounds its memory.
"""

from collections.abc import Callable
from functools import partial
from itertools import chain

import numpy as np

from emulator._base.arrays import Array, code_dtype
from emulator._base.coords import Coords
from emulator._base.picture import Pictures
from emulator._profile.compiled import CompiledProfile
from emulator._render.pursuit import pursuit_taps
from emulator._render.reference import distance, screen, zoom
from emulator._render.reference.block import Block
from emulator._render.reference.chain import ReferenceChain, StandIn, bands
from emulator._render.request import Output
from emulator._render.screen import Screens, ScreenTables

_Painter = Callable[[slice], Array]


class ReferenceBackend:
    renderer = "numpy reference"

    def __init__(self, compiled: CompiledProfile, stand_in: StandIn | None = None) -> None:
        self._compiled, self._chain = compiled, ReferenceChain(compiled.pipeline, stand_in)
        self._pictures: Pictures = ()
        self._screens = Screens(
            compiled, partial(_whole_drive, self._chain, len(compiled.pipeline))
        )
        # These are kept for each band, by the band's first row.
        self._states: dict[int, Array] = {}
        self._means: dict[int, Array] = {}
        self._row_dcs: dict[int, Array] = {}

    def load(self, pictures: Pictures) -> None:
        if pictures[:1] != self._pictures[:1]:
            self._means, self._row_dcs = {}, {}
        self._pictures, self._bands = pictures, bands(pictures[0])
        self._chain.keep_only(pictures)
        pipeline = self._compiled.pipeline
        if pipeline.period(self._chain.whole_frame_index(len(pipeline))) > 1:
            self._bands = [slice(0, None)]  # Else each band would run the whole cycle again.

    def settle(self) -> None:
        self._states = {rows.start: self._held(rows).steady_state() for rows in self._bands}

    def rest(self, frame: int) -> None:
        self._states = {rows.start: self._block(rows).target(frame) for rows in self._bands}

    def step(self, frame: int) -> None:
        for rows in self._bands:
            state, target = self._states[rows.start], self._block(rows).target(frame)
            self._states[rows.start] = self._compiled.light.response.next_state(state, target)

    def read(self, output: Output, frame: int) -> Array:
        if output.stage == "light":
            return self._joined(partial(self._xyz, frame=frame), np.float32)
        if output.stage != "screen":
            return self._joined(partial(self._codes, stage=output.stage, frame=frame), np.uint16)
        codes, maximum = self._compiled.format(output.last_stage), 2**output.host.bits - 1
        if output.shows_apertures:
            parts = [[channel] for channel in range(codes.channels)]
        elif codes.span == 2 and not output.is_distant:
            parts = [[0, 1, 2], [3]]
        else:
            parts = [list(range(codes.channels))]
        colours = self._joined(self._painter(output, frame, parts), code_dtype(maximum))
        if output.viewport and output.shows_apertures:
            mask = self._compiled.aperture_mask(output.viewport.zoom)
            return zoom.through_apertures(colours, mask, output.viewport, maximum)
        if codes.staggered:
            colours[1::2] = colours[1::2, :, ::-1]
        picture = colours.reshape(len(colours), -1, 3)
        return zoom.magnified(picture, output.viewport) if output.viewport else picture

    def screen_tables(self, output: Output) -> ScreenTables:
        return self._screens.of(output)

    def close(self) -> None:
        self._pictures, self._states, self._means, self._row_dcs = (), {}, {}, {}
        self._chain.keep_only(())

    abandon = close

    def _joined(self, paint: _Painter, dtype: type[np.generic]) -> Array:
        """Paint every band, and join them into one picture with its channels last."""
        painted = (np.moveaxis(paint(rows), 0, -1) for rows in self._bands)
        first = next(painted)
        joined = np.empty((self._pictures[0].size[1], *first.shape[1:]), dtype)
        for rows, band in zip(self._bands, chain([first], painted), strict=True):
            joined[rows] = band
        return joined

    def _codes(self, rows: slice, stage: str, frame: int) -> Array:
        return self._chain.band(self._compiled.stage_index(stage), self._pictures, rows)(frame)

    def _held(self, rows: slice) -> Block:
        """These rows of the current picture, as if it were held for ever."""
        held = self._pictures[:1] * len(self._pictures)
        block = self._new_block(held, rows, self._row_dcs.get(rows.start))
        self._row_dcs[rows.start] = block.row_dc()
        return block

    def _block(self, rows: slice) -> Block:
        held = self._held(rows)
        if len(set(self._pictures)) == 1:
            return held
        return self._new_block(self._pictures, rows, held.row_dc())

    def _new_block(self, pictures: Pictures, rows: slice, row_dc: Array | None) -> Block:
        compiled, (width, height) = self._compiled, pictures[0].size
        drive = self._chain.band(len(compiled.pipeline), pictures, rows)
        size = compiled.format().columns(width), height
        return Block(drive, compiled.light, compiled.cycle, rows.start, row_dc, size)

    def _luminance(self, rows: slice, frame: int) -> Array:
        return self._block(rows).luminance(frame, self._states.get(rows.start))

    def _xyz(self, rows: slice, frame: int) -> Array:
        return self._compiled.light.xyz(self._luminance(rows, frame))

    def _mean_luminance(self, rows: slice) -> Array:
        if rows.start not in self._means:
            self._means[rows.start] = self._held(rows).mean_luminance()
        return self._means[rows.start]

    def _pursued_luminance(self, output: Output, frame: int) -> Array:
        targets = [self._block(rows).target(frame) for rows in self._bands]
        states = [self._states.get(r.start, t) for r, t in zip(self._bands, targets, strict=True)]
        state, target = np.concatenate(states, axis=1), np.concatenate(targets, axis=1)
        taps = pursuit_taps(self._compiled, output, (target.shape[2], target.shape[1]))
        pursued = taps.gathered(state, target)
        context = self._block(self._bands[0]).context(pursued, frame)  # It begins at row 0 too.
        return self._compiled.light.luminance(pursued, context)

    def _from_afar(self, luminance: Array, output: Output, rows: slice, frame: int) -> Array:
        compiled, pictures, contrast = self._compiled, self._pictures, np.zeros(())
        if not output.is_distant or compiled.format().span == 1:
            return luminance
        if output.view == "perceived":
            pictures, frame = pictures[:1] * len(pictures), 0
        if output.view != "pursuit":
            count = compiled.pipeline.index_before_pairing()
            codes = self._chain.band(count, pictures, rows)(frame)
            contrast = distance.pair_contrast(codes, compiled.pipeline.format(count).maximum)
        is_left = compiled.format().staggered & (Coords.of(luminance, rows.start).y[0] % 2 == 1)
        return distance.both_sides(luminance, contrast, is_left, compiled.profile.panel.w_gain)

    def _painter(self, output: Output, frame: int, parts: list[list[int]]) -> _Painter:
        """Make the function from a band to its monitor codes, as (3, rows, columns, parts).

        Each of `parts` lists the channels that share one monitor pixel.
        """
        monitor, stage = self.screen_tables(output), output.last_stage
        pursued = self._pursued_luminance(output, frame) if output.view == "pursuit" else None

        def paint(rows: slice) -> Array:
            seen = partial(self._from_afar, output=output, rows=rows, frame=frame)
            if stage != "light":
                codes = self._codes(rows, stage, frame)
                colour = partial(screen.signal, codes, self._compiled.format(stage).maxima)
            elif output.view == "amplified":
                deviation = seen(self._luminance(rows, frame)) - seen(self._mean_luminance(rows))
                colour = partial(screen.amplified, deviation, output.gain)
            elif output.view == "light":
                colour = partial(screen.light, output.exposure * seen(self._luminance(rows, frame)))
            else:
                mean = self._mean_luminance(rows) if pursued is None else pursued[:, rows]
                colour = partial(screen.light, output.exposure * seen(mean))
            return np.stack([colour(lit, monitor) for lit in parts], axis=-1)

        return paint


def _whole_drive(stages: ReferenceChain, count: int, pictures: Pictures, frame: int) -> Array:
    return stages.band(count, pictures, slice(0, None))(frame)
