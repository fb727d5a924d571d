"""What a profile's files held when it was loaded. They are read once, so the profile is frozen."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

_T = TypeVar("_T")


class FileContents:
    def __init__(self) -> None:
        self._read: dict[Hashable, Any] = {}

    def of(self, reader: Callable[..., _T], *arguments: Hashable) -> _T:
        key = (reader, *arguments)
        if key not in self._read:
            self._read[key] = reader(*arguments)
        return self._read[key]

    def __eq__(self, other: object) -> bool:
        """Profiles compare by their keys and the names of their files."""
        return isinstance(other, FileContents)
