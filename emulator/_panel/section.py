"""The [panel] section of a profile: the panel's own keys, and those of every effect."""

import re
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from emulator._base import limits
from emulator._base.fields import ConstraintError, Number, Section, Whole, as_size, number, whole
from emulator._panel.apertures import ApertureKeys
from emulator._panel.backlight import BacklightKeys
from emulator._panel.colour import BrightnessKeys, ColourKeys, WhiteSubpixelKeys
from emulator._panel.inversion import InversionKeys
from emulator._panel.layout import LayoutKeys
from emulator._panel.leak import LeakKeys
from emulator._panel.maps import MapKeys
from emulator._panel.pulses import PulseKeys, Pulses
from emulator._panel.response import ResponseKeys
from emulator._panel.row_coupling import RowCouplingKeys
from emulator._panel.transfer import TransferKeys
from emulator._panel.vcom import VcomKeys

_Depth = Annotated[Whole, whole(1, 16)]
_SideLength = Annotated[Whole, whole(1, limits.PICTURE_SIDE)]


def _as_depths(value: Any) -> Any:
    """Accept 5-6-5 as it is printed, and turn three equal depths into one."""
    if isinstance(value, str) and re.fullmatch(r"\d+([-:,] ?\d+){2}", value.strip()):
        value = [int(word) for word in re.findall(r"\d+", value)]
    if isinstance(value, list | tuple) and len(value) == 3 and value[0] == value[1] == value[2]:
        return value[0]
    return value


class _FormatKeys(Section):
    bits: Annotated[
        _Depth | tuple[_Depth, _Depth, _Depth],
        BeforeValidator(_as_depths),
        Field(description="a whole number from 1 to 16, or three such as [5, 6, 5]"),
    ]
    size: Annotated[
        tuple[_SideLength, _SideLength] | None,
        BeforeValidator(as_size),
        Field(description=f"[width, height], each from 1 to {limits.PICTURE_SIDE}"),
    ] = None
    refresh_hz: Annotated[Number, number(1, 1000, "Hz")] = 60.0

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if self.size and self.size[0] * self.size[1] > limits.PICTURE_PIXELS:
            raise ConstraintError("size", f"is past the limit of {limits.PICTURE_PIXELS:,} pixels")
        return self


# Pydantic lists the keys from the last base to the first, and users see them in that order.
class PanelSection(
    MapKeys,
    PulseKeys,
    BacklightKeys,
    LayoutKeys,
    ApertureKeys,
    WhiteSubpixelKeys,
    RowCouplingKeys,
    VcomKeys,
    InversionKeys,
    ResponseKeys,
    ColourKeys,
    LeakKeys,
    BrightnessKeys,
    TransferKeys,
    _FormatKeys,
):
    FILE_KEYS: ClassVar[tuple[str, ...]] = ("curve_file", "subpixels", "offset_map", "gain_map")
    """The keys that name files. `subpixels` does so only when its value ends in .png."""
    RIVALS: ClassVar[tuple[str, ...]] = ("gamma", "curve_file")
    """Giving one of these drops the other, if that was inherited."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.pulses_at(self.refresh_hz)
        self.check_layout()
        if self.layout and self.subpixels not in ("rgb", "rgbw", *self.files):
            raise ConstraintError(
                "subpixels",
                f'is "{self.subpixels}", but panel.layout places the stripes. Set it to "rgb", or '
                "to a PNG of the whole tile",
            )
        return self

    @property
    def pulses(self) -> Pulses:
        return self.pulses_at(self.refresh_hz)

    @property
    def mean_white_nits(self) -> float:
        """The luminance of white over a whole frame. `white_nits` is that while it is lit."""
        return self.white_nits * self.duty

    @property
    def depths(self) -> tuple[int, ...]:
        """The bits of R, G and B."""
        return self.bits if isinstance(self.bits, tuple) else (self.bits,) * 3

    @property
    def files(self) -> list[Path]:
        values = (getattr(self, key) for key in self.FILE_KEYS)
        return [each for each in values if isinstance(each, Path)]
