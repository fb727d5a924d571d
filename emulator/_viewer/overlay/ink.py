"""The overlay's colours, and text in them."""

from slimgui import imgui

Colour = tuple[float, float, float, float]

WHITE, DIM = (1.0, 1.0, 1.0, 1.0), (0.72, 0.75, 0.8, 1.0)
ACCENT, AMBER, RED = (0.5, 0.8, 1.0, 1.0), (1.0, 0.78, 0.35, 1.0), (1.0, 0.5, 0.45, 1.0)


def printable(text: str) -> str:
    """A file's name may hold bytes that are no letters."""
    return text.encode(errors="replace").decode()


def write(text: str, colour: Colour = WHITE) -> None:
    imgui.text_colored(colour, printable(text))
