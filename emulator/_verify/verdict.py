"""Runs the trials of one profile, and sums up what they found."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count

from emulator._base.progress import Progress, silent
from emulator._profile.compiled import CompiledProfile
from emulator._render.gpu.context import Gpu
from emulator._stages.custom.stage import Custom
from emulator._verify.difference import Difference
from emulator._verify.parity import Parity, is_unchecked
from emulator._verify.repeatability import KeptState, repeated_calls
from emulator._verify.showings import Trial


@dataclass(frozen=True)
class Verdict:
    profile: str
    difference: Difference | KeptState | None
    values: int
    """How many values were compared."""
    largest_errors: dict[str, float]
    """The largest error of each check that passed: in codes, in cd/m², or as a share of B."""
    seconds: float
    unchecked: list[str]
    """The stages that lack a twin or a shader, so that there was nothing to compare."""
    warnings: list[str]
    left_out: list[str] = field(default_factory=list)
    """What a quick check has left out, in phrases. It is empty only for a full check."""


def verify(
    compiled: CompiledProfile,
    gpu: Gpu,
    trials: Sequence[Trial],
    allow_unchecked: bool = False,
    progress: Progress = silent,
    is_users_source: bool = False,
) -> Verdict:
    """Run trials until one finds a difference, and see that no Python stage keeps state."""
    began, name, done = time.perf_counter(), compiled.profile.name, count(1)
    with (
        progress(name, sum(trial.frames for trial in trials)) as report,
        Parity(
            compiled, gpu, allow_unchecked, lambda: report(next(done)), is_users_source
        ) as parity,
    ):
        repeats = repeated_calls(compiled, gpu)
        state = next(filter(None, (each.on_a_new_copy() for each in repeats)), None)
        difference = state or next(filter(None, (trial(parity) for trial in trials)), None)
    unchecked = [stage.name for stage in compiled.pipeline.stages if is_unchecked(stage)]
    warnings = [each for stage in compiled.pipeline.stages_of(Custom) for each in stage.cautions()]
    # These calls come after the warnings are collected, which must describe only the trials.
    # Kept state is reported in place of a difference, because it would be the cause.
    state = state or next(filter(None, (each.on_the_stage_itself() for each in repeats)), None)
    assert state or difference or parity.values, "the trials compared nothing"
    seconds = time.perf_counter() - began
    return Verdict(
        name,
        state or difference,
        parity.values,
        parity.largest_errors,
        seconds,
        unchecked,
        warnings,
    )
