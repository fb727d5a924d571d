"""Errors that a user can mend, each with its exit status, and the ways to warn and inform."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class EmulatorError(Exception):
    """A failure whose message is written for the user."""

    exit_status = 2


class InputError(EmulatorError, ValueError):
    """An argument, a profile or a file is wrong. Commands exit with status 2."""


class GraphicsError(EmulatorError, RuntimeError):
    """There is no usable OpenGL or display. Commands exit with status 3."""

    exit_status = 3


class EmulatorWarning(UserWarning):
    """The work goes on, but its result may not be what the user takes it for."""


def warn(message: str) -> None:
    warnings.warn(message, EmulatorWarning, stacklevel=2)


def inform(message: str) -> None:
    """Say how an input was read, where there was a choice. Commands print each message once."""
    logging.getLogger("emulator").info(message)


@contextmanager
def explaining(action: str) -> Iterator[None]:
    """Report an operating system error as "cannot <action>: <reason>"."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot {action}: {error.strerror or error}.") from error


def quoted(value: object) -> str:
    """Quote a user's value, and make it short and printable enough for a one-line message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
