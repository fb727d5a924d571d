"""The target that a display is corrected to: its primaries, white and tone curve."""

import re
from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError, quoted
from emulator._base.fields import D65, SRGB_PRIMARIES, ConstraintError, Primaries, Xy, check_gamut
from emulator._colour.curves import Curve, MeasuredCurve, SrgbCurve, bt1886_nits
from emulator._colour.difference import P3_PRIMARIES, chromaticity
from emulator._colour.primaries import primary_xyz, xyz_of
from emulator._panel.leak import with_leak
from emulator._panel.model import PanelModel

_NAMES = {"srgb": "sRGB", "p3": "Display P3", "bt1886": "BT.1886"}
_WHITES = {"d50": (0.3457, 0.3585), "d55": (0.3324, 0.3474), "d65": D65, "d75": (0.2990, 0.3149)}
_DAYLIGHT_KELVIN = (4000, 25000)


@dataclass(frozen=True, eq=False)
class Target:
    name: str
    primaries: Primaries
    white: Xy
    curve: Curve
    """The tone curve of the light above black."""
    black: float = 0
    """The luminance of black, as a share of white's."""

    @property
    def matrix(self) -> Array:
        """(3, 3): a row of XYZ for each of R, G and B."""
        return primary_xyz(self.primaries, self.white)

    def xyz(self, rgb: Array) -> Array:
        """Return the XYZ of (colours, 3) codes from 0 to 1, with white at Y = 1."""
        return with_leak(self.curve.eotf(rgb), np.array(self.black)) @ self.matrix


def target_for(panel: PanelModel, name: str, white: str | None) -> Target:
    """Return the named target for this panel. `white` is the text that the user typed, if any."""
    xy = D65 if white is None else _white_point(white, panel)
    primaries = P3_PRIMARIES if name == "p3" else SRGB_PRIMARIES
    red, green, blue = ((x, y) for x, y in chromaticity(panel.primaries[:3]))
    try:
        for corners in (primaries, (red, green, blue)):
            check_gamut(corners, xy)
    except ConstraintError:
        raise InputError(
            "a white of x {:.4f} y {:.4f} lies outside the display's or the target's gamut.".format(
                *xy
            )
        ) from None
    label = _NAMES[name] + ("" if xy == D65 else " with white at x {:.4f} y {:.4f}".format(*xy))
    if name != "bt1886":
        return Target(label, primaries, xy, SrgbCurve())
    black = float(panel.black[1] / panel.white[1]) / brightest_white(panel, xy)
    signal = np.linspace(0, 1, 4081)
    above_black = (bt1886_nits(signal, black, 1) - black) / (1 - black)
    return Target(label, primaries, xy, MeasuredCurve(signal, above_black.clip(0, 1)), black)


def brightest_white(panel: PanelModel, white: Xy) -> float:
    """Return the panel's highest luminance at this white, as a share of its own white's."""
    return float(1 / np.linalg.solve(panel.primaries.T / panel.white[1], xyz_of(white)).max())


def _white_point(text: str, panel: PanelModel) -> Xy:
    word = text.strip().lower()
    if word == "native":
        x, y = panel.white[:2] / panel.white.sum()
        return float(x), float(y)
    if word in _WHITES:
        return _WHITES[word]
    if pair := re.fullmatch(r"\[? *(0?\.\d+) *[,; ] *(0?\.\d+) *\]?", word):
        return float(pair[1]), float(pair[2])
    kelvin = re.fullmatch(r"(\d{4,5}) ?k?", word)
    if kelvin and _DAYLIGHT_KELVIN[0] <= int(kelvin[1]) <= _DAYLIGHT_KELVIN[1]:
        return _daylight(int(kelvin[1]))
    raise InputError(
        f"--white is {quoted(text)}, but must be x,y such as 0.3127,0.329, "
        f"{', '.join(_WHITES).upper()}, native, or daylight from 4000K to 25000K."
    )


def _daylight(kelvin: int) -> Xy:
    """Return the chromaticity on CIE 15's daylight locus at this colour temperature."""
    terms = (
        (-4.607, 2.9678, 0.09911, 0.244063)
        if kelvin <= 7000
        else (-2.0064, 1.9018, 0.24748, 0.23704)
    )
    x = float(np.polyval(terms, 1000 / kelvin))
    return x, -3 * x * x + 2.87 * x - 0.275
