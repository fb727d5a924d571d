"""The picture in the window: one side or both, and the magnifier."""

import math
from dataclasses import replace

from emulator._base.errors import InputError
from emulator._base.names import LARGEST_ZOOM
from emulator._render.gpu.present import Canvas, Rect
from emulator._render.gpu.targets import PackedFrame
from emulator._render.request import Output
from emulator._viewer.pane import Pane
from emulator._viewer.state.camera import visible_part
from emulator._viewer.state.look import within_exposures
from emulator._viewer.state.session import Session

_LENS_ZOOM = 18
_LENS_PEAK = 0.9
"""What the magnifier brings its brightest subpixel up to at most, as a share of white."""


def draw_scene(session: Session, canvas: Canvas, frame: int) -> None:
    layout, parts = session.layout, []
    for side, pane in enumerate(session.panes):
        try:
            screen, box = _pane_screen(session, pane, frame)
        except InputError as error:
            pane.fall_back(error, session.player.picture)
            screen, box = _pane_screen(session, pane, frame)
        cell = layout.cells[side]
        if screen:
            parts.append((screen, (cell.left + box.left, cell.top + box.top), layout.clip(side)))
    if session.shows_difference and len(parts) == 2:
        (a, corner, area), (b, _, _) = parts
        parts = [(session.difference.of(a, b, session.output.gain), corner, area)]
    canvas.wait_for_drawing()
    session.player.decode_more()
    if not parts or any(screen.size != canvas.size for screen, _, _ in parts):
        canvas.clear()
    for part in parts:
        canvas.show(*part)
    if session.shows_lens and (lens := _lens_screen(session, frame)):
        canvas.show(*lens)


def pane_output(session: Session, pane: Pane) -> tuple[Output, Rect]:
    """What a pane has to draw for its whole cell, and where in the cell that goes."""
    camera = session.camera
    camera.picture = session.picture_size
    size = session.output.screen_size(pane.compiled, session.player.source.size)
    viewport, box = visible_part(size, camera.zoom, camera.corner, Rect.at((0, 0), camera.window))
    return replace(session.output, viewport=viewport), box


def lens_box(session: Session) -> Rect:
    side = session.window[1] // 3
    x, y = (int(value) - side // 2 for value in session.pointer)
    return Rect.at((x, y), (side, side))


def lens_exposure(session: Session, frame: int) -> float:
    """In half stops, and the same for both sides, so that they can be compared."""
    if not session.output.shows_light or session.shows_difference:
        return session.output.exposure
    outputs = [(pane, *_lens_output(session, pane, frame)) for pane in session.panes]
    peaks = [pane.brightest(output, frame) for pane, output, box in outputs if 0 not in box.size]
    half_stops = math.floor(2 * math.log2(_LENS_PEAK / max(*peaks, 1e-6))) if peaks else 0
    automatic = within_exposures(2 ** (max(0, half_stops) / 2))
    return within_exposures(automatic * 2**session.look.lens_stops)


def _pane_screen(session: Session, pane: Pane, frame: int) -> tuple[PackedFrame | None, Rect]:
    output, box = pane_output(session, pane)
    pane.follow(session.player, output)
    if 0 in box.size:
        return None, box
    budget = session.settings.cache_bytes // len(session.panes)
    return pane.screen(_pursuing(session, output, frame), frame, budget), box


def _pursuing(session: Session, output: Output, frame: int) -> Output:
    """The eye starts again with a video that does."""
    return output.in_frame(frame if session.player.source.is_still else session.player.position)


def _lens_output(session: Session, pane: Pane, frame: int) -> tuple[Output, Rect]:
    camera = session.camera
    zoom = min(max(_LENS_ZOOM, 4 * camera.zoom), LARGEST_ZOOM)
    pointer = [int(value) for value in session.pointer]
    under = camera.to_picture(session.layout.in_cell((pointer[0] + 0.5, pointer[1] + 0.5)))
    x, y = (at - round(point * zoom) for at, point in zip(pointer, under, strict=True))
    size = session.output.screen_size(pane.compiled, session.player.source.size)
    viewport, box = visible_part(size, zoom, (x, y), lens_box(session))
    output = replace(session.look.output, viewport=viewport, exposure=1)
    return _pursuing(session, output, frame), box


def _lens_screen(session: Session, frame: int) -> tuple[PackedFrame, tuple[int, int]] | None:
    exposure, screens = lens_exposure(session, frame), []
    under_pointer = session.panes[session.layout.side_at(session.pointer)]
    for pane in session.panes if session.shows_difference else [under_pointer]:
        output, box = _lens_output(session, pane, frame)
        if 0 in box.size:
            return None
        screens.append(pane.lens(replace(output, exposure=exposure), frame))
    if session.shows_difference:
        screens[0] = session.difference.of(screens[0], screens[1], session.output.gain)
    return screens[0], (box.left, box.top)
