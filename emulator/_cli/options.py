"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from emulator._base.names import BackendName, Subpixels, VersusMode, View

SOURCE_HELP = (
    "An image, a video, a folder or glob of images, a .npy array, pattern:NAME, "
    "screen:N, or - for raw or Y4M frames on standard input."
)

ProfileOption = Annotated[
    str, Option("--profile", "-p", metavar="NAME|FILE", help="A bundled profile or a TOML file.")
]
SetOption = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="SECTION.KEY=VALUE",
        help="Override a profile key, or drop a stage with SECTION=none. Repeatable.",
    ),
]
HostOption = Annotated[
    list[str] | None,
    Option(
        "--host",
        metavar="KEY=VALUE",
        help="Describe the monitor: primaries, white, gamma, nits, bits. Repeatable. nits=auto "
        "gives both sides one brightness scale, and nits=own scales each by itself.",
    ),
]
MonitorOption = Annotated[
    int, Option("--monitor", min=0, help="0 is the primary one; `doctor` lists them.")
]
ViewOption = Annotated[View, Option("--view", case_sensitive=False, help="What the monitor gets.")]
GainOption = Annotated[
    float, Option("--gain", help="How much the amplified view or a difference magnifies.")
]
SubpixelsOption = Annotated[
    Subpixels,
    Option("--subpixels", case_sensitive=False, help="Drawn from zoom 4, from zoom 2, or never."),
]
ExposureOption = Annotated[float, Option("--exposure", help="Multiply the light that is shown.")]
SpeedOption = Annotated[
    str | None,
    Option(
        "--speed",
        metavar="X[,Y]",
        help="Of the eye in the pursuit view, in pixels a frame. Default: the source's.",
    ),
]
VersusOption = Annotated[
    str | None, Option("--versus", metavar="NAME|FILE", help="A second profile, as side B.")
]
VersusSetOption = Annotated[
    list[str] | None,
    Option("--versus-set", metavar="SECTION.KEY=VALUE", help="--set for side B. Repeatable."),
]
VersusModeOption = Annotated[
    VersusMode, Option("--versus-mode", case_sensitive=False, help="How A and B are shown.")
]
BackendOption = Annotated[
    BackendName, Option("--backend", case_sensitive=False, help="The shaders, or numpy.")
]
SizeOption = Annotated[
    str | None, Option("--size", metavar="WxH", help="The size of a pattern, raw frames or --fit.")
]
FitOption = Annotated[
    bool, Option("--fit", help="Scale the source to the panel before the signal path.")
]
PixelFormatOption = Annotated[
    str, Option("--pixel-format", metavar="NAME", help="FFmpeg's name for raw frames' layout.")
]
AllowPythonOption = Annotated[
    bool, Option("--allow-python", help="Run the Python files of the profile's own stages.")
]
UnneededPythonOption = Annotated[bool, Option("--allow-python", hidden=True, expose_value=False)]
"""Commands that run no stage accept this flag and ignore it, so a script can pass it to all."""
DumpSizeOption = Annotated[str | None, Option("--size", metavar="WxH", help="A dump's size.")]
DumpChannelsOption = Annotated[
    int | None, Option("--channels", min=3, max=4, help="A dump's channels.")
]
DumpTypeOption = Annotated[
    Literal["u8", "u16le", "u16be", "f32", "i32"] | None,
    Option("--dump-type", help="A raw dump's samples. i32 is for any dump of a buffer."),
]
DumpPackedOption = Annotated[
    int | None,
    Option(
        "--dump-packed",
        min=0,
        max=16,
        metavar="BITS",
        help="Bits a channel if a word is a pixel; 0 if a sample.",
    ),
]
DumpRadixOption = Annotated[
    Literal["hex", "decimal", "binary"] | None, Option("--dump-radix", help="A text dump's words.")
]
JsonOption = Annotated[
    Path | None, Option("--json", metavar="FILE", help="Write the result as JSON.")
]
LimitsOption = Annotated[
    Path | None, Option("--limits", metavar="FILE", help="Check the figures against these.")
]
JunitOption = Annotated[
    Path | None, Option("--junit", metavar="FILE", help="Write the result as JUnit XML.")
]
