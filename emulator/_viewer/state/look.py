"""How the panel is looked at: the view, the exposure, subpixels, and the eye's motion."""

from dataclasses import replace
from fractions import Fraction

from emulator._base import limits
from emulator._base.errors import InputError
from emulator._base.names import VIEWS, Subpixels, View
from emulator._profile.host import NitsWord
from emulator._render.request import EXPOSURES, MAX_GAIN, Output
from emulator._sources.source import Source
from emulator._viewer.state.interaction import Notices, neighbour

_SUBPIXELS: tuple[Subpixels, ...] = ("auto", "off", "on")


class Look:
    def __init__(self, output: Output, notices: Notices) -> None:
        self.output, self._notices = output, notices
        self.given_speed = output.speed
        """The speed that the user chose for the eye. If it is None, the eye follows the source."""
        self.lens_stops = 0.0
        """The user's correction of the magnifier's automatic exposure, in stops."""
        self._other_exposure = 1.0
        """The exposure of the backlight view, or while that is shown, of the other views."""
        nits = output.host.nits
        self._given_nits = None if isinstance(nits, str) else nits
        self._note_flicker()

    @property
    def is_pursuing(self) -> bool:
        return self.output.view == "pursuit"

    def next_view(self, direction: int, has_backlight: bool) -> None:
        views: tuple[View, ...] = (*VIEWS, "backlight") if has_backlight else VIEWS
        self._set_view(neighbour(views, self.output.view, direction))
        self._note_flicker()

    def leave_backlight_view(self) -> None:
        """Go back to the light, and say why, once no side has a backlight."""
        if self.output.shows_backlight:
            self._set_view("light")
            self._notices.say("This profile has no panel.backlight, so the light view is shown.")

    def next_subpixels(self) -> None:
        self.output = replace(self.output, subpixels=neighbour(_SUBPIXELS, self.output.subpixels))
        self._notices.say(f"Subpixels: {self.output.subpixels}")

    def scale(self, has_two_sides: bool) -> float | NitsWord:
        """Return the `host.nits` that is in force. Two sides share one scale by default."""
        return self.output.host.nits or ("auto" if has_two_sides else "own")

    def next_scale(self, has_two_sides: bool) -> None:
        """Step through auto, own, and the number that the user gave, if there is one."""
        scales: list[float | NitsWord] = ["auto", "own", *filter(None, [self._given_nits])]
        nits = neighbour(scales, self.scale(has_two_sides))
        self.output = replace(self.output, host=self.output.host.with_nits(nits))
        name = nits if isinstance(nits, str) else f"{nits:g} cd/m²"
        self._notices.say(f"Brightness scale: {name}")

    def scale_gain(self, factor: float) -> None:
        self.output = replace(self.output, gain=min(max(self.output.gain * factor, 1), MAX_GAIN))
        self._notices.say(f"Differences are magnified {self.output.gain:g} times")

    def expose(self, stops: float, in_lens: bool) -> None:
        """Change the exposure of the magnifier, or else of the whole picture, by some stops."""
        if not self.output.has_exposure:
            raise InputError(f"The {self.output.view} view has no exposure.")
        if in_lens:
            self.lens_stops = min(max(self.lens_stops + stops, -8), 8)
        else:
            exposure = self.output.exposure * 2**stops
            self.output = replace(self.output, exposure=clamped_exposure(exposure))

    def reset_exposure(self) -> None:
        self.output, self.lens_stops = replace(self.output, exposure=1), 0

    def pursue(self, source: Source, refresh: Fraction | None) -> None:
        """Switch to the pursuit view, at the user's speed or else at the source's own."""
        from emulator._sources.motion import measured_speed

        speed = self.given_speed or measured_speed(source, refresh)
        self.output = replace(self.output, speed=speed)
        self._set_view("pursuit")

    def stop_pursuit(self) -> None:
        if self.is_pursuing:
            self._set_view("light")

    def change_speed(self, step: int) -> None:
        """Switch to the pursuit view, and add `step` pixels a frame to the horizontal speed."""
        across, down = self.output.speed or (0, 0)
        across = min(max(round(across) + step, -limits.PURSUIT_SPEED), limits.PURSUIT_SPEED)
        self.given_speed = (across, down)
        self.output = replace(self.output, speed=self.given_speed)
        self._set_view("pursuit")

    def _set_view(self, view: View) -> None:
        """The backlight has an exposure of its own, as one that shows a halo would wash it out."""
        exposure = self.output.exposure
        if (view == "backlight") != self.output.shows_backlight:
            exposure, self._other_exposure = self._other_exposure, exposure
        self.output = replace(self.output, view=view, exposure=exposure)

    def _note_flicker(self) -> None:
        if self.output.view == "amplified":
            self._notices.warn_of_flicker()


def clamped_exposure(exposure: float) -> float:
    """Keep an exposure in range. Half stops that cancel give exactly 1, despite rounding errors."""
    return min(max(1 if abs(exposure - 1) < 1e-9 else exposure, EXPOSURES[0]), EXPOSURES[1])
