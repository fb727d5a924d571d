"""The whole state of the window, and the changes that concern several parts of it at once."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from emulator._base import limits
from emulator._base.errors import InputError
from emulator._base.picture import Picture, Size
from emulator._base.wording import counted
from emulator._profile.compiled import CompiledProfile
from emulator._render.gpu.context import Gpu
from emulator._sources.source import Source
from emulator._viewer.settings import Settings
from emulator._viewer.state.camera import Camera
from emulator._viewer.state.framing import Framing
from emulator._viewer.state.interaction import Notices, OverlayState, WindowRequest
from emulator._viewer.state.layout import WindowLayout, tour_margins
from emulator._viewer.state.look import Look
from emulator._viewer.state.playback import Playback
from emulator._viewer.state.sides import Sides
from emulator._viewer.state.tour import SCENES, Scene


def opening_settings(settings: Settings) -> Settings:
    """Return the settings that the window opens with. A tour starts with its first scene."""
    return SCENES[0].applied_to(settings) if settings.is_tour else settings


def opening_cell_size(settings: Settings, window: Size, ui_scale: float) -> Size:
    """Return the room that each side's picture has when the window opens."""
    margins = tour_margins(window, ui_scale) if settings.is_tour and settings.overlay else (0, 0)
    mode = settings.versus_mode if settings.versus else None
    return WindowLayout.of(window, margins, mode, 0.5).cell_size


class Session:
    """Holds the parts of the state, and keeps them in line with one another.

    `sides` has the profiles, `playback` the source, and `framing` the way in which they are looked
    at. Code that needs only some of these takes them, and not the session.
    """

    def __init__(
        self,
        gpu: Gpu,
        settings: Settings,
        compiled: CompiledProfile,
        source: Source,
        window: Size,
        now: Callable[[], float],
        versus: CompiledProfile | None = None,
        ui_scale: float = 1,
    ) -> None:
        """The caller loads the profiles and the source that `opening_settings` names."""
        self.settings, first = settings, opening_settings(settings)
        self.notices = Notices(now)
        self.requests: set[WindowRequest] = set()
        self.overlay = OverlayState(settings.overlay, settings.is_tour)
        self.scene_number = 0
        self.sides = Sides(gpu, first, (compiled, versus), self.notices, self._current_picture)
        self.playback = Playback(first, source, lambda: self.sides.a.compiled, self.notices)
        look = Look(first.output, self.notices)
        self.framing = Framing(self.sides, self.playback, self.overlay, look, window, ui_scale)
        self.framing.camera.reset(first.zoom or self.framing.home_zoom)
        self._opened_for = self.playback.opening_key(self.framing.camera.cell)
        if first.pursues:
            self._pursue()

    @property
    def scene(self) -> Scene | None:
        """The tour's current scene. It is None once the user has changed what the scene shows."""
        if not self.settings.is_tour or self.sides.a.bypassed:
            return None
        scene, sides = SCENES[self.scene_number], self.sides
        shown = self.playback.spec, sides.versus_mode, [pane.ref for pane in sides.panes]
        return scene if shown == (scene.source, scene.mode, [scene.a, scene.b]) else None

    def tick(self, exact: bool, length: float = 1) -> bool:
        """Call `Playback.tick`. Only a fault in the command line's own source ends the session."""
        try:
            return self.playback.tick(exact, length)
        except InputError as error:
            if self.playback.spec == self.settings.source:
                raise
            self.playback.player.close()
            self.notices.say(str(error), is_warning=True)
            return False

    def step(self, direction: int) -> None:
        """Pause, and go one frame forward (1) or back (-1)."""
        player = self.playback.player
        if (
            self.sides.feedbacks
        ):  # Several keys may come between two draws, and no frame may be left out.
            self.sides.follow(player, self.framing.output)
        if direction > 0 or not self.sides.feedbacks:
            self.playback.step(direction)
            return
        self.playback.paused = True
        if not (player.frames_kept and all(each.frames_kept for each in self.sides.feedbacks)):
            raise InputError(self._why_no_step_back())
        player.retrace()

    def seek_to_start(self) -> None:
        """With feedback, even a still has a start. It is frame 0, as it is for `record`."""
        if self.sides.feedbacks:
            self.playback.player.restart()
        else:
            self.playback.player.seek(0)

    def resize(self, window: Size) -> None:
        self.framing.resize(window)
        self.arrange()

    def arrange(self) -> None:
        """Fit the camera and the source to the window and the profile, after any change."""
        framing, playback = self.framing, self.playback
        self.sides.picking.drop_missing_buffer()
        if not self.sides.has_backlight:
            framing.look.leave_backlight_view()
        was_at_home = framing.camera.zoom == framing.home_zoom
        framing.camera.cell = framing.layout.cell_size
        native = self.sides.a.compiled.profile.panel.size
        playback.reading = replace(playback.reading, native=native)
        if (key := playback.opening_key(framing.camera.cell)) != self._opened_for:
            self._opened_for = key  # A source that fails is not tried again with every frame.
            self._reopen()
        for sentence in self.sides.mismatches(playback.player.source):
            self.notices.warn_once(sentence)
        if was_at_home:
            framing.camera.zoom = framing.home_zoom

    def reload_profiles(self) -> None:
        self.sides.reload()
        self.arrange()

    def next_view(self, direction: int) -> None:
        """Go to another view, or from a heat map back to the view that it has replaced."""
        if self.sides.picking.heat_map:
            self.sides.picking.close_heat_map()
        else:
            self.framing.look.next_view(direction, self.sides.has_backlight)

    def expose(self, stops: float) -> None:
        if self.sides.picking.heat_map:
            raise InputError("A heat map has no exposure.")
        self.framing.look.expose(stops, self.framing.shows_lens)

    def toggle_pursuit(self) -> None:
        self.sides.picking.close_heat_map()
        if self.framing.look.is_pursuing:
            self.framing.look.stop_pursuit()
        else:
            self._pursue()

    def next_scene(self, direction: int) -> None:
        if not self.settings.is_tour:
            raise InputError("The tour is what `panelemu view` shows without a source.")
        self.scene_number = (self.scene_number + direction) % len(SCENES)
        settings, framing = SCENES[self.scene_number].applied_to(self.settings), self.framing
        self.sides.show(settings.profile, settings.versus, settings.versus_mode)
        self.sides.picking.close_heat_map()
        self.playback.reading = settings.reading
        framing.look = Look(settings.output, self.notices)
        framing.camera.cell = framing.layout.cell_size
        self._open(settings.source)
        framing.camera.reset(settings.zoom or 1)
        if settings.pursues:
            self.toggle_pursuit()

    def next_test_pattern(self, direction: int) -> None:
        self._open(self.playback.neighbouring_pattern(direction))

    def drop(self, path: str) -> None:
        """Open a file that was dropped on the window, as side A's profile or as the source."""
        if Path(path).suffix.lower() == ".toml":
            self.sides.open(path)
        else:
            self._open(path)
            self.playback.own_spec = path

    def close(self) -> None:
        self.playback.player.close()
        self.sides.close()

    def _current_picture(self) -> Picture:
        return self.playback.player.picture

    def _why_no_step_back(self) -> str:
        if self.sides.feedbacks[0].memory.is_first:
            return "Feedback started in this frame, so there is no earlier one."
        steps = self.playback.player.steps_back
        limit = f"at most {counted(steps, 'frame')}"
        if steps < limits.STEPS_BACK:
            limit += f" of this size, in {limits.STEPS_BACK_BYTES >> 20} MiB"
        return (
            f"No earlier frame is kept. With feedback the window keeps {limit}, and none from "
            "before a change of the profile. Home starts again."
        )

    def _pursue(self) -> None:
        self.framing.look.pursue(self.playback.player.source, self.playback.player.refresh)

    def _reopen(self) -> None:
        """Open the current source again, and go on from the same time in it.

        That is no jump for the user, so feedback keeps its state unless the size has changed.
        """
        playback, refresh = self.playback, self.sides.a.compiled.refresh
        if playback.spec != "-":
            seconds = playback.player.position / (playback.player.refresh or refresh)
            restarts = playback.player.restarts
            self._open(playback.spec)
            if seconds:
                playback.player.seek(round(seconds * refresh))
            playback.player.restarts = restarts

    def _open(self, spec: str) -> None:
        playback, framing = self.playback, self.framing
        is_another, previous_size = spec != playback.spec, playback.player.source.size
        playback.open(spec, framing.camera.cell, self.sides.check_buffers_fit)
        self._opened_for = playback.opening_key(framing.camera.cell)
        if playback.player.source.size != previous_size:
            zoom = None if is_another or playback.reading.native else framing.camera.zoom
            framing.camera = Camera(framing.picture_size, framing.camera.cell)
            framing.camera.zoom = zoom or framing.home_zoom
        if framing.look.is_pursuing:
            framing.look.stop_pursuit()  # Pursuit stays off if the new source does not move.
            self._pursue()
