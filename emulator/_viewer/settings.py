"""What a command or a script asks of the viewer."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

from pydantic import DirectoryPath, Field

from emulator._base.fields import Flag, Number, Whole, at_least, whole
from emulator._base.names import DEFAULT_PROFILE, LARGEST_ZOOM, VersusMode
from emulator._render.options import ShowOptions
from emulator._render.request import Output
from emulator._sources.open import SourceOptions, Supplied
from emulator._viewer.pane import ProfileRef

DEFAULT_SOURCE = "pattern:demo"

_AS_THEY_ARE = (
    *("versus_mode", "monitor", "windowed", "overlay", "unpaced", "slow", "zoom"),
    *("frames", "seconds", "allow_python"),
)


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


class ViewOptions(ShowOptions):
    windowed: Flag = False
    monitor: Annotated[Whole, at_least(0)] = 0
    overlay: Flag = True
    zoom: Annotated[Whole | None, whole(1, LARGEST_ZOOM)] = None
    unpaced: Flag = False
    frames: Annotated[Whole | None, at_least(1)] = None
    seconds: Annotated[Number | None, Field(gt=0, description="above 0")] = None
    cache_mb: Annotated[Whole, at_least(0)] = 1024
    capture_dir: Annotated[DirectoryPath, Field(description="a folder that exists")] = Path()
    allow_python: Flag = False

    def settings(
        self,
        source: str | None,
        profile: ProfileRef | None,
        versus: ProfileRef | None,
        supplied: Supplied | None = None,
    ) -> Settings:
        """With no source and no profile, it is the tour."""
        self.check_versus(versus is not None)
        pursues = self.view == "pursuit"
        return Settings(
            source=DEFAULT_SOURCE if source is None else source,
            profile=profile or ProfileRef(DEFAULT_PROFILE),
            versus=versus,
            is_tour=source is None and not (pursues or profile or versus),
            output=self.output("screen", "light" if pursues else self.view, self.speed),
            pursues=pursues,
            reading=SourceOptions(self.size, self.fit, self.pixel_format, supplied=supplied),
            bits=self.host.bits if "bits" in self.host.model_fields_set else None,
            cache_bytes=self.cache_mb << 20,
            capture_folder=self.capture_dir,
            **{name: getattr(self, name) for name in _AS_THEY_ARE},
        )
