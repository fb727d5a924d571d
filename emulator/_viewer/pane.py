"""One profile in the window: its panel, its cached cycle, and reloading when its files change."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from emulator._base.errors import InputError
from emulator._base.picture import Picture
from emulator._engine.panel import Panel
from emulator._gpu.backend import GpuBackend
from emulator._gpu.context import Gpu
from emulator._gpu.targets import PackedFrame
from emulator._profile.load import profile_files
from emulator._tables.build import Tables, bypassed, load_tables
from emulator._tables.output import Output
from emulator._viewer.player import Player

_LENS_BUDGET = 64 << 20


@dataclass(frozen=True)
class ProfileRef:
    """A profile as the user names it."""

    name: str
    overrides: Mapping[str, Any] = field(default_factory=dict)

    def load(self) -> Tables:
        return load_tables(self.name, self.overrides)


class FrameCache:
    """Finished screens of one output by phase, so that a still is worked out only once."""

    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._output: Output | None = None
        self._slots: dict[int, PackedFrame] = {}
        self._holds: dict[int, int] = {}
        """The phase that each slot holds."""

    def forget(self) -> None:
        self._holds.clear()

    def screen(
        self, panel: Panel[GpuBackend], output: Output, frame: int, period: int | None, budget: int
    ) -> PackedFrame:
        """`period` is None for a moving source. Phases past the budget share the last slot."""
        size, bits = panel.backend.screen_size(output), output.host.bits
        room = max(1, budget // (4 * size[0] * size[1]))
        if any(
            (each.size, each.bits) != (size, bits) or slot >= room
            for slot, each in self._slots.items()
        ):
            self.release()
        if output != self._output:
            self._output = output
            self.forget()
        phase = frame % period if period else frame
        slot = min(phase, room - 1) if period else 0
        if slot not in self._slots:
            self._slots[slot] = PackedFrame(self._gpu, size, bits)
        if self._holds.get(slot) != phase:
            panel.backend.draw(output, panel.prepare(output, frame), self._slots[slot])
            self._holds[slot] = phase
        return self._slots[slot]

    def release(self) -> None:
        self.forget()
        while self._slots:
            self._slots.popitem()[1].release()


class Pane:
    def __init__(self, gpu: Gpu, choice: ProfileRef, tables: Tables) -> None:
        self._gpu, self.choice, self.loaded = gpu, choice, tables
        self.bypassed: frozenset[str] = frozenset()
        self.error: str | None = None
        """Why the saved profile cannot be used. The last good one keeps running."""
        self._main, self._lens = FrameCache(gpu), FrameCache(gpu)
        self._stamps = self._read_stamps()
        self._picture: Picture | None = None
        self._cuts, self._is_still = 0, True
        self._open()

    @property
    def tables(self) -> Tables:
        return self.panel.tables

    def toggle_bypass(self, stage: str) -> None:
        self.bypassed ^= {stage}
        self.panel.close()
        self._open()

    def reload(self) -> bool:
        """Take up saved changes. True if the panel is now another."""
        stamps = self._read_stamps()
        if stamps == self._stamps and self.error is None:  # The mend may be a file not yet known.
            return False
        try:
            self.loaded, self.error = self.choice.load(), None
        except InputError as error:
            self.error = str(error)
            return False
        # Stamps from before the load, so that a save during it is noticed next time.
        self._stamps = {path: stamps.get(path, now) for path, now in self._read_stamps().items()}
        self.panel.close()
        self._open()
        return True

    def follow(self, player: Player, output: Output) -> None:
        """Give the panel the player's picture, if it has not got it yet."""
        if player.cuts != self._cuts or not (player.source.is_still or output.needs_lc_state):
            self.panel.forget()
        if player.picture is self._picture and player.cuts == self._cuts:
            return
        if player.source.is_still:
            self.panel.show_still(player.picture)
        else:
            self.panel.show_from(player.picture, player.frame)
        self._picture, self._cuts, self._is_still = (
            player.picture,
            player.cuts,
            player.source.is_still,
        )
        self._main.forget()
        self._lens.forget()

    def screen(self, output: Output, frame: int, budget: int) -> PackedFrame:
        return self._main.screen(self.panel, output, frame, self._period(output), budget)

    def lens(self, output: Output, frame: int) -> PackedFrame:
        return self._lens.screen(self.panel, output, frame, self._period(output), _LENS_BUDGET)

    def close(self) -> None:
        self.panel.close()
        self._main.release()
        self._lens.release()

    def _period(self, output: Output) -> int | None:
        if output.view in ("perceived", "source"):
            return 1
        return output.period(self.tables) if self._is_still else None

    def _open(self) -> None:
        tables = bypassed(self.loaded, self.bypassed)
        self.panel = Panel(tables, GpuBackend(self._gpu, tables))
        self._picture = None
        self._main.release()
        self._lens.release()

    def _read_stamps(self) -> dict[Path, tuple[int, int] | None]:
        return {path: _stamp(path) for path in profile_files(self.loaded.profile)}


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
