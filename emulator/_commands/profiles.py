"""The options that choose a profile, change its keys and describe the monitor."""

import os
from collections.abc import Mapping
from typing import Annotated, Any

from emulator._base.errors import InputError, quoted
from emulator._base.fields import Flag
from emulator._base.options import AsGiven, Options, parsed_by
from emulator._files.guard import note_input
from emulator._profile.compiled import CompiledProfile, compile_profile
from emulator._profile.document import keys_from
from emulator._profile.host import Host, make_host
from emulator._profile.load import AnyProfile, profile_files, read_profile
from emulator._profile.schema import Profile


def host_from(value: Any, name: str = "host") -> Host:
    return make_host(keys_from(value, name))


ProfileField = Annotated[AnyProfile, AsGiven]
OverridesField = Annotated[dict[str, Any] | None, parsed_by(keys_from)]
HostField = Annotated[Host, parsed_by(host_from)]


class LoadingOptions(Options):
    """The options that apply to every profile that a command loads."""

    overrides: OverridesField = None
    """Single keys to change, such as {"panel.gamma": 2.4}. Users know this as `--set`."""
    allow_python: Flag = False

    def load(self, profile: AnyProfile) -> CompiledProfile:
        return compiled_of(profile, self.overrides, self.allow_python)


def compiled_of(
    profile: AnyProfile,
    overrides: Mapping[str, Any] | None = None,
    allow_python: bool = False,
    set_by: str | None = None,
) -> CompiledProfile:
    """Compile a profile that is given as a name, a path, a dictionary or a loaded `Profile`."""
    if isinstance(profile, Profile) and not (overrides or allow_python):
        note_input(*profile_files(profile))  # It was read earlier, but its files are still inputs.
        return compile_profile(profile)
    return compile_profile(read_profile(checked_profile(profile), overrides, allow_python, set_by))


def checked_profile(profile: AnyProfile) -> AnyProfile:
    if not isinstance(profile, str | os.PathLike | Mapping | Profile):
        raise InputError(
            f"the profile is {quoted(profile)}, but must be a name, a path or a dictionary."
        )
    return profile
