"""Which source is open, how it is read, and how fast it plays."""

from collections.abc import Callable
from dataclasses import replace

from emulator._base.errors import InputError
from emulator._base.picture import Size
from emulator._base.wording import option
from emulator._profile.compiled import CompiledProfile
from emulator._sources.open import SourceOptions, is_pattern, is_raw, open_source
from emulator._sources.source import Source
from emulator._viewer.player import Player
from emulator._viewer.settings import Settings
from emulator._viewer.state.interaction import Notices, neighbour

_SLOW_FACTORS = (1, 4, 15, 60)


def takes_size_from_window(spec: str, reading: SourceOptions) -> bool:
    """Whether the source is drawn or scaled to fill the window, since nothing else sizes it."""
    has_size = reading.native or (reading.size and not is_raw(spec))
    return not has_size and (reading.fit or is_pattern(spec))


class Playback:
    """The source that both sides show. Side A's profile sets its depth, size and rate."""

    def __init__(
        self,
        settings: Settings,
        source: Source,
        profile_a: Callable[[], CompiledProfile],
        notices: Notices,
    ) -> None:
        self._profile_a, self._notices, self._unpaced = profile_a, notices, settings.unpaced
        self.spec = settings.source
        """The source as the command line would name it: a path, a pattern or "-"."""
        self.own_spec = settings.source
        """The user's latest source, to which stepping through the test patterns comes back."""
        self.reading = replace(settings.reading, native=profile_a().profile.panel.size)
        self.player = self._new_player(source)
        self.paused = False
        self.slow = settings.slow
        """In slow motion, each panel frame is shown this many times."""
        self._repeats, self._periods_owed = 0, 0.0
        if self.slow > 1:
            notices.warn_of_flicker()

    def tick(self, exact: bool, length: float = 1) -> bool:
        """Go on after a frame was shown for `length` panel periods. Return whether a new one began.

        A video advances by that time, so it keeps its speed on a monitor whose rate does not fit
        the panel's. With `exact`, the panel keeps in step with the video, as it does in `record`.
        """
        self._repeats = (self._repeats + 1) % self.slow
        if self.paused or self._repeats:
            return False
        whole, self._periods_owed = divmod(self._periods_owed + length, 1)
        if exact and not whole:
            return False
        timeout = 0.1 if exact else float(0.25 / self._profile_a().refresh) * min(length, 1)
        return self.player.advance(timeout, exact, 1 if exact else int(whole))

    def toggle_pause(self) -> None:
        self.paused = not self.paused

    def step(self, direction: int) -> None:
        """Pause, and go one frame forward (1) or back (-1)."""
        self.paused = True
        if direction > 0:
            self.player.advance(1, exact=True)
        else:
            self.player.step_back(self._profile_a().cycle)

    def seek_by(self, seconds: float) -> None:
        if self.player.source.is_still or not self.player.source.reader.rewinds:
            raise InputError("This source cannot seek.")
        self.player.seek(self.player.position + round(seconds * self._profile_a().refresh))

    def next_speed(self) -> None:
        self.slow = next((factor for factor in _SLOW_FACTORS if factor > self.slow), 1)
        if self.slow > 1:
            self._notices.warn_of_flicker()

    def toggle_fit(self) -> None:
        if self.spec == "-":
            raise InputError(
                f"Standard input cannot be read again; start with {option('fit', True)}."
            )
        if self.reading.native:
            raise InputError("This panel has a size of its own, which the source is scaled to.")
        self.reading = replace(self.reading, fit=not self.reading.fit)

    def neighbouring_pattern(self, direction: int) -> str:
        """Name the next or previous source among the test patterns and the user's own."""
        from emulator._sources.patterns.catalogue import PATTERNS

        specs = [f"pattern:{name}" for name in PATTERNS]
        if self.own_spec not in (*specs, "-"):
            specs.insert(0, self.own_spec)
        return neighbour(specs, self.spec, direction)

    def open(self, spec: str, cell: Size, check_size: Callable[[Size], None]) -> None:
        """Play another source, which is sized to `cell` if it takes its size from the window.

        If `check_size` refuses its size, the current source goes on.
        """
        reading, previous = self.reading, self.player
        if not (reading.fits or is_raw(spec) or is_pattern(spec)):
            # The size applies only once the user turns fitting on, and must not cause a warning.
            reading = replace(reading, size=None)
        source = open_source(spec, self._profile_a().input_bits, reading, cell)
        check_size(source.size)
        self.player, self.spec = self._new_player(source), spec
        self.player.frame, self.player.resets = previous.frame, previous.resets + 1
        self.player.restarts = previous.restarts + 1
        previous.close()

    def opening_key(self, cell: Size) -> tuple[object, ...]:
        """Return everything that the source must be opened again for, if it changes.

        Patterns are drawn at the profile's depth, and a video's frames are held by its refresh.
        """
        compiled = self._profile_a()
        size = cell if takes_size_from_window(self.spec, self.reading) else None
        return compiled.input_bits, compiled.refresh, self.reading, size

    def _new_player(self, source: Source) -> Player:
        return Player(source, None if self._unpaced else self._profile_a().refresh)
