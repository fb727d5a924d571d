"""The options that say how a source is read and shown, which several commands share."""

from typing import Annotated

from pydantic import Field

from emulator._base.errors import InputError
from emulator._base.fields import Flag, Number, Whole, Word, whole
from emulator._base.names import DEFAULT_GAIN, Subpixels, VersusMode, View
from emulator._base.options import SizeField, SpeedField, parsed_by
from emulator._base.wording import option
from emulator._commands.profiles import HostField, LoadingOptions, OverridesField
from emulator._profile.compiled import CompiledProfile
from emulator._profile.host import Host
from emulator._profile.load import AnyProfile
from emulator._render.request import Output, Speed
from emulator._sources.open import SourceOptions, Supplied

AnySource = str | Supplied
"""A source's name, or the frames that a script gives in place of one."""

OptionalProfileField = Annotated[
    AnyProfile | None,
    parsed_by(lambda value, _: None if isinstance(value, str) and not value else value),
]
"""An empty name, as from a shell variable that is not set, counts as no profile."""


def source_name(source: AnySource) -> str:
    return Supplied.NAME if isinstance(source, Supplied) else source


class ReadingOptions(LoadingOptions):
    """The options of every command that plays a source through a panel."""

    size: SizeField = None
    fit: Flag = False
    pixel_format: Annotated[str, Field(description="FFmpeg's name for a layout")] = "rgb24"

    def reading(self, source: AnySource, compiled: CompiledProfile | None) -> SourceOptions:
        """How to open the source. A profile may give the panel's native size."""
        native = compiled.profile.panel.size if compiled else None
        supplied = source if isinstance(source, Supplied) else None
        takes_pq = (compiled.takes_pq,) if compiled else ()
        return SourceOptions(self.size, self.fit, self.pixel_format, native, supplied, takes_pq)


class ShowOptions(ReadingOptions):
    """The options that `record` and `view` share."""

    view: Annotated[View, Word] = "light"
    gain: Annotated[Number, Field(description="a number")] = DEFAULT_GAIN
    subpixels: Annotated[Subpixels, Word] = "auto"
    exposure: Annotated[Number, Field(description="a number")] = 1
    speed: SpeedField = None
    versus: OptionalProfileField = None
    versus_overrides: OverridesField = None
    versus_mode: Annotated[VersusMode, Word] = "split"
    host: HostField = Field(default_factory=Host)
    slow: Annotated[Whole, whole(1, 1000)] = 1

    def requested_output(self, stage: str, view: View, speed: Speed | None) -> Output:
        return Output(stage, view, self.host, self.gain, None, self.subpixels, self.exposure, speed)

    def check_versus(self) -> None:
        """Refuse the options of side B if there is no side B."""
        if self.versus is None and (self.versus_overrides or self.versus_mode != "split"):
            name = "versus_overrides" if self.versus_overrides else "versus_mode"
            raise InputError(f"{option(name)} needs a {option('versus')} profile.")
