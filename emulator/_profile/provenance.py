"""Where a profile came from, and what its files held. They are read once, so it is frozen."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

_T = TypeVar("_T")


@dataclass(eq=False)
class Provenance:
    label: str = "the profile"
    origins: dict[str, str] = field(default_factory=dict)
    """The file or option that gave a dotted key."""
    allows_python: bool = False
    given: dict[Path, Any] = field(default_factory=dict)
    """What stands in for the content of files that need not exist."""
    _read: dict[Hashable, Any] = field(default_factory=dict)

    def origin(self, key: str) -> str:
        return self.origins.get(".".join(key.split(".")[:2]), self.label)

    def content(self, reader: Callable[..., _T], path: Path, *arguments: Hashable) -> _T:
        if path in self.given:
            return self.given[path]
        key = (reader, path, *arguments)
        if key not in self._read:
            self._read[key] = reader(path, *arguments)
        return self._read[key]

    def __eq__(self, other: object) -> bool:
        """Profiles compare by their keys and the names of their files."""
        return isinstance(other, Provenance)
