"""Draws the overlay with Dear ImGui. This module is imported only once the overlay is shown."""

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
from emulator._viewer.overlay.legend import draw_legend
from emulator._viewer.overlay.probe import buffer_lines, light_lines, probe_lines
from emulator._viewer.overlay.status import overrides_line, pane_title
from emulator._viewer.overlay.tuning import TuningPanel
from emulator._viewer.painter import Painter
from emulator._viewer.pane import Pane
from emulator._viewer.platform.events import Event
from emulator._viewer.state.interaction import OverlayPart
from emulator._viewer.state.layout import em_size
from emulator._viewer.state.session import Session
from emulator._viewer.state.tour import SCENES

_LINE, _SHADOW, _DIVIDER = 0xFFFFFFFF, 0xFF000000, 0xFF808080
"""These colours are packed as ImGui's draw lists take them: 0xAABBGGRR."""
_HELP_COLUMN_EMS = 27


class Overlay:
    def __init__(self, gpu: Gpu, session: Session, painter: Painter) -> None:
        self._session, self._painter = session, painter
        self._sides, self._framing, self._state = session.sides, session.framing, session.overlay
        self._context = imgui.create_context()
        imgui.set_current_context(self._context)
        io, style = imgui.get_io(), imgui.get_style()
        io.ini_filename, io.config_mac_osx_behaviors = None, False
        self._font, self._fixed_font = (
            io.fonts.add_font_from_memory_ttf(font_file(name).read_bytes())
            for name in ("DejaVuSans.ttf", "DejaVuSansMono.ttf")
        )
        style.window_border_size = 0
        style.colors[imgui.Col.WINDOW_BG] = (0.06, 0.07, 0.09, 0.97)
        # A slider's handle is dark, because its number is written over it.
        style.colors[imgui.Col.SLIDER_GRAB] = (0.2, 0.38, 0.62, 1)
        self._renderer = UiRenderer(gpu)
        self._tuning = TuningPanel(session.sides, session.overlay, session.requests)
        self._em, self._status_bottom = 16.0, 0.0

    def takes(self, event: Event) -> bool:
        """Offer an event to the tuning panel. Return True if the controls must not get it too."""
        is_open = self._state.shows(OverlayPart.TUNING)
        return is_open and self._tuning.takes(event, self._framing.pointer)

    def draw(self, canvas: Canvas, scale: float, status: list[str], cautions: list[str]) -> None:
        width, height = canvas.size
        self._em = em = em_size(canvas.size, scale)
        imgui.get_io().display_size = (width, height)
        style = imgui.get_style()
        style.window_padding, style.item_spacing = (0.75 * em, 0.5 * em), (0.5 * em, 0.25 * em)
        style.window_rounding, style.frame_rounding = 0.3 * em, 0.15 * em
        style.frame_padding = (0.3 * em, 0.15 * em)
        imgui.new_frame()  # type: ignore[no-untyped-call]
        imgui.push_font(self._font, em)
        if self._state.shows_tour:
            self._draw_titles([], [])
            self._draw_tour(status, cautions)
        else:
            self._draw_titles(status, cautions)
        self._draw_marks()
        if is_tuning := self._state.shows(OverlayPart.TUNING):
            self._tuning.draw(self._framing.tuning_rect, em, self._framing.docks_tuning)
        if self._state.shows(OverlayPart.HELP):
            self._draw_help(width, height)
        if self._state.shows(OverlayPart.PROBE):
            self._draw_probe()
        self._draw_notices()
        imgui.pop_font()
        imgui.render()
        self._renderer.draw(imgui.get_draw_data(), canvas)
        if is_tuning:
            self._tuning.apply_changes()

    def close(self) -> None:
        imgui.destroy_context(self._context)

    def _draw_titles(self, status: list[str], cautions: list[str]) -> None:
        em, width = self._em, self._framing.layout.area.right
        is_tour = self._state.shows_tour
        top, room = 0 if is_tour else em / 2, width / len(self._sides.panes)
        with text_box("status", (em / 2, top), (0, 0), min(46 * em, room - 2 * em)):
            self._draw_title("A   " if self._sides.b else "", self._sides.a, not is_tour)
            for line in status:
                write(line, DIM)
            if legend := self._painter.heat_maps.legend():
                draw_legend(legend, em)
            for line in cautions:
                write(line, AMBER)
            for error in filter(None, (pane.error for pane in self._sides.panes)):
                write(f"{error}\nThe last good profile keeps running.", RED)
            self._status_bottom = top + imgui.get_window_height()
        if self._sides.b:
            with text_box("b", (width - em / 2, top), (1, 0), room - 2 * em):
                self._draw_title("B   ", self._sides.b, False)

    def _draw_title(self, side: str, pane: Pane, with_hint: bool) -> None:
        write(side + pane_title(pane) + ("   ·   ? keys" if with_hint else ""))
        if keys := overrides_line(pane):
            write(keys, ACCENT)

    def _draw_tour(self, status: list[str], cautions: list[str]) -> None:
        """Draw the scene's text below the picture, and widen the margin if the text needs it."""
        em, (width, height) = self._em, self._framing.window
        number, scene = self._session.scene_number, self._session.scene
        heading = f"{number + 1}/{len(SCENES)}  {scene.title}. {scene.caption}" if scene else ""
        lines = [
            (heading or "You have left the scene.", WHITE),
            (command_for(self._sides, self._session.playback, self._framing), ACCENT),
            ("   ·   ".join(["n next scene", "w tune", "? keys", *status]), DIM),
            *([(" ".join(cautions), AMBER)] if cautions else []),
        ]
        wrap = width - em
        heights = (
            imgui.calc_text_size(printable(text), wrap_width=wrap - em)[1] for text, _ in lines
        )
        needed = round(sum(heights) + em * (0.75 + 0.25 * len(lines)))
        above, below = self._framing.margins
        self._framing.margins = above, max(below, needed)
        top = min(self._framing.layout.area.bottom, height - needed)
        imgui.set_next_window_size((width, height - top))
        with text_box("tour", (0, top), (0, 0), wrap):
            for text, colour in lines:
                write(text, colour)

    def _draw_marks(self) -> None:
        """Draw the line between the sides, a split's grip, and the magnifier's frame."""
        draw, em, layout = imgui.get_background_draw_list(), self._em, self._framing.layout
        if (x := layout.split_line) is not None:
            top, bottom = layout.area.top, layout.area.bottom
            y = top + 0.42 * (bottom - top)
            draw.add_rect_filled((x - 2, top), (x + 2, bottom), _SHADOW)
            draw.add_rect_filled((x - 1, top), (x + 1, bottom), _LINE)
            draw.add_circle_filled((x, y), 0.9 * em, _LINE)
            for way in (-1, 1):
                tip, base = (x + way * 0.65 * em, y), x + way * 0.15 * em
                draw.add_triangle_filled(tip, (base, y - 0.35 * em), (base, y + 0.35 * em), _SHADOW)
        elif (x := layout.divide) is not None:
            draw.add_rect_filled((x - 1, layout.area.top), (x + 1, layout.area.bottom), _DIVIDER)
        if self._framing.shows_lens:
            box = self._framing.lens_rect
            draw.add_rect(
                (box.left - 1, box.top - 1), (box.right + 1, box.bottom + 1), _LINE, thickness=2
            )
            under_pointer = self._sides.panes[layout.side_at(self._framing.pointer)]
            if (
                self._framing.output.has_exposure
                and under_pointer not in self._painter.heat_maps.panes
            ):
                exposure = self._painter.lens_exposure(self._session.playback.player.frame)
                with text_box("exposure", (box.left - 2, box.bottom + 3), (0, 0)):
                    write(f"exposure ×{exposure:.3g}", DIM)
                    if self._framing.look.lens_stops > 0:
                        write("Highlights may clip.", AMBER)

    def _draw_help(self, width: int, height: int) -> None:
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

    def _draw_probe(self) -> None:
        framing, player, em = self._framing, self._session.playback.player, self._em
        area, pointer = framing.layout.area, framing.pointer
        pixel = framing.camera.pixel_at(framing.layout.in_cell(pointer))
        is_below_right = pointer[0] > area.right / 2 and pointer[1] > area.bottom / 2
        on_right = not (is_below_right or self._state.shows(OverlayPart.TUNING))
        x = area.right - em / 2 if on_right else em / 2
        with text_box("probe", (x, area.bottom - em / 2), (on_right, 1)):
            if pixel is None or pixel[0] >= player.source.size[0]:
                write("Point at the picture", DIM)
                return
            for side, pane in zip("AB", self._sides.panes, strict=False):
                if side == "B":
                    imgui.same_line(0, 2 * em)
                name = f"{side}  " if self._sides.b else ""
                column = pixel[0] // pane.compiled.format().span
                lines = probe_lines(pane.panel, *pixel, player.frame)
                lines += buffer_lines(pane.panel, *pixel, player.frame)
                light = light_lines(pane.panel, *pixel, player.frame, player.source.is_still)
                imgui.begin_group()
                write(
                    f"{name}{pane.compiled.profile.name}: row {pixel[1]}, column {column}", ACCENT
                )
                imgui.push_font(self._fixed_font, em)
                write("\n".join([*light, "", *lines]))
                imgui.pop_font()
                imgui.end_group()

    def _draw_notices(self) -> None:
        width = self._framing.layout.area.right
        if notices := self._session.notices.current():
            top = max(11 * self._em, self._status_bottom + self._em / 2)
            top = min(top, self._framing.window[1] / 2)  # A long error must not push them out.
            with text_box("notices", (width / 2, top), (0.5, 0), 0.7 * width):
                for text, is_warning in notices:
                    write(text, AMBER if is_warning else WHITE)
