"""The picture in the window: one pane or two side by side, and the magnifier."""

from dataclasses import replace

from emulator._base.errors import InputError
from emulator._base.names import LARGEST_ZOOM
from emulator._gpu.present import Box, Canvas
from emulator._gpu.targets import PackedFrame
from emulator._output.request import Output
from emulator._viewer.camera import visible_part
from emulator._viewer.pane import Pane
from emulator._viewer.session import Session

_LENS_ZOOM = 18


def draw_scene(session: Session, canvas: Canvas, frame: int) -> None:
    width, height = canvas.size
    edges = [0, session.split_x, width] if session.b else [0, width]
    budget = session.settings.cache_bytes // len(session.panes)
    parts = []
    for pane, left, right in zip(session.panes, edges, edges[1:], strict=False):
        try:
            screen, box = _pane_screen(session, pane, frame, budget)
        except InputError as error:
            pane.fall_back(error, session.player.picture)
            screen, box = _pane_screen(session, pane, frame, budget)
        if screen:
            parts.append((screen, box, Box(left, 0, right, height)))
    if any(box.size != canvas.size for _, box, _ in parts):
        canvas.clear()
    for screen, box, area in parts:
        canvas.show(screen, (box.left, box.top), area)
    if session.shows_lens:
        _draw_lens(session, canvas, frame)


def _pane_screen(
    session: Session, pane: Pane, frame: int, budget: int
) -> tuple[PackedFrame | None, Box]:
    output, box = pane_output(session, pane)
    pane.follow(session.player, output)
    return None if 0 in box.size else pane.screen(output, frame, budget), box


def pane_output(session: Session, pane: Pane) -> tuple[Output, Box]:
    """What a pane has to draw for the whole window, and where that goes."""
    camera = session.camera
    camera.picture = session.picture_size
    size = session.output.screen_size(pane.tables, session.player.source.size)
    viewport, box = visible_part(size, camera.zoom, camera.corner, Box.at((0, 0), camera.window))
    return replace(session.output, viewport=viewport), box


def lens_box(session: Session) -> Box:
    side = session.camera.window[1] // 3
    x, y = (int(value) - side // 2 for value in session.pointer)
    return Box.at((x, y), (side, side))


def _draw_lens(session: Session, canvas: Canvas, frame: int) -> None:
    camera, pane = session.camera, session.pane_under_pointer
    zoom = min(max(_LENS_ZOOM, 4 * camera.zoom), LARGEST_ZOOM)
    pointer = [int(value) for value in session.pointer]
    under = camera.to_picture((pointer[0] + 0.5, pointer[1] + 0.5))
    x, y = (at - round(point * zoom) for at, point in zip(pointer, under, strict=True))
    size = session.output.screen_size(pane.tables, session.player.source.size)
    viewport, box = visible_part(size, zoom, (x, y), lens_box(session))
    if 0 not in box.size:
        canvas.show(
            pane.lens(replace(session.output, viewport=viewport), frame), (box.left, box.top)
        )
