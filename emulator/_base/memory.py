"""Keeping the process's memory use close to the frames that a long recording really holds."""

import ctypes
import platform

OVERLAP_BYTES = 20 << 20
"""Frames up to this size are decoded, rendered and stored concurrently; larger ones in turn."""

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def return_large_blocks() -> None:
    """Make glibc return freed 4K frames to the system, while it still reuses 1080p ones.

    By default it keeps freed blocks of up to 32 MiB, in a separate pool for every thread.
    """
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 10 << 20)
        mallopt(_M_TRIM_THRESHOLD, 32 << 20)
