"""Which part of the window each side has."""

from dataclasses import dataclass

from emulator._base.names import VersusMode
from emulator._base.picture import Size
from emulator._render.gpu.present import Rect
from emulator._viewer.state.camera import Point

Margins = tuple[int, int]
"""The numbers of rows above and below the picture that are kept free for the tour's text."""

_TOUR_MARGIN_EMS = (3.5, 9)
_TUNING_EMS = 29
GAP = 4
"""The pixels between two pictures that stand side by side."""


def em_size(window: Size, scale: float) -> int:
    """Return the height of the overlay's letters, in pixels."""
    return round(max(11, min(max(16 * scale, window[1] / 68), window[1] / 40)))


def tour_margins(window: Size, scale: float) -> Margins:
    """Return the margins that the tour's text usually needs. The overlay widens them if need be."""
    top, bottom = (round(ems * em_size(window, scale)) for ems in _TOUR_MARGIN_EMS)
    return top, bottom


def tuning_width(window: Size, scale: float) -> int:
    """Return the width of the tuning panel, which leaves most of the window to the picture."""
    return min(_TUNING_EMS * em_size(window, scale), round(0.45 * window[0]))


@dataclass(frozen=True)
class WindowLayout:
    area: Rect
    """The window without its margins."""
    cells: tuple[Rect, ...]
    """Where side A's picture is placed, and side B's. They have one size, and may overlap."""
    divide: int | None
    """The window's column at which side B begins, or None if the window is not divided."""
    split_line: int | None
    """The same column if it is the line of a split picture, which the user can drag."""

    @classmethod
    def of(
        cls, window: Size, margins: Margins, mode: VersusMode | None, split: float
    ) -> "WindowLayout":
        """`mode` is None without a side B, and `split` is a share of the window's width."""
        top, bottom = margins if sum(margins) < 0.75 * window[1] else (0, 0)
        area = Rect(0, top, window[0], window[1] - bottom)
        if mode == "side-by-side":
            size = max(1, (window[0] - GAP) // 2), area.size[1]
            cells = Rect.at((0, top), size), Rect.at((window[0] - size[0], top), size)
            return cls(area, cells, window[0] // 2, None)
        divide = round(split * window[0]) if mode == "split" else None
        return cls(area, (area, area) if mode else (area,), divide, divide)

    @property
    def cell_size(self) -> Size:
        return self.cells[0].size

    def clip(self, side: int) -> Rect:
        """Return the visible part of a side's cell. Side A is 0, and side B is 1."""
        cell = self.cells[side]
        if self.divide is None:
            return cell
        left, right = (self.divide, cell.right) if side else (cell.left, self.divide)
        return cell & Rect(left, cell.top, right, cell.bottom)

    def side_at(self, point: Point) -> int:
        return int(self.divide is not None and point[0] >= self.divide)

    def in_cell(self, point: Point) -> Point:
        """Convert a point of the window to one measured from the corner of the cell it is in."""
        cell = self.cells[self.side_at(point)]
        return point[0] - cell.left, point[1] - cell.top
