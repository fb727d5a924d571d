"""What the window is showing: which source, where, and how far it has got."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from emulator._base.errors import InputError
from emulator._base.names import VERSUS_MODES
from emulator._base.picture import Size
from emulator._base.wording import option
from emulator._panel.apertures import STRIPES_FROM_ZOOM
from emulator._profile.compiled import CompiledProfile
from emulator._render.gpu.context import Gpu
from emulator._render.gpu.difference import DifferenceFrame
from emulator._render.request import Output
from emulator._sources.open import SourceOptions, is_pattern, is_raw, open_source
from emulator._sources.source import Source
from emulator._viewer.pane import Pane
from emulator._viewer.player import Player
from emulator._viewer.settings import Settings
from emulator._viewer.state.camera import Camera, Point
from emulator._viewer.state.interaction import Notices, neighbour
from emulator._viewer.state.layout import Margins, WindowLayout, tour_margins
from emulator._viewer.state.look import Look
from emulator._viewer.state.sides import Sides
from emulator._viewer.state.tour import SCENES, Scene

_SLOW_FACTORS = (1, 4, 15, 60)


def opening_settings(settings: Settings) -> Settings:
    return SCENES[0].applied_to(settings) if settings.is_tour else settings


def opening_layout(settings: Settings, window: Size, scale: float) -> WindowLayout:
    margins = tour_margins(window, scale) if settings.is_tour and settings.overlay else (0, 0)
    return WindowLayout.of(window, margins, settings.versus_mode if settings.versus else None, 0.5)


class Session:
    def __init__(
        self,
        gpu: Gpu,
        settings: Settings,
        compiled: CompiledProfile,
        source: Source,
        size: Size,
        now: Callable[[], float],
        versus: CompiledProfile | None = None,
        scale: float = 1,
    ) -> None:
        """The tables and the source are those of `opening_settings`, for its `opening_layout`."""
        self.settings, self.notices, first = settings, Notices(now), opening_settings(settings)
        self.sides = Sides(
            gpu, first, (compiled, versus), self.notices, lambda: self.player.picture
        )
        self.look, self.difference = Look(first.output, self.notices), DifferenceFrame(gpu)
        self.reading = replace(first.reading, native=compiled.profile.panel.size)
        self.spec = self._own_spec = first.source
        self.versus_mode, self.split = first.versus_mode, 0.5
        """Where side B begins, as a share of the window's width."""
        self.window, self._scale = size, scale
        self.margins: Margins = tour_margins(size, scale)
        self.scene_number = 0 if settings.is_tour else None
        self.paused = self.shows_help = self.shows_probe = self.shows_lens = False
        self.shows_overlay, self.shows_tuning = settings.overlay, False
        self.player = self._new_player(source)
        self.camera = Camera(self.picture_size, self.layout.cells[0].size)
        self.camera.reset(first.zoom or self.home_zoom)
        self._opened_for = self._needs_of_source()
        self.pointer: Point = (size[0] / 2, size[1] / 2)
        self.slow, self._slowed = settings.slow, 0
        self._periods_owed = 0.0
        self.requests: set[str] = set()
        """What only the window's loop can do, such as "quit" or "screenshot"."""
        if self.slow > 1:
            self.notices.warn_of_flicker()
        if first.pursues:
            self.look.pursue(source, self.player.refresh)

    @property
    def a(self) -> Pane:
        return self.sides.a

    @property
    def b(self) -> Pane | None:
        return self.sides.b

    @property
    def panes(self) -> list[Pane]:
        return self.sides.panes

    @property
    def layout(self) -> WindowLayout:
        has_words = self.scene_number is not None and self.shows_overlay
        mode = self.versus_mode if self.b else None
        return WindowLayout.of(self.window, self.margins if has_words else (0, 0), mode, self.split)

    @property
    def shows_difference(self) -> bool:
        return self.b is not None and self.versus_mode == "difference"

    @property
    def picture_size(self) -> Size:
        return self.look.output.screen_size(self.a.compiled, self.player.source.size)

    @property
    def home_zoom(self) -> int:
        return self.camera.largest_fitting_zoom if self.reading.native else 1

    @property
    def output(self) -> Output:
        """A small panel that is only enlarged to fill the window is not dimmed by its matrix."""
        output = self.look.output
        if output.subpixels == "auto" and STRIPES_FROM_ZOOM <= self.camera.zoom <= self.home_zoom:
            return replace(output, subpixels="off")
        return output

    @property
    def scene(self) -> Scene | None:
        """That of the tour, for as long as its words are true."""
        if self.scene_number is None:
            return None
        scene, refs = SCENES[self.scene_number], [pane.ref for pane in self.panes]
        is_same = (self.spec, self.versus_mode, refs) == (
            scene.source,
            scene.mode,
            [scene.a, scene.b],
        )
        return scene if is_same and not self.a.bypassed else None

    def tick(self, exact: bool, length: float = 1) -> bool:
        """A frame has been shown for `length` panel periods. True if that brought a new one.

        A video moves on by that time, so it keeps its speed on a monitor that does not fit. With
        `exact` the panel keeps in step with it, as in `record`.
        """
        self._slowed = (self._slowed + 1) % self.slow
        if self.paused or self._slowed:
            return False
        whole, self._periods_owed = divmod(self._periods_owed + length, 1)
        if exact and not whole:
            return False
        patience = 0.1 if exact else float(0.25 / self.a.compiled.refresh) * min(length, 1)
        try:
            return self.player.advance(patience, exact, 1 if exact else int(whole))
        except InputError as error:
            if self.spec == self.settings.source:
                raise
            self.player.close()  # A dropped file's fault does not end the session.
            self.notices.say(str(error), True)
            return False

    def resize(self, size: Size) -> None:
        if size != self.window:
            self.window, self.margins = size, tour_margins(size, self._scale)
        self.arrange()

    def arrange(self) -> None:
        """After any change: bring the camera and the source in line with window and profile."""
        was_at_home = self.camera.zoom == self.home_zoom
        self.camera.window = self.layout.cells[0].size
        self.reading = replace(self.reading, native=self.a.compiled.profile.panel.size)
        if (needs := self._needs_of_source()) != self._opened_for:
            self._opened_for = needs  # A source that fails is not tried again with every frame.
            self._reopen()
        if was_at_home:
            self.camera.zoom = self.home_zoom

    def reload_profiles(self) -> None:
        self.sides.reload()
        self.arrange()

    def step(self, direction: int) -> None:
        self.paused = True
        if direction > 0:
            self.player.advance(1, exact=True)
        else:
            self.player.step_back(self.a.compiled.cycle)

    def seek(self, seconds: float) -> None:
        if self.player.source.is_still or not self.player.source.reader.rewinds:
            raise InputError("This source cannot seek.")
        self.player.seek(self.player.position + round(seconds * self.a.compiled.refresh))

    def next_speed(self) -> None:
        self.slow = next((factor for factor in _SLOW_FACTORS if factor > self.slow), 1)
        if self.slow > 1:
            self.notices.warn_of_flicker()

    def next_versus_mode(self) -> None:
        if self.b is None:
            self.sides.toggle_b()
        self.versus_mode = neighbour(VERSUS_MODES, self.versus_mode)

    def toggle_pursuit(self) -> None:
        if self.look.output.view == "pursuit":
            self.look.stop_pursuit()
        else:
            self.look.pursue(self.player.source, self.player.refresh)

    def reset_camera(self) -> None:
        self.camera.reset()
        self.look.reset_exposure()

    def next_scene(self, direction: int) -> None:
        if self.scene_number is None:
            raise InputError("The tour is what `panelemu view` shows without a source.")
        self.scene_number = (self.scene_number + direction) % len(SCENES)
        settings = SCENES[self.scene_number].applied_to(self.settings)
        self.sides.show(settings.profile, settings.versus)
        self.versus_mode, self.look = settings.versus_mode, Look(settings.output, self.notices)
        self.reading, self.camera.window = settings.reading, self.layout.cells[0].size
        self._open(settings.source)
        self.camera.reset(settings.zoom or 1)
        if settings.pursues:
            self.toggle_pursuit()

    def next_test_pattern(self, direction: int) -> None:
        from emulator._sources.patterns.catalogue import PATTERNS

        specs = [f"pattern:{name}" for name in PATTERNS]
        if self._own_spec not in (*specs, "-"):
            specs.insert(0, self._own_spec)
        self._open(neighbour(specs, self.spec, direction))

    def toggle_fit(self) -> None:
        if self.spec == "-":
            raise InputError(
                f"Standard input cannot be read again; start with {option('fit', True)}."
            )
        if self.reading.native:
            raise InputError("This panel has a size of its own, which the source is scaled to.")
        self.reading = replace(self.reading, fit=not self.reading.fit)

    def drop(self, path: str) -> None:
        if Path(path).suffix.lower() == ".toml":
            self.sides.open(path)
        else:
            self._open(path)
            self._own_spec = path

    def close(self) -> None:
        self.player.close()
        self.sides.close()
        self.difference.release()

    def _needs_of_source(self) -> tuple[object, ...]:
        """Patterns are drawn at the profile's depth, and video is held by its refresh."""
        reading, compiled = self.reading, self.a.compiled
        is_sized = reading.native or (reading.size and not is_raw(self.spec))
        follows_window = not is_sized and (reading.fit or is_pattern(self.spec))
        return compiled.input_bits, compiled.refresh, reading, follows_window and self.camera.window

    def _reopen(self) -> None:
        if self.spec != "-":
            seconds = self.player.position / (self.player.refresh or self.a.compiled.refresh)
            self._open(self.spec)
            if seconds:
                self.player.seek(round(seconds * self.a.compiled.refresh))

    def _open(self, spec: str) -> None:
        bits, previous = self.a.compiled.input_bits, self.player
        reading: SourceOptions = self.reading
        if not (reading.fits or is_raw(spec) or is_pattern(spec)):
            reading = replace(reading, size=None)  # It waits for `z`, and needs no warning.
        self.player = self._new_player(open_source(spec, bits, reading, self.camera.window))
        self.player.frame, self.player.resets = previous.frame, previous.resets + 1
        previous.close()
        is_another, self.spec = spec != self.spec, spec
        self._opened_for = self._needs_of_source()
        if self.player.source.size != previous.source.size:
            zoom = None if is_another or reading.native else self.camera.zoom
            self.camera = Camera(self.picture_size, self.camera.window)
            self.camera.zoom = zoom or self.home_zoom
        if self.look.output.view == "pursuit":
            self.look.stop_pursuit()  # It stays off if this source has no speed.
            self.toggle_pursuit()

    def _new_player(self, source: Source) -> Player:
        return Player(source, None if self.settings.unpaced else self.a.compiled.refresh)
