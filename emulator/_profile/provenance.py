"""Where a profile came from, and what its files held. They are read once, so it is frozen."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from emulator._profile.layers import Layers

_T = TypeVar("_T")


@dataclass(eq=False)
class Provenance:
    label: str = "the profile"
    layers: Layers | None = None
    """What it was laid together from."""
    allows_python: bool = False
    given: dict[Path, Any] = field(default_factory=dict)
    """What stands in for the content of files that need not exist."""
    overridden: tuple[str, ...] = ()
    """The dotted keys that were set from outside the profile, as by --set."""
    _read: dict[tuple[Any, ...], Any] = field(default_factory=dict)

    def origin(self, key: str) -> str:
        origins = self.layers.origins if self.layers else {}
        return origins.get(".".join(key.split(".")[:2]), self.label)

    def supplied(self, path: Path) -> Any:
        """The array or function that a script gave in this file's place, or None."""
        return self.layers.supplied.get(path) if self.layers else None

    def derived(self, allows_python: bool) -> "Provenance":
        """For the same profile with more overrides. No file is read again."""
        return replace(
            self,
            layers=self.layers and self.layers.copy(),
            allows_python=self.allows_python or allows_python,
            _read=dict(self._read),
        )

    def content(self, reader: Callable[..., _T], path: Path, *arguments: Hashable) -> _T:
        if path in self.given:
            return self.given[path]
        key = (reader, path, *arguments)
        if key not in self._read:
            self._read[key] = reader(path, *arguments)
        return self._read[key]

    def read_files(self) -> list[Path]:
        """Every file that was read for the profile, such as a module that a stage imports."""
        return [path for _, path, *_ in self._read]

    def __eq__(self, other: object) -> bool:
        """Profiles compare by their keys and the names of their files."""
        return isinstance(other, Provenance)
