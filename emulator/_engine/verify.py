"""What `verify` runs on one profile: edge cases, a user's source, or every colour."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from emulator._base.picture import Picture
from emulator._engine import stimulus
from emulator._engine.parity import Check, Difference, Parity, stage_checks, window_checks
from emulator._gpu.context import TUNINGS, Gpu
from emulator._profile.host import Host
from emulator._tables.build import Tables
from emulator._tables.output import Output

Trial = Callable[[Parity], Difference | None]

_FAR_FRAME = 2**40 + 3


@dataclass(frozen=True)
class Verdict:
    profile: str
    difference: Difference | None
    values: int
    largest_errors: dict[str, float]
    """For each check that ran, in codes or cd/m²."""
    seconds: float


def verify(tables: Tables, gpu: Gpu, trials: Iterable[Trial]) -> Verdict:
    """Run trials until one finds a difference."""
    began = time.perf_counter()
    with Parity(tables, gpu) as parity:
        difference = next(filter(None, (trial(parity) for trial in trials)), None)
    seconds = time.perf_counter() - began
    return Verdict(tables.profile.name, difference, parity.values, parity.largest_errors, seconds)


def edge_trials(tables: Tables, host: Host, frames: int | None = None) -> list[Trial]:
    picture, name = stimulus.edge_picture(tables.input_bits), "the edge cases"
    checks = stage_checks(tables, host)
    timed = [check for check in checks if check.output.needs_lc_state or check.name == "drive"]
    trials = still_trials(tables, host, picture, name, frames)
    trials.append(_still(picture, name, window_checks(tables, host, picture.size), range(1, 3)))
    trials.append(_still(picture, name, timed, range(_FAR_FRAME, _FAR_FRAME + 1)))
    inputs = [Check("input", Output("input"), tuning) for tuning in TUNINGS]
    trials += [_still(each, kind, inputs, range(1)) for kind, each in stimulus.source_kinds()]
    held_frames = [
        (Picture(np.roll(picture.pixels, 37 * step, axis=1), picture.maximum), span)
        for step, span in enumerate((range(2), range(2, 5), range(5, 6)))
    ]
    return trials + [_moving(each, f"{name} in motion", timed, span) for each, span in held_frames]


def still_trials(
    tables: Tables, host: Host, picture: Picture, name: str, frames: int | None
) -> list[Trial]:
    span = range(frames or tables.cycle)
    return [_still(picture, name, [check], span) for check in stage_checks(tables, host)]


def moving_trials(
    tables: Tables, host: Host, held_frames: Iterable[tuple[Picture, range]], name: str, frames: int
) -> Iterator[Trial]:
    """A trial for each of the first `frames` panel frames."""
    checks = stage_checks(tables, host)
    for picture, frame in chain.from_iterable(
        ((each, f) for f in span) for each, span in held_frames
    ):
        yield _moving(picture, name, checks, range(frame, frame + 1))
        if frame + 1 >= frames:
            return


def exhaustive_trials(tables: Tables, host: Host) -> Iterator[Trial]:
    """All 2^24 colours: through every stage of codes for a whole cycle, and once into light."""
    checks = stage_checks(tables, host)
    codes = [check for check in checks if check.output.stage not in ("light", "screen")]
    light = [
        check for check in checks if check.name in ("light", "screen (light)", "screen (signal)")
    ]
    for part, picture in enumerate(stimulus.all_colours()):
        name = f"part {part + 1} of all colours"
        one_frame = range(part % 2, part % 2 + 1)
        first = _still(picture, name, codes, range(tables.frc.frames))
        second = _still(picture, name, light, one_frame)
        yield lambda parity, first=first, second=second: first(parity) or second(parity)  # type: ignore[misc]


def _still(picture: Picture, name: str, checks: list[Check], frames: range) -> Trial:
    return lambda parity: parity.still(picture, name, checks, frames)


def _moving(picture: Picture, name: str, checks: list[Check], frames: range) -> Trial:
    return lambda parity: parity.moving(picture, name, checks, frames)
