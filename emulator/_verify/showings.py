"""The two kinds of trial: a still that is held, and a clip that is played."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from emulator._base.picture import Picture
from emulator._verify.difference import Difference
from emulator._verify.parity import Check, Parity

Shot = tuple[Callable[[], Picture], int]
"""A function that makes a picture when it is needed, and the number of frames that it is held."""

_AVERAGED_PICTURES = 2


@dataclass(frozen=True)
class Trial:
    """Shows some pictures on both back ends. Calling it returns the first difference, or None."""

    run: Callable[[Parity], Difference | None]
    frames: int
    """The most frames that it shows."""

    def __call__(self, parity: Parity) -> Difference | None:
        return self.run(parity)


def still_trial(
    picture: Picture | Callable[[], Picture], name: str, checks: list[Check], frames: range
) -> Trial:
    """A large picture is best given as a function, which makes it only when its turn comes."""
    return Trial(
        lambda parity: parity.still(
            picture() if callable(picture) else picture, name, checks, frames
        ),
        len(frames),
    )


def clip_trial(
    held_frames: Iterable[tuple[Picture, range]], name: str, checks: list[Check], frames: int
) -> Trial:
    """Return a trial that plays a clip up to so many frames.

    Without feedback, a view of the mean runs a whole cycle for each picture. So such views are
    compared only for the first two pictures.
    """

    def run(parity: Parity) -> Difference | None:
        parity.reset()
        due = checks
        for index, (picture, span) in enumerate(held_frames):
            if index == _AVERAGED_PICTURES and not parity.has_feedback:
                due = [check for check in checks if not check.output.needs_mean]
            shown = range(span.start, min(span.stop, frames))
            if (difference := parity.moving(picture, name, due, shown)) or span.stop >= frames:
                return difference
        return None

    return Trial(run, frames)


def shots_trial(shots: Sequence[Shot], name: str, checks: list[Check]) -> Trial:
    """Return a trial that cuts from each shot to the next. It can run only once."""

    def held_frames() -> Iterator[tuple[Picture, range]]:
        span = range(0)
        for make, frames in shots:
            yield make(), (span := range(span.stop, span.stop + frames))

    return clip_trial(held_frames(), name, checks, sum(frames for _, frames in shots))


def in_motion(make: Callable[[int], Picture], count: int) -> list[Shot]:
    """Return shots of the pictures numbered from 0. Every third is held for two frames."""
    return [(partial(make, index), 2 if index % 3 == 2 else 1) for index in range(count)]
