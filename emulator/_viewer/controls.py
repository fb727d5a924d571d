"""Keys and pointer. The key help and the manual's table come from `BINDINGS`."""

from collections.abc import Callable
from dataclasses import dataclass

from emulator._base.errors import InputError
from emulator._viewer.bypass import CLASSIC_KEYS, OTHER_KEYS
from emulator._viewer.events import Button, Drop, Event, Key, Move, Scroll
from emulator._viewer.session import Session

_ARROWS = {"Left": (1, 0), "Right": (-1, 0), "Up": (0, 1), "Down": (0, -1)}
_SEEK_SECONDS = 5
_GRIP_PIXELS = 14


@dataclass(frozen=True)
class KeyBinding:
    label: str
    keys: tuple[str, ...]
    help: str
    act: Callable[[Session, str], object]


def _either_way(keys: str, help: str, act: Callable[[Session, int], object]) -> KeyBinding:
    """The first key goes forward and the second back."""
    return KeyBinding(
        " ".join(keys), tuple(keys), help, lambda s, key: act(s, 1 if key == keys[0] else -1)
    )


def _toggle(label: str, keys: tuple[str, ...], help: str, flag: str) -> KeyBinding:
    return KeyBinding(label, keys, help, lambda s, _: setattr(s, flag, not getattr(s, flag)))


def _request(label: str, keys: tuple[str, ...], help: str, name: str) -> KeyBinding:
    return KeyBinding(label, keys, help, lambda s, _: s.requests.add(name))


def _pan(session: Session, key: str) -> None:
    session.camera.pan(*(way * session.camera.window[1] // 8 for way in _ARROWS[key]))


def _help(session: Session, _: str) -> None:
    session.shows_help = not (session.shows_help and session.shows_overlay)
    session.shows_overlay = True


def _probe(session: Session, _: str) -> None:
    session.shows_probe = not (session.shows_probe and session.shows_overlay)
    session.shows_overlay = True


BINDINGS = (
    _toggle("Space", (" ",), "pause", "paused"),
    _either_way(".,", "step one frame forward, back", Session.step),
    KeyBinding(
        "s", ("s",), "slow motion: 4, 15, 60 times, off (flickers)", lambda s, _: s.next_speed()
    ),
    _either_way("][", "seek 5 seconds forward, back", lambda s, way: s.seek(way * _SEEK_SECONDS)),
    KeyBinding("Home", ("Home",), "seek to the start", lambda s, _: s.player.seek(0)),
    _either_way("pP", "next, previous profile", Session.next_profile),
    _either_way("dD", "next, previous FRC pattern", Session.next_frc_pattern),
    _either_way("tT", "next, previous test pattern", Session.next_test_pattern),
    _either_way("vV", "next, previous view (amplified flickers)", Session.next_view),
    _either_way("gG", "amplify more, less", lambda s, way: s.scale_gain(2.0**way)),
    KeyBinding(
        "1 to 5",
        tuple(CLASSIC_KEYS),
        f"bypass {', '.join(CLASSIC_KEYS.values())}",
        Session.toggle_bypass,
    ),
    KeyBinding(
        "6 to 9", tuple(OTHER_KEYS), "bypass the other stages, in order", Session.toggle_bypass
    ),
    _either_way("kK", "pick the next, previous stage", Session.next_stage),
    KeyBinding("x", ("x",), "bypass the picked stage", lambda s, _: s.toggle_picked_bypass()),
    KeyBinding("a", ("a",), "A/B split; drag its line", lambda s, _: s.toggle_split()),
    _either_way("bB", "next, previous profile on side B", Session.next_versus),
    KeyBinding(
        "+ -",
        ("+", "=", "-"),
        "zoom, as does the wheel",
        lambda s, key: s.camera.zoom_by(-1 if key == "-" else 1),
    ),
    KeyBinding("arrows", tuple(_ARROWS), "pan, as does dragging", _pan),
    KeyBinding("0", ("0",), "back to 1:1", lambda s, _: s.camera.reset()),
    KeyBinding("z", ("z",), "scale the source to the window", lambda s, _: s.toggle_fit()),
    _toggle("m", ("m",), "magnifier", "shows_lens"),
    KeyBinding("i", ("i",), "pixel probe", _probe),
    _request("c", ("c",), "screenshot", "screenshot"),
    _request("r", ("r",), "start, stop recording", "record"),
    _request("f", ("f", "F11"), "full screen", "full-screen"),
    _toggle("h", ("h",), "hide, show the overlay", "shows_overlay"),
    KeyBinding("?", ("?", "F1"), "key help", _help),
    _request("Esc", ("Esc", "q"), "quit", "quit"),
)
_BY_KEY = {key: binding for binding in BINDINGS for key in binding.keys}


class Controls:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._dragging: str | None = None
        self._scrolled = 0.0

    def handle(self, event: Event) -> None:
        try:
            self._handle(event, self._session)
        except InputError as error:
            self._session.notices.say(str(error), True)

    def _handle(self, event: Event, session: Session) -> None:
        match event:
            case Key(name) if name in _BY_KEY:
                _BY_KEY[name].act(session, name)
            case Button(pressed):
                on_line = session.b and abs(session.pointer[0] - session.split_x) <= _GRIP_PIXELS
                self._dragging = ("split" if on_line else "picture") if pressed else None
            case Move((x, y)):
                if self._dragging == "split":
                    session.split = min(max(x / session.camera.window[0], 0), 1)
                elif self._dragging == "picture":
                    session.camera.pan(
                        round(x) - round(session.pointer[0]), round(y) - round(session.pointer[1])
                    )
                session.pointer = (x, y)
            case Scroll(amount):  # A touchpad sends fractions of a click.
                self._scrolled += amount
                session.camera.zoom_by(steps := int(self._scrolled), session.pointer)
                self._scrolled -= steps
            case Drop(path):
                session.drop(path)
