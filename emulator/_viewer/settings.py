"""What the viewer is asked to show when it starts."""

from dataclasses import dataclass, field
from pathlib import Path

from emulator._base.errors import InputError, quoted
from emulator._base.fields import as_name
from emulator._base.names import VersusMode
from emulator._base.wording import option
from emulator._profile.compiled import CompiledProfile
from emulator._render.request import Output
from emulator._sources.open import SourceOptions
from emulator._stages.buffers import CELL_VALUES, no_such_buffer
from emulator._viewer.pane import ProfileRef

DEFAULT_SOURCE = "pattern:demo"


@dataclass(frozen=True)
class BufferValue:
    """One of the four values in the cells of a buffer. It is written as in GLSL, say "zones.z"."""

    name: str
    index: int = 0

    @classmethod
    def parse(cls, text: str) -> "BufferValue":
        name, dot, letter = as_name(text).partition(".")
        if dot and letter not in tuple(CELL_VALUES):
            raise InputError(
                f"{option('stage')} is {quoted(text)}, but a cell's values are x, y, z and w."
            )
        return cls(name, CELL_VALUES.index(letter) if dot else 0)

    def __str__(self) -> str:
        return f"{self.name}.{CELL_VALUES[self.index]}"


@dataclass(frozen=True)
class Settings:
    source: str
    profile: ProfileRef
    versus: ProfileRef | None = None
    versus_mode: VersusMode = "split"
    is_tour: bool = False
    output: Output = field(default_factory=Output)
    pursues: bool = False
    """Whether to show the pursuit view in place of `output.view`.

    The eye then moves at `output.speed`, or at the source's own speed if that is None.
    """
    heat_map: BufferValue | None = None
    """What to show in place of the picture."""
    reading: SourceOptions = field(default_factory=SourceOptions)
    bits: int | None = None
    """The framebuffer depth to ask for. With None, the monitor's depth is used."""
    monitor: int = 0
    windowed: bool = False
    overlay: bool = True
    unpaced: bool = False
    slow: int = 1
    zoom: int | None = None
    """The first zoom. None means 1, or the largest that fits if the panel has a native size."""
    frames: int | None = None
    seconds: float | None = None
    allow_python: bool = False
    cache_bytes: int = 1 << 30
    capture_folder: Path = Path()

    def check_against(self, a: CompiledProfile, b: CompiledProfile | None) -> None:
        """Refuse a view or a heat map of something that the profiles do not have."""
        if self.output.shows_backlight and not has_backlight(a, b):
            raise InputError(
                f"{option('view', 'backlight')} needs a profile with panel.backlight, such as "
                f"mini-led. The lamp of {a.profile.name} is always fully on."
            )
        if self.heat_map and self.heat_map.name not in a.pipeline.writers:
            error = no_such_buffer(option("stage"), self.heat_map.name, a.pipeline.writers, ())
            raise InputError(f"{error.key} {error}.")


def has_backlight(*sides: CompiledProfile | None) -> bool:
    """Whether any side has a backlight that dims. One that is bypassed counts too."""
    return any(side.profile.panel.backlight for side in sides if side)
