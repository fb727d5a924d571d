"""The viewer's loop. Each round handles events, draws the picture and the overlay, and swaps."""

import math
import sys
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from emulator._base.errors import InputError
from emulator._base.picture import Size
from emulator._base.wording import counted
from emulator._render.request import Output
from emulator._sources.open import open_source
from emulator._viewer.controls.handler import Controls
from emulator._viewer.overlay.status import cautions, status_lines
from emulator._viewer.painter import Painter
from emulator._viewer.platform.desktop import desktop, pick_monitor
from emulator._viewer.platform.events import Event
from emulator._viewer.platform.monitors import Monitor
from emulator._viewer.platform.pacing import Pacer, SystemClock
from emulator._viewer.platform.window import Window
from emulator._viewer.saving import Recording, save_screenshot, save_tuned_profile
from emulator._viewer.settings import Settings
from emulator._viewer.state.camera import largest_fitting_zoom
from emulator._viewer.state.interaction import WindowRequest
from emulator._viewer.state.layout import GAP
from emulator._viewer.state.playback import takes_size_from_window
from emulator._viewer.state.session import Session, opening_cell_size, opening_settings

if TYPE_CHECKING:
    from emulator._viewer.overlay.drawing import Overlay

Script = Callable[[int, Size], list[Event]]
"""A script stands in for a user. Given a frame's number and the window's size, it gives events."""

_RELOAD_EVERY_SECONDS = 0.3
_PREFILL_SECONDS = 3
_HIDDEN_POLL_SECONDS = 0.05
_ROOM_FOR_OVERLAY = (960, 600)


@dataclass(frozen=True)
class Stats:
    """What was measured in a run. `seconds` leaves out filling the cache and calibrating."""

    frames: int
    seconds: float
    fps: float | None
    dropped: int
    renderer: str
    pacing: str
    monitor_hz: float | None
    source_late: int
    framebuffer_bits: int
    first_frame_at: float
    """When the first frame appeared, in seconds since 1970."""
    interrupted: bool


def run_viewer(settings: Settings, script: Script | None = None) -> Stats:
    """Open the window, and run until the user quits or a limit in the settings is reached."""
    first = opening_settings(settings)
    compiled = first.profile.load(first.allow_python)
    versus = first.versus.load(first.allow_python) if first.versus else None
    first.check_against(compiled, versus)
    reading = replace(first.reading, native=compiled.profile.panel.size)
    # Bad input is reported before a missing display is, and before a window flashes up.
    needs_window = takes_size_from_window(first.source, reading)
    source = None
    if not (needs_window and first.source == "-"):
        source = open_source(first.source, compiled.input_bits, reading, (8, 8))
    with desktop() as monitors:
        monitor = pick_monitor(monitors, settings.monitor)
        wanted = reading.size if needs_window or source is None else source.size
        size = _window_size(wanted, monitor, first, reading.native is not None)
        bits = settings.bits or (10 if monitor.current.bits >= 10 else 8)
        window = Window(
            settings.monitor, size, not settings.windowed, compiled.profile.panel.refresh_hz, bits
        )
        host = settings.output.host.model_copy(
            update={"bits": min(bits, 10 if window.bits >= 10 else 8)}
        )
        settings = replace(settings, output=replace(settings.output, host=host))
        size, scale = window.canvas.size, window.ui_scale
        if source is None or needs_window:
            cell = opening_cell_size(first, size, scale)
            source = open_source(first.source, compiled.input_bits, reading, cell)
        session = Session(
            window.gpu, settings, compiled, source, size, time.perf_counter, versus, scale
        )
        with closing(session), closing(Viewer(window, session, bits)) as viewer:
            return viewer.run(script)


def _window_size(
    picture: Size | None, monitor: Monitor, settings: Settings, has_native_size: bool
) -> Size:
    """Choose a size that holds the picture and the overlay, as far as the monitor allows."""
    screen = monitor.current.size
    if picture and settings.versus and settings.versus_mode == "side-by-side":
        picture = 2 * picture[0] + GAP, picture[1]
    picture = picture or (screen[0] * 3 // 4, screen[1] * 3 // 4)
    if has_native_size:
        zoom = settings.zoom or largest_fitting_zoom(picture, screen)
        picture = picture[0] * zoom, picture[1] * zoom
    least = _ROOM_FOR_OVERLAY if settings.overlay else (1, 1)
    width, height = (
        min(max(*sides), most) for *sides, most in zip(picture, least, screen, strict=True)
    )
    return width, height


def _no_overlay_warning(error: Exception) -> str:
    cure = "Install the package slimgui."
    if sys.platform == "win32" and not isinstance(error, ModuleNotFoundError):
        cure = "It needs MSVCP140.dll: install Microsoft's Visual C++ Redistributable."
    return (
        f"There is no overlay, since its library cannot be loaded ({error}). "
        f"The keys still work, and Esc quits. {cure}"
    )


class Viewer:
    """Runs a session in a window, and carries out the session's requests."""

    def __init__(self, window: Window, session: Session, wanted_bits: int) -> None:
        self._window, self._session, self._controls = window, session, Controls(session)
        self._sides, self._playback, self._framing = (
            session.sides,
            session.playback,
            session.framing,
        )
        self._painter = Painter(
            window.gpu, self._sides, self._playback, self._framing, session.settings.cache_bytes
        )
        self._pacer = Pacer(window, SystemClock(), self._panel_hz, session.settings.unpaced)
        self._overlay: Overlay | None = None
        self._recording: Recording | None = None
        self._wanted_bits, self._window_cautions = wanted_bits, list[str]()
        self._warned_methods: set[str] = set()
        self._reloaded_at, self._frames = time.perf_counter(), 0

    def run(self, script: Script | None) -> Stats:
        window, pacer = self._window, self._pacer
        self._painter.draw(window.canvas, 0)
        window.swap(True)
        first_frame_at, interrupted = time.time(), False
        try:
            self._prefill()
            self._calibrate()
            self._play(script)
        except KeyboardInterrupt:
            interrupted = True
        window.gpu.check()
        return Stats(
            frames=self._frames,
            seconds=pacer.seconds,
            fps=self._frames / pacer.seconds if pacer.seconds else None,
            dropped=pacer.dropped,
            renderer=window.gpu.renderer,
            pacing=pacer.method,
            monitor_hz=pacer.monitor_hz,
            source_late=self._playback.player.late,
            framebuffer_bits=window.bits,
            first_frame_at=first_frame_at,
            interrupted=interrupted,
        )

    def close(self) -> None:
        self._stop_recording()
        self._painter.close()
        if self._overlay:
            self._overlay.close()

    @property
    def _panel_hz(self) -> float:
        return self._sides.a.compiled.profile.panel.refresh_hz

    def _play(self, script: Script | None) -> None:
        window, session, pacer = self._window, self._session, self._pacer
        settings, is_new_frame = session.settings, True
        while not (settings.unpaced and self._playback.player.has_ended):
            self._handle_events(script(self._frames, window.canvas.size) if script else [])
            if window.closing or WindowRequest.QUIT in session.requests:
                return
            ends_frame = False
            if window.is_hidden:
                pacer.skip()
            elif ends_frame := self._show_refresh():
                self._frames += is_new_frame
            if self._frames == settings.frames or pacer.seconds >= (settings.seconds or math.inf):
                return
            if ends_frame:
                length = pacer.frame_length
                is_exact = settings.unpaced or self._recording is not None
                is_new_frame = not window.must_hold_still and session.tick(is_exact, length)

    def _show_refresh(self) -> bool:
        """Draw and swap once. Return whether that was the last refresh of a panel frame."""
        if (warning := self._pacer.warning) and self._pacer.method not in self._warned_methods:
            self._warned_methods.add(self._pacer.method)  # A new estimate does not warn again.
            self._session.notices.warn_once(warning)
        self._draw_and_finish()
        return self._pacer.present(self._playback.paused or self._window.must_hold_still)

    def _draw_and_finish(self) -> None:
        self._draw()
        if self._pacer.method != "unpaced":
            self._window.gpu.finish()  # Otherwise slow drawing would look like waiting for vsync.

    def _prefill(self) -> None:
        """Draw a still's whole cycle into the cache before the clock starts."""
        deadline = time.perf_counter() + _PREFILL_SECONDS
        for _ in self._painter.prefill():
            self._window.canvas.wait_for_drawing()
            if time.perf_counter() > deadline:
                break

    def _calibrate(self) -> None:
        """Measure the monitor's refresh, and warn of whatever makes the picture unfaithful."""
        window = self._window
        window.changed = False
        self._window_cautions = [*filter(None, [window.scaling_warning])]
        if window.bits < self._wanted_bits:
            self._window_cautions.append(
                f"The framebuffer has {window.bits} bits, not {self._wanted_bits}."
            )
        self._pacer.calibrate(window.reported_hz, self._draw_and_finish)
        for caution in () if window.is_hidden else self._cautions():
            self._session.notices.warn_once(caution)

    def _cautions(self) -> list[str]:
        of_picture = cautions(self._sides, self._framing, self._playback, self._pacer)
        return self._window_cautions + of_picture

    def _handle_events(self, scripted: list[Event]) -> None:
        window, session = self._window, self._session
        for event in window.events(_HIDDEN_POLL_SECONDS if window.is_hidden else 0) + scripted:
            if not (self._overlay and self._overlay.takes(event)):
                self._controls.handle(event)
        try:
            session.resize(window.canvas.size)
            if time.perf_counter() > self._reloaded_at + _RELOAD_EVERY_SECONDS:
                self._reloaded_at = time.perf_counter()
                session.reload_profiles()
        except InputError as error:
            session.notices.say(str(error), is_warning=True)
        toggled = self._take_request(WindowRequest.TOGGLE_FULL_SCREEN)
        if toggled or self._panel_hz != self._pacer.panel_hz:
            self._pacer.panel_hz = self._panel_hz
            window.set_mode(window.full_screen != toggled, self._panel_hz)
        if window.changed and not window.is_hidden:
            self._calibrate()

    def _draw(self) -> None:
        session, canvas = self._session, self._window.canvas
        self._painter.draw(canvas, self._playback.player.frame)
        try:
            self._save_requested()
        except InputError as error:
            self._recording = None
            self._tell(str(error), is_warning=True)
        if session.overlay.is_visible and (overlay := self._loaded_overlay()):
            notes = self._cautions()
            if self._recording:
                notes.append(f"● Recording frame {self._recording.capture.count}; r stops")
            if self._window.must_hold_still:
                notes.append("Held still, since another window has the keyboard. Click to go on.")
            is_in_scene = session.scene is not None
            status = status_lines(
                self._sides, self._playback, self._framing, self._pacer, is_in_scene
            )
            overlay.draw(canvas, self._window.ui_scale, status, notes)

    def _loaded_overlay(self) -> "Overlay | None":
        """Load the overlay when it is first needed. Return None if its library does not load."""
        if self._overlay is None:
            try:
                from emulator._viewer.overlay.drawing import Overlay
            except (ImportError, OSError) as error:
                self._session.overlay.is_visible = False
                self._session.notices.warn_once(_no_overlay_warning(error))
                return None
            self._overlay = Overlay(self._window.gpu, self._session, self._painter)
        return self._overlay

    def _save_requested(self) -> None:
        folder = self._session.settings.capture_folder
        if self._take_request(WindowRequest.SAVE_SCREENSHOT):
            bits = self._framing.output.host.bits
            path = save_screenshot(self._window.canvas.read(bits), bits, folder)
            legend = self._painter.heat_maps.legend(waits=True)  # A screenshot has no overlay.
            self._tell(f"Saved {path}" + (f" ({legend.text})" if legend else ""))
        if self._take_request(WindowRequest.SAVE_PROFILE):
            self._tell(f"Saved {save_tuned_profile(self._sides.a, folder)}")
        toggled = self._take_request(WindowRequest.TOGGLE_RECORDING)
        if toggled or self._recording:
            heat_map, a = self._sides.picking.heat_map, self._sides.a
            output = Output(heat_map.name) if heat_map else self._framing.pane_output(a)[0]
            shown = a, self._playback.player, output
            if self._recording is None:
                self._recording = Recording(*shown, self._playback.reading.fits, folder)
            elif toggled or not self._recording.add(*shown):
                self._stop_recording()

    def _stop_recording(self) -> None:
        recording, self._recording = self._recording, None
        if recording:
            recording.finish()
            self._tell(f"Saved {counted(recording.capture.count, 'frame')} to {recording.path}")

    def _take_request(self, request: WindowRequest) -> bool:
        """Return whether the request is pending, and clear it."""
        wanted = request in self._session.requests
        self._session.requests.discard(request)
        return wanted

    def _tell(self, text: str, is_warning: bool = False) -> None:
        """Show a message both on the overlay and in the terminal."""
        self._session.notices.say(text, is_warning)
        if is_warning:
            self._session.notices.warn_once(text)
        else:
            print(text, flush=True)
