"""How readers tell the output guard which files a command reads."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_listener: ContextVar[Callable[[Path], None] | None] = ContextVar("listener", default=None)


def note_input(*paths: Path) -> None:
    """Every reader calls this when it opens, for each file that it reads or will read later."""
    if listener := _listener.get():
        for path in paths:
            listener(path)


@contextmanager
def listening_for_inputs(listener: Callable[[Path], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
