"""The overlay, drawn with Dear ImGui. It is not even loaded while hidden."""

from slimgui import imgui

from emulator._render.gpu.context import Gpu
from emulator._render.gpu.present import Canvas
from emulator._render.gpu.ui import UiRenderer
from emulator._viewer.controls.bindings import BINDINGS
from emulator._viewer.overlay.command_line import command_for
from emulator._viewer.overlay.ink import (
    ACCENT,
    AMBER,
    DIM,
    RED,
    WHITE,
    font_file,
    printable,
    text_box,
    write,
)
from emulator._viewer.overlay.probe import light_lines, probe_lines
from emulator._viewer.overlay.status import overridden, pane_title
from emulator._viewer.overlay.tuning import TuningPanel
from emulator._viewer.painter import lens_box, lens_exposure
from emulator._viewer.pane import Pane
from emulator._viewer.platform.events import Event
from emulator._viewer.state.layout import em_size
from emulator._viewer.state.session import Session
from emulator._viewer.state.tour import SCENES

_LINE, _SHADOW, _DIVIDER = 0xFFFFFFFF, 0xFF000000, 0xFF808080
_HELP_COLUMN_EMS = 27


class Overlay:
    def __init__(self, gpu: Gpu) -> None:
        self._context = imgui.create_context()
        imgui.set_current_context(self._context)
        io, style = imgui.get_io(), imgui.get_style()
        io.ini_filename, io.config_mac_osx_behaviors = None, False
        self._font, self._fixed = (
            io.fonts.add_font_from_memory_ttf(font_file(name).read_bytes())
            for name in ("DejaVuSans.ttf", "DejaVuSansMono.ttf")
        )
        style.window_border_size = 0
        style.colors[imgui.Col.WINDOW_BG] = (0.06, 0.07, 0.09, 0.97)
        style.colors[imgui.Col.SLIDER_GRAB] = (0.2, 0.38, 0.62, 1)  # Numbers are read across it.
        self._renderer = UiRenderer(gpu)
        self._tuning, self._em = TuningPanel(), 16.0

    def takes(self, event: Event, session: Session) -> bool:
        """Whether the event was for the tuning panel alone."""
        return session.shows_overlay and session.shows_tuning and self._tuning.takes(event, session)

    def draw(
        self, session: Session, canvas: Canvas, scale: float, status: list[str], cautions: list[str]
    ) -> None:
        width, height = canvas.size
        self._em = em = em_size(canvas.size, scale)
        imgui.get_io().display_size = (width, height)
        style = imgui.get_style()
        style.window_padding, style.item_spacing = (0.75 * em, 0.5 * em), (0.5 * em, 0.25 * em)
        style.window_rounding, style.frame_rounding = 0.3 * em, 0.15 * em
        style.frame_padding = (0.3 * em, 0.15 * em)
        imgui.new_frame()  # type: ignore[no-untyped-call]
        imgui.push_font(self._font, em)
        if session.scene_number is None:
            self._titles(session, status, cautions)
        else:
            self._titles(session, [], [])
            self._tour(session, session.scene_number, status, cautions)
        self._marks(session)
        if session.shows_tuning:
            self._tuning.draw(session, em)
        if session.shows_help:
            self._help(width, height)
        if session.shows_probe:
            self._probe(session)
        self._notices(session)
        imgui.pop_font()
        imgui.render()
        self._renderer.draw(imgui.get_draw_data(), canvas)

    def close(self) -> None:
        imgui.destroy_context(self._context)

    def _titles(self, session: Session, status: list[str], cautions: list[str]) -> None:
        em, width = self._em, session.window[0]
        top, room = em / 2 if session.scene_number is None else 0, width / len(session.panes)
        with text_box("status", (em / 2, top), (0, 0), min(46 * em, room - 2 * em)):
            self._title("A   " if session.b else "", session.a, session.scene_number is None)
            for line in status:
                write(line, DIM)
            for line in cautions:
                write(line, AMBER)
            for error in filter(None, (pane.error for pane in session.panes)):
                write(f"{error}\nThe last good profile keeps running.", RED)
        if session.b:
            with text_box("b", (width - em / 2, top), (1, 0), room - 2 * em):
                self._title("B   ", session.b, False)

    def _title(self, side: str, pane: Pane, with_hint: bool) -> None:
        write(side + pane_title(pane) + ("   ·   ? keys" if with_hint else ""))
        if keys := overridden(pane):
            write(keys, ACCENT)

    def _tour(self, session: Session, number: int, status: list[str], cautions: list[str]) -> None:
        """Below the picture, which makes room for it."""
        em, (width, height), scene = self._em, session.window, session.scene
        heading = f"{number + 1}/{len(SCENES)}  {scene.title}. {scene.caption}" if scene else ""
        lines = [
            (heading or "You have left the scene.", WHITE),
            (command_for(session), ACCENT),
            ("   ·   ".join(["n next scene", "w tune", "? keys", *status]), DIM),
            *([(" ".join(cautions), AMBER)] if cautions else []),
        ]
        wrap = width - em
        heights = (
            imgui.calc_text_size(printable(text), wrap_width=wrap - em)[1] for text, _ in lines
        )
        needed = round(sum(heights) + em * (0.75 + 0.25 * len(lines)))
        session.margins = session.margins[0], max(session.margins[1], needed)
        top = min(session.layout.area.bottom, height - needed)
        imgui.set_next_window_size((width, height - top))
        with text_box("tour", (0, top), (0, 0), wrap):
            for text, colour in lines:
                write(text, colour)

    def _marks(self, session: Session) -> None:
        """The line between the sides, a split's grip, and the magnifier's frame."""
        draw, em, layout = imgui.get_background_draw_list(), self._em, session.layout
        if (x := layout.divide) is not None and session.versus_mode == "split":
            top, bottom = layout.area.top, layout.area.bottom
            y = top + 0.42 * (bottom - top)
            draw.add_rect_filled((x - 2, top), (x + 2, bottom), _SHADOW)
            draw.add_rect_filled((x - 1, top), (x + 1, bottom), _LINE)
            draw.add_circle_filled((x, y), 0.9 * em, _LINE)
            for way in (-1, 1):
                tip, base = (x + way * 0.65 * em, y), x + way * 0.15 * em
                draw.add_triangle_filled(tip, (base, y - 0.35 * em), (base, y + 0.35 * em), _SHADOW)
        elif x is not None:
            draw.add_rect_filled((x - 1, layout.area.top), (x + 1, layout.area.bottom), _DIVIDER)
        if session.shows_lens:
            box = lens_box(session)
            draw.add_rect(
                (box.left - 1, box.top - 1), (box.right + 1, box.bottom + 1), _LINE, thickness=2
            )
            if session.output.shows_light:
                with text_box("exposure", (box.left - 2, box.bottom + 3), (0, 0)):
                    write(f"exposure ×{lens_exposure(session, session.player.frame):.3g}", DIM)

    def _help(self, width: int, height: int) -> None:
        with text_box("help", (width / 2, height / 2), (0.5, 0.5)):
            columns = 2 if width > _HELP_COLUMN_EMS * 2 * self._em else 1
            rows = -(-len(BINDINGS) // columns)
            for row in range(rows):
                for column, binding in enumerate(BINDINGS[row::rows]):
                    left = (0.75 + column * _HELP_COLUMN_EMS) * self._em
                    if column:
                        imgui.same_line(left)
                    write(binding.label, ACCENT)
                    imgui.same_line(left + 4.75 * self._em)
                    write(binding.help)
            write("Drop a picture, a video or a profile on the window to open it.", DIM)

    def _probe(self, session: Session) -> None:
        area, player, em = session.layout.area, session.player, self._em
        pixel = session.camera.pixel_at(session.layout.in_cell(session.pointer))
        is_below_right = (
            session.pointer[0] > area.right / 2 and session.pointer[1] > area.bottom / 2
        )
        on_right = not (is_below_right or session.shows_tuning)
        x = area.right - em / 2 if on_right else em / 2
        with text_box("probe", (x, area.bottom - em / 2), (on_right, 1)):
            if pixel is None or pixel[0] >= player.source.size[0]:
                write("Point at the picture", DIM)
                return
            for side, pane in zip("AB", session.panes, strict=False):
                if side == "B":
                    imgui.same_line(0, 2 * em)
                name = f"{side}  " if session.b else ""
                column = pixel[0] // pane.compiled.format().span
                lines = probe_lines(pane.panel, *pixel, player.frame)
                light = light_lines(pane.panel, *pixel, player.frame, player.source.is_still)
                imgui.begin_group()
                write(
                    f"{name}{pane.compiled.profile.name}: row {pixel[1]}, column {column}", ACCENT
                )
                imgui.push_font(self._fixed, em)
                write("\n".join([*light, "", *lines]))
                imgui.pop_font()
                imgui.end_group()

    def _notices(self, session: Session) -> None:
        width = session.window[0]
        if notices := session.notices.current():
            with text_box("notices", (width / 2, 11 * self._em), (0.5, 0), 0.7 * width):
                for text, is_warning in notices:
                    write(text, AMBER if is_warning else WHITE)
