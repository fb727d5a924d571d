"""The guard that keeps a command's outputs off its inputs, and the ways to tell files apart.

The guard knows files by identity, so a link or another letter case is still the same file.
"""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from emulator._base.errors import InputError, explaining

File = Path | int
"""A path, or the descriptor of an open file."""

Identity = tuple[int, int] | str


def identity(file: File, follow_links: bool = True) -> Identity:
    """Device and inode; or the full name, where there is no file or the system has no inodes."""
    try:
        status = os.stat(file, follow_symlinks=follow_links)  # noqa: PTH116
        if status.st_ino:
            return status.st_dev, status.st_ino
    except OSError:
        pass
    return str(file) if isinstance(file, int) else os.path.normcase(os.path.realpath(file))


def file_hash(path: Path) -> str:
    with explaining(f"read {path}"), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Guard:
    """Reads and writes may be made known in either order. The second of a clashing pair fails."""

    def __init__(self) -> None:
        self._inputs: dict[Identity, File] = {}
        self._outputs: dict[Identity, Path] = {}
        self.removed: dict[Path, os.stat_result] = {}
        """The status of each old output that was deleted ahead of its replacement."""

    def reads(self, file: File) -> None:
        self._inputs[key := identity(file)] = file
        if key in self._outputs:
            self.check_not_read(self._outputs[key])

    def input_paths(self) -> list[Path]:
        return [file.absolute() for file in self._inputs.values() if isinstance(file, Path)]

    def claims(self, path: Path) -> None:
        """Reserve a file for one output."""
        self.check_not_read(path)
        if other := self._outputs.get(key := identity(path)):
            raise InputError(f"cannot write {path}: this command already writes {other}.")
        self._outputs[key] = path

    def wrote(self, path: Path) -> None:
        self._outputs[identity(path)] = path

    def check_replaceable(self, path: Path) -> None:
        """Only now that a file exists does it show that two spellings both name it."""
        self.check_not_read(path)
        other = self._outputs.get(key := identity(path), path)
        if other.absolute() != path.absolute() and identity(other) == key:
            raise InputError(f"cannot write {path}: this command already writes {other}.")

    def check_not_read(self, path: Path) -> None:
        file = self._inputs.get(key := identity(path))
        if file is not None and identity(file) == key:  # An inode may have been used again.
            name = file if isinstance(file, Path) else "on standard input"
            raise InputError(f"cannot write {path}: the command would replace its input {name}.")


_current: ContextVar[Guard | None] = ContextVar("guard", default=None)


@contextmanager
def guarding() -> Iterator[None]:
    """Everything that is read and written in this block, on this thread, shares one guard."""
    token = _current.set(Guard())
    try:
        yield
    finally:
        _current.reset(token)


def current_guard() -> Guard:
    return _current.get() or Guard()


def note_input(*files: File) -> None:
    """Every reader calls this when it opens, for each file that it reads or will read later."""
    guard, clashes = current_guard(), []
    for file in files:
        try:
            guard.reads(file)
        except InputError as clash:  # The other files must be known too, before any report.
            clashes.append(clash)
    if clashes:
        raise clashes[0]
