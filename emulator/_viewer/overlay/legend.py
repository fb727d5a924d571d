"""Draws the legend of a heat map: what it shows, and the values at both ends of its colours."""

from itertools import pairwise

from slimgui import imgui

from emulator._render.gpu.heat import HEAT_COLOURS
from emulator._viewer.heat_maps import Legend
from emulator._viewer.overlay.ink import ACCENT, DIM, write

_BAR_EMS = 20


def draw_legend(legend: Legend, em: float) -> None:
    """Add the legend to the box of text that is being written."""
    write(legend.title, ACCENT)
    if legend.range is None:
        write("Reading the range", DIM)
    elif legend.range[0] == legend.range[1]:
        write(f"Every cell is {legend.range[0]}.")
    else:
        _draw_scale(*legend.range, em)
    if legend.note:
        write(legend.note, DIM)
    write("k next buffer  ·  j next value  ·  v back to the picture", DIM)


def _draw_scale(lowest: int, highest: int, em: float) -> None:
    (x, y), width = imgui.get_cursor_screen_pos(), _BAR_EMS * em
    colours = [0xFF000000 | blue << 16 | green << 8 | red for red, green, blue in HEAT_COLOURS]
    step = width / (len(colours) - 1)
    for index, (left, right) in enumerate(pairwise(colours)):
        corners = (x + index * step, y), (x + (index + 1) * step, y + em)
        imgui.get_window_draw_list().add_rect_filled_multi_color(*corners, left, right, right, left)
    imgui.dummy((width, em))
    margin = imgui.get_cursor_pos_x()
    write(str(lowest))
    imgui.same_line(margin + width - imgui.calc_text_size(str(highest))[0])
    write(str(highest))
