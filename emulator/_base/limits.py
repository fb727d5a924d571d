"""The documented limits on inputs. Input past one is refused before memory is allocated for it."""

from math import prod

from emulator._base.errors import InputError

PICTURE_SIDE = 16384
PICTURE_PIXELS = 1 << 26
TABLE_FILE_BYTES = 32 << 20
TABLE_ROWS = 1 << 17
PROFILE_BYTES = 1 << 20
MANIFEST_BYTES = 256 << 20
EXTENDS_DEPTH = 16
FRC_FRAMES = 1024
FRC_TILE_SIDE = 256
FRC_ENTRIES = 1 << 25
CUBE_SIDE = 65
SUITE_TESTS = 100_000
INSPECTED_FRAMES = 2100
INSPECTED_BYTES = 4 << 30
PURSUIT_SPEED = 128
APERTURE_SIDE = 4096
PIPELINE_STAGES = 64
CYCLE_FRAMES = 4096
STAGE_SOURCE_BYTES = 1 << 20
STAGE_TABLE_ENTRIES = 1 << 25
STAGE_SAMPLERS = 16
BUFFERS = 32
FIXED_BUFFER_CELLS = 1 << 22
BUFFER_CELLS_IN_ALL = 1 << 27
SETTLE_FRAMES = 1024
REPLAYED_FRAMES = 100_000
STEPS_BACK = 16
STEPS_BACK_BYTES = 512 << 20
BACKLIGHT_SIDE = 256
SPREAD_PAIRS = 8
LAYOUT_SIDE = 8
PULSES_A_FRAME = 4096
TRACE_SAMPLES = 1 << 22
MAP_CELLS = 1 << 25
MAP_GAIN = 16
CURVE_POINTS = 4096


def check_picture_size(width: int, height: int, name: object) -> None:
    if width < 1 or height < 1:
        raise InputError(f"{name} is {width}x{height}: a picture needs at least one pixel.")
    if max(width, height) > PICTURE_SIDE or width * height > PICTURE_PIXELS:
        raise InputError(
            f"{name} is {width}x{height}, past the limit of {PICTURE_SIDE} pixels a side "
            f"and {PICTURE_PIXELS:,} in all."
        )


def past_frc_limit(shape: tuple[int, ...]) -> str | None:
    """Describe the limit if an FRC table is past it, and otherwise return None.

    `shape` is (frames, residues, channels, rows, columns).
    """
    if shape[0] <= FRC_FRAMES and max(shape[3:]) <= FRC_TILE_SIDE and prod(shape) <= FRC_ENTRIES:
        return None
    return (
        f"past the limit of {FRC_FRAMES} frames, {FRC_TILE_SIDE} pixels a side and "
        f"{FRC_ENTRIES:,} entries"
    )
