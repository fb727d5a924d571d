"""Shows whole pictures on a panel, and reads what drives its crystals and its lamps."""

import hashlib
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from emulator._analysis.report.meter import patch
from emulator._analysis.report.sizes import known_tile, may_correct_mura, tile_shape
from emulator._base.arrays import Array, code_dtype
from emulator._base.picture import Picture, Size
from emulator._profile.compiled import CompiledProfile
from emulator._render.panels import open_panel
from emulator._render.reference.backend import ReferenceBackend
from emulator._render.reference.block import Block
from emulator._render.request import Output
from emulator._render.timeline import Backend, Panel
from emulator._stages.pipeline import Pipeline

_T = TypeVar("_T")


class Signals(NamedTuple):
    """All that the controller sends to the panel in one frame."""

    drives: list[Array]
    """The (channels, rows, columns) drive codes of each band of rows that was asked for."""
    lamps: Array | None
    """The cells of the backlight's buffer, or None if the backlight is always fully on."""


class Playback(Generic[_T]):
    """Takes a reading of each frame of one picture, on a panel with feedback.

    Once the stages' state is exactly what it was whole periods earlier, every later frame is
    known. Those are not run, so a state that settles quickly is measured quickly. The crystals and
    the polarity do not keep step, so a reading may be of codes and buffers, but not of light.
    """

    def __init__(self, panel: Panel[Backend], start: int, read: Callable[[int], _T]) -> None:
        """The picture is on the panel from its frame `start`. Here, that frame is number 0."""
        self._panel, self._start, self._read = panel, start, read
        self._remembered = _remembered_results(panel.compiled.pipeline)
        self._readings: list[_T] = []
        self._seen: dict[tuple[int, bytes], int] = {}
        self.period: int | None = None
        """The number of frames after which the state repeats, once it has been seen to."""

    def readings(self, frames: range) -> list[_T]:
        return [self._readings[self._place(frame)] for frame in frames]

    def as_cycle(self, frames: range) -> list[_T]:
        """Return the readings of these frames, or of only the first round if they go round."""
        places = [self._place(frame) for frame in frames]
        first_round = places[: self.period]
        if places == first_round * (len(places) // len(first_round)):
            places = first_round
        return [self._readings[place] for place in places]

    def panel_frame(self, frame: int) -> int:
        """Return a frame that the panel has yet to show, and which begins as `frame` would.

        `frame` must come after all that have been read.
        """
        self._place(frame - 1)
        done = len(self._readings)
        return self._start + (done + (frame - done) % self.period if self.period else frame)

    def _place(self, frame: int) -> int:
        """Run as far as is needed, and return where this frame's reading lies."""
        while len(self._readings) <= frame and not self.period:
            self._run_frame()
        done = len(self._readings)
        if frame < done or not self.period:
            return frame
        return done - self.period + (frame - done) % self.period

    def _run_frame(self) -> None:
        frame, state = self._start + len(self._readings), hashlib.sha256()
        self._readings.append(self._read(frame))
        for output in self._remembered:
            state.update(self._panel.read(output, frame).tobytes())
        key = (frame % self._panel.compiled.pipeline.period(), state.digest())
        self.period = frame - self._seen.setdefault(key, frame) or None


def panel_for(compiled: CompiledProfile) -> Panel[Backend]:
    """Open the panel on the numpy back end, or on the GPU if a stage has no twin that may run."""
    return open_panel(compiled, "cpu" if compiled.pipeline.has_twins else "gpu")


def picture_of(pixels: Array, compiled: CompiledProfile) -> Picture:
    """Make a picture of (rows, columns, 3) input codes."""
    top = compiled.pipeline.input.maximum
    return Picture(pixels.astype(code_dtype(top), order="C"), top)


def steady_readings(panel: Panel[Backend], still: Picture, read: Callable[[int], _T]) -> list[_T]:
    """Show a still, and call `read` with the frames that stand for it.

    Those are one period, or with feedback S to 2S − 1. If they repeat, only one round is returned.
    """
    panel.show_still(still)
    if not (count := panel.compiled.settling_frames):
        return [read(frame) for frame in range(panel.compiled.pipeline.period())]
    settling = Playback(panel, 0, lambda _: None)
    start = settling.panel_frame(count)
    if settling.period and count % settling.period == 0:
        return [read(start + frame) for frame in range(settling.period)]
    return Playback(panel, start, read).as_cycle(range(count))


def read_signals(panel: Panel[Backend], bands: Sequence[slice], frame: int) -> Signals:
    if isinstance(backend := panel.backend, ReferenceBackend):  # It can leave out the other rows.
        phase = panel.prepare(Output("drive"), frame)
        drives = [backend.codes(rows, "drive", phase).astype(np.uint16) for rows in bands]
    else:
        whole = np.moveaxis(panel.read(Output("drive"), frame), 2, 0)
        drives = [whole[:, rows].copy() for rows in bands]
    lamps = panel.compiled.light.backlight
    cells = panel.read(Output(lamps.buffer), frame) if lamps else None
    return Signals(drives, cells)


def blocks_of(
    compiled: CompiledProfile,
    frames: Sequence[Signals],
    bands: Sequence[slice],
    source: Size,
    row_dc: Array | None = None,
) -> list[Block]:
    """Return a block for each band, in which these frames go round for ever."""

    def drive(band: int, frame: int) -> Array:
        return frames[frame % len(frames)].drives[band].astype(np.int64)

    def lamps(_: str, frame: int) -> Array:
        cells = frames[frame % len(frames)].lamps
        assert cells is not None
        return cells

    cycle, size = math.lcm(len(frames), 2), compiled.format().size(source)
    return [
        Block(partial(drive, band), compiled.light, cycle, rows.start, row_dc, size, lamps)
        for band, rows in enumerate(bands)
    ]


def still_blocks(panel: Panel[Backend], still: Picture, bands: Sequence[slice]) -> list[Block]:
    """Show a still, and return a block for each of these bands of its rows."""
    frames = steady_readings(panel, still, partial(read_signals, panel, bands))
    return blocks_of(panel.compiled, frames, bands, still.size)


def middle_band(compiled: CompiledProfile, height: int) -> slice:
    """Return the row of tiles in the middle of a picture. A meter looks only at that."""
    if may_correct_mura(compiled):
        band = patch(height, 0.5, known_tile(compiled)[0])
        return slice(band.start - band.start % 2, band.stop - band.start % 2)  # Rows may stagger.
    rows = tile_shape(compiled)[0]
    top = max(0, height // rows - 1) // 2 * rows
    return slice(top, top + rows)


def middle_columns(compiled: CompiledProfile, width: int, period: int = 1) -> slice:
    """Return the panel columns that the meter reads of a middle band.

    It reads all the layout's whole tiles, unless the panel differs from place to place. `width` is
    that of the source, and the picture repeats after `period` panel columns.
    """
    columns = compiled.format().columns(width)
    if not may_correct_mura(compiled):
        tile = compiled.light.layout.present.shape[2]
        return slice(0, columns - columns % tile or columns)
    return patch(columns, 0.5, math.lcm(known_tile(compiled)[1], period))


def picture_blocks(
    compiled: CompiledProfile, pictures: Iterable[Array], period: int = 1
) -> Iterator[Block]:
    """Show each (rows, columns, 3) picture as a still, and yield the block that the meter reads."""
    with panel_for(compiled) as panel:
        for pixels in pictures:
            band = middle_band(compiled, len(pixels))
            [block] = still_blocks(panel, picture_of(pixels, compiled), [band])
            yield block.within(middle_columns(compiled, pixels.shape[1], period))


def _remembered_results(pipeline: Pipeline) -> list[Output]:
    """Return the buffers and codes of a frame that the stages read in the next one."""
    names = set[str]()
    for index, stage in enumerate(pipeline.stages):
        names.update(filter(stage.context.reads_late, stage.reads))
        if stage.history:
            names.add(pipeline.codes_name(index))
    return [Output(name) for name in sorted(names)]
