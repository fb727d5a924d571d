"""What the viewer is asked to show when it starts."""

from dataclasses import dataclass, field
from pathlib import Path

from emulator._base.names import VersusMode
from emulator._render.request import Output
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
    """Whether to show the pursuit view in place of `output.view`.

    The eye then moves at `output.speed`, or at the source's own speed if that is None.
    """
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
