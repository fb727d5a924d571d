"""Importing optional image libraries, and turning their failures into messages for the user."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from emulator._base.errors import EmulatorError, InputError

_EXTRAS = {"imagecodecs": "codecs", "pillow_heif": "heif"}


def is_installed(module: str) -> bool:
    try:
        importlib.import_module(module)
    except ImportError:
        return False
    return True


def import_extra(module: str, path: Path, description: str) -> Any:
    """Import an optional module, or say which extra to install in order to read `path`.

    `description` says what kind of file it is, such as "a tiled HEIC".
    """
    if not is_installed(module):
        extra = _EXTRAS[module]
        raise InputError(
            f'{path} is {description}, which needs the {extra} extra: pip install ".[{extra}]".'
        )
    return importlib.import_module(module)


@contextmanager
def library_errors(path: Path, format_name: str) -> Iterator[None]:
    """Turn any exception into an `InputError`, since a malformed file can cause nearly any type."""
    try:
        yield
    except (EmulatorError, Warning):
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:120] or type(error).__name__
        if isinstance(error, NotImplementedError) or "unsupported" in reason.lower():
            raise InputError(
                f"{path} is a kind of {format_name} that cannot be read ({reason})."
            ) from error
        raise InputError(f"{path} is a damaged or incomplete {format_name} ({reason}).") from error
