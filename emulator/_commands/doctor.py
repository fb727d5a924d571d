"""The `doctor` command: say whether this machine can show a panel faithfully."""

from dataclasses import asdict
from typing import Annotated

from pydantic import Field

from emulator._base.fields import Whole, at_least
from emulator._base.names import DEFAULT_PROFILE
from emulator._base.options import OptionalPathField
from emulator._commands.profiles import HostField, LoadingOptions, ProfileField
from emulator._files.writing import claim_outputs, json_text, write_file
from emulator._profile.host import Host
from emulator._viewer.doctor import Diagnosis, examine


class DoctorOptions(LoadingOptions):
    profile: ProfileField = DEFAULT_PROFILE
    host: HostField = Field(default_factory=Host)
    monitor: Annotated[Whole, at_least(0)] = 0
    json_file: OptionalPathField = None


def doctor(options: DoctorOptions) -> Diagnosis:
    compiled = options.load(options.profile)
    claim_outputs(options.json_file)
    diagnosis = examine(compiled, options.host, options.monitor)
    if options.json_file:
        write_file(options.json_file, json_text(asdict(diagnosis)))
    return diagnosis
