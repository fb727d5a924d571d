"""How the picture is framed: where each side lies in the window, its zoom, and the magnifier."""

from dataclasses import replace
from functools import lru_cache

from emulator._base.names import LARGEST_ZOOM
from emulator._base.picture import Size
from emulator._panel.apertures import STRIPES_FROM_ZOOM
from emulator._profile.compiled import CompiledProfile
from emulator._profile.host import Host, NitsWord
from emulator._render.gpu.present import Rect
from emulator._render.request import Output, Viewport
from emulator._render.scale import scaled_outputs
from emulator._viewer.pane import Pane
from emulator._viewer.state.camera import Camera, Point, visible_part
from emulator._viewer.state.interaction import OverlayPart, OverlayState
from emulator._viewer.state.layout import WindowLayout, em_size, tour_margins, tuning_width
from emulator._viewer.state.look import Look
from emulator._viewer.state.playback import Playback
from emulator._viewer.state.sides import Sides

_LENS_ZOOM = 18


class Framing:
    """Works out what each pane has to draw, and where. It only reads the sides and the playback."""

    def __init__(
        self,
        sides: Sides,
        playback: Playback,
        overlay: OverlayState,
        look: Look,
        window: Size,
        ui_scale: float,
    ) -> None:
        self._sides, self._playback, self._overlay = sides, playback, overlay
        self.look, self.window, self._ui_scale = look, window, ui_scale
        self.margins = tour_margins(window, ui_scale)
        self.split = 0.5
        """Where side B begins in a split picture, as a share of the layout's width."""
        self.pointer: Point = (window[0] / 2, window[1] / 2)
        self.shows_lens = False
        self.camera = Camera(self.picture_size, self.layout.cell_size)

    @property
    def layout(self) -> WindowLayout:
        margins = self.margins if self._overlay.shows_tour else (0, 0)
        width = self.window[0] - self.docks_tuning * tuning_width(self.window, self._ui_scale)
        return WindowLayout.of((width, self.window[1]), margins, self._sides.mode_shown, self.split)

    @property
    def docks_tuning(self) -> bool:
        """Whether the picture makes way for the tuning panel, which would else hide side B."""
        return self._overlay.shows(OverlayPart.TUNING) and self._sides.b is not None

    @property
    def tuning_rect(self) -> Rect:
        """Where the tuning panel opens, at the right of the window."""
        right, bottom = self.window[0], self.layout.area.bottom
        left = right - tuning_width(self.window, self._ui_scale)
        if self.docks_tuning:
            return Rect(left, 0, right, bottom)
        em = em_size(self.window, self._ui_scale)
        return Rect(left - em // 2, 4 * em, right - em // 2, bottom - em // 2)

    @property
    def picture_size(self) -> Size:
        """The size of side A's whole picture at zoom 1."""
        return self._size_of(self._sides.a)

    @property
    def home_zoom(self) -> int:
        """The default zoom. It is 1, except that a panel with its own size fills the window."""
        return self.camera.largest_fitting_zoom if self._playback.reading.native else 1

    @property
    def output(self) -> Output:
        """The look's output, as it is drawn at the current zoom.

        A small panel that is only enlarged to fill the window gets no subpixels, because the black
        matrix between them would dim it.
        """
        output = self.look.output
        if output.subpixels == "auto" and STRIPES_FROM_ZOOM <= self.camera.zoom <= self.home_zoom:
            return replace(output, subpixels="off")
        return output

    @property
    def scale(self) -> float | NitsWord:
        """The brightness scale that is in force, as `host.nits` names it."""
        return self.look.scale(self._sides.b is not None)

    @property
    def lens_rect(self) -> Rect:
        """The magnifier's square in the window, centred on the pointer."""
        side = self.window[1] // 3
        x, y = (int(value) - side // 2 for value in self.pointer)
        return Rect.at((x, y), (side, side))

    def pane_output(self, pane: Pane) -> tuple[Output, Rect]:
        """Return what a pane has to draw for its whole cell, and where in the cell that goes."""
        camera = self.camera
        camera.picture = self.picture_size
        cell = Rect.at((0, 0), camera.cell)
        viewport, rect = visible_part(self._size_of(pane), camera.zoom, camera.corner, cell)
        return self._scaled(replace(self.output, viewport=viewport), pane), rect

    def lens_output(self, pane: Pane) -> tuple[Output, Rect]:
        """Return what a pane has to draw for the magnifier, and where in the window that goes."""
        zoom = min(max(_LENS_ZOOM, 4 * self.camera.zoom), LARGEST_ZOOM)
        pointer = [int(value) for value in self.pointer]
        under = self.camera.to_picture(self.layout.in_cell((pointer[0] + 0.5, pointer[1] + 0.5)))
        x, y = (at - round(point * zoom) for at, point in zip(pointer, under, strict=True))
        viewport, rect = visible_part(self._size_of(pane), zoom, (x, y), self.lens_rect)
        return self._scaled(replace(self.look.output, viewport=viewport, exposure=1), pane), rect

    def resize(self, window: Size) -> None:
        if window != self.window:
            self.window, self.margins = window, tour_margins(window, self._ui_scale)

    def toggle_lens(self) -> None:
        self.shows_lens = not self.shows_lens

    def reset(self) -> None:
        """Go back to the middle of the picture, at 1:1 and exposure 1."""
        self.camera.reset()
        self.look.reset_exposure()

    def _scaled(self, output: Output, pane: Pane) -> Output:
        """Give an output the brightness scale that this pane has beside the other."""
        panes, whole = (
            self._sides.panes,
            output.viewport and Viewport(output.viewport.zoom, 0, 0, 1, 1),
        )
        look = replace(output, host=output.host.with_nits(self.scale), viewport=whole)
        hosts = _hosts(look, tuple(each.compiled for each in panes))
        return replace(output, host=hosts[panes.index(pane)])

    def _size_of(self, pane: Pane) -> Size:
        return self.look.output.screen_size(pane.compiled, self._playback.player.source.size)


@lru_cache(2)  # One entry is for the picture, and one for the magnifier.
def _hosts(output: Output, sides: tuple[CompiledProfile, ...]) -> list[Host]:
    return [each.host for each in scaled_outputs(output, sides)]
