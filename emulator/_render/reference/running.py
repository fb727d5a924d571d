"""With feedback: what the panel carries from one frame into the next, in numpy.

That is the crystals' state, the rows' charge and DC, and the mean of the light. A memory keeps each
as (channels, rows, columns), under a name with a dot, which no buffer can have.
"""

import numpy as np

from emulator._base.arrays import Array
from emulator._base.coords import Coords
from emulator._panel.row_coupling import row_dc
from emulator._profile.compiled import CompiledProfile
from emulator._render.memory import Memory
from emulator._render.reference.block import Block

STATE, CHARGE, ROW_DC, MEAN = "panel.state", "panel.charge", "panel.row_dc", "panel.mean"


def kept_rows(memory: Memory, name: str, rows: slice) -> Array:
    """Return these rows of what a memory keeps, or 0 if it has no such thing yet."""
    return memory.kept[name][:, rows] if name in memory.kept else np.zeros(())


def state_in(block: Block, rows: slice, frame: int, memory: Memory) -> Array:
    """Return where the crystals are as the frame begins. They start at their first target."""
    return kept_rows(memory, STATE, rows) if STATE in memory.kept else block.target(frame)


def left_by_panel(
    compiled: CompiledProfile,
    block: Block,
    rows: slice,
    frame: int,
    memory: Memory,
    mean_frames: int,
) -> dict[str, Array]:
    """Return what a band of rows leaves for the next frame."""
    panel, left = compiled.light, {}
    state = None if panel.instant else state_in(block, rows, frame, memory)
    if state is not None:
        left[STATE] = panel.response.next_state(state, block.target(frame))
    if "row_dc" in panel.reads:
        drive = block.drive(frame)
        coords = Coords.of(drive, rows.start)
        signed, present = drive * panel.polarity(coords, frame), panel.layout.present_at(coords)
        restarts, frames = memory.dc_block(compiled.settling_frames, compiled.cycle)
        earlier = 0 if restarts else kept_rows(memory, CHARGE, rows)
        left[CHARGE] = earlier + signed.sum(axis=2, keepdims=True)
        unchanged = np.broadcast_to(block.row_dc(), (1, drive.shape[1], 1))
        left[ROW_DC] = row_dc(left[CHARGE] / frames, present) if frames else unchanged
    if mean_frames:
        mean, light = kept_rows(memory, MEAN, rows), block.luminance(frame, state)
        left[MEAN] = mean + (light - mean) * memory.mean_weight(mean_frames)
    return left
