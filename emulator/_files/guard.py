"""The guard that keeps a command from writing over its own inputs.

It compares files by identity, so a link or a name in another letter case is still the same file.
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
    """Return a value that is equal for all names of one file.

    It is the device and the inode. If the file does not exist, or the file system has no inodes, it
    is the full path.
    """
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
    """A record of the files that one command reads and writes.

    Reads and writes may be registered in either order. If two clash, the second raises an error.
    """

    def __init__(self) -> None:
        self._inputs: dict[Identity, File] = {}
        self._outputs: dict[Identity, Path] = {}
        self.removed: dict[Path, os.stat_result] = {}
        """The status of each old output that was deleted early, to give the new one its access."""

    def reads(self, file: File) -> None:
        self._inputs[key := identity(file)] = file
        if key in self._outputs:
            self.check_not_read(self._outputs[key])

    def input_paths(self) -> list[Path]:
        return [file.absolute() for file in self._inputs.values() if isinstance(file, Path)]

    def claims(self, path: Path) -> None:
        """Reserve a file for one output, which no other output or input may then use."""
        self.check_not_read(path)
        if other := self._outputs.get(key := identity(path)):
            raise InputError(f"cannot write {path}: this command already writes {other}.")
        self._outputs[key] = path

    def wrote(self, path: Path) -> None:
        self._outputs[identity(path)] = path

    def check_replaceable(self, path: Path) -> None:
        """Refuse to replace an input, or another output of this command.

        `claims` cannot catch every clash, because two spellings of a name turn out to be the same
        file only once that file exists.
        """
        self.check_not_read(path)
        other = self._outputs.get(key := identity(path), path)
        if other.absolute() != path.absolute() and identity(other) == key:
            raise InputError(f"cannot write {path}: this command already writes {other}.")

    def check_not_read(self, path: Path) -> None:
        file = self._inputs.get(key := identity(path))
        if file is not None and identity(file) == key:  # Its inode may since have been reused.
            name = file if isinstance(file, Path) else "on standard input"
            raise InputError(f"cannot write {path}: the command would replace its input {name}.")


_current: ContextVar[Guard | None] = ContextVar("guard", default=None)


@contextmanager
def guarding() -> Iterator[None]:
    """Make everything that this thread reads and writes in the block share one guard."""
    token = _current.set(Guard())
    try:
        yield
    finally:
        _current.reset(token)


def current_guard() -> Guard:
    """Return the guard of the enclosing `guarding` block, or an empty one outside any block."""
    return _current.get() or Guard()


def note_input(*files: File) -> None:
    """Register inputs with the guard.

    Every reader calls this on opening, for each file that it will read.
    """
    guard, clashes = current_guard(), []
    for file in files:
        try:
            guard.reads(file)
        except InputError as clash:  # Register the rest first, so no report replaces one.
            clashes.append(clash)
    if clashes:
        raise clashes[0]
