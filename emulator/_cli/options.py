"""The options that several commands share, and their conversion."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from emulator._base.errors import InputError, quoted
from emulator._base.limits import check_picture_size
from emulator._base.names import BackendName, View

if TYPE_CHECKING:
    from emulator._profile.host import Host
    from emulator._sources.open import SourceOptions
    from emulator._tables.build import Tables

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
        help="Describe the monitor: primaries, white, gamma, nits, bits. Repeatable.",
    ),
]
MonitorOption = Annotated[
    int, Option("--monitor", min=0, help="0 is the primary one; `doctor` lists them.")
]
ViewOption = Annotated[View, Option("--view", help="What the monitor gets.")]
GainOption = Annotated[float, Option("--gain", help="How much the amplified view magnifies.")]
BackendOption = Annotated[BackendName, Option("--backend", help="The shaders, or numpy.")]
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
UnneededPythonOption = Annotated[bool, Option("--allow-python", hidden=True)]
"""For commands that read a profile but run no stage, so that a script can pass it to all."""
JsonOption = Annotated[
    Path | None, Option("--json", metavar="FILE", help="Write the result as JSON.")
]
JunitOption = Annotated[
    Path | None, Option("--junit", metavar="FILE", help="Write the result as JUnit XML.")
]


def tables_from(profile: str, settings: list[str] | None, allow_python: bool = False) -> "Tables":
    from emulator._profile.document import parse_settings
    from emulator._tables.build import load_tables

    return load_tables(profile, parse_settings(settings or (), "--set"), allow_python)


def host_from(settings: list[str] | None) -> "Host":
    from emulator._profile.document import parse_settings
    from emulator._profile.host import make_host

    return make_host(parse_settings(settings or (), "--host"))


def size_from(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    match = re.fullmatch(r"\s*([0-9]{1,12})\s*[xX×]\s*([0-9]{1,12})\s*", text)
    if match is None:
        raise InputError(f"--size is {quoted(text)}, but must be WxH, such as 1920x1080.")
    check_picture_size(int(match[1]), int(match[2]), "--size")
    return int(match[1]), int(match[2])


def source_options(size: str | None, fit: bool, pixel_format: str) -> "SourceOptions":
    from emulator._sources.open import SourceOptions

    return SourceOptions(size_from(size), fit, pixel_format)
