"""What the window is showing, and every change that a user can make to it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from emulator._base.errors import InputError
from emulator._base.names import VIEWS
from emulator._base.picture import Size
from emulator._gpu.context import Gpu
from emulator._profile.load import bundled_names
from emulator._sources.open import is_raw, open_source
from emulator._sources.source import Source
from emulator._stages.frc.patterns import patterns_for
from emulator._stages.frc.stage import Frc
from emulator._tables.build import Tables
from emulator._viewer.bypass import CLASSIC_KEYS, bypass_keys
from emulator._viewer.camera import Camera, Point
from emulator._viewer.notices import Notices
from emulator._viewer.pane import Pane, ProfileRef
from emulator._viewer.player import Player
from emulator._viewer.settings import Settings

_T = TypeVar("_T")

_SLOW_FACTORS = (1, 4, 15, 60)


class Session:
    def __init__(
        self,
        gpu: Gpu,
        settings: Settings,
        tables: Tables,
        source: Source,
        size: Size,
        now: Callable[[], float],
        versus: Tables | None = None,
    ) -> None:
        self._gpu, self.settings, self.notices = gpu, settings, Notices(now)
        self.output, self.reading, self.spec = settings.output, settings.reading, settings.source
        self.a = Pane(gpu, settings.profile, tables)
        self.b = Pane(gpu, settings.versus, versus) if settings.versus and versus else None
        self._picked = ""
        self.split = 0.5
        """Where pane B begins, as a share of the window's width."""
        self._refs = [settings.profile]
        self._refs += [
            ProfileRef(name) for name in bundled_names() if ProfileRef(name) not in self._refs
        ]
        if settings.versus and settings.versus not in self._refs:
            self._refs.append(settings.versus)
        self._own_spec, self._source_bits = settings.source, tables.input_bits
        self.player = self._new_player(source)
        self.camera = Camera(self.picture_size, size)
        self.camera.zoom = settings.zoom
        self.pointer: Point = (size[0] / 2, size[1] / 2)
        self.slow, self._slowed = settings.slow, 0
        self._periods_owed = 0.0
        self.paused = self.shows_help = self.shows_probe = self.shows_lens = False
        self.shows_overlay = settings.overlay
        self.requests: set[str] = set()
        """What only the window's loop can do: "quit", "full-screen", "screenshot", "record"."""
        self._note_flicker()

    @property
    def panes(self) -> list[Pane]:
        return [self.a, self.b] if self.b else [self.a]

    @property
    def picture_size(self) -> Size:
        return self.output.screen_size(self.a.tables, self.player.source.size)

    @property
    def split_x(self) -> int:
        return round(self.split * self.camera.window[0])

    @property
    def pane_under_pointer(self) -> Pane:
        return self.b if self.b and self.pointer[0] >= self.split_x else self.a

    def tick(self, exact: bool, length: float = 1) -> bool:
        """A frame has been shown for `length` panel periods. True if that brought a new one.

        A video moves on by that time, so it keeps its speed on a monitor that does not fit. With
        `exact` the panel keeps in step with it, as in `record`.
        """
        self._slowed = (self._slowed + 1) % self.slow
        if self.paused or self._slowed:
            return False
        whole, self._periods_owed = divmod(self._periods_owed + length, 1)
        if exact and not whole:
            return False
        patience = 0.1 if exact else float(0.25 / self.a.tables.refresh) * min(length, 1)
        try:
            return self.player.advance(patience, exact, 1 if exact else int(whole))
        except InputError as error:
            if self.spec == self.settings.source:
                raise
            self.player.close()  # A dropped file's fault does not end the session.
            self.notices.say(str(error), True)
            return False

    def resize(self, size: Size) -> None:
        if size != self.camera.window:
            self.camera.window = size
            if self.reading.size is None and (self.reading.fit or self.spec.startswith("pattern:")):
                self._reopen()

    def reload_profiles(self) -> None:
        for pane in self.panes:
            if pane.reload(self.player.picture, self.settings.allow_python):
                self.notices.say(f"Reloaded {pane.tables.profile.name}")
                self._fit_source_to_profile()
            self.notices.warn_once(pane.error)

    def step(self, direction: int) -> None:
        self.paused = True
        if direction > 0:
            self.player.advance(1, exact=True)
        else:
            self.player.step_back(self.a.tables.cycle)

    def seek(self, seconds: float) -> None:
        if self.player.source.is_still or not self.player.source.reader.rewinds:
            raise InputError("This source cannot seek.")
        self.player.seek(self.player.position + round(seconds * self.a.tables.refresh))

    def next_speed(self) -> None:
        self.slow = next((factor for factor in _SLOW_FACTORS if factor > self.slow), 1)
        self._note_flicker()

    def next_view(self, direction: int) -> None:
        self.output = replace(self.output, view=_neighbour(VIEWS, self.output.view, direction))
        self._note_flicker()

    def scale_gain(self, factor: float) -> None:
        self.output = replace(self.output, gain=min(max(self.output.gain * factor, 1), 256))
        self.notices.say(f"The amplified view magnifies {self.output.gain:g} times")

    def next_profile(self, direction: int) -> None:
        self._show_a(self._neighbour_of(self.a, direction))

    def next_versus(self, direction: int) -> None:
        self._show_b(self._neighbour_of(self.b or self.a, direction))

    def toggle_split(self) -> None:
        self._show_b(None if self.b else self._pane(self.settings.versus or self.a.ref))

    def next_frc_pattern(self, direction: int) -> None:
        ref, stage = self.a.ref, self.a.tables.pipeline.last_of_type("frc")
        if not isinstance(stage, Frc):
            raise InputError("This profile has no FRC stage.")
        rivals = [f"{stage.name}.{key}" for key in stage.site.section.RIVALS]
        kept = {key: value for key, value in ref.overrides.items() if key not in rivals}
        pattern = _neighbour(patterns_for(stage.dropped_bits), stage.label, direction)
        self._show_a(self._pane(ProfileRef(ref.name, {**kept, f"{stage.name}.pattern": pattern})))

    def toggle_bypass(self, key: str) -> None:
        if (name := bypass_keys(self.a.tables.pipeline).get(key)) is None:
            missing = (
                f"{CLASSIC_KEYS[key]} stage" if key in CLASSIC_KEYS else f"stage for key {key}"
            )
            raise InputError(f"This profile has no {missing}.")
        self.a.toggle_bypass(name, self.player.picture)

    def next_stage(self, direction: int) -> None:
        if not (names := self.a.tables.pipeline.names):
            raise InputError("This profile has no stage.")
        self._picked = _neighbour(names, self._picked, direction)
        self.notices.say(f"x bypasses {self._picked}")

    def toggle_picked_bypass(self) -> None:
        if self._picked not in self.a.tables.pipeline.names:
            raise InputError("Pick a stage with k first.")
        self.a.toggle_bypass(self._picked, self.player.picture)

    def next_test_pattern(self, direction: int) -> None:
        from emulator._sources.patterns import PATTERNS

        specs = [f"pattern:{name}" for name in PATTERNS]
        if self._own_spec not in (*specs, "-"):
            specs.insert(0, self._own_spec)
        self._open(_neighbour(specs, self.spec, direction))

    def toggle_fit(self) -> None:
        if self.spec == "-":
            raise InputError("Standard input cannot be read again; start with --fit.")
        self.reading = replace(self.reading, fit=not self.reading.fit)
        self._reopen()

    def drop(self, path: str) -> None:
        if Path(path).suffix.lower() == ".toml":
            self._show_a(self._pane(ref := ProfileRef(path)))
            if ref not in self._refs:
                self._refs.append(ref)
        else:
            self._open(path)
            self._own_spec = path

    def close(self) -> None:
        self.player.close()
        for pane in self.panes:
            pane.close()

    def _pane(self, ref: ProfileRef) -> Pane:
        pane = Pane(self._gpu, ref, ref.load(self.settings.allow_python))
        pane.try_on(self.player.picture)
        return pane

    def _neighbour_of(self, pane: Pane, direction: int) -> Pane:
        """The next profile that loads. A broken one is reported, and kept until it is mended."""
        same_name = [ref for ref in self._refs if ref.name == pane.ref.name]
        ref = pane.ref if pane.ref in same_name else same_name[0]
        for _ in self._refs[1:]:
            try:
                return self._pane(ref := _neighbour(self._refs, ref, direction))
            except InputError as error:
                self.notices.say(str(error), True)
        raise InputError("No other profile can be loaded.")

    def _show_a(self, pane: Pane) -> None:
        self.a.close()
        self.a = pane
        self._fit_source_to_profile()

    def _show_b(self, pane: Pane | None) -> None:
        if self.b:
            self.b.close()
        self.b = pane

    def _fit_source_to_profile(self) -> None:
        """Patterns are drawn at the profile's depth, and video is held by its refresh."""
        tables, refresh = self.a.tables, self.player.refresh
        if tables.input_bits != self._source_bits or refresh not in (None, tables.refresh):
            self._reopen()

    def _reopen(self) -> None:
        if self.spec != "-":
            seconds = self.player.position / (self.player.refresh or self.a.tables.refresh)
            self._open(self.spec)
            if seconds:
                self.player.seek(round(seconds * self.a.tables.refresh))

    def _open(self, spec: str) -> None:
        bits, previous = self.a.tables.input_bits, self.player
        reading = self.reading
        if not (reading.fit or is_raw(spec) or spec.lower().startswith("pattern:")):
            reading = replace(reading, size=None)  # It waits for `z`, and needs no warning.
        self.player = self._new_player(open_source(spec, bits, reading, self.camera.window))
        self.player.frame, self.player.cuts = previous.frame, previous.cuts + 1
        previous.close()
        self.spec, self._source_bits = spec, bits
        if self.player.source.size != previous.source.size:
            self.camera = Camera(self.picture_size, self.camera.window)

    def _new_player(self, source: Source) -> Player:
        return Player(source, None if self.settings.unpaced else self.a.tables.refresh)

    def _note_flicker(self) -> None:
        if self.slow > 1 or self.output.view == "amplified":
            self.notices.warn_of_flicker()


def _neighbour(items: Sequence[_T], current: _T, direction: int) -> _T:
    index = items.index(current) + direction if current in items else 0
    return items[index % len(items)]
