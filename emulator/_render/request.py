"""A request to a back end: the codes or light of a stage, or a view on a monitor."""

import math
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import get_args

from emulator._base import limits
from emulator._base.errors import InputError, quoted
from emulator._base.names import DEFAULT_GAIN, SUBPIXELS, Subpixels, View
from emulator._base.picture import Size
from emulator._panel.apertures import STRIPES_FROM_ZOOM
from emulator._profile.compiled import CompiledProfile
from emulator._profile.host import Host

MAX_GAIN = 256
EXPOSURES = (1 / 16, 256)

Speed = tuple[float, float]
"""A speed to the right and down, in source pixels for each panel frame."""


@dataclass(frozen=True)
class Viewport:
    """A rectangle of the screen picture magnified `zoom` times, in magnified pixels."""

    zoom: int
    left: int
    top: int
    width: int
    height: int


@dataclass(frozen=True)
class Output:
    stage: str = "screen"
    view: View = "light"
    host: Host = field(default_factory=Host)
    gain: float = DEFAULT_GAIN
    """How much the `amplified` view magnifies."""
    viewport: Viewport | None = None
    subpixels: Subpixels = "auto"
    exposure: float = 1
    """What the light is multiplied by, in the views that show it."""
    speed: Speed | None = None
    """The speed of the eye in the `pursuit` view."""
    frames_pursued: int = 0
    """The number of frames for which the eye has been moving."""

    def __post_init__(self) -> None:
        for name, choices in (("view", get_args(View)), ("subpixels", SUBPIXELS)):
            if (value := getattr(self, name)) not in choices:
                raise InputError(
                    f"{name} is {quoted(value)}, but must be one of {', '.join(choices)}."
                )
        if not (isinstance(self.gain, Real) and 0 < float(self.gain) <= MAX_GAIN):
            raise InputError(
                f"gain is {self.gain!r}, but must be a number above 0 and at most {MAX_GAIN}."
            )
        if not EXPOSURES[0] <= self.exposure <= EXPOSURES[1]:
            raise InputError(
                "exposure is {}, but must be from {:g} to {:g}.".format(self.exposure, *EXPOSURES)
            )
        if self.view == "pursuit" and self.speed is None:
            raise InputError("the pursuit view needs a speed, in pixels a frame.")
        if not all(abs(each) <= limits.PURSUIT_SPEED for each in self.speed or ()):
            raise InputError(
                f"speed is {self.speed}, past the limit of {limits.PURSUIT_SPEED} pixels a frame."
            )

    @property
    def last_stage(self) -> str:
        """The last stage that has to run."""
        if self.stage != "screen":
            return self.stage
        return "input" if self.view == "source" else "drive" if self.view == "signal" else "light"

    @property
    def shows_light(self) -> bool:
        """Whether the monitor is to give the panel's light, and not codes or deviations."""
        return self.stage == "screen" and self.view in ("light", "perceived", "pursuit")

    @property
    def shows_backlight(self) -> bool:
        """Whether the result is the backlight B alone. The stage `light` gives it as floats."""
        return self.last_stage == "light" and self.view == "backlight"

    @property
    def has_exposure(self) -> bool:
        """Whether `exposure` changes the result."""
        return self.shows_light or (self.stage == "screen" and self.shows_backlight)

    @property
    def needs_lc_state(self) -> bool:
        """Whether the result depends on where the liquid crystal was when the frame began."""
        is_mean = (self.stage, self.view) == ("screen", "perceived")
        return self.last_stage == "light" and not (is_mean or self.shows_backlight)

    @property
    def needs_mean(self) -> bool:
        """Whether the result depends on the light averaged over a cycle."""
        return self.stage == "screen" and self.view in ("perceived", "amplified")

    def is_distant(self, compiled: CompiledProfile) -> bool:
        """Whether subpixels blend, as they do from a distance and for a moving eye.

        Those that neighbours share also blend until the zoom is large enough to draw them.
        """
        blends = self.subpixels == "off" or self.view == "pursuit"
        blends |= compiled.light.layout.is_shared and not self.shows_apertures
        return self.last_stage == "light" and blends and not self.shows_backlight

    @property
    def shows_apertures(self) -> bool:
        is_smooth = self.view in ("source", "pursuit", "backlight")
        if self.subpixels == "off" or is_smooth or not self.viewport:
            return False
        return self.viewport.zoom >= (2 if self.subpixels == "on" else STRIPES_FROM_ZOOM)

    def in_frame(self, frame: int) -> "Output":
        """Put the eye where it is in this frame.

        A back end could not work that out, because it gets frame numbers modulo the cycle.
        """
        return replace(self, frames_pursued=frame) if self.view == "pursuit" else self

    def period(self, *panels: CompiledProfile) -> int:
        """The number of frames after which this output repeats for a still, on all the panels.

        That is the pipeline's period, doubled if it is odd and the two polarities differ in light.
        """
        return math.lcm(
            *(
                each.cycle
                if self.last_stage == "light" and each.light.shows_polarity
                else each.pipeline.period()
                for each in panels
            )
        )

    def bits(self, compiled: CompiledProfile) -> int | None:
        """The depth of the values, or None for light, which is floating point.

        A buffer's values have 32 bits, and are signed.
        """
        if self.stage in compiled.pipeline.writers:
            return 32
        if self.stage == "light":
            return None
        return self.host.bits if self.stage == "screen" else compiled.format(self.stage).bits

    def screen_size(self, compiled: CompiledProfile, source: Size) -> Size:
        """The size of the whole picture at zoom 1. Paired RGBW rounds the width up to even."""
        codes = compiled.format(self.last_stage)
        return codes.columns(source[0]) * codes.span, source[1]
