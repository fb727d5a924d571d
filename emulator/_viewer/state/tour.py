"""The tour that `panelemu view` gives without a source. Each scene shows one emulated effect."""

from dataclasses import dataclass, replace
from typing import Any

from emulator._base.names import Subpixels, VersusMode
from emulator._base.picture import Size
from emulator._base.resources import ASSETS
from emulator._profile.host import NitsWord
from emulator._viewer.pane import ProfileRef
from emulator._viewer.settings import Settings


@dataclass(frozen=True)
class Scene:
    """A source under two profiles, `a` and `b`, with a caption that explains the difference."""

    title: str
    caption: str
    source: str
    a: ProfileRef
    b: ProfileRef
    mode: VersusMode = "side-by-side"
    size: Size | None = None
    zoom: int | None = None
    subpixels: Subpixels = "auto"
    exposure: float = 1
    nits: float | NitsWord | None = None
    pursues: bool = False

    def applied_to(self, given: Settings) -> Settings:
        """Return this scene's settings. A zoom, size or look from the command line is kept."""
        output = given.output
        output = replace(
            output,
            host=output.host.with_nits(output.host.nits or self.nits),
            subpixels=self.subpixels if output.subpixels == "auto" else output.subpixels,
            exposure=self.exposure if output.exposure == 1 else output.exposure,
        )
        return replace(
            given,
            source=self.source,
            profile=self.a,
            versus=self.b,
            versus_mode=self.mode,
            zoom=given.zoom or self.zoom,
            reading=replace(given.reading, size=given.reading.size or self.size),
            output=output,
            pursues=self.pursues,
        )


_STRONG_COUPLING: dict[str, Any] = {"panel.row_coupling": 4}
_SLOW_CRYSTAL: dict[str, Any] = {"panel.rise_ms": 30, "panel.fall_ms": 30}
_LEAKY_ZONES: dict[str, Any] = {"zones.size": [24, 22], "panel.contrast": 200}
_DEMURA = str(ASSETS / "examples" / "demura" / "demura.toml")

SCENES = (
    Scene(
        "Banding, and FRC",
        "Six bits show the darkest 48 greys as 12 bands. On the right, frame rate control flickers "
        "pixels between two levels, and the ramp is smooth. Both are brightened to be seen.",
        "pattern:near-black:48",
        ProfileRef("truncate"),
        ProfileRef("frc"),
        exposure=32,
    ),
    Scene(
        "FRC, and Hi-FRC",
        "Conventional FRC draws a dark line at every fourth grey, because those rows carry DC. "
        "Hi-FRC has none. The panel's sensitivity to DC is exaggerated.",
        "pattern:ramp-vertical",
        ProfileRef("frc", _STRONG_COUPLING),
        ProfileRef("hi-frc", _STRONG_COUPLING),
    ),
    Scene(
        "The sRGB mode",
        "This panel is too blue, too vivid and too light in its mid-tones. On the right, gamma "
        "tables and a matrix bring the same panel back to sRGB.",
        "pattern:still-life",
        ProfileRef("srgb-before"),
        ProfileRef("srgb-after"),
    ),
    Scene(
        "RGBW on a picture",
        "A white subpixel adds half as much light again to white and pale colours. It cannot help "
        "full ones, which look duller beside them. On the right is RGB of the same primaries.",
        "pattern:still-life",
        ProfileRef("rgbw-lcd"),
        ProfileRef("ideal"),
        subpixels="off",
        nits=380.0,
    ),
    Scene(
        "RGBW on text",
        "Two pixels share one R, G, B and W. Rendered by luminance ratio, the triad carries one "
        "and W the other, so strokes stay in place. The older average, on the right, moves them. "
        "The green text is illegible on both sides: W cannot help a pure colour, so it has only "
        "one subpixel for every two pixels.",
        "pattern:text",
        ProfileRef("rgbw-lcd"),
        ProfileRef("rgbw-lcd", {"rgbw.method": "average"}),
        zoom=3,
    ),
    Scene(
        "Subpixel rendering",
        "A PenTile pixel has green, but only one of red and blue. On the left, a white diagonal, "
        "as in X or K, meets only red or only blue. On the right, the spr stage lights the "
        "neighbours' subpixels too, which keeps the colour but softens the stroke. Green needs no "
        "help. Press o to see both from a distance.",
        "pattern:text",
        ProfileRef("pentile", {"spr": False}),
        ProfileRef("pentile"),
        zoom=6,
    ),
    Scene(
        "Subpixels",
        "A WOLED has R, W, B and G in a row, and a QD-OLED has a triangle, which leaves green "
        "along the top of a white stroke and magenta below. Scroll to zoom, and drag to pan.",
        "pattern:text",
        ProfileRef("woled"),
        ProfileRef("qd-oled"),
        size=(60, 52),
        zoom=18,
    ),
    Scene(
        "Overdrive",
        "Dark shapes move to the right, shown as an eye that follows them sees them. Slow crystals "
        "leave a dark smear behind them. On the right, far too much overdrive pushes the crystals "
        "past their target, and the smear turns into a bright halo.",
        "pattern:moving-shapes:110,20",
        ProfileRef("va", _SLOW_CRYSTAL),
        ProfileRef("overdrive", _SLOW_CRYSTAL | {"overdrive.strength": 7}),
        zoom=2,
        pursues=True,
    ),
    Scene(
        "Hold, and strobe",
        "The eye follows a moving picture again. A backlight that stays on smears it, even with "
        "fast crystals. On the right, the same panel flashes once in each frame, and is sharp. "
        "It is also far dimmer, so each side has its own brightness scale. Press l to share one.",
        "pattern:moving-shapes",
        ProfileRef("strobed", {"panel.duty": 1}),
        ProfileRef("strobed"),
        nits="own",
        zoom=2,
        pursues=True,
    ),
    Scene(
        "PWM, and strobe",
        "Dimming by PWM flashes the backlight several times in each frame, here three. The moving "
        "eye catches each flash in another place, and sees three copies. The strobe gives one.",
        "pattern:moving-shapes",
        ProfileRef("strobed", {"panel.pwm_hz": 180}),
        ProfileRef("strobed"),
        zoom=2,
        pursues=True,
    ),
    Scene(
        "Mura, and demura",
        "This should be one flat, dark grey, but the panel has clouds and bands, called mura. On "
        "the right, a stage corrects the same panel from tables. Both are brightened to be seen.",
        "pattern:flat:20",
        ProfileRef(_DEMURA, {"pipeline": []}),
        ProfileRef(_DEMURA),
        exposure=64,
    ),
    Scene(
        "The OLED's limiter",
        "An OLED dims as more of it is bright: this white falls from 1027 to 251 cd/m² as the "
        "window grows. On the right is the same panel without its limiter.",
        "pattern:growing-window",
        ProfileRef("oled-hdr"),
        ProfileRef("oled-hdr", {"limiter": False}),
    ),
    Scene(
        "Local dimming",
        "The lamps behind black zones are off, so a halo follows each star. On the right the lamps "
        "fade slowly, and the halos trail. The leak at black is exaggerated and brightened. "
        "Press V for the backlight, or j for the zones.",
        "pattern:moving-stars:4",
        ProfileRef("mini-led", _LEAKY_ZONES),
        ProfileRef("mini-led", _LEAKY_ZONES | {"levels.fall": 0.03}),
        exposure=256,
    ),
)
