"""Checks for your own test scripts."""

from numpy.typing import ArrayLike as _ArrayLike

from emulator._api import arguments as _arguments
from emulator._api.golden import assert_golden
from emulator._base.errors import InputError as _InputError
from emulator._base.errors import inform as _inform
from emulator._base.errors import warn as _warn
from emulator._base.picture import Picture as _Picture
from emulator._commands.profiles import compiled_of as _compiled_of
from emulator._profile.compiled import CompiledProfile as _CompiledProfile
from emulator._profile.host import Host as _Host
from emulator._profile.load import AnyProfile as _AnyProfile
from emulator._render.gpu import context as _context
from emulator._verify import quick as _quick
from emulator._verify import stimulus as _stimulus
from emulator._verify import trials as _trials
from emulator._verify.showings import Trial as _Trial
from emulator._verify.verdict import verify as _verify

__all__ = ["assert_golden", "assert_parity"]


def assert_parity(
    profile: _AnyProfile,
    image: _ArrayLike | None = None,
    frames: int | None = None,
    *,
    start_frame: int = 0,
    quick: bool = False,
) -> None:
    """Raise `AssertionError` unless the shaders equal the numpy reference.

    Every stage and view is compared: codes and buffers exactly, the backlight within 0.1%, light
    within 1e-4 of white, and views of light within one monitor code. The message names the first
    stage, frame and pixel that differ. Without `image`, edge cases and scenes of many sizes are
    used. Without `frames`, one cycle is checked, or with feedback twice the frames that it needs
    to settle. Where a stage has history or feedback, the image is also moved. A stage without a
    twin that may run is an `InputError`. A Python stage that keeps state between calls fails the
    assertion. With `quick`, only the stages and the backlight are compared, on tiny pictures or
    the middle of `image`, and a note to the logger `emulator` says what was left out.
    """
    __tracebackhide__ = True
    compiled, host = _compiled_of(profile), _Host()
    start = _arguments.checked_count(start_frame, "start_frame", 0)
    count = None if frames is None else _arguments.checked_count(frames, "frames", 1)
    usual = (_quick if quick else _trials).usual_frames(compiled)
    span = range(start, start + (count or usual))
    picture = None if image is None else _arguments.checked_picture(image, compiled.input_bits)
    if quick:
        trials = _quick_trials(compiled, picture, span, count)
    elif picture is None:
        edges = _stimulus.edge_picture(compiled.input_bits)
        trials = [
            *_trials.still_trials(compiled, host, edges, _trials.EDGE_CASES, span),
            *_trials.scene_trials(compiled, count or len(compiled.steady_frames)),
            *_trials.zone_trials(compiled, host, count),
            *_trials.large_trials(compiled),
        ]
    else:
        trials = _trials.still_trials(compiled, host, picture, "the image", span)
        if compiled.pipeline.history():
            trials.append(_trials.moved_trial(compiled, picture, "the image"))
    verdict = _verify(
        compiled, _context.headless_gpu(), trials, is_users_source=picture is not None
    )
    for warning in verdict.warnings:
        _warn(warning)
    if verdict.difference:
        raise AssertionError(f"{compiled.profile.name}: {verdict.difference}")


def _quick_trials(
    compiled: _CompiledProfile, picture: _Picture | None, span: range, frames: int | None
) -> list[_Trial]:
    compiled.pipeline.check_runs_on_cpu()
    _quick.check_something_is_compared(compiled)
    if picture:
        trials, left_out = _quick.of_still(compiled, picture, "the image", span)
    elif span.start:
        raise _InputError("start_frame needs an image, if quick is true.")
    else:
        trials, left_out = _quick.of_samples(compiled, frames)
    _inform(f"the quick check of {compiled.profile.name} leaves out: {'; '.join(left_out)}.")
    return trials
