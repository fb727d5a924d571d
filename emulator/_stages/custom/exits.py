"""Keeping a C model's `exit(0)` from ending the process as if all had gone well.

C's `exit` unwinds no Python code, but it does run the C library's exit handlers. Ours says which
stage was running, and ends the process with the status of an error.
"""

import atexit
import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from emulator._base.errors import InputError

_running: list[str] = []


@contextmanager
def failing_on_exit(stage: str) -> Iterator[None]:
    _install_handler()
    _running.append(stage)
    try:
        yield
    finally:
        _running.remove(stage)


def _on_exit(_: int | None) -> None:
    if _running:
        ctypes.CDLL(None).fflush(None)  # The model may have printed why.
        message = f"panelemu: error: stage {_running[-1]} ended the process by calling exit().\n"
        os.write(2, message.encode())
        os._exit(InputError.exit_status)


_HANDLER = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(_on_exit)


@cache
def _install_handler() -> None:
    """Install the exit handler, but only where it can be removed again.

    It must not run once Python has shut down, and Windows has no way to remove one.
    """
    if sys.platform == "win32":
        return
    library, owner = ctypes.CDLL(None), ctypes.cast(_HANDLER, ctypes.c_void_p)
    if hasattr(library, "gnu_get_libc_version"):  # Other C libraries may not remove it either.
        library["__cxa_atexit"](_HANDLER, None, owner)
        atexit.register(library["__cxa_finalize"], owner)
