"""What the command line asks of the viewer."""

from dataclasses import dataclass, field
from pathlib import Path

from emulator._base.names import VersusMode
from emulator._output.request import Output
from emulator._sources.open import SourceOptions
from emulator._viewer.pane import ProfileRef

DEFAULT_SOURCE = "pattern:demo"


@dataclass(frozen=True)
class Settings:
    source: str
    profile: ProfileRef
    versus: ProfileRef | None = None
    versus_mode: VersusMode = "split"
    is_tour: bool = False
    output: Output = field(default_factory=Output)
    pursues: bool = False
    """Whether the pursuit view stands in for `output`'s, at its speed or else at the source's."""
    reading: SourceOptions = field(default_factory=SourceOptions)
    bits: int | None = None
    """The framebuffer depth to ask for. None takes the monitor's."""
    monitor: int = 0
    windowed: bool = False
    overlay: bool = True
    unpaced: bool = False
    slow: int = 1
    zoom: int | None = None
    """By default 1, or the largest that fits a panel of a native size."""
    frames: int | None = None
    seconds: float | None = None
    allow_python: bool = False
    cache_bytes: int = 1 << 30
    capture_folder: Path = Path()
