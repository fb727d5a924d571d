"""What the user and the system do to the window. Points are in framebuffer pixels."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Key:
    name: str
    """The character typed, or a name such as "Left"."""


@dataclass(frozen=True)
class Move:
    point: tuple[float, float]


@dataclass(frozen=True)
class Button:
    """The left mouse button was pressed or released."""

    pressed: bool
    with_control: bool = False
    """Whether Ctrl or Command was held."""


@dataclass(frozen=True)
class Scroll:
    amount: float
    """Clicks of the wheel, positive upwards."""


@dataclass(frozen=True)
class Drop:
    """A file was dropped on the window."""

    path: str


Event = Key | Move | Button | Scroll | Drop
