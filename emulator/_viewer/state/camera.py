"""Zoom and pan. The zoom is a whole number and the pan is in whole pixels, so nothing blurs."""

import math

import numpy as np
from pyrr import matrix44

from emulator._base.arrays import Array
from emulator._base.names import LARGEST_ZOOM
from emulator._base.picture import Size
from emulator._render.gpu.present import Rect
from emulator._render.request import Viewport

Point = tuple[float, float]

ZOOMS = (1, 2, 3, 4, 6, 12, 18, 24, 36, 48, 72, LARGEST_ZOOM)


class Camera:
    """Places a picture in a cell, which is the part of the window that one side has.

    Points are (x, y) in window pixels from the cell's top left, unless they are said to be in the
    picture.
    """

    def __init__(self, picture: Size, cell: Size) -> None:
        self.picture, self.cell = picture, cell
        self.reset()

    @property
    def largest_fitting_zoom(self) -> int:
        return largest_fitting_zoom(self.picture, self.cell)

    def reset(self, zoom: int = 1) -> None:
        self.zoom = zoom
        self._focus: Point = (self.picture[0] / 2, self.picture[1] / 2)
        """The point of the picture that is in the middle of the cell."""

    @property
    def corner(self) -> tuple[int, int]:
        """Where the picture's top left lies in the cell.

        A picture that fits is centred. A larger one is panned, but never so far as to leave a gap.
        """
        x, y = (
            (room - side * self.zoom) // 2
            if side * self.zoom <= room
            else min(
                0, max(room - side * self.zoom, math.floor(room / 2 - focus * self.zoom + 1e-6))
            )
            for room, side, focus in zip(self.cell, self.picture, self._focus, strict=True)
        )
        return x, y

    def to_picture(self, point: Point) -> Point:
        """Convert a point of the cell to the picture's own coordinates."""
        return _transformed(matrix44.inverse(self._transform()), point)

    def pixel_at(self, point: Point) -> tuple[int, int] | None:
        """Return the picture's (column, row) under a point, or None outside the picture."""
        x, y = map(math.floor, self.to_picture((int(point[0]) + 0.5, int(point[1]) + 0.5)))
        return (x, y) if 0 <= x < self.picture[0] and 0 <= y < self.picture[1] else None

    def pan(self, across: float, down: float) -> None:
        """Move the picture to the right and down, by that many window pixels."""
        self._focus = self.to_picture((self.cell[0] / 2 - across, self.cell[1] / 2 - down))

    def zoom_by(self, steps: int, about: Point | None = None) -> None:
        """Step through the zoom levels, keeping the part of the picture under `about` in place."""
        middle = (self.cell[0] / 2, self.cell[1] / 2)
        about = about or middle
        x, y = self.to_picture(about)
        beyond = sorted(
            (
                zoom
                for zoom in {*ZOOMS, self.largest_fitting_zoom}
                if (zoom - self.zoom) * steps > 0
            ),
            reverse=steps < 0,
        )
        self.zoom = [self.zoom, *beyond[: abs(steps)]][-1]
        self._focus = (
            x + (middle[0] - about[0]) / self.zoom,
            y + (middle[1] - about[1]) / self.zoom,
        )

    def _transform(self) -> Array:
        """Return the 4x4 matrix from the picture's coordinates to the cell's."""
        scale = matrix44.create_from_scale([self.zoom, self.zoom, 1], float)
        shift = matrix44.create_from_translation([*self.corner, 0], float)
        return matrix44.multiply(scale, shift)  # pyrr's vectors are rows.


def largest_fitting_zoom(picture: Size, window: Size) -> int:
    return max(1, min(window[0] // picture[0], window[1] // picture[1], LARGEST_ZOOM))


def visible_part(
    picture: Size, zoom: int, corner: tuple[int, int], area: Rect
) -> tuple[Viewport | None, Rect]:
    """Return the part of a zoomed picture at `corner` that lies in `area`, and where it lies.

    The viewport is None if the whole picture is seen at 1:1.
    """
    whole = Rect.at(corner, (picture[0] * zoom, picture[1] * zoom))
    part = whole & area
    if zoom == 1 and part == whole:
        return None, part
    return Viewport(zoom, part.left - corner[0], part.top - corner[1], *part.size), part


def _transformed(transform: Array, point: Point) -> Point:
    x, y, _, _ = np.array([*point, 0, 1]) @ transform
    return float(x), float(y)
