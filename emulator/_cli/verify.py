"""`verify`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from emulator._base.errors import InputError, warn
from emulator._base.names import DEFAULT_PROFILE
from emulator._base.option_values import size_from
from emulator._base.wording import counted
from emulator._cli import options
from emulator._cli.console import with_progress

if TYPE_CHECKING:
    from emulator._profile.compiled import CompiledProfile
    from emulator._profile.host import Host
    from emulator._sources.source import Source
    from emulator._verify.trials import Trial, Verdict


def verify(
    source: Annotated[
        str | None, Argument(help=f"{options.SOURCE_HELP} Default: edge cases.")
    ] = None,
    profile: Annotated[
        list[str] | None,
        Option(
            "--profile",
            "-p",
            metavar="NAME|FILE",
            help="Repeatable. Default: all bundled; "
            f"{DEFAULT_PROFILE} with --set, --exhaustive or -.",
        ),
    ] = None,
    settings: options.SetOption = None,
    exhaustive: Annotated[bool, Option("--exhaustive", help="All 2^24 colours.")] = False,
    frames: Annotated[
        int | None, Option(min=1, help="The frames to check. Default: one cycle.")
    ] = None,
    host: options.HostOption = None,
    size: options.SizeOption = None,
    fit: options.FitOption = False,
    pixel_format: options.PixelFormatOption = "rgb24",
    json_file: options.JsonOption = None,
    junit_file: options.JunitOption = None,
    allow_unchecked: Annotated[
        bool, Option("--allow-unchecked", help="Pass over a stage that has no twin, and say so.")
    ] = False,
    allow_python: options.AllowPythonOption = False,
) -> None:
    """Prove that the shaders equal numpy, stage by stage."""
    from dataclasses import asdict

    from emulator._commands.junit import Case, junit_text
    from emulator._files.writing import claim_outputs, json_text, write_file
    from emulator._profile.load import bundled_names
    from emulator._render.gpu.context import headless_gpu
    from emulator._sources.open import open_source
    from emulator._verify import trials as engine
    from emulator._verify.stimulus import ALL_COLOURS_PARTS

    if exhaustive and (source or frames):
        raise InputError("--exhaustive makes its own pictures, so it takes no source or --frames.")
    names = profile or (
        [DEFAULT_PROFILE] if exhaustive or settings or source == "-" else bundled_names()
    )
    if source == "-" and len(names) > 1:
        raise InputError("standard input can be read only once, so it takes one --profile.")
    panels, monitor = (
        [options.compiled_from(name, settings, allow_python) for name in names],
        options.host_from(host),
    )
    size_from(size)
    claim_outputs(json_file, junit_file)

    for compiled in panels:
        _check_twins(compiled, allow_unchecked)

    verdicts: list[Verdict] = []
    for compiled in panels:
        trials: Iterable[Trial]
        if exhaustive:
            colours = engine.exhaustive_trials(compiled, monitor)
            trials = with_progress(colours, compiled.profile.name, ALL_COLOURS_PARTS)
        elif source:
            reading = options.source_options(size, fit, pixel_format, compiled)
            opened = open_source(source, compiled.input_bits, reading)
            trials = _source_trials(compiled, monitor, opened, frames)
        else:
            trials = engine.edge_trials(compiled, monitor, frames)
        gpu = headless_gpu()
        if not verdicts:
            print(f"Shaders on {gpu.renderer} against numpy")
        verdicts.append(engine.verify(compiled, gpu, trials, allow_unchecked))
        print(_line(verdicts[-1], max(len(each.profile.name) for each in panels)), flush=True)
        for warning in verdicts[-1].warnings:
            warn(warning)

    failed = sum(verdict.difference is not None for verdict in verdicts)
    if json_file:
        results = [{"equal": not each.difference, **asdict(each)} for each in verdicts]
        write_file(
            json_file,
            json_text({"equal": not failed, "renderer": gpu.renderer, "profiles": results}),
        )
    if junit_file:
        cases = [
            Case(
                each.profile, str(each.difference) if each.difference else None, None, each.seconds
            )
            for each in verdicts
        ]
        cases += [
            Case(f"{each.profile}: {stage}", skipped="nothing checks this stage")
            for each in verdicts
            for stage in each.unchecked
        ]
        write_file(junit_file, junit_text("panelemu verify", cases))
    print(f"{counted(len(verdicts), 'profile')}: {len(verdicts) - failed} equal, {failed} not")
    raise Exit(1 if failed else 0)


def _check_twins(compiled: "CompiledProfile", allow_unchecked: bool) -> None:
    compiled.pipeline.check_runs_on_gpu()
    for stage in compiled.pipeline.stages:
        if (reason := stage.missing_twin()) and not allow_unchecked:
            raise InputError(f"{reason} --allow-unchecked verifies all the rest.")


def _source_trials(
    compiled: "CompiledProfile", host: "Host", source: "Source", frames: int | None
) -> "Iterable[Trial]":
    from emulator._verify.trials import moving_trials, still_trials

    if source.is_still:
        trials = still_trials(compiled, host, source.first, source.name, frames)
        return with_progress(trials, compiled.profile.name, len(trials))
    held_frames = ((held.picture, held.frames) for held in source.play(compiled.refresh))
    length = source.length(compiled.refresh)
    count = frames or compiled.cycle
    if frames is None and (length is None or length > count):
        print(f"Checking the first {count} frames of {source.name}; --frames N checks more")
    if frames and length and length < frames:
        warn(f"{source.name} has only {length} of the {frames} frames that were asked for.")
    moving = moving_trials(compiled, host, held_frames, source.name, count)
    return with_progress(moving, compiled.profile.name, min(count, length or count))


def _line(verdict: "Verdict", width: int) -> str:
    if verdict.difference:
        return f"FAIL  {verdict.profile:{width}}  {verdict.difference}"
    errors = verdict.largest_errors
    screen = max(error for name, error in errors.items() if name.startswith("screen"))
    unchecked = f"; UNCHECKED: {', '.join(verdict.unchecked)}" if verdict.unchecked else ""
    return (
        f"ok    {verdict.profile:{width}}  {verdict.values:>13,} values: codes exact, "
        f"light within {errors['light']:.0e} cd/m2, screen {'within 1 code' if screen else 'exact'}"
        f"{unchecked}"
    )
