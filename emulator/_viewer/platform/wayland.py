"""What the viewer must ask of a Wayland compositor itself, since GLFW 3.4 would crash or hang."""

import ctypes
import os
import socket
import struct
from pathlib import Path

_DISPLAY, _REGISTRY, _CALLBACK = 1, 2, 3
_SYNC, _GET_REGISTRY = 0, 1
_SURFACE_FRAME = 3
_ON_DONE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_uint32)


def lacks_seat() -> bool:
    """Return whether the compositor offers no wl_seat (input devices), as a headless one may."""
    path = Path(
        os.environ.get("XDG_RUNTIME_DIR", ""), os.environ.get("WAYLAND_DISPLAY", "wayland-0")
    )
    requests = ((_GET_REGISTRY, _REGISTRY), (_SYNC, _CALLBACK))
    end_of_list, answer = struct.pack("=II", _CALLBACK, 12 << 16), b""
    try:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(5)
            connection.connect(str(path))
            for opcode, new_id in requests:
                connection.sendall(struct.pack("=III", _DISPLAY, 12 << 16 | opcode, new_id))
            while end_of_list not in answer and (more := connection.recv(4096)):
                answer += more
    except OSError:
        return False  # GLFW will say why it cannot connect.
    return b"wl_seat\0" not in answer


class FrameCallback:
    """The compositor's signal that it is time for the next frame. A hidden window never gets it.

    With vsync on, EGL would wait for this signal inside the swap, without a time limit (glfw issue
    1350). Our own callback arrives among GLFW's events, so we can stop waiting for it.
    """

    def __init__(self, surface: int) -> None:
        client, pointer = ctypes.CDLL("libwayland-client.so.0"), ctypes.c_void_p
        self._surface, self.is_pending = surface, False
        self._interface = ctypes.addressof(ctypes.c_char.in_dll(client, "wl_callback_interface"))
        self._request = ctypes.CFUNCTYPE(pointer, pointer, ctypes.c_uint32, pointer, pointer)(
            ("wl_proxy_marshal_array_constructor", client)
        )
        self._listen = ctypes.CFUNCTYPE(ctypes.c_int, pointer, pointer, pointer)(
            ("wl_proxy_add_listener", client)
        )
        self._destroy = ctypes.CFUNCTYPE(None, pointer)(("wl_proxy_destroy", client))
        self._listener = (_ON_DONE * 1)(_ON_DONE(self._on_done))

    def request(self) -> None:
        """Ask for the signal. Call this before a swap, which sends the request."""
        if not self.is_pending:
            new_id = (ctypes.c_void_p * 1)()
            callback = self._request(self._surface, _SURFACE_FRAME, new_id, self._interface)
            self._listen(callback, self._listener, None)
            self.is_pending = True

    def _on_done(self, _data: int, callback: int, _milliseconds: int) -> None:
        self._destroy(callback)
        self.is_pending = False
