"""Slips: frames that a grabber dropped, repeated or spoiled, and the search that finds them.

A capture is followed, frame by frame, through the frames that it should hold. A wrong frame has a
cost, and so has a jump to any frame but the next. The cheapest path is the likeliest account of
what happened, and its jumps are the slips.

`compare` follows one capture through another, and `inspect` follows a capture through its own
cycle. Each says which jumps it allows and what they cost.
"""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np

from emulator._base.arrays import Array
from emulator._base.wording import counted

LISTED_SLIPS = 8
"""The most slips that a printed result lists. The JSON has them all."""

_LISTED_FRAMES = 6

Moves = Callable[[int, Array], tuple[Array, Array]]
"""A function that gives the moves by which a path can reach each state at a frame.

It takes the frame's index and each state's total cost before that frame. It returns two arrays of
(moves, states): the state that each move comes from, and its cost, which is infinite if the move
is not allowed.
"""


@dataclass(frozen=True)
class Slip:
    """A fault in the sequence of a capture's frames.

    `compare` finds every kind but "foreign". `inspect` finds "dropped", "repeated" and "foreign",
    which is a frame that does not belong to the cycle.
    """

    kind: Literal["dropped", "repeated", "extra", "black", "reordered", "foreign"]
    frame: int
    """The index of the first frame at fault. Dropped frames are missing just before it."""
    count: int = 1
    capture: str | None = None
    """The name of the capture at fault, when there are two."""
    frames: tuple[int, ...] = ()
    """For "reordered", the frames that are out of order. They need not be neighbours."""

    def as_json(self) -> dict[str, Any]:
        keys = {"capture": self.capture} | asdict(self)  # The capture's name comes first.
        return {key: value for key, value in keys.items() if value not in (None, ())}

    def __str__(self) -> str:
        return self._text_for_one_capture() if self.capture is None else self._text_with_name()

    def _text_for_one_capture(self) -> str:
        if self.kind == "dropped":
            return f"{self.count} dropped before frame {self.frame}"
        if self.kind == "repeated":
            return f"frame {self.frame} repeats the one before"
        return f"frame {self.frame} does not belong, and was left out"

    def _text_with_name(self) -> str:
        if self.kind == "reordered":
            *others, last = self.frames
            if self.count > _LISTED_FRAMES:
                return (
                    f"{self.count} frames of {self.capture} are out of order, "
                    f"from frame {self.frame} to frame {last}"
                )
            how = "swapped" if self.count == 2 else "out of order"
            return f"frames {', '.join(map(str, others))} and {last} of {self.capture} are {how}"
        if self.kind == "dropped":
            frames = counted(self.count, "frame")
            return f"{self.capture} dropped {frames} before its frame {self.frame}"
        what = {"repeated": "a repeated frame", "extra": "an extra frame", "black": "black"}
        more = f", the first of {self.count}" if self.count > 1 else ""
        return f"frame {self.frame} of {self.capture} is {what[self.kind]}{more}"


def cheapest_path(start: Array, costs: Iterable[Array], moves: Moves) -> tuple[Array, float]:
    """Return the state of each frame on the cheapest path, and that path's cost (Viterbi).

    A state says which of the expected frames a frame is. `start` is (states,) and has the cost of
    being in each state before the first frame. `costs` has a (states,) array for each frame, with
    the cost of that frame being in each state. Of moves that cost the same, the first wins.
    """
    totals, states, came_from = start, np.arange(len(start)), []
    index_type = np.min_scalar_type(len(start))  # A long clip keeps a row for every frame.
    for frame, cost in enumerate(costs):
        origins, move_costs = moves(frame, totals)
        reached = totals[origins] + move_costs
        best = reached.argmin(axis=0)
        came_from.append(origins[best, states].astype(index_type))
        totals = reached[best, states] + cost
    path = [int(totals.argmin())]
    for origins in reversed(came_from[1:]):
        path.append(int(origins[path[-1]]))
    return np.array(path[::-1]), float(totals.min())
