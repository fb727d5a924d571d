"""The parts that a plan is made of: textures, and the passes that read and write them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from emulator._base.glsl_values import Constant
from emulator._base.picture import Size

Lifetime = Literal["picture", "phase", "frame", "feedback"]
"""How long a texture stays valid.

picture   while the picture stays the same.
phase     whenever the same pictures meet the same place in a period again.
frame     for one frame of one view.
feedback  for one frame, since it depends on what the frame before has left.
"""

TexelKind = Literal[
    "source", "codes", "array", "cells", "floats", "words", "pixels", "sums", "rows", "taps"
]
"""What a texture holds, which decides its size. `gpu/runner.py` has the table of them."""

PanelPart = Literal["none", "polarity", "crystals", "light"]
"""How much of the panel's model a pass runs. "crystals" leaves out the luminance effects."""

STATE = "crystals"
"""In a read, this stands for whichever texture holds the crystals' state as the frame begins."""
AT_REST, STEADY, NEXT_STATE = "crystals.rest", "crystals.steady", "crystals.next"
MEAN = "mean"


@dataclass(frozen=True, eq=False)
class Texture:
    name: str
    kind: TexelKind
    lifetime: Lifetime
    copies_kept: int = 1
    """How many versions of it are worth keeping. This changes the speed, and never a result."""
    stage_index: int = 0
    """For codes and cells, the number of stages that they can depend on."""
    cells: Callable[[Size], Size] | None = None
    """For cells, a function from the size of the source to their columns and rows."""


@dataclass(frozen=True)
class Read:
    texture: str
    sampler: str
    """The name that the shader knows it by."""
    when: Literal["now", "previous frame", "each frame", "averaged"] = "now"
    """With "each frame", the pass is drawn once for each frame of the cycle. With "averaged", the
    texture comes from the memory that holds the mean of the light."""
    at_first: str | None = None
    """With feedback, the texture that is read if the previous frame has left none. If this is None
    too, the pass gets no texture."""


@dataclass(frozen=True, eq=False)
class Pass:
    program: str
    """A shader in shaders/passes, or one of "upload", "python" and "taps", which run on the CPU."""
    reads: tuple[Read, ...]
    writes: Texture | None = None
    """None for a last pass, whose target belongs to whoever asked for it."""
    stages: range | None = None
    """The stages that are fused into it. None if it needs no codes."""
    panel: PanelPart = "none"
    constants: Mapping[str, Constant] = field(default_factory=dict)
    running_sums: tuple[str, ...] = ()
    """For a pass over a whole cycle, the sums that one frame leaves for the next."""
    held_frame: int = 0
    """The frame that it works on, if its result is valid for as long as the picture is."""
    shader: tuple[int, int] | None = None
    """For a pass that fills cells, the index of the stage and of its step. The stage's own shader
    counts as the step after the last."""
    tunable: Mapping[str, Constant] = field(default_factory=dict)
    """Further constants, which become uniforms while sliders can change them."""


def buffer_texture(name: str) -> str:
    return f"{name}.buffer"


def cells_sampler(index: int, function: str) -> str:
    """Name the sampler behind `read0`, `read1` or `partial` in the stage with this index."""
    return f"Stage{index}{function}_"
