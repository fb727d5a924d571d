"""Opening a binary file, and the checks that every reader makes first."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from emulator._base.errors import InputError, explaining

_LFS_POINTER = b"version https://git-lfs"


@contextmanager
def open_binary(path: Path) -> Iterator[BinaryIO]:
    """Open a file for reading. An `OSError` in the block becomes "cannot read <path>: ..."."""
    with explaining(f"read {path}"), path.open("rb") as file:
        yield file


def file_head(path: Path) -> bytes:
    """Return the first 4096 bytes. An empty file or a Git LFS pointer is refused."""
    with open_binary(path) as file:
        head = file.read(4096)
    if not head:
        raise InputError(f"{path} is empty.")
    refuse_lfs_pointer(head, path)
    return head


def refuse_lfs_pointer(head: bytes, path: Path) -> None:
    """Refuse the few lines of text that Git leaves in place of a large file it has not fetched."""
    if head.startswith(_LFS_POINTER):
        raise InputError(
            f"{path} is a Git LFS pointer, not the file itself. Fetch it with git lfs pull."
        )


def check_length(path: Path, stated: int) -> None:
    """Refuse a file that is shorter than the `stated` number of bytes."""
    if (size := path.stat().st_size) < stated:
        raise InputError(f"{path} is cut short: it has {size:,} of at least {stated:,} bytes.")
