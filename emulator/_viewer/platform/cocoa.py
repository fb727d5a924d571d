"""The one thing that the viewer needs of macOS and GLFW does not offer."""

import ctypes

_HIDE_DOCK, _HIDE_MENU_BAR = 1 << 1, 1 << 3
"""Of NSApplicationPresentationOptions."""


def hide_dock_and_menu_bar(hidden: bool) -> None:
    """Both lie over a borderless window. They come back whenever another program is in front."""
    objc, pointer = ctypes.CDLL("/usr/lib/libobjc.A.dylib"), ctypes.c_void_p
    class_named = ctypes.CFUNCTYPE(pointer, ctypes.c_char_p)(("objc_getClass", objc))
    selector = ctypes.CFUNCTYPE(pointer, ctypes.c_char_p)(("sel_registerName", objc))
    ask = ctypes.CFUNCTYPE(pointer, pointer, pointer)(("objc_msgSend", objc))
    tell = ctypes.CFUNCTYPE(None, pointer, pointer, ctypes.c_ulong)(("objc_msgSend", objc))
    application = ask(class_named(b"NSApplication"), selector(b"sharedApplication"))
    options = _HIDE_DOCK | _HIDE_MENU_BAR if hidden else 0
    tell(application, selector(b"setPresentationOptions:"), options)
