"""Keeping a long recording's memory close to what it really holds."""

import ctypes
import platform

OVERLAP_BYTES = 20 << 20
"""Frames up to this size are decoded, made and stored side by side; larger ones in turn."""

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def return_large_blocks() -> None:
    """Have glibc give 4K frames back when they are freed, and go on reusing 1080p ones.

    Left alone, it keeps freed blocks of up to 32 MiB in a separate pool for every thread.
    """
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 10 << 20)
        mallopt(_M_TRIM_THRESHOLD, 32 << 20)
