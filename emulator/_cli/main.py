"""The `panelemu` command: its subcommands, and how failures end."""

import io
import logging
import os
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, NoReturn

import typer

from emulator._base.errors import EmulatorError, EmulatorWarning
from emulator._cli import (
    benchmark,
    calibrate,
    compare,
    design_frc,
    doctor,
    export,
    listings,
    record,
    report,
    verify,
    view,
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    view.view,
    record.record,
    verify.verify,
    compare.compare,
    report.report,
    calibrate.calibrate,
    design_frc.design_frc,
    export.export,
    listings.profiles,
    listings.patterns,
    doctor.doctor,
    benchmark.benchmark,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"panelemu {version('panel-emulator')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the release."),
    ] = False,
) -> None:
    """Emulate an LCD panel and its timing controller, bit for bit.

    Exit status: 0 done or equal, 1 a check found a difference, 2 bad usage or input, 3 no usable
    OpenGL or display.
    """


def main(arguments: list[str] | None = None) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    signal.signal(
        signal.SIGTERM, lambda number, _: sys.exit(128 + number)
    )  # Lets outputs clean up.
    with warnings.catch_warnings(), _printing_notes():
        warnings.simplefilter("ignore")
        warnings.simplefilter("default", EmulatorWarning)
        warnings.showwarning = _show_warning
        sys.exit(_run(arguments))


def _run(arguments: list[str] | None) -> int | str | None:
    try:
        try:
            app(arguments, prog_name="panelemu", windows_expand_args=False)
        finally:
            sys.stdout.flush()
    except SystemExit as ending:
        if not isinstance(ending.__context__, BrokenPipeError):  # typer would make that a 1.
            return ending.code
        return _closed_pipe()
    except BrokenPipeError:
        return _closed_pipe()
    except EmulatorError as error:
        return _fail(str(error), error.exit_status)
    except MemoryError:
        return _fail("there is not enough memory for this.", 2)
    except OSError as error:
        _silence_output()
        return _fail(f"{error.filename or 'input or output failed'}: {error.strerror or error}.", 2)
    return 0


def _fail(message: str, status: int) -> int:
    print(f"panelemu: error: {message}", file=sys.stderr)
    return status


def _closed_pipe() -> int:
    _silence_output()
    return _fail("standard output was closed before everything was written.", 2)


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
