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
    pressed: bool
    with_control: bool = False
    """Whether Ctrl or Command was held."""


@dataclass(frozen=True)
class Scroll:
    amount: float


@dataclass(frozen=True)
class Drop:
    path: str


Event = Key | Move | Button | Scroll | Drop
