"""A whole run as one page, with the failures first."""

import json
from typing import Any

import numpy as np

from emulator._analysis.pages import data_uri, render_page
from emulator._base.arrays import Array
from emulator._captures.encoders import png_bytes
from emulator._captures.reader import CaptureReader
from emulator._compare.page import (
    first_picture,
    heat_map,
    pictures_of_pair,
    shading_of,
    viewer_data,
)
from emulator._compare.result import Comparison
from emulator._suite.results import Result, SuiteRun

_THUMBNAIL_SIDE = 200
_FRAMES_EACH, _PIXELS_EACH = 16, 2_000_000
_VIEWER_BYTES = 150 << 20


def pictures_of(
    new: CaptureReader, comparison: Comparison | None
) -> tuple[dict[str, str], dict[str, Any] | None]:
    """Thumbnails by their captions, and the data for the blink and the heat map of a failure."""
    if comparison is None or comparison.equal:
        return {"new": _thumbnail(first_picture(new))}, None
    golden, measure, worst = comparison.a, comparison.measure, comparison.stats.worst
    if measure is None:
        sides = {"golden": golden, "new": new}
        return {name: _thumbnail(first_picture(c)) for name, c in sides.items()}, None
    wanted = worst and (worst.frame, worst.frame_b)
    pair = next(each for each in measure.pairs() if wanted in (None, (each.frame, each.frame_b)))
    shown = pictures_of_pair(comparison, pair, shading_of(comparison))
    pictures = {
        "golden": shown[0],
        "new": shown[1],
        "heat map": heat_map(comparison, measure.selected_error(pair).max(axis=2), _THUMBNAIL_SIDE),
    }
    thumbnails = {name: _thumbnail(picture) for name, picture in pictures.items()}
    return thumbnails, viewer_data(comparison, _FRAMES_EACH, _PIXELS_EACH)


class ViewerBudget:
    """Keeps the page, and the memory of a long run, to a size that a browser opens."""

    def __init__(self) -> None:
        self._left, self.dropped = _VIEWER_BYTES, 0

    def charge(self, result: Result) -> None:
        if result.viewer:
            self._left -= len(json.dumps(result.viewer))
            if self._left < 0:
                result.viewer, self.dropped = None, self.dropped + 1


def suite_page(name: str, run: SuiteRun) -> str:
    return render_page(
        "suite.html",
        name=name,
        summary=run.summary,
        results=run.worst_first,
        unused=[golden for golden, is_deleted in run.unused.items() if not is_deleted],
        dropped=run.dropped_viewers,
    )


def _thumbnail(picture: Array) -> str:
    from PIL import Image

    image = Image.fromarray(picture.astype("u1"))
    image.thumbnail((_THUMBNAIL_SIDE, _THUMBNAIL_SIDE), Image.Resampling.BOX)
    return data_uri(png_bytes(np.asarray(image)))
