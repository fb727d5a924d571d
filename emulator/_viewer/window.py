"""The glfw window and its monitors."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from emulator._base.errors import GraphicsError, InputError
from emulator._base.picture import Size
from emulator._gpu.context import window_gpu
from emulator._gpu.present import Canvas
from emulator._viewer.events import Button, Drop, Event, Key, Move, Scroll
from emulator._viewer.monitors import Mode, Monitor, choose_mode, scaling_warning
from emulator._viewer.wayland import lacks_seat

if os.environ.get("WAYLAND_DISPLAY") and not os.environ.get("DISPLAY"):
    os.environ.setdefault("PYGLFW_LIBRARY_VARIANT", "wayland")
try:
    import glfw
except ImportError as failure:
    raise GraphicsError(f"cannot load the window library: {failure}") from failure

_KEY_NAMES = {
    glfw.KEY_ESCAPE: "Esc",
    glfw.KEY_LEFT: "Left",
    glfw.KEY_RIGHT: "Right",
    glfw.KEY_UP: "Up",
    glfw.KEY_DOWN: "Down",
    glfw.KEY_HOME: "Home",
    glfw.KEY_F1: "F1",
    glfw.KEY_F11: "F11",
}
_errors: list[str] = []


@contextmanager
def desktop() -> Iterator[list[Monitor]]:
    """A connection to the display, and its monitors with the primary one first."""
    glfw.set_error_callback(lambda _, text: _errors.append(text.decode(errors="replace")))
    glfw.init_hint(glfw.COCOA_CHDIR_RESOURCES, False)
    if os.environ.get("PYGLFW_LIBRARY_VARIANT") == "wayland" and lacks_seat():
        raise GraphicsError("the Wayland compositor has no seat (input devices), which GLFW needs.")
    if not glfw.init():
        raise GraphicsError(f"no display ({_last_error()}). `panelemu record` works without one.")
    try:
        if not (monitors := [_monitor(handle) for handle in glfw.get_monitors()]):
            raise GraphicsError("the display has no monitor.")
        _end_cleanly_without_x_server()
        yield monitors
    finally:
        glfw.terminate()


def pick_monitor(monitors: list[Monitor], number: int) -> Monitor:
    if number >= len(monitors):
        known = ", ".join(f"{index} ({monitor.name})" for index, monitor in enumerate(monitors))
        raise InputError(f"there is no monitor {number}. There is: {known}.")
    return monitors[number]


class Window:
    """It lives until the `desktop` block ends."""

    def __init__(
        self, number: int, size: Size, full_screen: bool, panel_hz: float, bits: int
    ) -> None:
        self._home = glfw.get_monitors()[number]
        self.monitor = _monitor(self._home)
        self.full_screen = full_screen
        self._windowed_size, self._events, self._unplugged = size, list[Event](), False
        self._mode = choose_mode(self.monitor, panel_hz) if full_screen else self.monitor.current
        self._handle = self._create(bits)
        glfw.make_context_current(self._handle)
        self.gpu = window_gpu(lambda name: glfw.get_proc_address(name) or 0)
        self.changed = False
        """Whether it has moved to another mode or monitor, or come back from being hidden."""
        self.canvas = Canvas(
            self.gpu, self.gpu.context.screen, glfw.get_framebuffer_size(self._handle)
        )
        self.bits = self.canvas.window_bits()
        self._scale = 1.0
        """Framebuffer pixels for each unit of the pointer's position."""
        self._listen()
        glfw.poll_events()  # A window manager may have resized it already.
        self._measure()
        x, y = glfw.get_cursor_pos(self._handle)  # Earlier moves date from before it was placed.
        self._events.append(Move((x * self._scale, y * self._scale)))

    @property
    def reported_hz(self) -> int:
        return self._mode.hz

    @property
    def closing(self) -> bool:
        return bool(glfw.window_should_close(self._handle))

    @property
    def ui_scale(self) -> float:
        return float(glfw.get_window_content_scale(self._handle)[0] or 1)

    @property
    def scaling_warning(self) -> str | None:
        return scaling_warning(self.monitor, glfw.get_window_size(self._handle), self.canvas.size)

    def events(self) -> list[Event]:
        glfw.poll_events()
        if self._unplugged and self.full_screen:
            raise GraphicsError(f"the monitor {self.monitor.name} was disconnected.")
        if self._unplugged:
            self._adopt(glfw.get_primary_monitor())
        events, self._events = self._events, []
        return events

    def swap(self, wait: bool) -> None:
        glfw.swap_buffers(self._handle)
        if wait:  # Many drivers only queue the swap, and its time would mean nothing.
            self.gpu.finish()

    def set_vsync(self, on: bool) -> None:
        glfw.swap_interval(int(on))

    def set_mode(self, full_screen: bool, panel_hz: float) -> None:
        mode = choose_mode(self.monitor, panel_hz) if full_screen else self.monitor.current
        if (full_screen, mode) == (self.full_screen, self._mode):
            return
        if full_screen:
            if not self.full_screen:
                self._windowed_size = glfw.get_window_size(self._handle)
            glfw.set_window_monitor(
                self._handle, self._home, 0, 0, *mode.size, mode.hz or glfw.DONT_CARE
            )
        else:
            glfw.set_window_monitor(
                self._handle, None, *self._centred(), *self._windowed_size, glfw.DONT_CARE
            )
        self.full_screen, self._mode, self.changed = full_screen, mode, True
        self._measure()

    def _create(self, bits: int) -> Any:
        hints = {
            glfw.CONTEXT_VERSION_MAJOR: 3,
            glfw.CONTEXT_VERSION_MINOR: 3,
            glfw.OPENGL_PROFILE: glfw.OPENGL_CORE_PROFILE,
            glfw.OPENGL_FORWARD_COMPAT: True,
            glfw.RED_BITS: bits,
            glfw.GREEN_BITS: bits,
            glfw.BLUE_BITS: bits,
            glfw.ALPHA_BITS: 8 if bits == 8 else 2,
            glfw.DEPTH_BITS: 0,
            glfw.STENCIL_BITS: 0,
            glfw.AUTO_ICONIFY: False,
            glfw.CENTER_CURSOR: False,
            glfw.REFRESH_RATE: self._mode.hz or glfw.DONT_CARE,
            glfw.POSITION_X: self._centred()[0],
            glfw.POSITION_Y: self._centred()[1],
        }
        for hint, value in hints.items():
            glfw.window_hint(hint, value)
        size, monitor = (
            (self._mode.size, self._home) if self.full_screen else (self._windowed_size, None)
        )
        if not (handle := glfw.create_window(*size, "panelemu", monitor, None)):
            raise GraphicsError(f"cannot open a window with OpenGL 3.3 ({_last_error()}).")
        return handle

    def _measure(self) -> None:
        """Only on a change: on X11, every such question waits for the server."""
        if min(size := glfw.get_framebuffer_size(self._handle)) > 0:  # Minimised, it is 0 by 0.
            self.canvas.size = size
            self._scale = size[0] / max(1, glfw.get_window_size(self._handle)[0])

    def _centred(self) -> tuple[int, int]:
        (left, top), (width, height) = glfw.get_monitor_pos(self._home), self.monitor.current.size
        return left + (width - self._windowed_size[0]) // 2, top + (
            height - self._windowed_size[1]
        ) // 2

    def _adopt(self, handle: Any) -> None:
        if not handle:
            raise GraphicsError("the last monitor was disconnected.")
        self._home, self.monitor, self._unplugged = handle, _monitor(handle), False
        self._mode, self.changed = self.monitor.current, True

    def _listen(self) -> None:
        def add(event: Event) -> None:
            self._events.append(event)

        def on_key(_: Any, key: int, _code: int, action: int, _modifiers: int) -> None:
            if action != glfw.RELEASE and key in _KEY_NAMES:
                add(Key(_KEY_NAMES[key]))

        def on_button(_: Any, button: int, action: int, _modifiers: int) -> None:
            if button == glfw.MOUSE_BUTTON_LEFT:
                add(Button(action == glfw.PRESS))

        def on_monitor(handle: Any, event: int) -> None:
            self._unplugged |= event == glfw.DISCONNECTED and _same(handle, self._home)

        def on_iconify(_: Any, hidden: int) -> None:
            self.changed |= not hidden

        def on_position(_: Any, x: int, y: int) -> None:
            for handle in () if self.full_screen else glfw.get_monitors():
                (left, top), size = glfw.get_monitor_pos(handle), glfw.get_video_mode(handle).size
                if (
                    0 <= x - left < size[0]
                    and 0 <= y - top < size[1]
                    and not _same(handle, self._home)
                ):
                    self._adopt(handle)

        glfw.set_key_callback(self._handle, on_key)
        glfw.set_char_callback(self._handle, lambda _, code: add(Key(chr(code))))
        glfw.set_cursor_pos_callback(
            self._handle, lambda _, x, y: add(Move((x * self._scale, y * self._scale)))
        )
        glfw.set_framebuffer_size_callback(self._handle, lambda *_: self._measure())
        glfw.set_mouse_button_callback(self._handle, on_button)
        glfw.set_scroll_callback(self._handle, lambda _, _x, y: add(Scroll(y)))
        glfw.set_drop_callback(self._handle, lambda _, paths: add(Drop(paths[0])))
        glfw.set_window_iconify_callback(self._handle, on_iconify)
        glfw.set_window_pos_callback(self._handle, on_position)
        glfw.set_monitor_callback(on_monitor)


def _monitor(handle: Any) -> Monitor:
    def mode(found: Any) -> Mode:
        return Mode(tuple(found.size), found.refresh_rate, found.bits.red)

    name = glfw.get_monitor_name(handle).decode(errors="replace")
    return Monitor(
        name, mode(glfw.get_video_mode(handle)), tuple(map(mode, glfw.get_video_modes(handle)))
    )


def _same(first: Any, second: Any) -> bool:
    return ctypes.addressof(first.contents) == ctypes.addressof(second.contents)


def _last_error() -> str:
    return _errors[-1] if _errors else "no reason given"


@ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)  # type: ignore[untyped-decorator]
def _on_x_server_lost(_: int) -> int:
    print("panelemu: error: the connection to the display was lost.", file=sys.stderr, flush=True)
    os._exit(GraphicsError.exit_status)  # Xlib does not let this handler return.


def _end_cleanly_without_x_server() -> None:
    """Xlib's own handler exits with 1, which would mean that a check found a difference."""
    if glfw.get_platform() == glfw.PLATFORM_X11:
        with suppress(OSError):
            ctypes.CDLL("libX11.so.6").XSetIOErrorHandler(_on_x_server_lost)
