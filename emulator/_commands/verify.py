"""The `verify` command: check that the shaders equal numpy, stage by stage."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Annotated

from pydantic import Field

from emulator._base.errors import InputError, warn
from emulator._base.fields import Flag, Whole, at_least
from emulator._base.names import DEFAULT_PROFILE
from emulator._base.options import OptionalPathField
from emulator._base.progress import Progress, watched
from emulator._base.wording import option
from emulator._commands.junit import Case, junit_text
from emulator._commands.profiles import HostField
from emulator._commands.showing import ReadingOptions
from emulator._files.writing import claim_outputs, json_text, write_file
from emulator._profile.compiled import CompiledProfile
from emulator._profile.host import Host
from emulator._profile.load import bundled_names
from emulator._render.gpu.context import headless_gpu
from emulator._sources.open import open_source
from emulator._verify import trials
from emulator._verify.stimulus import ALL_COLOURS_PARTS
from emulator._verify.trials import Trial, Verdict


class VerifyOptions(ReadingOptions):
    source: str | None = None
    profiles: list[str] | None = None
    exhaustive: Flag = False
    frames: Annotated[Whole | None, at_least(1)] = None
    host: HostField = Field(default_factory=Host)
    allow_unchecked: Flag = False
    json_file: OptionalPathField = None
    junit_file: OptionalPathField = None


def verify(options: VerifyOptions, progress: Progress, say: Callable[[str], None]) -> list[Verdict]:
    """Return a verdict for each profile. `say` gets a line for each as soon as it is known."""
    if options.exhaustive and (options.source or options.frames):
        raise InputError(
            f"{option('exhaustive')} makes its own pictures, so it takes no source or "
            f"{option('frames')}."
        )
    panels = [options.load(name) for name in _profile_names(options)]
    claim_outputs(options.json_file, options.junit_file)
    for compiled in panels:
        _check_twins(compiled, options.allow_unchecked)

    verdicts: list[Verdict] = []
    name_width = max(len(each.profile.name) for each in panels)
    for compiled in panels:
        planned = _trials(options, compiled, progress, say)
        gpu = headless_gpu()  # This comes second, so that a bad source is reported before it fails.
        if not verdicts:
            say(f"Shaders on {gpu.renderer} against numpy")
        verdicts.append(verdict := trials.verify(compiled, gpu, planned, options.allow_unchecked))
        say(_line(verdict, name_width))
        for warning in verdict.warnings:
            warn(warning)

    if options.json_file:
        results = [{"equal": not each.difference, **asdict(each)} for each in verdicts]
        equal = not any(each.difference for each in verdicts)
        whole = {"equal": equal, "renderer": gpu.renderer, "profiles": results}
        write_file(options.json_file, json_text(whole))
    if options.junit_file:
        write_file(options.junit_file, junit_text("panelemu verify", _cases(verdicts)))
    return verdicts


def _profile_names(options: VerifyOptions) -> list[str]:
    is_piped = options.source == "-"
    if not options.profiles:
        suits_one = options.exhaustive or options.overrides or is_piped
        return [DEFAULT_PROFILE] if suits_one else bundled_names()
    if is_piped and len(options.profiles) > 1:
        raise InputError(
            f"standard input can be read only once, so it takes one {option('profile')}."
        )
    return options.profiles


def _check_twins(compiled: CompiledProfile, allow_unchecked: bool) -> None:
    compiled.pipeline.check_runs_on_gpu()
    for stage in compiled.pipeline.stages:
        if (reason := stage.missing_twin()) and not allow_unchecked:
            raise InputError(f"{reason} {option('allow_unchecked')} verifies all the rest.")


def _trials(
    options: VerifyOptions,
    compiled: CompiledProfile,
    progress: Progress,
    say: Callable[[str], None],
) -> Iterable[Trial]:
    """Choose what to check: every colour, the edge cases, or the user's still or video."""
    host, frames, label = options.host, options.frames, compiled.profile.name
    if options.exhaustive:
        return watched(trials.exhaustive_trials(compiled, host), progress, label, ALL_COLOURS_PARTS)
    if not options.source:
        return trials.edge_trials(compiled, host, frames)
    reading = options.reading(options.source, compiled)
    source = open_source(options.source, compiled.input_bits, reading)
    if source.is_still:
        still = trials.still_trials(compiled, host, source.first, source.name, frames)
        return watched(still, progress, label, len(still))

    held_frames = ((held.picture, held.frames) for held in source.play(compiled.refresh))
    length, count = source.length(compiled.refresh), frames or compiled.cycle
    if frames is None and (length is None or length > count):
        more = option("frames", "N")
        say(f"Checking the first {count} frames of {source.name}; {more} checks more")
    if frames and length and length < frames:
        warn(f"{source.name} has only {length} of the {frames} frames that were asked for.")
    moving = trials.moving_trials(compiled, host, held_frames, source.name, count)
    return watched(moving, progress, label, min(count, length or count))


def _line(verdict: Verdict, name_width: int) -> str:
    name = verdict.profile.ljust(name_width)
    if verdict.difference:
        return f"FAIL  {name}  {verdict.difference}"
    errors = verdict.largest_errors
    screen = max(error for check, error in errors.items() if check.startswith("screen"))
    unchecked = f"; UNCHECKED: {', '.join(verdict.unchecked)}" if verdict.unchecked else ""
    return (
        f"ok    {name}  {verdict.values:>13,} values: codes exact, "
        f"light within {errors['light']:.0e} cd/m2, screen {'within 1 code' if screen else 'exact'}"
        f"{unchecked}"
    )


def _cases(verdicts: list[Verdict]) -> list[Case]:
    checked = [
        Case(each.profile, str(each.difference) if each.difference else None, seconds=each.seconds)
        for each in verdicts
    ]
    unchecked = [
        Case(f"{each.profile}: {stage}", skipped="nothing checks this stage")
        for each in verdicts
        for stage in each.unchecked
    ]
    return checked + unchecked
