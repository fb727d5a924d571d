"""Checks for your own test scripts."""

from numpy.typing import ArrayLike as _ArrayLike

from emulator._engine import api as _api
from emulator._engine import parity as _parity
from emulator._engine import stimulus as _stimulus
from emulator._gpu import context as _context
from emulator._profile.host import Host as _Host
from emulator._profile.load import ProfileName as _ProfileName
from emulator._profile.schema import Profile as _Profile

__all__ = ["assert_parity"]


def assert_parity(
    profile: _Profile | _ProfileName,
    image: _ArrayLike | None = None,
    frames: int | None = None,
    *,
    start_frame: int = 0,
) -> None:
    """Raise `AssertionError` unless the shaders equal the numpy reference on a still.

    Every stage and view is compared: codes exactly, light within 1e-4 of white, and views of
    light within one monitor code. The message names the first stage, frame and pixel that
    differ. Without `image`, a picture of edge cases is used; without `frames`, one cycle.
    """
    __tracebackhide__ = True
    tables = _api.tables_of(profile)
    if image is None:
        name, picture = "the edge cases", _stimulus.edge_picture(tables.input_bits)
    else:
        name, picture = "the image", _api.checked_picture(image, tables)
    start = _api.checked_count(start_frame, "start_frame", 0)
    count = tables.cycle if frames is None else _api.checked_count(frames, "frames", 1)
    with _parity.Parity(tables, _context.headless_gpu()) as parity:
        checks = _parity.stage_checks(tables, _Host())
        difference = parity.still(picture, name, checks, range(start, start + count))
    if difference:
        raise AssertionError(f"{tables.profile.name}: {difference}")
