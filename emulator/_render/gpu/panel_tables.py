"""The one texture that holds all of a panel's tables.

A camera's image as a map takes a second to upload. Every move of a slider makes a new panel, so
panels that have the same tables share their texture.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from emulator._base.arrays import Array, with_channels
from emulator._render.gpu.binding import GpuTable
from emulator._render.gpu.context import Gpu, Tuning


@dataclass
class PanelTables:
    _in_use: ClassVar[dict[Hashable, "PanelTables"]] = {}

    table: GpuTable
    _key: Hashable
    _parts: Sequence[Array]
    """These are held, so that no other array can take an address that the key has."""
    _users: int = 0

    @classmethod
    def of(cls, gpu: Gpu, tuning: Tuning, parts: Sequence[Array]) -> "PanelTables":
        """`parts` are float32 of (channels, entries), and are put end to end."""
        key = (gpu, tuning, *map(_identity, parts))
        if key not in cls._in_use:
            table = GpuTable.of(gpu, tuning, "panel_tables", _joined(parts).T)
            cls._in_use[key] = cls(table, key, parts)
        cls._in_use[key]._users += 1
        return cls._in_use[key]

    def release(self) -> None:
        self._users -= 1
        if not self._users:
            self._in_use.pop(self._key).table.release()


def _identity(part: Array) -> Hashable:
    """A map cannot change, so it is known by its address. Other tables are small."""
    return part.shape, part.tobytes() if part.flags.writeable else part.ctypes.data


def _joined(parts: Sequence[Array]) -> Array:
    """Return (entries, 4), which is the layout that is uploaded, so it needs no further copy."""
    joined, start = np.empty((sum(part.shape[1] for part in parts), 4), np.float32), 0
    for part in parts:
        for channel, source in enumerate(with_channels(np.arange(len(part)), 4)):
            joined[start : start + part.shape[1], channel] = part[source]
        start += part.shape[1]
    return joined
