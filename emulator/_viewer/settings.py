"""What the command line asks of the viewer."""

from dataclasses import dataclass, field
from pathlib import Path

from emulator._output.request import Output
from emulator._sources.open import SourceOptions
from emulator._viewer.pane import ProfileRef

DEMO_SOURCE = "pattern:demo"
DEMO_PROFILES = tuple(ProfileRef(name, {"panel.row_coupling": 4}) for name in ("frc", "hi-frc"))
"""The coupling is stronger than on a real panel, so that the lines are plain on any monitor."""


@dataclass(frozen=True)
class Settings:
    source: str
    profile: ProfileRef
    versus: ProfileRef | None = None
    output: Output = field(default_factory=Output)
    reading: SourceOptions = field(default_factory=SourceOptions)
    bits: int | None = None
    """The framebuffer depth to ask for. None takes the monitor's."""
    monitor: int = 0
    windowed: bool = False
    overlay: bool = True
    unpaced: bool = False
    slow: int = 1
    zoom: int = 1
    frames: int | None = None
    seconds: float | None = None
    allow_python: bool = False
    cache_bytes: int = 1 << 30
    capture_folder: Path = Path()
