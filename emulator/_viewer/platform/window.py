"""The glfw window: where it stands, whether it can be seen, its events and its swap."""

import time
from typing import Any

from emulator._base.errors import GraphicsError
from emulator._base.picture import Size
from emulator._render.gpu.context import window_gpu
from emulator._render.gpu.present import Canvas
from emulator._viewer.platform.desktop import (
    current_system,
    describe_monitor,
    glfw,
    hide_dock_and_menu_bar,
    is_same_monitor,
    last_error,
)
from emulator._viewer.platform.events import Button, Drop, Event, Key, Move, Scroll
from emulator._viewer.platform.monitors import FullScreenPlan, full_screen_plan, scaling_warning
from emulator._viewer.platform.wayland import FrameCallback

_KEY_NAMES = {
    glfw.KEY_ESCAPE: "Esc",
    glfw.KEY_LEFT: "Left",
    glfw.KEY_RIGHT: "Right",
    glfw.KEY_UP: "Up",
    glfw.KEY_DOWN: "Down",
    glfw.KEY_HOME: "Home",
    glfw.KEY_END: "End",
    glfw.KEY_ENTER: "Enter",
    glfw.KEY_KP_ENTER: "Enter",
    glfw.KEY_BACKSPACE: "Backspace",
    glfw.KEY_DELETE: "Delete",
    glfw.KEY_F1: "F1",
    glfw.KEY_F11: "F11",
}
_FOCUS_GRACE_SECONDS = 0.3
"""A window manager may take the keyboard for a moment while it changes the window."""
_FRAME_TIMEOUT_SECONDS = 0.25


class Window:
    """A window with an OpenGL context. It is destroyed when the `desktop` block ends."""

    def __init__(
        self, monitor_number: int, size: Size, full_screen: bool, panel_hz: float, bits: int
    ) -> None:
        self._monitor_handle = glfw.get_monitors()[monitor_number]
        self.monitor = describe_monitor(self._monitor_handle)
        self._system = current_system()
        self._plan = self._plan_for(full_screen, panel_hz)
        """How the window fills the monitor, or None while it is not in full screen."""
        self._windowed_size, self._events, self._unplugged = size, list[Event](), False
        self._is_minimised = self._has_stepped_aside = self._vsync = False
        self._keyboard_lost_at: float | None = None
        self._handle = self._create(bits)
        glfw.make_context_current(self._handle)
        self.gpu = window_gpu(lambda name: glfw.get_proc_address(name) or 0)
        self._frame_callback: FrameCallback | None = None
        if self._system == "wayland":
            glfw.swap_interval(0)
            self._frame_callback = FrameCallback(glfw.get_wayland_window(self._handle))
        self._update_dock()
        self.changed = False
        """Whether the window has moved to another mode or monitor, or is no longer hidden."""
        self.canvas = Canvas(
            self.gpu, self.gpu.context.screen, glfw.get_framebuffer_size(self._handle)
        )
        self.bits = self.canvas.window_bits()
        self._pointer_scale = 1.0
        """The framebuffer pixels in one unit of GLFW's pointer position."""
        self._listen()
        glfw.poll_events()  # A window manager may have resized it already.
        self._update_size()
        # The pointer's earlier moves were reported before the window was in its place.
        x, y = glfw.get_cursor_pos(self._handle)
        self._events.append(Move((x * self._pointer_scale, y * self._pointer_scale)))

    @property
    def reported_hz(self) -> int:
        mode = None if self._unplugged else glfw.get_video_mode(self._monitor_handle)
        return int(mode.refresh_rate) if mode else 0

    @property
    def full_screen(self) -> bool:
        return self._plan is not None

    @property
    def is_hidden(self) -> bool:
        return self._is_minimised or bool(self._frame_callback and self._frame_callback.is_pending)

    @property
    def must_hold_still(self) -> bool:
        """Whether the picture must freeze, because it fills the monitor and no key reaches it.

        The user could not stop it from flickering otherwise.
        """
        return self.full_screen and self._keyboard_lost_at is not None

    @property
    def closing(self) -> bool:
        return bool(glfw.window_should_close(self._handle))

    @property
    def ui_scale(self) -> float:
        return float(glfw.get_window_content_scale(self._handle)[0] or 1)

    @property
    def scaling_warning(self) -> str | None:
        return scaling_warning(self.monitor, glfw.get_window_size(self._handle), self.canvas.size)

    def events(self, timeout: float = 0) -> list[Event]:
        """Return the new events, after waiting up to `timeout` seconds for the first."""
        was_hidden = self.is_hidden
        if timeout:
            glfw.wait_events_timeout(timeout)
        else:
            glfw.poll_events()
        self.changed |= was_hidden and not self.is_hidden
        self._minimise_without_keyboard()
        if self._unplugged and self.full_screen:
            raise GraphicsError(f"the monitor {self.monitor.name} was disconnected.")
        if self._unplugged:
            self._move_to_monitor(glfw.get_primary_monitor())
        events, self._events = self._events, []
        return events

    def swap(self, wait: bool) -> None:
        callback = self._frame_callback if self._vsync else None
        if callback:
            callback.request()
        glfw.swap_buffers(self._handle)
        if wait:  # Many drivers only queue the swap, so timing the call alone would mean nothing.
            self.gpu.finish()
        give_up_at = time.perf_counter() + _FRAME_TIMEOUT_SECONDS
        while callback and callback.is_pending and (left := give_up_at - time.perf_counter()) > 0:
            glfw.wait_events_timeout(left)

    def set_vsync(self, on: bool) -> None:
        self._vsync = on
        if not self._frame_callback:
            glfw.swap_interval(int(on))

    def set_mode(self, full_screen: bool, panel_hz: float) -> None:
        plan = self._plan_for(full_screen, panel_hz)
        if plan == self._plan:
            return
        if not self.full_screen:
            self._windowed_size = glfw.get_window_size(self._handle)
        self._plan, self.changed = plan, True
        monitor, corner, size, hz = self._placement()
        if self._system in ("windows", "macos"):
            glfw.set_window_attrib(self._handle, glfw.DECORATED, not (plan and plan.is_borderless))
        self._update_dock()
        glfw.set_window_monitor(self._handle, monitor, *corner, *size, hz)
        self._update_size()

    def _plan_for(self, full_screen: bool, panel_hz: float) -> FullScreenPlan | None:
        return full_screen_plan(self._system, self.monitor, panel_hz) if full_screen else None

    def _placement(self) -> tuple[Any, tuple[int, int], Size, int]:
        """Return the monitor for GLFW's own full screen (or None), the corner, size and rate."""
        plan, (left, top) = self._plan, glfw.get_monitor_pos(self._monitor_handle)
        if plan:
            monitor = None if plan.is_borderless else self._monitor_handle
            return monitor, (left, top), plan.mode.size, plan.mode.hz or glfw.DONT_CARE
        (room_x, room_y), (width, height) = self.monitor.current.size, self._windowed_size
        corner = left + (room_x - width) // 2, top + (room_y - height) // 2
        return None, corner, self._windowed_size, glfw.DONT_CARE

    def _update_dock(self) -> None:
        if self._system == "macos":
            hide_dock_and_menu_bar(self.full_screen)

    def _minimise_without_keyboard(self) -> None:
        """Minimise a full-screen window shortly after it has lost the keyboard.

        If there are other monitors it may stay in view, to show a shader that is being edited
        there.
        """
        lost_at, plan = self._keyboard_lost_at, self._plan
        if plan is None or lost_at is None or self._has_stepped_aside:
            return
        if time.perf_counter() > lost_at + _FOCUS_GRACE_SECONDS:
            self._has_stepped_aside = True
            if plan.stays_on_top or len(glfw.get_monitors()) == 1:
                glfw.iconify_window(self._handle)

    def _create(self, bits: int) -> Any:
        monitor, corner, size, hz = self._placement()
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
            glfw.DECORATED: not (self._plan and self._plan.is_borderless),
            glfw.REFRESH_RATE: hz,
            glfw.POSITION_X: corner[0],
            glfw.POSITION_Y: corner[1],
        }
        for hint, value in hints.items():
            glfw.window_hint(hint, value)
        if not (handle := glfw.create_window(*size, "panelemu", monitor, None)):
            raise GraphicsError(f"cannot open a window with OpenGL 3.3 ({last_error()}).")
        return handle

    def _update_size(self) -> None:
        """Read the framebuffer's size. Call this only on a change: on X11 it is a round trip."""
        if min(size := glfw.get_framebuffer_size(self._handle)) > 0:  # Minimised, it is 0 by 0.
            self.canvas.size = size
            self._pointer_scale = size[0] / max(1, glfw.get_window_size(self._handle)[0])

    def _move_to_monitor(self, handle: Any) -> None:
        if not handle:
            raise GraphicsError("the last monitor was disconnected.")
        self._monitor_handle, self.monitor = handle, describe_monitor(handle)
        self._unplugged, self.changed = False, True

    def _listen(self) -> None:
        def add(event: Event) -> None:
            self._events.append(event)

        def on_key(_: Any, key: int, _code: int, action: int, _modifiers: int) -> None:
            if action != glfw.RELEASE and key in _KEY_NAMES:
                add(Key(_KEY_NAMES[key]))

        def on_button(_: Any, button: int, action: int, modifiers: int) -> None:
            if button == glfw.MOUSE_BUTTON_LEFT:
                with_control = bool(modifiers & (glfw.MOD_CONTROL | glfw.MOD_SUPER))
                add(Button(action == glfw.PRESS, with_control))

        def on_monitor(handle: Any, event: int) -> None:
            if event == glfw.DISCONNECTED and is_same_monitor(handle, self._monitor_handle):
                self._unplugged = True

        def on_iconify(_: Any, hidden: int) -> None:
            self._is_minimised = bool(hidden)
            self.changed |= not hidden

        def on_focus(_: Any, has_keyboard: int) -> None:
            self._keyboard_lost_at = None if has_keyboard else time.perf_counter()
            self._has_stepped_aside = False

        def on_position(_: Any, x: int, y: int) -> None:
            for handle in () if self.full_screen else glfw.get_monitors():
                (left, top), size = glfw.get_monitor_pos(handle), glfw.get_video_mode(handle).size
                if (
                    0 <= x - left < size[0]
                    and 0 <= y - top < size[1]
                    and not is_same_monitor(handle, self._monitor_handle)
                ):
                    self._move_to_monitor(handle)

        glfw.set_key_callback(self._handle, on_key)
        glfw.set_char_callback(self._handle, lambda _, code: add(Key(chr(code))))
        glfw.set_cursor_pos_callback(
            self._handle,
            lambda _, x, y: add(Move((x * self._pointer_scale, y * self._pointer_scale))),
        )
        glfw.set_framebuffer_size_callback(self._handle, lambda *_: self._update_size())
        glfw.set_mouse_button_callback(self._handle, on_button)
        glfw.set_scroll_callback(self._handle, lambda _, _x, y: add(Scroll(y)))
        glfw.set_drop_callback(self._handle, lambda _, paths: add(Drop(paths[0])))
        glfw.set_window_iconify_callback(self._handle, on_iconify)
        glfw.set_window_focus_callback(self._handle, on_focus)
        glfw.set_window_pos_callback(self._handle, on_position)
        glfw.set_monitor_callback(on_monitor)
