"""Short messages that stay on the overlay for a while."""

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
    def __init__(self, now: Callable[[], float]) -> None:
        self._now = now
        self._until: dict[tuple[str, bool], float] = {}
        self._warned: set[str] = set()

    def say(self, text: str, is_warning: bool = False) -> None:
        self._until.pop((text, is_warning), None)
        self._until[text, is_warning] = self._now() + (10 if is_warning else 3)

    def warn_once(self, text: str | None) -> None:
        """In the terminal only: the overlay has its own line for what goes on being true."""
        if text and text not in self._warned:
            self._warned.add(text)
            warn(text)

    def warn_of_flicker(self) -> None:
        if FLICKER_WARNING not in self._warned:
            self.warn_once(FLICKER_WARNING)
            self.say(FLICKER_WARNING, True)

    def current(self) -> list[tuple[str, bool]]:
        self._until = {key: end for key, end in self._until.items() if end > self._now()}
        return list(self._until)[-_MAX_SHOWN:]


def neighbour(items: Sequence[_T], current: _T, direction: int = 1) -> _T:
    """The first, from one that is not among them."""
    index = items.index(current) + direction if current in items else 0
    return items[index % len(items)]
