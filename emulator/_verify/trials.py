"""What `verify` runs on one profile: edge cases, a user's source, or every colour."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from emulator._base.picture import Picture, Size
from emulator._profile.compiled import CompiledProfile
from emulator._profile.host import Host
from emulator._render.gpu.context import TUNINGS, Gpu
from emulator._render.request import Output
from emulator._stages.custom.stage import Custom
from emulator._verify import stimulus
from emulator._verify.parity import (
    Check,
    Difference,
    Parity,
    code_checks,
    pursuit_check,
    stage_checks,
    window_checks,
)
from emulator._verify.repeatability import KeptState, RepeatedCalls

Trial = Callable[[Parity], Difference | None]
"""A trial shows some pictures on both back ends, and returns the first difference or None."""

_FAR_FRAME = 2**40 + 3


@dataclass(frozen=True)
class Verdict:
    profile: str
    difference: Difference | KeptState | None
    values: int
    """How many values were compared."""
    largest_errors: dict[str, float]
    """The largest error of each check that passed, in codes or cd/m²."""
    seconds: float
    unchecked: list[str]
    """The stages that lack a twin or a shader, so that there was nothing to compare."""
    warnings: list[str]


def verify(
    compiled: CompiledProfile, gpu: Gpu, trials: Iterable[Trial], allow_unchecked: bool = False
) -> Verdict:
    """Run trials until one finds a difference, and see that no Python stage keeps state."""
    began, stages = time.perf_counter(), compiled.pipeline.stages
    users_stages = compiled.pipeline.stages_of(Custom)
    with Parity(compiled, gpu, allow_unchecked) as parity:
        repeats = [RepeatedCalls(stage) for stage in users_stages if not stage.missing_twin()]
        state = next(filter(None, (each.on_a_new_copy() for each in repeats)), None)
        difference = state or next(filter(None, (trial(parity) for trial in trials)), None)
    unchecked = [stage.name for stage in stages if stage.missing_twin() or stage.shader() is None]
    warnings = [caution for stage in users_stages for caution in stage.cautions()]
    # These calls come after the warnings are collected, which must describe only the trials.
    # Kept state is reported in place of a difference, because it would be the cause.
    state = state or next(filter(None, (each.on_the_stage_itself() for each in repeats)), None)
    seconds = time.perf_counter() - began
    return Verdict(
        compiled.profile.name,
        state or difference,
        parity.values,
        parity.largest_errors,
        seconds,
        unchecked,
        warnings,
    )


def edge_trials(compiled: CompiledProfile, host: Host, frames: int | None = None) -> list[Trial]:
    """Return the trials that `verify` runs when it is given no source."""
    picture, name = stimulus.edge_picture(compiled.input_bits), "the edge cases"
    checks = stage_checks(compiled, host)
    timed = [code_checks(compiled)[-1], *(check for check in checks if check.output.needs_lc_state)]
    codes = code_checks(compiled)
    trials = [
        _still(picture, name, codes, range(frames or compiled.cycle)),
        *scene_trials(compiled, frames),
    ]
    trials += still_trials(compiled, host, picture, name, frames)[len(codes) :]
    trials.append(_still(picture, name, window_checks(compiled, host, picture.size), range(1, 3)))
    trials.append(_still(picture, name, timed, range(_FAR_FRAME, _FAR_FRAME + 1)))
    inputs = [Check("input", Output("input"), tuning) for tuning in TUNINGS]
    trials += [_still(each, kind, inputs, range(1)) for kind, each in stimulus.source_kinds()]
    held_frames = [
        (Picture(np.roll(picture.pixels, 37 * step, axis=1), picture.maximum), span)
        for step, span in enumerate((range(2), range(2, 5), range(5, 6)))
    ]
    timed = [*timed, pursuit_check(host)]
    return trials + [_moving(each, f"{name} in motion", timed, span) for each, span in held_frames]


def scene_trials(compiled: CompiledProfile, frames: int | None = None) -> list[Trial]:
    """Return trials of how stages use their position, their neighbours and the previous frame."""
    pipeline, checks = compiled.pipeline, code_checks(compiled)
    sizes = [*stimulus.SMALL_SIZES, stimulus.BANDED_SIZE]
    if not pipeline.is_pointwise:
        sizes += stimulus.LARGE_SIZES

    def still(size: Size, frame: int) -> Trial:
        name, span = "a {}x{} scene".format(*size), range(frame, frame + 1)
        return lambda parity: parity.still(
            stimulus.scene(size, compiled.input_bits), name, checks, span
        )

    trials = [still(size, frame) for frame, size in enumerate(sizes)]
    count = (frames or pipeline.period()) + 2 * pipeline.history() + 2
    for size, length in ((stimulus.BANDED_SIZE, min(count, 6)), ((21, 10), count)):
        scenes = (stimulus.scene(size, compiled.input_bits, seed) for seed in range(length))
        trials.append(motion_trial(scenes, "a {}x{} scene in motion".format(*size), checks))
    return trials


def motion_trial(pictures: Iterable[Picture], name: str, checks: list[Check]) -> Trial:
    """Return a trial that plays a clip from frame 0, holding every third picture for two frames."""

    def trial(parity: Parity) -> Difference | None:
        parity.reset()
        frames = range(0)
        for index, picture in enumerate(pictures):
            frames = range(frames.stop, frames.stop + (2 if index % 3 == 2 else 1))
            if difference := parity.moving(picture, name, checks, frames):
                return difference
        return None

    return trial


def still_trials(
    compiled: CompiledProfile, host: Host, picture: Picture, name: str, frames: int | None
) -> list[Trial]:
    span = range(frames or compiled.cycle)
    return [_still(picture, name, [check], span) for check in stage_checks(compiled, host)]


def moving_trials(
    compiled: CompiledProfile,
    host: Host,
    held_frames: Iterable[tuple[Picture, range]],
    name: str,
    frames: int,
) -> Iterator[Trial]:
    """Yield a trial for each of the first `frames` panel frames."""
    checks = [*stage_checks(compiled, host), pursuit_check(host)]
    for picture, frame in chain.from_iterable(
        ((each, f) for f in span) for each, span in held_frames
    ):
        yield _moving(picture, name, checks, range(frame, frame + 1))
        if frame + 1 >= frames:
            return


def exhaustive_trials(compiled: CompiledProfile, host: Host) -> Iterator[Trial]:
    """Yield trials of all 2^24 colours: in codes for a whole period, and in light for a frame."""
    checks = stage_checks(compiled, host)
    codes = [check for check in checks if check.output.stage not in ("light", "screen")]
    light = [
        check for check in checks if check.name in ("light", "screen (light)", "screen (signal)")
    ]
    for part, picture in enumerate(stimulus.all_colours()):
        name = f"part {part + 1} of all colours"
        one_frame = range(part % 2, part % 2 + 1)
        first = _still(picture, name, codes, range(compiled.pipeline.period()))
        second = _still(picture, name, light, one_frame)
        yield lambda parity, first=first, second=second: first(parity) or second(parity)  # type: ignore[misc]


def _still(picture: Picture, name: str, checks: list[Check], frames: range) -> Trial:
    return lambda parity: parity.still(picture, name, checks, frames)


def _moving(picture: Picture, name: str, checks: list[Check], frames: range) -> Trial:
    return lambda parity: parity.moving(picture, name, checks, frames)
