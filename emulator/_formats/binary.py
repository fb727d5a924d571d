"""What every reader of a binary file does first."""

from pathlib import Path

from emulator._base.errors import InputError, explaining


def file_head(path: Path) -> bytes:
    with explaining(f"read {path}"), path.open("rb") as file:
        head = file.read(4096)
    if not head:
        raise InputError(f"{path} is empty.")
    return head


def check_length(path: Path, stated: int) -> None:
    if (size := path.stat().st_size) < stated:
        raise InputError(f"{path} is cut short: it has {size:,} of {stated:,} bytes.")
