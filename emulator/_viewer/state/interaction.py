"""The small pieces of the user interface: requests, the overlay's switches, and notices."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import TypeVar

from emulator._base.errors import warn

FLICKER_WARNING = (
    "Slow motion and the amplified view flicker strongly. "
    "If you are sensitive to flashing light, press Space to pause."
)

_MAX_SHOWN = 4

_T = TypeVar("_T")


class WindowRequest(Enum):
    """Something that the user has asked for, and that only the window's loop can do."""

    QUIT = auto()
    TOGGLE_FULL_SCREEN = auto()
    TOGGLE_RECORDING = auto()
    SAVE_SCREENSHOT = auto()
    SAVE_PROFILE = auto()


class OverlayPart(Enum):
    HELP = auto()
    PROBE = auto()
    TUNING = auto()


class OverlayState:
    """Whether the overlay is visible, and which of its optional parts are open."""

    def __init__(self, is_visible: bool, is_tour: bool) -> None:
        self.is_visible, self._is_tour = is_visible, is_tour
        self._open_parts: set[OverlayPart] = set()

    @property
    def shows_tour(self) -> bool:
        return self.is_visible and self._is_tour

    def shows(self, part: OverlayPart) -> bool:
        return self.is_visible and part in self._open_parts

    def toggle(self) -> None:
        self.is_visible = not self.is_visible

    def toggle_part(self, part: OverlayPart) -> None:
        """Close the part if it can be seen. Otherwise open it, and show a hidden overlay again."""
        if self.shows(part):
            self._open_parts.remove(part)
        else:
            self._open_parts.add(part)
        self.is_visible = True


class Notices:
    """Short messages that stay on the overlay for a few seconds."""

    def __init__(self, now: Callable[[], float]) -> None:
        """`now` gives the time in seconds."""
        self._now = now
        self._expiry: dict[tuple[str, bool], float] = {}
        self._warned: set[str] = set()

    def say(self, text: str, is_warning: bool = False) -> None:
        self._expiry.pop((text, is_warning), None)
        self._expiry[text, is_warning] = self._now() + (10 if is_warning else 3)

    def warn_once(self, text: str | None) -> None:
        """Print a warning in the terminal, unless it has been printed before.

        It makes no notice, because the overlay has lines of its own for conditions that last.
        """
        if text and text not in self._warned:
            self._warned.add(text)
            warn(text)

    def warn_of_flicker(self) -> None:
        if FLICKER_WARNING not in self._warned:
            self.warn_once(FLICKER_WARNING)
            self.say(FLICKER_WARNING, True)

    def current(self) -> list[tuple[str, bool]]:
        """Return the latest notices that have not expired, each as (text, is_warning)."""
        self._expiry = {key: end for key, end in self._expiry.items() if end > self._now()}
        return list(self._expiry)[-_MAX_SHOWN:]


def neighbour(items: Sequence[_T], current: _T, direction: int = 1) -> _T:
    """Return the item after (1) or before (-1) `current`, wrapping round at the ends.

    If `current` is not among the items, the result is the first item.
    """
    index = items.index(current) + direction if current in items else 0
    return items[index % len(items)]
