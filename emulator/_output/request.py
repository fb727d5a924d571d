"""What is asked of a back end: a stage, or a view on a monitor, perhaps zoomed."""

from dataclasses import dataclass, field
from numbers import Real

from emulator._base.errors import InputError, quoted
from emulator._base.names import DEFAULT_GAIN, VIEWS, View
from emulator._base.picture import Size
from emulator._profile.host import Host
from emulator._tables.build import Tables

STRIPES_FROM_ZOOM = 4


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

    def __post_init__(self) -> None:
        if self.view not in VIEWS:
            raise InputError(f"view is {quoted(self.view)}, but must be one of {', '.join(VIEWS)}.")
        if not (isinstance(self.gain, Real) and 0 < float(self.gain) <= 256):
            raise InputError(
                f"gain is {self.gain!r}, but must be a number above 0 and at most 256."
            )

    @property
    def last_stage(self) -> str:
        """The last stage that has to run."""
        if self.stage != "screen":
            return self.stage
        return "input" if self.view == "source" else "drive" if self.view == "signal" else "light"

    @property
    def needs_lc_state(self) -> bool:
        """Whether the result depends on where the liquid crystal was when the frame began."""
        return self.last_stage == "light" and (self.stage, self.view) != ("screen", "perceived")

    @property
    def shows_stripes(self) -> bool:
        zoom = self.viewport.zoom if self.viewport else 1
        return zoom >= STRIPES_FROM_ZOOM and self.view != "source"

    def period(self, tables: Tables) -> int:
        """The frames of one cycle of a still: the pipeline's, doubled if odd and polarity shows."""
        polar = self.last_stage == "light" and tables.light.vcom_offset != 0
        return tables.cycle if polar else tables.pipeline.period()

    def bits(self, tables: Tables) -> int | None:
        """The depth of the values, or None for light, which is floating point."""
        if self.stage == "light":
            return None
        return self.host.bits if self.stage == "screen" else tables.format(self.stage).bits

    def screen_size(self, tables: Tables, source: Size) -> Size:
        """The whole screen picture at zoom 1. A last odd column of RGBW takes two pixels too."""
        codes = tables.format(self.last_stage)
        return codes.columns(source[0]) * codes.span, source[1]


@dataclass(frozen=True)
class Stripes:
    """The layout of one magnified panel pixel, in monitor pixels. The rest is black matrix."""

    width: int
    height: int
    pitch: int
    lit_width: int
    lit_height: int
    order: tuple[int, ...]
    """The channel of each stripe, from the left."""

    @classmethod
    def of(cls, tables: Tables, zoom: int) -> "Stripes":
        width, channels = zoom * tables.format().span, tables.format().channels
        pitch = width // channels
        gap = max(1, pitch // 6) if pitch >= 3 else 0
        order = (2, 1, 0, 3) if tables.profile.panel.subpixels == "bgr" else (0, 1, 2, 3)
        return cls(width, zoom, pitch, pitch - gap, zoom - max(1, zoom // 10), order[:channels])
