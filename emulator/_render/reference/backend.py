"""The numpy reference as a back end.

It does not use the plan of passes, so that parity can catch a wrong plan. It works on bands of
rows, which bounds its memory.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cache, partial
from itertools import chain

import numpy as np

from emulator._base.arrays import Array, code_dtype
from emulator._base.coords import per_channel
from emulator._base.picture import Picture, Pictures
from emulator._profile.compiled import CompiledProfile
from emulator._render.memory import Memory, Remembering
from emulator._render.pursuit import pursuit_taps
from emulator._render.reference import distance, running, screen, zoom
from emulator._render.reference.block import Block
from emulator._render.reference.chain import ReferenceChain, bands
from emulator._render.request import Output
from emulator._render.screen import Screens, ScreenTables

_Painter = Callable[[slice], Array]


class ReferenceBackend:
    renderer = "numpy reference"

    def __init__(self, compiled: CompiledProfile, stand_in: Remembering | None = None) -> None:
        """`stand_in` is another back end, which gives the result of each stage without a twin."""
        self._compiled, self._chain = compiled, ReferenceChain(compiled.pipeline, stand_in)
        self._pictures: Pictures = ()
        self._memory: Memory | None = None
        self._averaged: Memory | None = None
        self._screens, self._stand_in = Screens(compiled, self), stand_in
        # These are kept for each band, by the band's first row.
        self._states: dict[int, Array] = {}
        self._means: dict[int, Array] = {}
        self._row_dcs: dict[int, Array] = {}

    def load(
        self, pictures: Pictures, memory: Memory | None = None, averaged: Memory | None = None
    ) -> None:
        self._memory, self._averaged = memory, averaged
        if pictures[:1] != self._pictures[:1]:
            self._means, self._row_dcs = {}, {}
        self._pictures, self._bands = pictures, bands(pictures[0])
        self._chain.keep_only(pictures)
        pipeline = self._compiled.pipeline
        if pipeline.period(self._chain.whole_frame_index(len(pipeline))) > 1:
            self._bands = [slice(0, None)]  # Else each band would run the whole cycle again.

    @contextmanager
    def for_profile(self, compiled: CompiledProfile) -> Iterator["ReferenceBackend"]:
        with self._stand_in.for_profile(compiled) if self._stand_in else nullcontext() as stand_in:
            yield ReferenceBackend(compiled, stand_in)

    def settle(self) -> None:
        self._states = {rows.start: self._held(rows).steady_state() for rows in self._bands}

    def rest(self, frame: int) -> None:
        self._states = {rows.start: self._block(rows).target(frame) for rows in self._bands}

    def step(self, frame: int) -> None:
        for rows in self._bands:
            state, target = self._states[rows.start], self._block(rows).target(frame)
            self._states[rows.start] = self._compiled.light.response.next_state(state, target)

    def result(
        self, stage_index: int, pictures: Pictures, frame: int, memory: Memory | None
    ) -> Array:
        pipeline = self._compiled.pipeline
        if pipeline.codes_index(stage_index) < stage_index:
            return self._chain.buffer(
                pipeline.names[stage_index - 1], pictures, frame, memory
            ).copy()
        return self._chain.whole(stage_index, pictures, frame, memory).astype(np.uint16)

    def remember(self, picture: Picture, frame: int, memory: Memory, mean_frames: int) -> Memory:
        parts = []
        for rows in bands(picture):
            block = self._running_block(picture, rows, memory)
            parts.append(
                running.left_by_panel(self._compiled, block, rows, frame, memory, mean_frames)
            )
        kept = {name: np.concatenate([each[name] for each in parts], axis=1) for name in parts[0]}
        return memory.followed_by(kept | self._chain.left_over(picture, frame, memory), mean_frames)

    def forget(self, memory: Memory) -> None:
        self._chain.forget(memory)

    def read(self, output: Output, frame: int) -> Array:
        if output.stage in self._compiled.pipeline.writers:
            index = self._compiled.stage_index(output.stage)
            return self.result(index, self._pictures, frame, self._memory)
        if output.stage == "light" and output.shows_backlight:
            return self._joined(partial(self._backlight, frame=frame), np.float32)
        if output.stage == "light":
            return self._joined(partial(self._xyz, frame=frame), np.float32)
        if output.stage != "screen":
            return self._joined(partial(self.codes, stage=output.stage, frame=frame), np.uint16)
        codes, maximum = self._compiled.format(output.last_stage), 2**output.host.bits - 1
        if output.shows_apertures:
            parts = [[channel] for channel in range(codes.channels)]
        elif codes.span == 2 and not output.is_distant(self._compiled):
            parts = [[0, 1, 2], [3]]
        else:
            parts = [list(range(codes.channels))]
        colours = self._joined(self._painter(output, frame, parts), code_dtype(maximum))
        if output.viewport and output.shows_apertures:
            mask = self._compiled.aperture_mask(output.viewport.zoom)
            return zoom.through_apertures(colours, mask, output.viewport, codes.span, maximum)
        if codes.staggered:
            colours[1::2] = colours[1::2, :, ::-1]
        picture = colours.reshape(len(colours), -1, 3)
        return zoom.magnified(picture, output.viewport) if output.viewport else picture

    def codes(self, rows: slice, stage: str, frame: int) -> Array:
        """Return only some rows of a stage's codes, as (channels, rows, columns)."""
        index = self._compiled.stage_index(stage)
        return self._chain.band(index, self._pictures, rows, self._memory)(frame)

    def screen_tables(self, output: Output) -> ScreenTables:
        return self._screens.of(output)

    def close(self) -> None:
        self._pictures, self._states, self._means, self._row_dcs = (), {}, {}, {}
        self._memory = self._averaged = None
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

    def _held(self, rows: slice) -> Block:
        """These rows of the current picture, as if it were held for ever."""
        held = self._pictures[:1] * len(self._pictures)
        block = self._new_block(held, rows, self._row_dcs.get(rows.start))
        self._row_dcs[rows.start] = block.row_dc()
        return block

    def _block(self, rows: slice) -> Block:
        if self._memory:
            return self._running_block(self._pictures[0], rows, self._memory)
        held = self._held(rows)
        if len(set(self._pictures)) == 1:
            return held
        return self._new_block(self._pictures, rows, held.row_dc())

    def _running_block(self, picture: Picture, rows: slice, memory: Memory) -> Block:
        row_dc = running.kept_rows(memory, running.ROW_DC, rows)
        return self._new_block((picture,), rows, row_dc, memory)

    def _new_block(
        self, pictures: Pictures, rows: slice, row_dc: Array | None, memory: Memory | None = None
    ) -> Block:
        compiled, size = self._compiled, self._compiled.format().size(pictures[0].size)
        drive = self._chain.band(len(compiled.pipeline), pictures, rows, memory)

        def buffers(name: str, frame: int) -> Array:
            return self._chain.buffer(name, pictures, frame, memory)

        return Block(drive, compiled.light, compiled.cycle, rows.start, row_dc, size, buffers)

    def _state(self, block: Block, rows: slice, frame: int) -> Array | None:
        """Where the crystals are as the frame begins, or None if they follow at once."""
        if self._memory and not self._compiled.light.instant:
            return running.state_in(block, rows, frame, self._memory)
        return self._states.get(rows.start)

    def _luminance(self, rows: slice, frame: int) -> Array:
        block = self._block(rows)
        return block.luminance(frame, self._state(block, rows, frame))

    def _backlight(self, rows: slice, frame: int) -> Array:
        """B three times over, as (3, rows, columns)."""
        width, height = size = self._compiled.format().size(self._pictures[0].size)
        y, x = np.arange(height)[rows], np.arange(width)
        if (lamps := self._compiled.light.backlight) is None:
            return np.ones((3, len(y), width))
        cells = self._chain.buffer(lamps.buffer, self._pictures, frame, self._memory)
        return np.broadcast_to(lamps.light(cells, y, x, size), (3, len(y), width))

    def _xyz(self, rows: slice, frame: int) -> Array:
        return self._compiled.light.xyz(self._luminance(rows, frame))

    def _mean_luminance(self, rows: slice) -> Array:
        if self._memory:
            assert self._averaged is not None, "the light has not been averaged"
            return running.kept_rows(self._averaged, running.MEAN, rows)
        if rows.start not in self._means:
            self._means[rows.start] = self._held(rows).mean_luminance()
        return self._means[rows.start]

    def _pursued_luminance(self, output: Output, frame: int) -> Array:
        states, targets, light = [], [], self._compiled.light
        for rows in self._bands:
            targets.append((block := self._block(rows)).target(frame))
            state = self._state(block, rows, frame)
            states.append(targets[-1] if state is None else state)
        state, target = np.concatenate(states, axis=1), np.concatenate(targets, axis=1)
        taps = pursuit_taps(self._compiled, output, (target.shape[2], target.shape[1]))
        context = self._block(self._bands[0]).context(target, frame)  # It begins at row 0 too.
        if light.is_evenly_lit:
            return light.luminance(taps.gathered(state, target, self._filled), context)
        state, target = light.luminance(state, context), light.luminance(target, context)
        return taps.gathered(state, target, self._filled)

    def _filled(self, luminance: Array) -> Array:
        layout = self._compiled.light.layout
        return distance.filled(luminance, layout) if layout.is_shared else luminance

    def _seen(self, output: Output, luminance: _Painter) -> _Painter:
        """Make the function from a band to the luminance that the monitor's pixels show there."""
        compiled, drive = self._compiled, self._compiled.format()
        if (layout := compiled.light.layout).is_shared:
            if output.is_distant(compiled) and output.view != "pursuit":
                whole = cache(lambda: self._filled(np.hstack([*map(luminance, self._bands)])))
                return lambda rows: whole()[:, rows] / per_channel(layout.factors)
            return lambda rows: luminance(rows) / per_channel(layout.factors)
        if drive.span == 1 or not output.is_distant(compiled):
            return luminance
        if output.view == "pursuit":
            return lambda rows: luminance(rows).repeat(2, axis=2)
        is_left = drive.staggered & (np.arange(self._pictures[0].size[1])[:, np.newaxis] % 2 == 1)
        w_gain, monitor = compiled.profile.panel.w_gain, self.screen_tables(output)
        ceiling = monitor.ceiling(output.exposure) if output.shows_light else np.inf
        return lambda rows: distance.both_sides(
            luminance(rows), is_left[rows], w_gain, monitor.mix, ceiling
        )

    def _painter(self, output: Output, frame: int, parts: list[list[int]]) -> _Painter:
        """Make the function from a band to its monitor codes, as (3, rows, columns, parts).

        Each of `parts` lists the channels that share one monitor pixel.
        """
        monitor, stage = self.screen_tables(output), output.last_stage
        now = self._seen(output, partial(self._luminance, frame=frame))
        mean = self._seen(output, self._mean_luminance)
        if output.view == "pursuit":
            pursued = self._pursued_luminance(output, frame)
            mean = self._seen(output, lambda rows: pursued[:, rows])

        def paint(rows: slice) -> Array:
            if stage != "light":
                codes = self.codes(rows, stage, frame)
                colour = partial(screen.signal, codes, self._compiled.format(stage).maxima)
            elif output.shows_backlight:
                colour = partial(screen.grey, output.exposure * self._backlight(rows, frame))
            elif output.view == "amplified":
                colour = partial(screen.amplified, now(rows) - mean(rows), output.gain)
            else:
                shown = now if output.view == "light" else mean
                colour = partial(screen.light, output.exposure * shown(rows))
            return np.stack([colour(lit, monitor) for lit in parts], axis=-1)

        return paint
