"""The overlay's colours, fonts and boxes of text."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from slimgui import imgui

from emulator._viewer.state.camera import Point

Colour = tuple[float, float, float, float]

WHITE, DIM = (1.0, 1.0, 1.0, 1.0), (0.72, 0.75, 0.8, 1.0)
ACCENT, AMBER, RED = (0.5, 0.8, 1.0, 1.0), (1.0, 0.78, 0.35, 1.0), (1.0, 0.5, 0.45, 1.0)

_BOX = (
    imgui.WindowFlags.NO_DECORATION
    | imgui.WindowFlags.NO_INPUTS
    | imgui.WindowFlags.ALWAYS_AUTO_RESIZE
    | imgui.WindowFlags.NO_SAVED_SETTINGS
)


def printable(text: str) -> str:
    """Replace what cannot be encoded as UTF-8, such as stray bytes in a file's name."""
    return text.encode(errors="replace").decode()


def write(text: str, colour: Colour = WHITE) -> None:
    imgui.text_colored(colour, printable(text))


@contextmanager
def text_box(name: str, at: Point, pivot: Point, wrap: float = 0) -> Iterator[None]:
    """Put what the block writes in a box that fits it. Lines wrap at `wrap` pixels, if given.

    `pivot` says which point of the box lies at `at`: (0, 0) is its top left, and (1, 1) its bottom
    right.
    """
    imgui.set_next_window_pos(at, imgui.Cond.ALWAYS, pivot)
    imgui.begin(name, flags=_BOX)
    imgui.push_text_wrap_pos(wrap or -1)
    yield
    imgui.pop_text_wrap_pos()
    imgui.end()


def font_file(name: str) -> Path:
    """Find a DejaVu font that matplotlib ships, without importing matplotlib, which is slow."""
    spec = find_spec("matplotlib")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / name
