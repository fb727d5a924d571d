"""Where a profile came from, and what its files held.

Each file is read only once, so a later edit cannot change a profile that is already loaded.
"""

from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from emulator._profile.layers import Layers

_T = TypeVar("_T")


@dataclass(eq=False)
class Provenance:
    label: str = "the profile"
    layers: Layers | None = None
    """The layers that the profile was merged from, or None if its keys were given whole."""
    allows_python: bool = False
    given: dict[Path, Any] = field(default_factory=dict)
    """Contents that are used in place of reading these files, which need not exist."""
    overridden: tuple[str, ...] = ()
    """The dotted keys that were set from outside the profile, as by --set."""
    _read: dict[tuple[Any, ...], Any] = field(default_factory=dict)

    def origin(self, key: str) -> str:
        """Return the label of the file or option that gave this dotted key."""
        origins = self.layers.origins if self.layers else {}
        return origins.get(".".join(key.split(".")[:2]), self.label)

    def supplied(self, path: Path) -> Any:
        """Return the array or function that a script gave in this file's place, or None."""
        return self.layers.supplied.get(path) if self.layers else None

    def derived(self, allows_python: bool) -> "Provenance":
        """Return a copy for the same profile with more overrides. No file is read again."""
        return replace(
            self,
            layers=self.layers and self.layers.copy(),
            allows_python=self.allows_python or allows_python,
            _read=dict(self._read),
        )

    def content(self, reader: Callable[..., _T], path: Path, *arguments: Hashable) -> _T:
        """Return `reader(path, *arguments)`, which is called only the first time."""
        if path in self.given:
            return self.given[path]
        key = (reader, path, *arguments)
        if key not in self._read:
            self._read[key] = reader(path, *arguments)
        return self._read[key]

    def reuse(self, earlier: "Provenance", paths: Collection[Path]) -> None:
        """Take over what an earlier profile read from these files, which must not have changed."""
        self._read |= {key: content for key, content in earlier._read.items() if key[1] in paths}

    def read_files(self) -> list[Path]:
        """List every file that was read for the profile, such as a module that a stage imports."""
        return [path for _, path, *_ in self._read]

    def __eq__(self, other: object) -> bool:
        """Count all provenances as equal, so that profiles compare by their keys alone."""
        return isinstance(other, Provenance)
