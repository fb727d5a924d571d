"""What each key does. The key help and the manual's table of keys come from `BINDINGS`."""

from collections.abc import Callable
from dataclasses import dataclass

from emulator._viewer.state.interaction import OverlayPart, WindowRequest
from emulator._viewer.state.session import Session
from emulator._viewer.state.sides import CLASSIC_KEYS, OTHER_KEYS

_ARROWS = {"Left": (1, 0), "Right": (-1, 0), "Up": (0, 1), "Down": (0, -1)}
_SEEK_SECONDS = 5


@dataclass(frozen=True)
class KeyBinding:
    label: str
    """How the help writes the keys, such as "1 to 5"."""
    keys: tuple[str, ...]
    help: str
    act: Callable[[Session, str], object]
    """The action, which is also given the key that was pressed."""


def _either_way(keys: str, help: str, act: Callable[[Session, int], object]) -> KeyBinding:
    """Bind a pair of keys, such as "nN". `act` gets 1 for the first and -1 for the second."""
    return KeyBinding(
        " ".join(keys), tuple(keys), help, lambda s, key: act(s, 1 if key == keys[0] else -1)
    )


def _key(keys: str, help: str, act: Callable[[Session], object]) -> KeyBinding:
    """Bind keys that all do the same, such as "f F11". The help names only the first."""
    names = tuple(keys.split())
    return KeyBinding(names[0], names, help, lambda s, _: act(s))


def _bypass(session: Session, key: str) -> None:
    session.sides.toggle_bypass(key)


def _pan(session: Session, key: str) -> None:
    camera = session.framing.camera
    camera.pan(*(way * camera.cell[1] // 8 for way in _ARROWS[key]))


BINDINGS = (
    KeyBinding("Space", (" ",), "pause", lambda s, _: s.playback.toggle_pause()),
    _either_way(".,", "step one frame forward, back", Session.step),
    _key("s", "slow motion: 4, 15, 60 times, off (flickers)", lambda s: s.playback.next_speed()),
    _either_way(
        "][", "seek 5 seconds forward, back", lambda s, way: s.playback.seek_by(way * _SEEK_SECONDS)
    ),
    _key("Home", "seek to the start, and restart feedback", Session.seek_to_start),
    _either_way("nN", "next, previous scene of the tour", Session.next_scene),
    _either_way("pP", "next, previous profile", lambda s, way: s.sides.next_profile(way)),
    _key("w", "tuning panel", lambda s: s.overlay.toggle_part(OverlayPart.TUNING)),
    _either_way("dD", "next, previous FRC pattern", lambda s, way: s.sides.next_frc_pattern(way)),
    _either_way("tT", "next, previous test pattern", Session.next_test_pattern),
    _either_way("vV", "next, previous view (amplified flickers)", Session.next_view),
    _either_way("gG", "amplify more, less", lambda s, way: s.framing.look.scale_gain(2.0**way)),
    _key("u", "pursuit view", Session.toggle_pursuit),
    _either_way("><", "pursue faster, slower", lambda s, way: s.framing.look.change_speed(way)),
    _key("o", "subpixels: auto, off, on", lambda s: s.framing.look.next_subpixels()),
    _either_way("eE", "expose more, less", lambda s, way: s.expose(way / 2)),
    _key(
        "l",
        "brightness scale: auto (shared), own",
        lambda s: s.framing.look.next_scale(s.sides.b is not None),
    ),
    KeyBinding(
        "1 to 5", tuple(CLASSIC_KEYS), f"bypass {', '.join(CLASSIC_KEYS.values())}", _bypass
    ),
    KeyBinding("6 to 9", tuple(OTHER_KEYS), "bypass the other stages, in order", _bypass),
    _either_way(
        "kK", "pick the next, previous stage", lambda s, way: s.sides.picking.next_stage(way)
    ),
    _key("x", "bypass the picked stage", lambda s: s.sides.toggle_picked_bypass()),
    _either_way(
        "jJ",
        "heat map of the picked buffer: x, y, z, w, off",
        lambda s, way: s.sides.picking.next_value(way),
    ),
    _key("a", "side B on, off; drag a split's line", lambda s: s.sides.toggle_b()),
    _key("A", "split, side by side, difference", lambda s: s.sides.next_versus_mode()),
    _either_way("bB", "next, previous profile on side B", lambda s, way: s.sides.next_versus(way)),
    KeyBinding(
        "+ -",
        ("+", "=", "-"),
        "zoom, as does the wheel",
        lambda s, key: s.framing.camera.zoom_by(-1 if key == "-" else 1),
    ),
    KeyBinding("arrows", tuple(_ARROWS), "pan, as does dragging", _pan),
    _key("0", "back to 1:1, at exposure 1", lambda s: s.framing.reset()),
    _key("z", "scale the source to the window", lambda s: s.playback.toggle_fit()),
    _key("m", "magnifier", lambda s: s.framing.toggle_lens()),
    _key("i", "pixel probe", lambda s: s.overlay.toggle_part(OverlayPart.PROBE)),
    _key("c", "screenshot", lambda s: s.requests.add(WindowRequest.SAVE_SCREENSHOT)),
    _key("r", "start, stop recording", lambda s: s.requests.add(WindowRequest.TOGGLE_RECORDING)),
    _key("f F11", "full screen", lambda s: s.requests.add(WindowRequest.TOGGLE_FULL_SCREEN)),
    _key("h", "hide, show the overlay", lambda s: s.overlay.toggle()),
    _key("? F1", "key help", lambda s: s.overlay.toggle_part(OverlayPart.HELP)),
    _key("Esc q", "quit", lambda s: s.requests.add(WindowRequest.QUIT)),
)
