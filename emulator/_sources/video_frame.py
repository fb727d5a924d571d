"""A decoded video frame as an upright, full-range RGB picture at its own depth."""

import av
import numpy as np
from av.video.reformatter import ColorRange, Colorspace, Interpolation, VideoReformatter

from emulator._base.arrays import Array, code_dtype
from emulator._base.errors import InputError, warn
from emulator._base.limits import check_picture_size
from emulator._base.picture import Picture
from emulator._formats.frames import has_plain_samples, samples

_EXACT = (
    Interpolation.BILINEAR
    | Interpolation.ACCURATE_RND
    | Interpolation.BITEXACT
    | Interpolation.FULL_CHR_H_INT
)
_BT709, _BT601 = (Colorspace.ITU709, 0.2126, 0.0722), (Colorspace.ITU601, 0.299, 0.114)
_MATRICES = {
    1: _BT709,
    4: (Colorspace.FCC, 0.30, 0.11),
    5: _BT601,
    6: _BT601,
    7: (Colorspace.SMPTE240M, 0.212, 0.087),
    9: (Colorspace.BT2020, 0.2627, 0.0593),
}
"""By H.273 code: the matrix, and the weights of red and blue in luma."""
_UNTAGGED = (0, 2, 3)
_HDR_TRANSFERS = (16, 18)
_BAND_ROWS = 32
_UPRIGHT = [65536, 0, 0, 0, 65536]
"""The start of the display matrix that changes nothing."""


class FrameConverter:
    def __init__(self, name: str) -> None:
        self._name, self._reformatter = name, VideoReformatter()
        self._warned: set[str] = set()
        self._turn: list[int] | None = None

    def __call__(self, frame: av.VideoFrame) -> Picture:
        check_picture_size(frame.width, frame.height, self._name)
        if frame.color_trc in _HDR_TRANSFERS:
            self._warn("is HDR. Its values are shown as they are, without tone mapping.")
        form = frame.format
        bits = next((b for b in (8, 10, 12, 14) if form.components[0].bits <= b), 16)
        has_alpha = form.has_palette or any(part.is_alpha for part in form.components)
        if has_plain_samples(frame):
            bits, pixels = form.components[0].bits, samples(frame)
            if form.name.startswith("gray") and frame.color_range == ColorRange.MPEG:
                pixels = _deep_rgb(pixels, bits, False, _BT709)
        elif form.is_rgb or form.has_palette or form.is_bayer or len(form.components) < 3:
            name = "rgba" if form.has_palette else _planar("gbr", has_alpha, bits)
            pixels = samples(self._reformatter.reformat(frame, format=name, interpolation=_EXACT))
        else:
            bits = 16 if has_alpha and bits > 10 else bits
            pixels = self._from_yuv(frame, bits, has_alpha)
        return Picture(self._upright(pixels, frame), 2**bits - 1)

    def _from_yuv(self, frame: av.VideoFrame, bits: int, has_alpha: bool) -> Array:
        if frame.colorspace in _UNTAGGED:  # Players go by the size.
            matrix = _BT709 if frame.width >= 1280 or frame.height > 576 else _BT601
        elif frame.colorspace in _MATRICES:
            matrix = _MATRICES[frame.colorspace]
        else:
            raise InputError(
                f"{self._name} uses colour matrix {frame.colorspace} of H.273, which cannot be "
                "read. Convert it to RGB, BT.709 or BT.2020 first."
            )
        full = frame.color_range == ColorRange.JPEG or frame.format.name.startswith("yuvj")
        levels = ColorRange.JPEG if full else ColorRange.MPEG
        # Above 8 bits swscale puts white at 1020 of 1023, so there it only fills in the chroma.
        converted = self._reformatter.reformat(
            frame,
            format=_planar("gbr" if bits == 8 else "yuv", has_alpha, bits),
            src_colorspace=matrix[0],
            dst_colorspace=matrix[0],
            src_color_range=levels,
            dst_color_range=ColorRange.JPEG if bits == 8 else levels,
            interpolation=_EXACT,
            threads=1,
        )
        pixels = samples(converted)
        return pixels if bits == 8 else _deep_rgb(pixels, bits, full, matrix)

    def _upright(self, pixels: Array, frame: av.VideoFrame) -> Array:
        if self._turn is None:  # Once: a frame whose side data was read waits for the collector.
            matrix = frame.side_data.get("DISPLAYMATRIX")
            self._turn = (
                _UPRIGHT if matrix is None else np.frombuffer(bytes(matrix), np.int32)[:5].tolist()
            )
        if self._turn == _UPRIGHT:
            return pixels
        a, b, _, c, d = self._turn
        if (a or d) and (b or c):
            self._warn("is rotated by other than quarter turns; the nearest is used.")
        if abs(b) > abs(a):
            pixels, a, d = pixels.swapaxes(0, 1), c, b
        planes = np.moveaxis(pixels[:: -1 if d < 0 else 1, :: -1 if a < 0 else 1], 2, 0)
        return np.moveaxis(np.ascontiguousarray(planes), 0, 2)

    def _warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            warn(f"{self._name} {message}")


def _planar(model: str, has_alpha: bool, bits: int) -> str:
    sampling = "444" if model == "yuv" else ""
    return f"{model}{'a' * has_alpha}{sampling}p{f'{bits}le' if bits > 8 else ''}"


def _deep_rgb(yuv: Array, bits: int, full: bool, matrix: tuple[Colorspace, float, float]) -> Array:
    """Full-range RGB from Y, U, V and perhaps A, or full-range grey from Y alone."""
    _, red, blue = matrix
    top, unit = 2**bits - 1, 2 ** (bits - 8)
    black, luma_span, chroma_span = (0, top, top) if full else (16 * unit, 219 * unit, 224 * unit)
    planes = np.moveaxis(yuv, 2, 0)
    result = planes.astype(code_dtype(top), order="C")
    for start in range(0, len(yuv), _BAND_ROWS):
        rows = slice(start, start + _BAND_ROWS)
        luma, *chroma = planes[:3, rows].astype(np.float32)
        channels = [(luma - black) * (top / luma_span) + 0.5]
        if chroma:
            u, v = ((each - 128 * unit) * (2 * top / chroma_span) for each in chroma)
            r, b, y = (1 - red) * v, (1 - blue) * u, channels[0]
            channels = [y + r, y - (red * r + blue * b) / (1 - red - blue), y + b]
        for plane, values in zip(result, channels, strict=False):
            plane[rows] = values.clip(0, top)
    return np.moveaxis(result, 0, 2)
