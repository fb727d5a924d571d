"""The `view` command: show a source in a window, as the panel would."""

import os
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import DirectoryPath, Field

from emulator._base.fields import Flag, Number, Whole, at_least, whole
from emulator._base.names import DEFAULT_PROFILE, LARGEST_ZOOM
from emulator._base.options import AsGiven, OptionalPathField
from emulator._base.wording import option
from emulator._commands.profiles import compiled_of
from emulator._commands.showing import AnySource, OptionalProfileField, ShowOptions, source_name
from emulator._files.writing import claim_outputs, json_text, write_file
from emulator._profile.load import AnyProfile
from emulator._viewer.app import run_viewer
from emulator._viewer.pane import ProfileRef
from emulator._viewer.settings import DEFAULT_SOURCE, BufferValue, Settings


class ViewOptions(ShowOptions):
    source: Annotated[AnySource | None, AsGiven] = None
    profile: OptionalProfileField = None
    stage: Annotated[str | None, Field(description="the name of a buffer")] = None
    windowed: Flag = False
    monitor: Annotated[Whole, at_least(0)] = 0
    overlay: Flag = True
    zoom: Annotated[Whole | None, whole(1, LARGEST_ZOOM)] = None
    unpaced: Flag = False
    frames: Annotated[Whole | None, at_least(1)] = None
    seconds: Annotated[Number | None, Field(gt=0, description="above 0")] = None
    stats: OptionalPathField = None
    cache_mb: Annotated[Whole, at_least(0)] = 1024
    capture_dir: Annotated[DirectoryPath, Field(description="a folder that exists")] = Path()


def view(options: ViewOptions) -> dict[str, Any]:
    """Run the window until it is closed, and return the rates that it measured."""
    options.check_versus()
    claim_outputs(options.stats)
    measured = run_viewer(_settings(options))
    if options.stats:
        write_file(options.stats, json_text(asdict(measured)))
    if measured.interrupted:
        raise KeyboardInterrupt
    return asdict(measured)


def _settings(options: ViewOptions) -> Settings:
    """Say what the viewer starts with. It gives its tour if there is nothing else to show."""
    source = DEFAULT_SOURCE if options.source is None else options.source
    profile = DEFAULT_PROFILE if options.profile is None else options.profile
    versus = None
    if options.versus is not None:
        versus = _ref(options.versus, options.versus_overrides)
        versus = replace(versus, set_by=option("versus_overrides"))
    pursues = options.view == "pursuit"
    is_chosen = options.source is not None or options.profile is not None or options.overrides
    view = "light" if pursues else options.view
    heat_map = None if options.stage is None else BufferValue.parse(options.stage)
    return Settings(
        source=source_name(source),
        profile=_ref(profile, options.overrides),
        versus=versus,
        versus_mode=options.versus_mode,
        is_tour=not (is_chosen or versus or pursues or heat_map or view == "backlight"),
        output=options.requested_output("screen", view, options.speed),
        pursues=pursues,
        heat_map=heat_map,
        reading=options.reading(source, None),
        bits=options.host.bits if "bits" in options.host.model_fields_set else None,
        monitor=options.monitor,
        windowed=options.windowed,
        overlay=options.overlay,
        unpaced=options.unpaced,
        slow=options.slow,
        zoom=options.zoom,
        frames=options.frames,
        seconds=options.seconds,
        allow_python=options.allow_python,
        cache_bytes=options.cache_mb << 20,
        capture_folder=options.capture_dir,
    )


def _ref(profile: AnyProfile, overrides: Mapping[str, Any] | None) -> ProfileRef:
    """A profile that is named stays a name, so that the viewer can reload it when it is saved."""
    if isinstance(profile, str | os.PathLike):
        return ProfileRef(os.fspath(profile), overrides or {})
    loaded = compiled_of(profile).profile
    return ProfileRef(loaded.name, overrides or {}, loaded)
