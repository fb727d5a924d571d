"""Writing outputs aside, so that they replace older ones only when they are complete."""

import json
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from emulator._base.errors import InputError, explaining

_OBSOLETE = ".obsolete.json"


def check_writable(*paths: Path | None, inputs: Iterable[Path] = ()) -> None:
    """Fail now for an output that could not be written, or that would replace an input."""
    taken = {path.resolve() for path in inputs}
    for path in paths:
        if path is None or _is_device(path):
            continue
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder.")
        if path.resolve() in taken:
            raise InputError(f"cannot write {path}: this command already reads or writes it.")
        taken.add(path.resolve())
        with explaining(f"write {path}"):
            probe = _aside(path.resolve())
            probe.touch()
            probe.unlink()


def write_file(path: Path, content: str | bytes) -> None:
    data = content.encode(errors="replace") if isinstance(content, str) else content
    with explaining(f"write {path}"):
        if _is_device(path):
            path.write_bytes(data)
            return
        target = path.resolve()
        partial = _aside(target)
        try:
            with partial.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def json_text(value: object) -> str:
    return json.dumps(value, indent=2, allow_nan=False) + "\n"


@contextmanager
def own_folder(path: Path) -> Iterator[None]:
    """Make an output's own folder if need be, and take it away again if nothing comes of it."""
    is_new = not path.is_dir()
    with explaining(f"write {path}"):
        path.mkdir(exist_ok=True)
    try:
        yield
    finally:
        if is_new:
            with suppress(OSError):
                path.rmdir()


@contextmanager
def writing_set(lead: Path, obsolete: Iterable[str] = ()) -> Iterator[Path]:
    """A scratch folder whose files all move in beside `lead` if the block succeeds.

    One rename commits the set, and the files are moved after it. If the process dies between
    two moves, `finish_set` completes them. Files named in `obsolete` go unless written anew.
    """
    scratch = _aside(lead)
    with explaining(f"write {lead}"):
        finish_set(lead)
        scratch.mkdir()
        try:
            yield scratch
            written = {file.name for file in scratch.iterdir()}
            for name in written:
                if (lead.parent / name).is_dir():
                    raise InputError(f"cannot write {lead.parent / name}: it is a folder.")
            (scratch / _OBSOLETE).write_text(json.dumps(sorted(set(obsolete) - written)))
            scratch.rename(_committed(lead))
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
            finish_set(lead)


def finish_set(lead: Path) -> None:
    """Move a committed set of files into place. Nothing happens where there is none."""
    committed = _committed(lead)
    if not committed.is_dir():
        return
    journal = committed / _OBSOLETE
    if journal.exists():
        for name in json.loads(journal.read_text()):
            (lead.parent / Path(name).name).unlink(missing_ok=True)
        journal.unlink()
    for file in sorted(committed.iterdir()):
        file.replace(lead.parent / file.name)
    committed.rmdir()


def _aside(path: Path) -> Path:
    return path.parent / f".{path.name[:40]}.{secrets.token_hex(4)}.partial"


def _committed(lead: Path) -> Path:
    return lead.parent / f".{lead.name}.ready"


def _is_device(path: Path) -> bool:
    return path.is_char_device() or path.is_fifo()
