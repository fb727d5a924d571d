"""Running one command line: its messages, and how its failures end."""

import errno
import io
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from emulator._base.errors import EmulatorError, EmulatorWarning
from emulator._base.wording import speaking
from emulator._cli.app import app
from emulator._files.guard import guarding


def run(arguments: list[str] | None) -> int | str | None:
    """The exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings(), _printing_notes():
        warnings.simplefilter("ignore")
        warnings.simplefilter("default", EmulatorWarning)
        warnings.showwarning = _show_warning
        return _status_of(arguments)


def _status_of(arguments: list[str] | None) -> int | str | None:
    try:
        try:
            with guarding(), speaking("command"):
                app(arguments, prog_name="panelemu", windows_expand_args=False)
        finally:
            sys.stdout.flush()
    except (SystemExit, OSError) as ending:
        if _is_closed_pipe(ending):
            _silence_output()
            return _fail("standard output was closed before everything was written.", 2)
        if isinstance(ending, SystemExit):
            return ending.code
        _silence_output()
        what = ending.filename or "input or output failed"
        return _fail(f"{what}: {ending.strerror or ending}.", 2)
    except EmulatorError as error:
        return _fail(str(error), error.exit_status)
    except MemoryError:
        return _fail("there is not enough memory for this.", 2)
    return 0


def _fail(message: str, status: int) -> int:
    print(f"panelemu: error: {message}", file=sys.stderr)
    return status


def _is_closed_pipe(ending: SystemExit | OSError) -> bool:
    if isinstance(ending, SystemExit):  # typer turns one into status 1.
        return isinstance(ending.__context__, BrokenPipeError)
    is_windows_way = sys.platform == "win32" and ending.errno == errno.EINVAL
    return isinstance(ending, BrokenPipeError) or (is_windows_way and not ending.filename)


def _silence_output() -> None:
    """Keep Python's last flush from failing again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


class _NotePrinter(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            print(f"panelemu: note: {message}", file=sys.stderr)


@contextmanager
def _printing_notes() -> Iterator[None]:
    logger, printer = logging.getLogger("emulator"), _NotePrinter()
    logger.setLevel(logging.INFO)
    logger.addHandler(printer)
    try:
        yield
    finally:
        logger.removeHandler(printer)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"panelemu: warning: {message}", file=sys.stderr)
