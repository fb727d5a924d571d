"""Shows a buffer as a heat map, on each side that has it, and says what the colours mean."""

from collections.abc import Hashable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from emulator._base.picture import Size
from emulator._render.gpu.context import Gpu
from emulator._render.gpu.heat import HeatScale, HeatValues, range_in
from emulator._render.gpu.late_read import LateRead
from emulator._render.gpu.targets import PackedFrame
from emulator._render.request import Output, Viewport
from emulator._viewer.pane import Pane
from emulator._viewer.settings import BufferValue
from emulator._viewer.state.playback import Playback
from emulator._viewer.state.sides import Sides

_Key = tuple[Hashable, ...]
"""What a map shows, and then the moment of each of its sides."""


@dataclass(frozen=True)
class Legend:
    name: str
    """What is shown, such as "zones.z"."""
    details: tuple[str, ...]
    range: tuple[int, int] | None
    """The lowest and the highest value. It is None until they have come back from the GPU."""
    note: str
    """How the map concerns side B, if there is one."""

    @property
    def title(self) -> str:
        return "  ·  ".join([self.name, *self.details])

    @property
    def text(self) -> str:
        """The name and the range, for a terminal."""
        return self.name + (" from {} to {}".format(*self.range) if self.range else "")


class HeatMaps:
    """The colours are spread over the range of the current frame, which both sides share."""

    def __init__(self, gpu: Gpu, sides: Sides, playback: Playback) -> None:
        self._gpu, self._sides, self._playback = gpu, sides, playback
        self._scale, self._range_read = HeatScale(gpu), LateRead[_Key](gpu)
        self._measured: _Key | None = None
        self._screens: dict[tuple[bool, bool], tuple[Hashable, PackedFrame]] = {}
        """The last map and what it was drawn for, by whether it is side A's and the magnifier's."""

    @property
    def panes(self) -> list[Pane]:
        """The sides whose buffers are shown. A difference needs two buffers of one size."""
        sides, shown = self._sides, self._sides.picking.heat_map
        if shown is None:
            return []
        panes = [pane for pane in sides.panes if shown.name in pane.compiled.pipeline.writers]
        is_unequal = sides.shows_difference and len(set(map(self._size_in, panes))) > 1
        return panes[:1] if is_unequal else panes

    def run(self, pane: Pane, frame: int) -> None:
        """Work out one side's buffer, so that a fault in its stages is raised for that side."""
        if pane in self.panes and self._key(frame) != self._measured:
            with pane.buffer(self._shown.name, frame):
                pass

    def screen(self, pane: Pane, output: Output, frame: int, is_lens: bool) -> PackedFrame:
        """Return a side's map within the output's viewport. That of A may be the difference."""
        source, place = self._playback.player.picture.size, (pane is self._sides.a, is_lens)
        view = output.viewport or Viewport(1, 0, 0, *output.screen_size(pane.compiled, source))
        key, size, bits = self._key(frame), (view.width, view.height), output.host.bits
        drawn_for, screen = self._screens.pop(place, (None, None))
        if screen is None or (screen.size, screen.bits) != (size, bits):
            if screen:
                screen.release()
            drawn_for, screen = None, PackedFrame(self._gpu, size, bits)
        self._screens[place] = None, screen
        if (drawn_for, self._measured) != ((key, view), key):
            codes = pane.compiled.pipeline.writers[self._shown.name].input
            with self._values(frame) as maps:
                if key != self._measured:
                    self._scale.measure(maps)
                    self._measured = key
                values = maps[self.panes.index(pane)]
                self._scale.draw(values, codes.size(source), codes.span, view, screen)
        self._screens[place] = (key, view), screen
        return screen

    def legend(self, waits: bool = False) -> Legend | None:
        """Describe the last map drawn. Without `waits`, the range may be an earlier frame's."""
        if not self.panes:
            return None
        read, shown, is_difference = self._range_read, self._shown, self._is_difference
        if self._measured and read.wants(self._measured, waits):
            read.request(self._measured, self._scale.target, waits)
        values = None
        if read.latest and read.latest[0][0] == self._subject:
            values = range_in(read.latest[1], is_difference)
        section = self._sides.a.compiled.pipeline.writers[shown.name].section
        name = f"the difference in {shown}" if is_difference else str(shown)
        meaning = section.VALUE_MEANINGS[shown.index : shown.index + 1]
        size = "{}×{} cells".format(*self._size_in(self._sides.a))
        return Legend(name, (*meaning, size), values, self._note())

    def close(self) -> None:
        self._scale.release()
        self._range_read.release()
        while self._screens:
            self._screens.popitem()[1][1].release()

    @property
    def _shown(self) -> BufferValue:
        assert self._sides.picking.heat_map is not None
        return self._sides.picking.heat_map

    @property
    def _is_difference(self) -> bool:
        return self._sides.shows_difference and len(self.panes) == 2

    @property
    def _subject(self) -> Hashable:
        """What is shown, whatever the frame."""
        return self._shown, self._is_difference, *self.panes

    def _key(self, frame: int) -> _Key:
        return self._subject, *(pane.buffers_key(frame) for pane in self.panes)

    def _size_in(self, pane: Pane) -> Size:
        source = self._playback.player.picture.size
        return pane.compiled.pipeline.buffer_size(self._shown.name, source)

    @contextmanager
    def _values(self, frame: int) -> Iterator[list[HeatValues]]:
        """Give the values of each side, or those of their difference."""
        name, index = self._shown.name, self._shown.index
        with ExitStack() as stack:
            cells = [stack.enter_context(pane.buffer(name, frame)) for pane in self.panes]
            if self._is_difference:
                yield [HeatValues(cells[0], index, cells[1])]
            else:
                yield [HeatValues(each, index) for each in cells]

    def _note(self) -> str:
        b = self._sides.b
        if b is None:
            return ""
        if b in self.panes:
            return (
                "Black is where they agree."
                if self._is_difference
                else "Both sides have this scale."
            )
        if self._sides.shows_difference:
            return "This is side A alone, since side B has no such buffer of that size."
        return "Side B has no such buffer, so it shows its picture."
