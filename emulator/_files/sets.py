"""Writing several files, such as a capture and its manifest, so that all appear or none does.

The "lead" is the set's main file. The others are side files, whose names we choose. A file that the
user named may be replaced, unless it is an input. A side file is replaced or deleted only if our
own earlier output lists it.
"""

import json
import os
import shutil
import stat
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from emulator._base.errors import InputError, explaining
from emulator._files.guard import current_guard, identity
from emulator._files.writing import (
    RETRY_PAUSES_SECONDS,
    check_is_file,
    copy_access,
    delete_file,
    file_status,
    first_unused,
    move,
    retry,
    temporary_path,
)

_OBSOLETE = ".obsolete.json"
"""The file in a committed folder that lists the old files which are to be deleted."""


class FileSet:
    """Files that appear together or not at all. They are first written in the folder `scratch`."""

    def __init__(self, lead: Path, is_named: bool, earlier: Iterable[str]) -> None:
        self.scratch = temporary_path(lead)
        self.obsolete = set(earlier)
        """The names of the earlier output's files. Those not written again are deleted."""
        self._folder, self._guard = lead.parent, current_guard()
        ours = [*self.obsolete, lead.name] if is_named else self.obsolete
        self._replaceable = {identity(self._folder / name, follow_links=False) for name in ours}
        for name in self.obsolete:
            self._guard.check_not_read(self._folder / name)

    def check(self, *names: str) -> None:
        """Raise if one of these files may not be written. Call it early, to avoid wasted work."""
        for path in (self._folder / name for name in names):
            check_is_file(path)
            self._guard.check_replaceable(path)
            if (
                os.path.lexists(path)
                and identity(path, follow_links=False) not in self._replaceable
            ):
                raise InputError(
                    f"cannot write {path}: a file of that name is there, and no earlier output "
                    "of this command lists it. Move it, or choose another output."
                )

    def write(self, name: str, content: str | bytes) -> None:
        (self.scratch / name).write_bytes(content.encode() if isinstance(content, str) else content)

    def earlier_paths(self) -> list[Path]:
        return [self._folder / name for name in sorted(self.obsolete)]

    def names(self) -> list[str]:
        return sorted(file.name for file in self.scratch.iterdir())


@contextmanager
def writing_set(
    lead: Path, earlier: Callable[[], Iterable[str]], is_named: bool = True
) -> Iterator[FileSet]:
    """Yield a set of files, which all move into the folder of `lead` if the block succeeds.

    `earlier` returns the names that our earlier output there lists, and `is_named` says whether the
    user named `lead` itself. One rename of the scratch folder commits the set, and the files are
    moved out of it afterwards. If the process is killed between two moves, the next write to `lead`
    completes them.
    """
    with explaining(f"write {lead}"):
        _finish_abandoned_set(lead, is_named, earlier)
        files = FileSet(lead, is_named, earlier())
        is_kept = is_committing = False

        def wind_up() -> None:
            if is_committing and not is_kept and not files.scratch.exists():
                _move_in(lead, files.obsolete.difference(written))
            elif not is_kept:
                shutil.rmtree(files.scratch, ignore_errors=True)

        try:
            usual = next(filter(None, map(file_status, [lead, *files.earlier_paths()])), None)
            is_private = usual is not None and not usual.st_mode & stat.S_IROTH
            files.scratch.mkdir(0o700 if is_private else 0o777)
            yield files
            files.check(*(written := files.names()))
            for name in written:  # A file that is new gets the permissions of the earlier ones.
                copy_access(file_status(lead.parent / name) or usual, files.scratch / name)
            files.write(_OBSOLETE, json.dumps(sorted(files.obsolete.difference(written))))
            try:
                for name in (*written, *files.obsolete):
                    _check_not_open(lead.parent / name)
                _wait_for_move(lead)
                is_committing = True
                move(files.scratch, _commit_path(lead))
            except OSError as error:
                is_kept = True
                kept = _keep_visibly(files.scratch, lead)
                raise InputError(
                    f"{_cannot_replace(error)} The new files are kept in {kept}, "
                    "and the earlier ones are untouched."
                ) from error
        finally:
            _run_uninterrupted(wind_up)
        for name in written:
            current_guard().wrote(lead.parent / name)


def waiting_files(lead: Path) -> dict[str, Path]:
    """Return, by name, the files of a committed set that have not been moved into place.

    This changes nothing on disk. If another process is moving the files right now, it waits.
    """
    _wait_for_move(lead)
    committed = _commit_path(lead)
    try:
        files = [] if committed.is_symlink() else list(committed.iterdir())
    except (FileNotFoundError, NotADirectoryError):
        return {}
    return {file.name: file for file in files if file.name != _OBSOLETE}


@contextmanager
def own_folder(path: Path) -> Iterator[None]:
    """Create an output's folder if needed, and remove a new one again if it stays empty."""
    is_new = not path.is_dir()
    with explaining(f"write {path}"):
        path.mkdir(exist_ok=True)
    try:
        yield
    finally:
        if is_new:
            with suppress(OSError):
                path.rmdir()


def _wait_for_move(lead: Path) -> None:
    """Wait while another process empties the committed folder.

    A folder that has not changed for a few seconds counts as abandoned.
    """
    for pause in RETRY_PAUSES_SECONDS:
        try:
            idle_seconds = time.time() - _commit_path(lead).stat().st_mtime
        except OSError:
            return
        if idle_seconds > sum(RETRY_PAUSES_SECONDS):
            return
        time.sleep(pause)


def _finish_abandoned_set(lead: Path, is_named: bool, earlier: Callable[[], Iterable[str]]) -> None:
    """Complete the moves of a set whose process was killed.

    Anyone could have made the folder, so it may replace or delete only what a new set could.
    """
    waiting, committed = waiting_files(lead), _commit_path(lead)
    if not os.path.lexists(committed):
        return
    if committed.is_symlink() or not committed.is_dir():
        raise InputError(f"cannot write {lead}: {committed} is in the way. Move it.")
    files = FileSet(lead, is_named, earlier())
    try:
        files.check(*waiting)
    except InputError as error:
        raise InputError(f"{committed} holds files of an interrupted write. {error}") from None
    obsolete: set[str] = set()
    with suppress(FileNotFoundError, ValueError, TypeError):
        obsolete = files.obsolete.intersection(json.loads((committed / _OBSOLETE).read_bytes()))
    _run_uninterrupted(lambda: _move_in(lead, obsolete))


def _move_in(lead: Path, obsolete: Iterable[str]) -> None:
    """Delete the obsolete files, and move the committed ones into place.

    The file that lists the others goes last. Its name is the lead's, or begins with it.
    """

    def listing_last(name: str) -> tuple[bool, str]:
        return name.startswith(lead.name), name

    committed = _commit_path(lead)
    if not committed.is_dir():
        return
    try:
        for name in sorted(obsolete, key=listing_last):
            if not (path := lead.parent / name).is_dir():
                delete_file(path)
        delete_file(committed / _OBSOLETE)
        for name in sorted((file.name for file in committed.iterdir()), key=listing_last):
            move(committed / name, lead.parent / name)
    except PermissionError as error:
        raise InputError(
            f"{_cannot_replace(error)} The rest of the new files wait in {committed}. "
            f"The next command that writes {lead.name} moves them in."
        ) from error
    with suppress(OSError):  # Another writer may have committed its own set there already.
        retry(committed.rmdir)


def _check_not_open(path: Path) -> None:
    """Raise if another program has the file open, which on Windows prevents replacing it.

    Renaming a file to itself changes nothing, but fails in the same cases.
    """
    if path.is_file():
        retry(lambda: path.rename(path))


def _keep_visibly(scratch: Path, lead: Path) -> Path:
    """Move finished files that cannot take their place to a visible folder, and return it."""
    folder = first_unused(lambda number: lead.parent / f"{lead.stem}-kept-{number}")
    with suppress(OSError):
        delete_file(scratch / _OBSOLETE)
        retry(lambda: scratch.rename(folder))
        return folder
    return scratch


def _cannot_replace(error: OSError) -> str:
    path = error.filename2 or error.filename or "the output"
    hint = " Another program may have it open." if isinstance(error, PermissionError) else ""
    return f"cannot replace {path}: {(error.strerror or str(error)).rstrip('.')}.{hint}"


def _run_uninterrupted(work: Callable[[], None]) -> None:
    """Hold back Ctrl-C and SIGTERM until `work` has finished. It must be safe to run again."""
    interruption: BaseException | None = None
    while True:
        try:
            work()
            break
        except (KeyboardInterrupt, SystemExit) as signalled:
            interruption = signalled
    if interruption:
        raise interruption


def _commit_path(lead: Path) -> Path:
    return lead.parent / f".{lead.name}.ready"
