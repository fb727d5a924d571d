"""Converting a decoded video frame to an upright, full-range RGB picture at its own depth."""

from dataclasses import replace

import av
import numpy as np
from av.video.reformatter import ColorRange, Colorspace, Interpolation, VideoReformatter

from emulator._base.arrays import Array, code_dtype
from emulator._base.errors import InputError, warn
from emulator._base.limits import check_picture_size
from emulator._base.picture import Picture
from emulator._base.wording import option
from emulator._formats.containers.crop import Crop
from emulator._formats.containers.pyav import has_plain_samples, packed_pixels, samples
from emulator._formats.images.bitfields import unpack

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
"""For each H.273 matrix code: swscale's colour space, and the weights of red and blue in luma."""
_UNTAGGED = (0, 2, 3)
_BITFIELDS = {
    "rgb565": (0xF800, 0x07E0, 0x001F),
    "bgr565": (0x001F, 0x07E0, 0xF800),
    "rgb555": (0x7C00, 0x03E0, 0x001F),
    "bgr555": (0x001F, 0x03E0, 0x7C00),
    "rgb444": (0x0F00, 0x00F0, 0x000F),
    "bgr444": (0x000F, 0x00F0, 0x0F00),
    "rgb8": (0xE0, 0x1C, 0x03),
    "bgr8": (0x07, 0x38, 0xC0),
    "rgb4_byte": (0x8, 0x6, 0x1),
    "bgr4_byte": (0x1, 0x6, 0x8),
    "x2rgb10": (0x3FF << 20, 0x3FF << 10, 0x3FF),
    "x2bgr10": (0x3FF, 0x3FF << 10, 0x3FF << 20),
}
"""The masks of R, G and B in packed formats.

swscale would widen them by shifting, which dims white.
"""
_SWSCALE_32_BITS = ("gbrpf32", "gbrapf32", "grayf32", "rgbf32")
"""The 32-bit formats that swscale can convert. Some others make it abort the process."""
_BAND_ROWS = 32
_UPRIGHT = [65536, 0, 0, 0, 65536]
"""The first five entries of the display matrix that neither rotates nor mirrors."""


class FrameConverter:
    def __init__(self, name: str, crop: Crop | None = None) -> None:
        self._name, self._reformatter, self._crop = name, VideoReformatter(), crop
        self._turn: list[int] | None = None

    def __call__(self, frame: av.VideoFrame, alpha: Array | None = None) -> Picture:
        """Convert, crop and turn a frame.

        `alpha` is (rows, columns, 1), and is given if the file stores it apart from the frame.
        """
        picture = self.unturned(frame)
        pixels = picture.pixels
        if alpha is not None:
            if (alpha.shape[:2], alpha.dtype) != (pixels.shape[:2], pixels.dtype):
                raise InputError(
                    f"{self._name} has alpha of another size or depth than its colour."
                )
            pixels = np.concatenate([pixels, alpha], axis=2)
        pixels = self._crop.apply(pixels, self._name) if self._crop else pixels
        return Picture(self._upright(pixels, frame), picture.maximum, picture.transfer)

    def unturned(self, frame: av.VideoFrame) -> Picture:
        """Convert the whole frame as it is coded, without cropping or turning it."""
        check_picture_size(frame.width, frame.height, self._name)
        return replace(self._samples(frame), transfer=frame.color_trc)

    def _samples(self, frame: av.VideoFrame) -> Picture:
        form = frame.format
        layout = form.name.removesuffix("le").removesuffix("be")
        if layout in _BITFIELDS:
            return unpack(packed_pixels(frame), _BITFIELDS[layout])
        if not form.components or (form.components[0].bits > 16 and layout not in _SWSCALE_32_BITS):
            raise self._unread_format(frame)
        try:
            return self._converted(frame)
        except OSError as error:
            raise self._unread_format(frame) from error

    def _unread_format(self, frame: av.VideoFrame) -> InputError:
        return InputError(
            f"{self._name} has the pixel format {frame.format.name}, which cannot be read."
        )

    def _converted(self, frame: av.VideoFrame) -> Picture:
        form = frame.format
        bits = next((b for b in (8, 10, 12, 14) if form.components[0].bits <= b), 16)
        has_alpha = form.has_palette or any(part.is_alpha for part in form.components)
        if has_plain_samples(frame):
            bits, pixels = form.components[0].bits, samples(frame)
            self._check_range(pixels, bits, frame)
            if form.name.startswith("gray") and frame.color_range == ColorRange.MPEG:
                pixels = _deep_rgb(pixels, bits, False, _BT709)
        elif form.is_rgb or form.has_palette or form.is_bayer or len(form.components) < 3:
            name = "rgba" if form.has_palette else _planar("gbr", has_alpha, bits)
            pixels = samples(self._reformatter.reformat(frame, format=name, interpolation=_EXACT))
        else:
            bits = 16 if has_alpha and bits > 10 else bits
            pixels = self._from_yuv(frame, bits, has_alpha)
            self._check_range(pixels[..., 3:], bits, frame)  # The colour has been clipped.
        return Picture(pixels, 2**bits - 1)

    def _check_range(self, values: Array, bits: int, frame: av.VideoFrame) -> None:
        """Refuse samples above the format's depth.

        Raw frames can set the bits that should be unused.
        """
        if bits % 8 and (highest := int(values.max(initial=0))) >> bits:
            raise InputError(
                f"{self._name} holds the value {highest}, which is too high for "
                f"{frame.format.name}. Check {option('pixel_format')}."
            )

    def _from_yuv(self, frame: av.VideoFrame, bits: int, has_alpha: bool) -> Array:
        if frame.colorspace in _UNTAGGED:  # Guess from the size, as players do.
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
        is_first = self._turn is None
        # Read side data only once: a frame whose side data was read is not freed until the garbage
        # collector runs.
        if self._turn is None:
            matrix = frame.side_data.get("DISPLAYMATRIX")
            self._turn = (
                _UPRIGHT if matrix is None else np.frombuffer(bytes(matrix), np.int32)[:5].tolist()
            )
        if self._turn == _UPRIGHT:
            return pixels
        a, b, _, c, d = self._turn
        if is_first and (a or d) and (b or c):
            warn(f"{self._name} is rotated by other than quarter turns; the nearest is used.")
        if abs(b) > abs(a):
            pixels, a, d = pixels.swapaxes(0, 1), c, b
        planes = np.moveaxis(pixels[:: -1 if d < 0 else 1, :: -1 if a < 0 else 1], 2, 0)
        return np.moveaxis(np.ascontiguousarray(planes), 0, 2)


def _planar(model: str, has_alpha: bool, bits: int) -> str:
    sampling = "444" if model == "yuv" else ""
    alpha, depth = "a" if has_alpha else "", f"{bits}le" if bits > 8 else ""
    return f"{model}{alpha}{sampling}p{depth}"


def _deep_rgb(yuv: Array, bits: int, full: bool, matrix: tuple[Colorspace, float, float]) -> Array:
    """Convert (rows, columns, channels) of Y, U, V and perhaps A to full-range RGB or RGBA.

    Y alone becomes full-range grey. `full` says whether the input is full range already.
    """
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
