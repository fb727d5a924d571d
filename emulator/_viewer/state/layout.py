"""Which part of the window each side has."""

from dataclasses import dataclass

from emulator._base.names import VersusMode
from emulator._base.picture import Size
from emulator._render.gpu.present import Rect
from emulator._viewer.state.camera import Point

Margins = tuple[int, int]
"""The rows above and below the picture that are kept free for the tour's words."""

_TOUR_MARGIN_EMS = (3.5, 9)
GAP = 4


def em_size(window: Size, scale: float) -> int:
    """The height of the overlay's letters."""
    return round(max(11, min(max(16 * scale, window[1] / 68), window[1] / 40)))


def tour_margins(window: Size, scale: float) -> Margins:
    """As much as the words usually need. The overlay asks for more if they do."""
    top, bottom = (round(ems * em_size(window, scale)) for ems in _TOUR_MARGIN_EMS)
    return top, bottom


@dataclass(frozen=True)
class WindowLayout:
    area: Rect
    cells: tuple[Rect, ...]
    """What the camera looks through for side A, and for B. All have one size."""
    divide: int | None
    """The window's column at which B begins, where each side has a part of the window."""
    split_line: int | None
    """The same column if it is the line of a split picture, which the user can drag."""

    @classmethod
    def of(
        cls, window: Size, margins: Margins, mode: VersusMode | None, split: float
    ) -> "WindowLayout":
        """`mode` is None without a side B, and `split` is a share of the width."""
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
        """What is seen of a side's cell."""
        cell = self.cells[side]
        if self.divide is None:
            return cell
        left, right = (self.divide, cell.right) if side else (cell.left, self.divide)
        return cell & Rect(left, cell.top, right, cell.bottom)

    def side_at(self, point: Point) -> int:
        return int(self.divide is not None and point[0] >= self.divide)

    def in_cell(self, point: Point) -> Point:
        """A point of the window, from the corner of the cell that it lies in."""
        cell = self.cells[self.side_at(point)]
        return point[0] - cell.left, point[1] - cell.top
