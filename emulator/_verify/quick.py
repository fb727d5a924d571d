"""A quick check of the stages, for use while editing, and the list of what it leaves out.

Its pictures are tiny, because a user's twin may take a tenth of a millisecond for each pixel. What
it runs does not depend on the clock, so its result can be repeated.
"""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from emulator._base.errors import InputError
from emulator._base.picture import Picture, Size
from emulator._base.wording import counted, listed, option
from emulator._profile.compiled import CompiledProfile
from emulator._verify import stimulus, trials, zone_stimulus
from emulator._verify.parity import controller_checks, is_unchecked
from emulator._verify.showings import Trial, clip_trial, in_motion, shots_trial, still_trial

_SCENE_SIZES: tuple[Size, ...] = ((1, 1), (2, 3), (5, 4), (22, 17))
_ZONES_SIZE: Size = (43, 23)
_CLIP_SIZE: Size = (11, 7)
_PIECE_SIZE: Size = (48, 32)
_PERIOD_FRAMES = 32
_SETTLING_FRAMES = 64
_SOURCE_FRAMES = 8

_LIGHT = "the light and the views"
_VARIANTS = "the other renderer tuning, and the shaders that run while tuning"


class QuickCheck(NamedTuple):
    trials: list[Trial]
    left_out: list[str]
    """What the full check covers and this one does not, in phrases."""


def check_something_is_compared(compiled: CompiledProfile) -> None:
    """Refuse a profile in which a quick check would compare nothing but the input."""
    stages = compiled.pipeline.stages
    if stages and all(map(is_unchecked, stages)) and not compiled.light.backlight:
        raise InputError(
            f"{option('quick')} compares only each stage's shader with its twin, and no stage of "
            f"{compiled.profile.name} has both: {listed(compiled.pipeline.names)} cannot be "
            "checked. The full check also compares the light and the views."
        )


def of_samples(compiled: CompiledProfile, frames: int | None) -> QuickCheck:
    """Return the quick check for when no source is given."""
    pipeline, bits, checks = compiled.pipeline, compiled.input_bits, controller_checks(compiled)
    period = frames or min(pipeline.period(), _PERIOD_FRAMES)
    held = frames or min(compiled.settling_frames, _SETTLING_FRAMES)
    stills = [("a few edge cases", stimulus.few_edges(bits))]
    stills += [("a {}x{} scene".format(*s), stimulus.scene(s, bits)) for s in _SCENE_SIZES]
    if pipeline.measures_frames:
        stills.append(
            ("a {}x{} night".format(*_ZONES_SIZE), zone_stimulus.night(_ZONES_SIZE, bits))
        )
        stills.append(("a {}x{} star".format(*_ZONES_SIZE), zone_stimulus.star(_ZONES_SIZE, bits)))
    span, clip = range(1 + pipeline.has_feedback), "a {}x{}".format(*_CLIP_SIZE)
    planned = [still_trial(picture, name, checks, span) for name, picture in stills]
    shots = in_motion(partial(stimulus.scene, _CLIP_SIZE, bits), period + pipeline.history() + 2)
    planned.append(shots_trial(shots, f"{clip} scene in motion", checks))
    if pipeline.measures_frames:
        shots = zone_stimulus.cuts(_CLIP_SIZE, bits, held + 2)
        planned.append(shots_trial(shots, f"{clip} clip with cuts", checks))
    left_out = [_LIGHT, _VARIANTS, "most edge cases, and all larger pictures"]
    if period < pipeline.period():
        left_out.append(f"a period's frames after the first {period}")
    if pipeline.has_feedback:
        left_out.append(f"pictures that are held for more than {held + 2} frames")
    return QuickCheck(planned, left_out)


def of_still(compiled: CompiledProfile, picture: Picture, name: str, frames: range) -> QuickCheck:
    """Return the quick check of a user's still in these frames."""
    piece, piece_name = _piece(picture), _name_of_piece(picture.size, name)
    planned = [still_trial(piece, piece_name, controller_checks(compiled), frames)]
    if compiled.pipeline.has_feedback or compiled.pipeline.history():
        planned.append(trials.moved_trial(compiled, piece, piece_name))
    left_out = _left_out_of_source(picture.size, name)
    if len(frames) < trials.usual_frames(compiled):
        left_out.append(f"all but {counted(len(frames), 'frame')}")
    return QuickCheck(planned, left_out)


def of_clip(
    compiled: CompiledProfile,
    held_frames: Iterable[tuple[Picture, range]],
    size: Size,
    name: str,
    frames: int,
) -> QuickCheck:
    """Return the quick check of the first frames of a user's clip."""
    pieces = ((_piece(picture), span) for picture, span in held_frames)
    trial = clip_trial(pieces, _name_of_piece(size, name), controller_checks(compiled), frames)
    return QuickCheck(
        [trial], [*_left_out_of_source(size, name), f"any frames after the first {frames}"]
    )


def usual_frames(compiled: CompiledProfile) -> int:
    """Return for how many frames a quick check shows a user's source."""
    return min(trials.usual_frames(compiled), _SOURCE_FRAMES)


def _piece_size(size: Size) -> Size:
    return min(size[0], _PIECE_SIZE[0]), min(size[1], _PIECE_SIZE[1])


def _piece(picture: Picture) -> Picture:
    (width, height), (columns, rows) = picture.size, _piece_size(picture.size)
    left, top = (width - columns) // 2, (height - rows) // 2
    return Picture(picture.pixels[top : top + rows, left : left + columns].copy(), picture.maximum)


def _name_of_piece(size: Size, name: str) -> str:
    piece = _piece_size(size)
    return name if piece == size else "the middle {}x{} pixels of {}".format(*piece, name)


def _left_out_of_source(size: Size, name: str) -> list[str]:
    is_whole = _piece_size(size) == size
    return [_LIGHT, *([] if is_whole else [f"all but {_name_of_piece(size, name)}"])]
