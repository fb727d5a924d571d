"""Shows a comparison as one self-contained HTML page."""

from typing import Any

import numpy as np

from emulator._analysis.pages import data_uri, render_page
from emulator._base.arrays import Array, rounded
from emulator._base.fields import D65, SRGB_PRIMARIES
from emulator._captures.encoders import png_bytes
from emulator._captures.reader import CaptureReader
from emulator._colour.curves import SrgbCurve
from emulator._colour.primaries import primary_xyz
from emulator._compare.differences import Measure, Pair
from emulator._compare.result import Comparison
from emulator._compare.shading import Shading, stretched

_MAX_FRAMES = 64
_MAX_PIXELS = 20_000_000
_HEAT_SIDE = 640
_PASSING, _IGNORED = [0, 0, 0], [120, 126, 134]
_HEAT_COLOURS = np.array([[90, 60, 200], [225, 60, 110], [255, 150, 30], [255, 250, 170]])


def comparison_page(result: Comparison) -> str:
    return render_page("compare.html", result=result, viewer=viewer_data(result))


def viewer_data(
    result: Comparison, max_frames: int = _MAX_FRAMES, max_pixels: int = _MAX_PIXELS
) -> dict[str, Any] | None:
    """Return the data that viewer.html shows, or None if the frames could not be compared."""
    if (measure := result.measure) is None:
        return None
    height, width, _ = result.a.first.shape
    early, shading = min(max_frames, max(1, max_pixels // (height * width) - 2)), shading_of(result)
    frames = _frames(result, measure, early, shading)
    worst, largest = result.stats.worst, result.stats.largest_error
    numbers = [(frame["frame"], frame["frameB"]) for frame in frames]
    unit = "dE2000" if result.rules.average else "difference"
    legend = [
        ([_PASSING], f"{unit} of at most {measure.tolerance:g}" if measure.tolerance else "equal")
    ]
    if largest > measure.tolerance:
        words = f"{unit} above {measure.tolerance:g}, up to {largest:.4g}"
        legend.append((_HEAT_COLOURS.tolist(), words))
    if result.ignored_pixels:
        legend.append(([_IGNORED], "ignored"))
    if shading:
        legend.insert(0, ([[0] * 3, [255] * 3], str(shading)))
    return {
        "unit": result.unit,
        "frames": frames,
        "total": result.stats.frames,
        "start": numbers.index((worst.frame, worst.frame_b)) if worst else 0,
        "legend": legend,
    }


def shading_of(result: Comparison) -> Shading | None:
    """For buffers, choose to show the value that has the worst difference."""
    if not result.holds_buffers:
        return None
    worst = result.stats.worst
    return Shading.of([result.a, result.b], worst.channel if worst else "x")


def pictures_of_pair(result: Comparison, pair: Pair, shading: Shading | None) -> list[Array]:
    """Return A's frame and B's as 8-bit RGB."""
    assert result.measure is not None
    if shading:
        return [shading.picture(pair.a), shading.picture(pair.b)]
    a, b, white = result.a, result.b, result.measure.white
    return [viewable(pair.a, a, b, white), viewable(pair.b, b, a, white)]


def first_picture(capture: CaptureReader) -> Array:
    """Return a capture's first frame as 8-bit RGB."""
    if capture.is_buffer:
        return Shading.of([capture]).picture(capture.first)
    return viewable(capture.first, capture, capture, None)


def heat_map(result: Comparison, error: Array, side: int = _HEAT_SIDE) -> Array:
    """Colour an error of (rows, columns) as 8-bit RGB, at most `side` pixels wide and high.

    A large map is shrunk by taking maxima, so that a single wrong pixel still shows.
    """
    assert result.measure is not None
    tolerance, selected = result.measure.tolerance, result.measure.selected
    error = error if selected is None else np.where(selected, error, -1)
    error = stretched(error) if result.holds_buffers else error
    step = -(-max(error.shape) // side)
    for axis in (0, 1):
        error = np.maximum.reduceat(error, np.arange(0, error.shape[axis], step), axis)
    largest = max(result.stats.largest_error, tolerance + 1e-9)
    stops = np.linspace(tolerance, largest, len(_HEAT_COLOURS))
    colours = np.stack([np.interp(error, stops, channel) for channel in _HEAT_COLOURS.T], axis=-1)
    colours[error <= tolerance], colours[error < 0] = _PASSING, _IGNORED
    return rounded(colours)


def _frames(
    result: Comparison, measure: Measure, early: int, shading: Shading | None
) -> list[dict[str, Any]]:
    """Return the first `early` frames, and those with the first and the worst difference."""
    marked = {
        (diff.frame, diff.frame_b) for diff in (result.stats.first, result.stats.worst) if diff
    }
    frames = []
    for index, pair in enumerate(measure.pairs()):
        if index >= early and not marked:
            break
        if index < early or (pair.frame, pair.frame_b) in marked:
            frames.append(
                _frame(result, measure, pair, shading) | {"differing": result.stats.by_frame[index]}
            )
        marked.discard((pair.frame, pair.frame_b))
    return frames


def _frame(
    result: Comparison, measure: Measure, pair: Pair, shading: Shading | None
) -> dict[str, Any]:
    error = measure.selected_error(pair).max(axis=2)
    row, column = np.unravel_index(error.argmax(), error.shape)
    shown = pictures_of_pair(result, pair, shading)
    return {
        "frame": pair.frame,
        "frameB": pair.frame_b,
        "a": data_uri(png_bytes(shown[0])),
        "b": data_uri(png_bytes(shown[1])),
        "heat": data_uri(png_bytes(heat_map(result, error))),
        "width": shown[0].shape[1],
        "height": shown[0].shape[0],
        "worst": [(column + 0.5) / error.shape[1], (row + 0.5) / error.shape[0]],
    }


def viewable(
    frame: Array, capture: CaptureReader, other: CaptureReader, white: Array | None
) -> Array:
    """Return a frame as 8-bit RGB for a page.

    Light is shown as sRGB. Codes are scaled to the full range, and W becomes a grey pixel beside
    its RGB.
    """
    manifest = capture.manifest or other.manifest
    peak = max(float(np.nan_to_num(each.first).max()) for each in (capture, other))
    if frame.dtype.kind == "f" and frame.shape[2] == 3:
        xyz = np.nan_to_num(frame) / (max(peak, 1e-9) if white is None else white[1])
        linear = np.clip(xyz @ np.linalg.inv(primary_xyz(SRGB_PRIMARIES, D65)), 0, 1)
        return rounded(255 * SrgbCurve().inverse_eotf(linear))
    bits = (manifest and manifest.bits) or (
        8 if frame.dtype == np.uint8 else max(6, int(peak).bit_length())
    )
    scaled = rounded(np.clip(np.nan_to_num(frame) / (2**bits - 1), 0, 1) * 255)
    if frame.shape[2] == 4:
        scaled = scaled[..., [0, 1, 2, 3, 3, 3]].reshape(len(frame), -1, 3)
    return scaled
