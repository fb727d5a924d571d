"""The connection to the display through glfw, and its monitors."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from emulator._base.errors import GraphicsError, InputError
from emulator._viewer.platform.monitors import Mode, Monitor, System
from emulator._viewer.platform.wayland import lacks_seat

if os.environ.get("WAYLAND_DISPLAY") and not os.environ.get("DISPLAY"):
    os.environ.setdefault("PYGLFW_LIBRARY_VARIANT", "wayland")
try:
    import glfw as glfw  # Other modules import it from here, after the variant is chosen.
except ImportError as failure:
    raise GraphicsError(f"cannot load the window library: {failure}") from failure

_HIDE_DOCK, _HIDE_MENU_BAR = 1 << 1, 1 << 3
"""These are flags of macOS's NSApplicationPresentationOptions."""

_errors: list[str] = []


@contextmanager
def desktop() -> Iterator[list[Monitor]]:
    """Connect to the display for the block, and yield its monitors with the primary one first."""
    glfw.set_error_callback(lambda _, text: _errors.append(text.decode(errors="replace")))
    glfw.init_hint(glfw.COCOA_CHDIR_RESOURCES, False)
    if os.environ.get("PYGLFW_LIBRARY_VARIANT") == "wayland" and lacks_seat():
        raise GraphicsError("the Wayland compositor has no seat (input devices), which GLFW needs.")
    if not glfw.init():
        raise GraphicsError(f"no display ({last_error()}). `panelemu record` works without one.")
    try:
        if not (monitors := [describe_monitor(handle) for handle in glfw.get_monitors()]):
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


def current_system() -> System:
    systems: dict[int, System] = {
        glfw.PLATFORM_WAYLAND: "wayland",
        glfw.PLATFORM_WIN32: "windows",
        glfw.PLATFORM_COCOA: "macos",
    }
    return systems.get(glfw.get_platform(), "x11")


def describe_monitor(handle: Any) -> Monitor:
    def mode(found: Any) -> Mode:
        return Mode(tuple(found.size), found.refresh_rate, found.bits.red)

    name = glfw.get_monitor_name(handle).decode(errors="replace")
    modes, scale = glfw.get_video_modes(handle), glfw.get_monitor_content_scale(handle)[0]
    return Monitor(name, mode(glfw.get_video_mode(handle)), tuple(map(mode, modes)), scale or 1)


def is_same_monitor(first: Any, second: Any) -> bool:
    return ctypes.addressof(first.contents) == ctypes.addressof(second.contents)


def last_error() -> str:
    return _errors[-1] if _errors else "no reason given"


@ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)  # type: ignore[untyped-decorator]
def _on_x_server_lost(_: int) -> int:
    print("panelemu: error: the connection to the display was lost.", file=sys.stderr, flush=True)
    os._exit(GraphicsError.exit_status)  # Xlib does not let this handler return.


def _end_cleanly_without_x_server() -> None:
    """Replace Xlib's handler for a lost server. Its exit status, 1, would mean a failed check."""
    if current_system() == "x11":
        with suppress(OSError):
            ctypes.CDLL("libX11.so.6").XSetIOErrorHandler(_on_x_server_lost)


def hide_dock_and_menu_bar(hidden: bool) -> None:
    """Hide or show macOS's Dock and menu bar, which GLFW cannot do.

    Both would lie over a borderless window. They come back whenever another program is in front.
    """
    objc, pointer = ctypes.CDLL("/usr/lib/libobjc.A.dylib"), ctypes.c_void_p
    class_named = ctypes.CFUNCTYPE(pointer, ctypes.c_char_p)(("objc_getClass", objc))
    selector = ctypes.CFUNCTYPE(pointer, ctypes.c_char_p)(("sel_registerName", objc))
    ask = ctypes.CFUNCTYPE(pointer, pointer, pointer)(("objc_msgSend", objc))
    tell = ctypes.CFUNCTYPE(None, pointer, pointer, ctypes.c_ulong)(("objc_msgSend", objc))
    application = ask(class_named(b"NSApplication"), selector(b"sharedApplication"))
    options = _HIDE_DOCK | _HIDE_MENU_BAR if hidden else 0
    tell(application, selector(b"setPresentationOptions:"), options)
