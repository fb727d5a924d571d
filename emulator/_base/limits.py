"""The stated limits. Input past one is refused before anything is allocated for it."""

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


def check_picture_size(width: int, height: int, name: object) -> None:
    if width < 1 or height < 1:
        raise InputError(f"{name} is {width}x{height}: a picture needs at least one pixel.")
    if max(width, height) > PICTURE_SIDE or width * height > PICTURE_PIXELS:
        raise InputError(
            f"{name} is {width}x{height}, past the limit of {PICTURE_SIDE} pixels a side "
            f"and {PICTURE_PIXELS:,} in all."
        )
