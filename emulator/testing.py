"""Checks for your own test scripts."""

import numpy as _np
from numpy.typing import ArrayLike as _ArrayLike

from emulator._api import arguments as _arguments
from emulator._api.golden import assert_golden
from emulator._base.errors import warn as _warn
from emulator._base.picture import Picture as _Picture
from emulator._commands.profiles import compiled_of as _compiled_of
from emulator._profile.host import Host as _Host
from emulator._profile.load import AnyProfile as _AnyProfile
from emulator._render.gpu import context as _context
from emulator._verify import parity as _parity
from emulator._verify import stimulus as _stimulus
from emulator._verify import trials as _verify

__all__ = ["assert_golden", "assert_parity"]


def assert_parity(
    profile: _AnyProfile,
    image: _ArrayLike | None = None,
    frames: int | None = None,
    *,
    start_frame: int = 0,
) -> None:
    """Raise `AssertionError` unless the shaders equal the numpy reference.

    Every stage and view is compared: codes exactly, light within 1e-4 of white, and views of
    light within one monitor code. The message names the first stage, frame and pixel that
    differ. Without `image`, edge cases and scenes of many sizes are used; without `frames`, one
    cycle. Where a stage has history, the image is also moved. A stage without a twin that may
    run is an `InputError`. A Python stage that keeps state between calls fails the assertion.
    """
    __tracebackhide__ = True
    compiled = _compiled_of(profile)
    start = _arguments.checked_count(start_frame, "start_frame", 0)
    count = compiled.cycle if frames is None else _arguments.checked_count(frames, "frames", 1)
    more: list[_verify.Trial] = []
    if image is None:
        name, picture = "the edge cases", _stimulus.edge_picture(compiled.input_bits)
        more = _verify.scene_trials(compiled, count)
    else:
        name, picture = "the image", _arguments.checked_picture(image, compiled.input_bits)
        if history := compiled.pipeline.history():
            shifted = (_np.roll(picture.pixels, (n, n), (0, 1)) for n in range(history + 2))
            moved = (_Picture(pixels, picture.maximum) for pixels in shifted)
            more = [
                _verify.motion_trial(moved, "the image in motion", _parity.code_checks(compiled))
            ]
    checks, span = _parity.stage_checks(compiled, _Host()), range(start, start + count)
    trials: list[_verify.Trial] = [lambda parity: parity.still(picture, name, checks, span), *more]
    verdict = _verify.verify(compiled, _context.headless_gpu(), trials)
    for warning in verdict.warnings:
        _warn(warning)
    if verdict.difference:
        raise AssertionError(f"{compiled.profile.name}: {verdict.difference}")
