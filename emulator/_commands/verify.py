"""The `verify` command: check that the shaders equal numpy, stage by stage."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, replace
from typing import Annotated

from pydantic import Field

from emulator._base.errors import InputError, warn
from emulator._base.fields import Flag, Whole, at_least
from emulator._base.names import DEFAULT_PROFILE
from emulator._base.options import OptionalPathField
from emulator._base.progress import Progress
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
from emulator._verify import quick, trials
from emulator._verify.parity import BACKLIGHT
from emulator._verify.showings import Trial
from emulator._verify.verdict import Verdict
from emulator._verify.verdict import verify as run_trials


class VerifyOptions(ReadingOptions):
    source: str | None = None
    profiles: list[str] | None = None
    exhaustive: Flag = False
    quick: Flag = False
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
    if options.exhaustive and options.quick:
        raise InputError(f"{option('exhaustive')} and {option('quick')} cannot be used together.")
    panels = [options.load(name) for name in _profile_names(options)]
    claim_outputs(options.json_file, options.junit_file)
    for compiled in panels:
        _check_twins(compiled, options.allow_unchecked)
        if options.quick:
            quick.check_something_is_compared(compiled)

    verdicts: list[Verdict] = []
    name_width = max(len(each.profile.name) for each in panels)
    for compiled in panels:
        planned, left_out = _trials(options, compiled, say)
        gpu = headless_gpu()  # This comes second, so that a bad source is reported before it fails.
        if not verdicts:
            say(f"Shaders on {gpu.renderer} against numpy")
        verdict = run_trials(
            compiled, gpu, planned, options.allow_unchecked, progress, bool(options.source)
        )
        verdicts.append(verdict := replace(verdict, left_out=left_out))
        for line in _lines(verdict, compiled, name_width):
            say(line)
        for warning in verdict.warnings:
            warn(warning)
    if options.quick:
        say(_left_out_text(each for verdict in verdicts for each in verdict.left_out))

    if options.json_file:
        results = [{"equal": not each.difference, **asdict(each)} for each in verdicts]
        equal = not any(each.difference for each in verdicts)
        whole = {
            "equal": equal,
            "quick": options.quick,
            "renderer": gpu.renderer,
            "profiles": results,
        }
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
    options: VerifyOptions, compiled: CompiledProfile, say: Callable[[str], None]
) -> tuple[list[Trial], list[str]]:
    """Choose what to check: every colour, the edge cases, or the user's still or video.

    The list that comes with the trials says what a quick check leaves out.
    """
    host, frames = options.host, options.frames
    if options.exhaustive:
        return trials.exhaustive_trials(compiled, host), []
    if not options.source:
        if options.quick:
            return quick.of_samples(compiled, frames)
        return trials.edge_trials(compiled, host, frames), []
    reading = options.reading(options.source, compiled)
    source = open_source(options.source, compiled.input_bits, reading)
    count = frames or (quick.usual_frames if options.quick else trials.usual_frames)(compiled)
    if source.is_still:
        if options.quick:
            return quick.of_still(compiled, source.first, source.name, range(count))
        return trials.still_trials(compiled, host, source.first, source.name, range(count)), []

    held_frames = ((held.picture, held.frames) for held in source.play(compiled.refresh))
    length = source.length(compiled.refresh)
    if frames and length and length < frames:
        warn(f"{source.name} has only {length} of the {frames} frames that were asked for.")
    if options.quick:
        return quick.of_clip(compiled, held_frames, source.size, source.name, count)
    if frames is None and (length is None or length > count):
        more = option("frames", "N")
        say(f"Checking the first {count} frames of {source.name}; {more} checks more")
    moving = trials.moving_trial(compiled, host, held_frames, source.name, count)
    return [replace(moving, frames=min(count, length or count))], []


def _lines(verdict: Verdict, compiled: CompiledProfile, name_width: int) -> Iterator[str]:
    name, errors = verdict.profile.ljust(name_width), verdict.largest_errors
    if verdict.difference:
        yield f"FAIL  {name}  {verdict.difference}"
        return
    has_buffers = errors.keys() & compiled.pipeline.writers
    found = ["codes exact", *(["buffers exact"] if has_buffers else [])]
    if verdict.left_out:
        found[-1] += "; QUICK"
    else:
        screen = max(error for check, error in errors.items() if check.startswith("screen ("))
        found.append(f"light within {errors['light']:.0e} cd/m2")
        found.append(f"screen {'within 1 code' if screen else 'exact'}")
    unchecked = f"; UNCHECKED: {', '.join(verdict.unchecked)}" if verdict.unchecked else ""
    yield f"ok    {name}  {verdict.values:>13,} values: {', '.join(found)}{unchecked}"
    if (share := errors.get(BACKLIGHT)) is not None:
        agreement = f"within {share:.0e} of its value" if share else "exact"
        yield f"{'':{name_width + 30}}backlight {agreement}"


def _left_out_text(phrases: Iterable[str]) -> str:
    lines = (f"\n  - {phrase}" for phrase in dict.fromkeys(phrases))
    return f"This was a quick check. It left out:{''.join(lines)}"


def _cases(verdicts: list[Verdict]) -> list[Case]:
    checked = [
        Case(
            f"{each.profile} (quick)" if each.left_out else each.profile,
            str(each.difference) if each.difference else None,
            seconds=each.seconds,
        )
        for each in verdicts
    ]
    left_out = [
        Case(f"{each.profile}: {phrase}", skipped="a quick check leaves this out")
        for each in verdicts
        for phrase in each.left_out
    ]
    unchecked = [
        Case(f"{each.profile}: {stage}", skipped="nothing checks this stage")
        for each in verdicts
        for stage in each.unchecked
    ]
    return checked + left_out + unchecked
