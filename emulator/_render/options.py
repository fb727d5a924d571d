"""The options that say how a source is read and shown, which `record` and `view` share."""

from typing import Annotated, Any

from pydantic import Field, PlainValidator

from emulator._base.errors import InputError
from emulator._base.fields import Flag, Number, Whole, Word, whole
from emulator._base.names import DEFAULT_GAIN, Subpixels, VersusMode, View
from emulator._base.options import Options, SizeField, SpeedField
from emulator._base.wording import option
from emulator._profile.document import keys_from
from emulator._profile.host import Host, make_host
from emulator._render.request import Output, Speed


def _as_host(value: Any) -> Host:
    return make_host(keys_from(value, "host"))


class ShowOptions(Options):
    view: Annotated[View, Word] = "light"
    gain: Annotated[Number, Field(description="a number")] = DEFAULT_GAIN
    subpixels: Annotated[Subpixels, Word] = "auto"
    exposure: Annotated[Number, Field(description="a number")] = 1
    speed: SpeedField = None
    versus_mode: Annotated[VersusMode, Word] = "split"
    host: Annotated[Host, PlainValidator(_as_host)] = Field(default_factory=Host)
    slow: Annotated[Whole, whole(1, 1000)] = 1
    size: SizeField = None
    fit: Flag = False
    pixel_format: Annotated[str, Field(description="FFmpeg's name for a layout")] = "rgb24"

    def output(self, stage: str, view: View, speed: Speed | None) -> Output:
        return Output(stage, view, self.host, self.gain, None, self.subpixels, self.exposure, speed)

    def check_versus(self, has_versus: bool) -> None:
        if not has_versus and self.versus_mode != "split":
            raise InputError(f"{option('versus_mode')} needs a {option('versus')} profile.")
