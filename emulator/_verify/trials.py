"""What `verify` runs on one profile: edge cases, a user's source, or every colour."""

from collections.abc import Iterable
from functools import lru_cache, partial

import numpy as np

from emulator._base.picture import Picture, Size
from emulator._profile.compiled import CompiledProfile
from emulator._profile.host import Host
from emulator._render.gpu.context import TUNINGS
from emulator._render.request import Output
from emulator._stages.custom.stage import Custom
from emulator._verify import stimulus, zone_stimulus
from emulator._verify.parity import (
    Check,
    code_checks,
    controller_checks,
    pursuit_check,
    stage_checks,
    variant_checks,
    window_checks,
)
from emulator._verify.showings import Shot, Trial, clip_trial, in_motion, shots_trial, still_trial

EDGE_CASES = "the edge cases"

_FAR_FRAME = 2**40 + 3
_NIGHT_SIZE: Size = (83, 47)
"""Both sides are prime, so that no usual grid of zones divides them."""


def usual_frames(compiled: CompiledProfile) -> int:
    """Return for how many frames a source is checked: one cycle, or with feedback 2S."""
    return compiled.steady_frames.stop


def edge_trials(compiled: CompiledProfile, host: Host, frames: int | None = None) -> list[Trial]:
    """Return the trials that `verify` runs when it is given no source."""
    picture, pipeline = stimulus.edge_picture(compiled.input_bits), compiled.pipeline
    codes, checks = code_checks(compiled), stage_checks(compiled, host)
    timed = [codes[-1], *(check for check in checks if check.output.needs_lc_state)]
    later = checks[len(codes) :]
    if pipeline.has_feedback:
        # Any frame may differ from the ones before, so every stage is compared again. The means
        # are left to the night, because they would run 2S frames of this larger picture.
        timed, later = checks, [check for check in checks if not check.output.needs_mean]
    on_edges = partial(still_trial, picture, EDGE_CASES)
    trials = [
        on_edges(codes, range(frames or compiled.settling_frames + compiled.cycle)),
        *scene_trials(compiled, frames),
        *zone_trials(compiled, host, frames),
        *large_trials(compiled),
        on_edges(later, range(frames or compiled.cycle)),
        on_edges(window_checks(compiled, host, picture.size), range(1, 3)),
    ]
    if not pipeline.has_feedback:  # With feedback, all the frames before it would have to run.
        trials.append(on_edges(timed, range(_FAR_FRAME, _FAR_FRAME + 1)))
    inputs = [Check("input", Output("input"), tuning) for tuning in TUNINGS]
    trials += [still_trial(each, kind, inputs, range(1)) for kind, each in stimulus.source_kinds()]
    shots = [(partial(_rolled, picture, 0, 37 * n), held) for n, held in enumerate((2, 3, 1))]
    moving = [*timed, pursuit_check(host)]
    return [*trials, shots_trial(shots, f"{EDGE_CASES} in motion", moving)]


def scene_trials(compiled: CompiledProfile, frames: int | None = None) -> list[Trial]:
    """Return trials of how stages use their position, their neighbours and the previous frame."""
    pipeline, checks, bits = compiled.pipeline, controller_checks(compiled), compiled.input_bits
    trials = []
    for frame, size in enumerate((*stimulus.SMALL_SIZES, stimulus.BANDED_SIZE)):
        name, scene = "a {}x{} scene".format(*size), partial(stimulus.scene, size, bits)
        span = range(2) if pipeline.has_feedback else range(frame, frame + 1)
        trials.append(still_trial(scene, name, checks, span))
    steady = max(pipeline.period(), compiled.settling_frames)
    count = (frames or steady) + 2 * pipeline.history() + 2
    banded = min(count, 6) if pipeline.history() or pipeline.has_feedback else 2
    for size, length in ((stimulus.BANDED_SIZE, banded), ((21, 10), count)):
        shots = in_motion(partial(stimulus.scene, size, bits), length)
        trials.append(shots_trial(shots, "a {}x{} scene in motion".format(*size), checks))
    return trials


def large_trials(compiled: CompiledProfile) -> list[Trial]:
    """Return trials of places far from the origin, unless all stages treat every place alike."""
    pipeline, checks, bits = compiled.pipeline, controller_checks(compiled), compiled.input_bits
    trials = []
    for index, size in enumerate(() if pipeline.is_pointwise else stimulus.LARGE_SIZES):
        name, scene = "a {}x{} scene".format(*size), partial(stimulus.scene, size, bits)
        if pipeline.writers and pipeline.stages_of(Custom):  # Day makes the largest sums.
            shots: list[Shot] = [(scene, 1), (partial(zone_stimulus.day, size, bits), 1)]
            trials.append(shots_trial(shots, name, checks))
        else:
            frame = 0 if pipeline.has_feedback else len(stimulus.SMALL_SIZES) + 1 + index
            trials.append(still_trial(scene, name, checks, range(frame, frame + 1)))
    return trials


def zone_trials(compiled: CompiledProfile, host: Host, frames: int | None = None) -> list[Trial]:
    """Return trials of dark pictures with highlights, and of cuts, if the stages measure them."""
    if not compiled.pipeline.measures_frames:
        return []
    bits, size, checks = compiled.input_bits, _NIGHT_SIZE, stage_checks(compiled, host)
    stills = [("black", partial(zone_stimulus.flat, size, bits, 0))]
    stills += [("white", partial(zone_stimulus.flat, size, bits, 1))]
    for each in (size, *zone_stimulus.zone_sizes(compiled.pipeline)):
        stills += [
            ("a {}x{} {}".format(*each, make.__name__), partial(make, each, bits))
            for make in (zone_stimulus.night, zone_stimulus.star)
        ]
    shots = zone_stimulus.cuts(size, bits, frames or compiled.settling_frames + 2)
    night, name = partial(zone_stimulus.night, size, bits), "a {}x{} night".format(*size)
    clip = "a {}x{} clip with cuts".format(*size)
    return [
        *(still_trial(make, kind, controller_checks(compiled), range(2)) for kind, make in stills),
        still_trial(night, name, checks, range(frames or usual_frames(compiled))),
        shots_trial(shots, clip, [*checks, pursuit_check(host)]),
        shots_trial(zone_stimulus.cuts(size, bits, 1)[:4], clip, variant_checks(compiled)),
    ]


def still_trials(
    compiled: CompiledProfile, host: Host, picture: Picture, name: str, frames: range
) -> list[Trial]:
    """Return the trials of a user's still. With feedback, it is also put in motion."""
    still = still_trial(picture, name, stage_checks(compiled, host), frames)
    return [still, *([moved_trial(compiled, picture, name)] * compiled.pipeline.has_feedback)]


def moved_trial(compiled: CompiledProfile, picture: Picture, name: str) -> Trial:
    """Return a trial that shifts a still. With feedback, it then cuts to darkness and back."""
    shots = in_motion(lambda n: _rolled(picture, n, n), compiled.pipeline.history() + 2)
    if compiled.pipeline.has_feedback:
        shots += [(lambda: Picture(picture.pixels // 8, picture.maximum), 3), (lambda: picture, 3)]
    return shots_trial(shots, f"{name} in motion", controller_checks(compiled))


def moving_trial(
    compiled: CompiledProfile,
    host: Host,
    held_frames: Iterable[tuple[Picture, range]],
    name: str,
    frames: int,
) -> Trial:
    """Return the trial of the first `frames` panel frames of a user's clip."""
    checks = [*stage_checks(compiled, host), pursuit_check(host)]
    return clip_trial(held_frames, name, checks, frames)


def exhaustive_trials(compiled: CompiledProfile, host: Host) -> list[Trial]:
    """Return trials of all 2^24 colours: in codes for a whole period, and in light for a frame.

    With feedback the codes get one frame more, since the first has no earlier one to remember.
    """
    pipeline, codes, trials = compiled.pipeline, controller_checks(compiled), []
    names = ("light", "screen (light)", "screen (signal)")
    light = [check for check in stage_checks(compiled, host) if check.name in names]
    count, colours = pipeline.period() + pipeline.has_feedback, lru_cache(1)(stimulus.colours_part)
    for part in range(stimulus.ALL_COLOURS_PARTS):
        trial = partial(still_trial, partial(colours, part), f"part {part + 1} of all colours")
        trials += [trial(codes, range(count)), trial(light, range(part % 2, part % 2 + 1))]
    return trials


def _rolled(picture: Picture, down: int, right: int) -> Picture:
    return Picture(np.roll(picture.pixels, (down, right), (0, 1)), picture.maximum)
