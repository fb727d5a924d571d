"""The overlay, drawn with Dear ImGui. It takes no input, and is not even loaded while hidden."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from slimgui import imgui

from emulator._gpu.context import Gpu
from emulator._gpu.present import Canvas
from emulator._gpu.ui import UiRenderer
from emulator._sources.patterns import DEMO_BANDS
from emulator._viewer.camera import Point
from emulator._viewer.controls import BINDINGS
from emulator._viewer.probe import probe_lines
from emulator._viewer.scene import lens_box
from emulator._viewer.session import Session
from emulator._viewer.settings import DEMO_PROFILES, DEMO_SOURCE
from emulator._viewer.status import DEMO_CAPTIONS, pane_title

_WHITE, _DIM = (1.0, 1.0, 1.0, 1.0), (0.72, 0.75, 0.8, 1.0)
_ACCENT, _AMBER, _RED = (0.5, 0.8, 1.0, 1.0), (1.0, 0.78, 0.35, 1.0), (1.0, 0.5, 0.45, 1.0)
_LINE, _SHADOW = 0xFFFFFFFF, 0xFF000000
_HELP_COLUMN_EMS = 27
_BOX = (
    imgui.WindowFlags.NO_DECORATION
    | imgui.WindowFlags.NO_INPUTS
    | imgui.WindowFlags.ALWAYS_AUTO_RESIZE
    | imgui.WindowFlags.NO_SAVED_SETTINGS
)


class Overlay:
    def __init__(self, gpu: Gpu) -> None:
        self._context = imgui.create_context()
        imgui.set_current_context(self._context)
        io, style = imgui.get_io(), imgui.get_style()
        io.ini_filename = None
        self._font, self._fixed = (
            io.fonts.add_font_from_memory_ttf(_font_file(name).read_bytes())
            for name in ("DejaVuSans.ttf", "DejaVuSansMono.ttf")
        )
        style.window_border_size = 0
        style.colors[imgui.Col.WINDOW_BG] = (0.06, 0.07, 0.09, 0.97)
        self._renderer = UiRenderer(gpu)
        self._em = 16.0

    def draw(
        self, session: Session, canvas: Canvas, scale: float, status: list[str], cautions: list[str]
    ) -> None:
        width, height = canvas.size
        self._em = em = round(max(11, min(max(16 * scale, height / 68), height / 40)))
        imgui.get_io().display_size = (width, height)
        style = imgui.get_style()
        style.window_padding, style.item_spacing = (0.75 * em, 0.5 * em), (0.5 * em, 0.25 * em)
        style.window_rounding = 0.3 * em
        imgui.new_frame()  # type: ignore[no-untyped-call]
        imgui.push_font(self._font, em)
        self._status(session, status, cautions)
        self._marks(session)
        inspecting = session.shows_lens or session.shows_probe
        if session.shows_help:
            self._help(width, height)
        elif session.spec == DEMO_SOURCE and session.camera.zoom == 1 and not inspecting:
            self._captions(session)
        if session.shows_probe:
            self._probe(session)
        self._notices(session)
        imgui.pop_font()
        imgui.render()
        self._renderer.draw(imgui.get_draw_data(), canvas)

    def close(self) -> None:
        imgui.destroy_context(self._context)

    @contextmanager
    def _box(self, name: str, at: Point, pivot: Point, wrap: float = 0) -> Iterator[None]:
        imgui.set_next_window_pos(at, imgui.Cond.ALWAYS, pivot)
        imgui.begin(name, flags=_BOX)
        imgui.push_text_wrap_pos(wrap or -1)
        yield
        imgui.pop_text_wrap_pos()
        imgui.end()

    def _status(self, session: Session, status: list[str], cautions: list[str]) -> None:
        em, width = self._em, session.camera.window[0]
        with self._box("status", (em / 2, em / 2), (0, 0), min(46 * em, width - 2 * em)):
            _text(("A   " if session.b else "") + pane_title(session.a))
            imgui.same_line()
            _text("   ? keys", _ACCENT)
            for line in status:
                _text(line, _DIM)
            for line in cautions:
                _text(line, _AMBER)
            for error in filter(None, (pane.error for pane in session.panes)):
                _text(f"{error}\nThe last good profile keeps running.", _RED)
        if session.b:
            with self._box("b", (width - em / 2, em / 2), (1, 0)):
                _text(f"B   {pane_title(session.b)}")

    def _marks(self, session: Session) -> None:
        """The split's line with its grip, and the magnifier's frame."""
        draw, em, height = imgui.get_background_draw_list(), self._em, session.camera.window[1]
        if session.b:
            x = session.split_x
            draw.add_rect_filled((x - 2, 0), (x + 2, height), _SHADOW)
            draw.add_rect_filled((x - 1, 0), (x + 1, height), _LINE)
            draw.add_circle_filled((x, 0.42 * height), 0.9 * em, _LINE)
            for way in (-1, 1):
                tip, base = (x + way * 0.65 * em, 0.42 * height), x + way * 0.15 * em
                draw.add_triangle_filled(
                    tip, (base, tip[1] - 0.35 * em), (base, tip[1] + 0.35 * em), _SHADOW
                )
        if session.shows_lens:
            box = lens_box(session)
            draw.add_rect(
                (box.left - 1, box.top - 1), (box.right + 1, box.bottom + 1), _LINE, thickness=2
            )

    def _captions(self, session: Session) -> None:
        is_original = tuple(pane.ref for pane in session.panes) == DEMO_PROFILES
        first = 0 if is_original and not session.a.bypassed else 2
        (width, height), window = session.camera.picture, session.camera.window
        for index in range(first, len(DEMO_CAPTIONS)):
            x, y = session.camera.to_window((width / 2, height * DEMO_BANDS[index + 1] // 100))
            with self._box(f"caption{index}", (x, y - self._em / 2), (0.5, 1), 0.8 * window[0]):
                _text(DEMO_CAPTIONS[index])

    def _help(self, width: int, height: int) -> None:
        with self._box("help", (width / 2, height * 0.55), (0.5, 0.5)):
            columns = 2 if width > _HELP_COLUMN_EMS * 2 * self._em else 1
            rows = -(-len(BINDINGS) // columns)
            for row in range(rows):
                for column, binding in enumerate(BINDINGS[row::rows]):
                    left = (0.75 + column * _HELP_COLUMN_EMS) * self._em
                    if column:
                        imgui.same_line(left)
                    _text(binding.label, _ACCENT)
                    imgui.same_line(left + 4.75 * self._em)
                    _text(binding.help)
            _text("Drop a picture, a video or a profile on the window to open it.", _DIM)

    def _probe(self, session: Session) -> None:
        (width, height), player, em = session.camera.window, session.player, self._em
        pixel, pane = session.camera.pixel_at(session.pointer), session.pane_under_pointer
        drive = pane.tables.format()
        on_right = session.pointer[0] < width / 2 or session.pointer[1] < height / 2
        x = width - em / 2 if on_right else em / 2
        with self._box("probe", (x, height - em / 2), (on_right, 1)):
            if pixel is None or pixel[0] // drive.span >= drive.columns(player.source.size[0]):
                _text("Point at the picture", _DIM)
                return
            column = pixel[0] // drive.span
            _text(f"{pane.tables.profile.name}: row {pixel[1]}, column {column}", _ACCENT)
            imgui.push_font(self._fixed, em)
            _text("\n".join(probe_lines(pane.panel, *pixel, player.frame)))
            imgui.pop_font()

    def _notices(self, session: Session) -> None:
        width = session.camera.window[0]
        if notices := session.notices.current():
            with self._box("notices", (width / 2, 11 * self._em), (0.5, 0), 0.7 * width):
                for text, is_warning in notices:
                    _text(text, _AMBER if is_warning else _WHITE)


def _text(text: str, colour: tuple[float, float, float, float] = _WHITE) -> None:
    imgui.text_colored(colour, text.encode(errors="replace").decode())


def _font_file(name: str) -> Path:
    """matplotlib ships DejaVu. Finding it does not import matplotlib, which would be slow."""
    spec = find_spec("matplotlib")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / name
