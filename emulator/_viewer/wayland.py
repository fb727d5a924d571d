"""One question to a Wayland compositor, asked before GLFW 3.4 would crash on the answer."""

import os
import socket
import struct
from pathlib import Path

_DISPLAY, _REGISTRY, _CALLBACK = 1, 2, 3
_SYNC, _GET_REGISTRY = 0, 1


def lacks_seat() -> bool:
    """Whether it lists its globals without a wl_seat, as a headless one may."""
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
