"""An option's name in a message, as whoever reads it would type it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

Dialect = Literal["command", "python", "suite"]

_dialects: list[Dialect] = ["python"]
"""The last is in force. It is the process's, since readers raise errors on threads of their own."""


@contextmanager
def speaking(dialect: Dialect) -> Iterator[None]:
    _dialects.append(dialect)
    try:
        yield
    finally:
        _dialects.pop()


def option(name: str, value: str | bool | None = None) -> str:
    """`name` is Python's, such as pixel_format."""
    if _dialects[-1] == "command":
        flag = "--" + name.replace("overrides", "set").replace("_", "-")
        return f"{flag} {value}" if isinstance(value, str) else flag
    if _dialects[-1] == "suite":
        key = name.replace("overrides", "set")
        return key if value is None else f"{key} = {json.dumps(value)}"
    return name if value is None else f"{name}={value!r}"


def is_python() -> bool:
    return _dialects[-1] == "python"
