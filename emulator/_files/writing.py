"""Writing a file under a temporary name, so that it replaces an older one only when complete."""

import json
import os
import secrets
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import count, starmap
from pathlib import Path

from emulator._base.errors import InputError, explaining
from emulator._files.guard import current_guard

RETRY_PAUSES_SECONDS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5)
"""The pauses between attempts to rename or delete a file.

Windows refuses both while the file is open, and virus scanners open every new file.
"""


def claim_outputs(*paths: Path | None) -> None:
    """Check that these outputs can be written before the work begins, and reserve them."""
    for path in paths:
        with explaining(f"write {path}"):
            if path is None or _is_device(path):
                continue
            check_is_file(path)
            current_guard().claims(path)
            probe = temporary_path(_followed(path))
            probe.touch()
            retry(probe.unlink)


def check_is_file(path: Path) -> None:
    if path.exists() and not path.is_file():
        kind = "a folder" if path.is_dir() else "not a regular file"
        raise InputError(f"cannot write {path}: it is {kind}.")


def write_file(path: Path, content: str | bytes) -> None:
    """Write a whole file or nothing. Links are followed, and devices are written directly."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    with explaining(f"write {path}"):
        if _is_device(path):
            path.write_bytes(data)
            return
        current_guard().check_replaceable(path)
        target = _followed(path)
        partial = temporary_path(target)
        try:
            with partial.open("wb") as file:
                copy_access(file_status(target) or current_guard().removed.get(target), partial)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            move(partial, target)
        finally:
            delete_file(partial)
        current_guard().wrote(path)


def remove_until_rewritten(path: Path) -> None:
    """Delete an old output. If `write_file` writes it again, it gets its old permissions back."""
    with explaining(f"replace {path}"):
        if status := file_status(target := _followed(path)):
            current_guard().removed[target] = status
            delete_file(target)


def first_unused(numbered: Callable[[int], Path], *side_suffixes: str) -> Path:
    """Return the first of `numbered(1)`, `numbered(2)` ... that does not exist.

    The path must also be free with each of `side_suffixes` appended.
    """
    return next(
        path
        for path in map(numbered, count(1))
        if not any(os.path.lexists(f"{path}{suffix}") for suffix in ("", *side_suffixes))
    )


def json_text(value: object) -> str:
    return json.dumps(value, indent=2, allow_nan=False) + "\n"


def csv_text(heading: Sequence[str], rows: Iterable[Iterable[float]], form: str = "") -> str:
    """Format rows of numbers as CSV. `form` is the format of each number, such as ".4f"."""
    line = ",".join([f"{{:{form}}}"] * len(heading))
    return "\n".join([",".join(heading), *starmap(line.format, rows), ""])


def temporary_path(path: Path) -> Path:
    return path.parent / f".{path.name[:40]}.{secrets.token_hex(4)}.partial"


def file_status(path: Path) -> os.stat_result | None:
    return path.stat() if path.is_file() else None


def copy_access(old: os.stat_result | None, path: Path) -> None:
    """Give a new file the permissions of the one that it replaces, and its owner if we may."""
    if old is None or sys.platform == "win32":  # There the folder decides who has access.
        return
    for owner in ((-1, old.st_gid), (old.st_uid, -1)):
        with suppress(OSError):
            os.chown(path, *owner)
    with suppress(OSError):  # Some file systems, such as FAT, have no permissions.
        path.chmod(old.st_mode & 0o777)


def move(source: Path, target: Path) -> None:
    retry(lambda: source.replace(target))


def delete_file(path: Path) -> None:
    retry(lambda: path.unlink(missing_ok=True))


def retry(action: Callable[[], object]) -> None:
    """Run `action`, and try again for about three seconds while it raises `PermissionError`."""
    for pause in RETRY_PAUSES_SECONDS:
        with suppress(PermissionError):
            action()
            return
        time.sleep(pause)
    action()


def _followed(path: Path) -> Path:
    """Follow links. Unlike `resolve` before Python 3.13, this does not raise on a loop of them."""
    return Path(os.path.realpath(path))


def _is_device(path: Path) -> bool:
    return path.is_char_device() or path.is_fifo()
