"""The textures of a plan in GPU memory, by version."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Generic, Protocol, TypeVar

from emulator._render.passes import Texture
from emulator._render.schedule import Version


class Releasable(Protocol):
    def release(self) -> None: ...


_T = TypeVar("_T", bound=Releasable)


class TextureStore(Generic[_T]):
    """A version that is held is never dropped or drawn over. The others are only a cache."""

    def __init__(self, caches: bool) -> None:
        self._caches = caches
        self._stored: dict[Texture, dict[Version, _T]] = defaultdict(dict)
        """The most recently used version of each texture is last."""
        self._holds: Counter[Version] = Counter()
        self._kept: dict[Texture, Counter[Version]] = defaultdict(Counter)
        """The held versions that memories keep. They take none of the cache's room."""

    def __contains__(self, version: object) -> bool:
        return isinstance(version, Version) and version in self._stored[version.texture]

    def __getitem__(self, version: Version) -> _T:
        versions = self._stored[version.texture]
        versions[version] = versions.pop(version)
        return versions[version]

    def add(self, version: Version, content: _T) -> None:
        self._stored[version.texture][version] = content
        self._trim(version.texture)

    def take_memory(self, version: Version) -> _T | None:
        """Take out an old version to draw this one over, if there is no room for both."""
        versions = self._stored[version.texture]
        if version in versions:
            return versions.pop(version)
        is_full = len(versions) >= version.texture.copies_kept + len(self._kept[version.texture])
        oldest = next(self._unheld(version.texture), None)
        return versions.pop(oldest) if is_full and oldest else None

    def hold(self, versions: Iterable[Version]) -> None:
        """A version may be held before it is made."""
        self._holds.update(versions)

    def let_go(self, versions: Iterable[Version]) -> None:
        for version in versions:
            self._holds[version] -= 1
            if self._holds[version] <= 0:
                del self._holds[version]
                self._trim(version.texture)

    def keep(self, version: Version) -> None:
        """Hold a version for many frames, until `stop_keeping`."""
        self._kept[version.texture][version] += 1
        self.hold([version])

    def stop_keeping(self, version: Version) -> None:
        self._kept[version.texture] -= Counter([version])
        self.let_go([version])

    def release(self) -> None:
        for versions in self._stored.values():
            while versions:
                versions.popitem()[1].release()
        self._holds.clear()
        self._kept.clear()

    def _unheld(self, texture: Texture) -> Iterator[Version]:
        return (version for version in self._stored[texture] if version not in self._holds)

    def _trim(self, texture: Texture) -> None:
        versions, room = self._stored[texture], texture.copies_kept if self._caches else 0
        room += len(self._kept[texture])
        while len(versions) > room and (oldest := next(self._unheld(texture), None)):
            versions.pop(oldest).release()
