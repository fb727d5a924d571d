"""Applies the window's events to the session: keys by their bindings, and the pointer here."""

from typing import Literal

from emulator._base.errors import InputError
from emulator._viewer.controls.bindings import BINDINGS
from emulator._viewer.platform.events import Button, Drop, Event, Key, Move, Scroll
from emulator._viewer.state.framing import Framing
from emulator._viewer.state.session import Session

_BINDING_OF_KEY = {key: binding for binding in BINDINGS for key in binding.keys}
_GRIP_PIXELS = 14
"""A press within this distance of a split's line drags the line, and not the picture."""


class Controls:
    def __init__(self, session: Session) -> None:
        self._session, self._pointer = session, _Pointer(session.framing)

    def handle(self, event: Event) -> None:
        """Apply an event. If it cannot be done, a notice tells the user why."""
        session = self._session
        try:
            match event:
                case Key(name) if name in _BINDING_OF_KEY:
                    _BINDING_OF_KEY[name].act(session, name)
                case Button(pressed):
                    self._pointer.press(pressed)
                case Move((x, y)):
                    self._pointer.move_to(x, y)
                case Scroll(amount):
                    self._pointer.scroll(amount)
                case Drop(path):
                    session.drop(path)
            session.arrange()
        except InputError as error:
            session.notices.say(str(error), is_warning=True)


class _Pointer:
    """Dragging pans the picture or moves a split's line, and the wheel zooms."""

    def __init__(self, framing: Framing) -> None:
        self._framing = framing
        self._dragging: Literal["split", "picture"] | None = None
        self._scrolled = 0.0

    def press(self, is_down: bool) -> None:
        line, x = self._framing.layout.split_line, self._framing.pointer[0]
        is_on_line = line is not None and abs(x - line) <= _GRIP_PIXELS
        self._dragging = ("split" if is_on_line else "picture") if is_down else None

    def move_to(self, x: float, y: float) -> None:
        framing = self._framing
        if self._dragging == "split":
            framing.split = min(max(x / framing.layout.area.right, 0), 1)
        elif self._dragging == "picture":
            old_x, old_y = framing.pointer
            framing.camera.pan(round(x) - round(old_x), round(y) - round(old_y))
        framing.pointer = (x, y)

    def scroll(self, clicks: float) -> None:
        framing = self._framing
        self._scrolled += clicks  # A touchpad sends fractions of a click.
        steps = int(self._scrolled)
        framing.camera.zoom_by(steps, framing.layout.in_cell(framing.pointer))
        self._scrolled -= steps
