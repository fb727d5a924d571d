"""The hash by which manifests know a file."""

import hashlib
from pathlib import Path

from emulator._base.errors import explaining


def file_hash(path: Path) -> str:
    with explaining(f"read {path}"), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
