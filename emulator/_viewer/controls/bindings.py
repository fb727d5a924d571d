"""Keys and pointer. The key help and the manual's table come from `BINDINGS`."""

from collections.abc import Callable
from dataclasses import dataclass

from emulator._base.errors import InputError
from emulator._viewer.platform.events import Button, Drop, Event, Key, Move, Scroll
from emulator._viewer.state.session import Session
from emulator._viewer.state.sides import CLASSIC_KEYS, OTHER_KEYS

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


def _bypass(session: Session, key: str) -> None:
    session.sides.toggle_bypass(key)


def _pan(session: Session, key: str) -> None:
    session.camera.pan(*(way * session.camera.window[1] // 8 for way in _ARROWS[key]))


def _on_overlay(label: str, keys: tuple[str, ...], help: str, flag: str) -> KeyBinding:
    """A part of the overlay, which comes back for it if it is hidden."""

    def act(session: Session, _: str) -> None:
        setattr(session, flag, not (getattr(session, flag) and session.shows_overlay))
        session.shows_overlay = True

    return KeyBinding(label, keys, help, act)


BINDINGS = (
    _toggle("Space", (" ",), "pause", "paused"),
    _either_way(".,", "step one frame forward, back", Session.step),
    KeyBinding(
        "s", ("s",), "slow motion: 4, 15, 60 times, off (flickers)", lambda s, _: s.next_speed()
    ),
    _either_way("][", "seek 5 seconds forward, back", lambda s, way: s.seek(way * _SEEK_SECONDS)),
    KeyBinding("Home", ("Home",), "seek to the start", lambda s, _: s.player.seek(0)),
    _either_way("nN", "next, previous scene of the tour", Session.next_scene),
    _either_way("pP", "next, previous profile", lambda s, way: s.sides.next_profile(way)),
    _on_overlay("w", ("w",), "tuning panel", "shows_tuning"),
    _either_way("dD", "next, previous FRC pattern", lambda s, way: s.sides.next_frc_pattern(way)),
    _either_way("tT", "next, previous test pattern", Session.next_test_pattern),
    _either_way(
        "vV", "next, previous view (amplified flickers)", lambda s, way: s.look.next_view(way)
    ),
    _either_way("gG", "amplify more, less", lambda s, way: s.look.scale_gain(2.0**way)),
    KeyBinding("u", ("u",), "pursuit view", lambda s, _: s.toggle_pursuit()),
    _either_way("><", "pursue faster, slower", lambda s, way: s.look.change_speed(way)),
    KeyBinding("o", ("o",), "subpixels: auto, off, on", lambda s, _: s.look.next_subpixels()),
    _either_way("eE", "expose more, less", lambda s, way: s.look.expose(way / 2, s.shows_lens)),
    KeyBinding(
        "1 to 5", tuple(CLASSIC_KEYS), f"bypass {', '.join(CLASSIC_KEYS.values())}", _bypass
    ),
    KeyBinding("6 to 9", tuple(OTHER_KEYS), "bypass the other stages, in order", _bypass),
    _either_way("kK", "pick the next, previous stage", lambda s, way: s.sides.next_stage(way)),
    KeyBinding("x", ("x",), "bypass the picked stage", lambda s, _: s.sides.toggle_picked_bypass()),
    KeyBinding("a", ("a",), "side B on, off; drag a split's line", lambda s, _: s.sides.toggle_b()),
    KeyBinding("A", ("A",), "split, side by side, difference", lambda s, _: s.next_versus_mode()),
    _either_way("bB", "next, previous profile on side B", lambda s, way: s.sides.next_versus(way)),
    KeyBinding(
        "+ -",
        ("+", "=", "-"),
        "zoom, as does the wheel",
        lambda s, key: s.camera.zoom_by(-1 if key == "-" else 1),
    ),
    KeyBinding("arrows", tuple(_ARROWS), "pan, as does dragging", _pan),
    KeyBinding("0", ("0",), "back to 1:1, at exposure 1", lambda s, _: s.reset_camera()),
    KeyBinding("z", ("z",), "scale the source to the window", lambda s, _: s.toggle_fit()),
    _toggle("m", ("m",), "magnifier", "shows_lens"),
    _on_overlay("i", ("i",), "pixel probe", "shows_probe"),
    _request("c", ("c",), "screenshot", "screenshot"),
    _request("r", ("r",), "start, stop recording", "record"),
    _request("f", ("f", "F11"), "full screen", "full-screen"),
    _toggle("h", ("h",), "hide, show the overlay", "shows_overlay"),
    _on_overlay("?", ("?", "F1"), "key help", "shows_help"),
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
            self._session.arrange()
        except InputError as error:
            self._session.notices.say(str(error), True)

    def _handle(self, event: Event, session: Session) -> None:
        match event:
            case Key(name) if name in _BY_KEY:
                _BY_KEY[name].act(session, name)
            case Button(pressed):
                line = session.layout.divide if session.versus_mode == "split" else None
                on_line = line is not None and abs(session.pointer[0] - line) <= _GRIP_PIXELS
                self._dragging = ("split" if on_line else "picture") if pressed else None
            case Move((x, y)):
                if self._dragging == "split":
                    session.split = min(max(x / session.window[0], 0), 1)
                elif self._dragging == "picture":
                    session.camera.pan(
                        round(x) - round(session.pointer[0]), round(y) - round(session.pointer[1])
                    )
                session.pointer = (x, y)
            case Scroll(amount):  # A touchpad sends fractions of a click.
                self._scrolled += amount
                about = session.layout.in_cell(session.pointer)
                session.camera.zoom_by(steps := int(self._scrolled), about)
                self._scrolled -= steps
            case Drop(path):
                session.drop(path)
