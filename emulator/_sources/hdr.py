"""The warning for pictures whose codes are not meant for an SDR panel."""

from emulator._base.errors import warn

_PQ, _HLG = 16, 18


def warn_of_hdr(transfer: int | None, name: object) -> None:
    """`transfer` is an H.273 code."""
    if transfer in (_PQ, _HLG):
        warn(f"{name} is HDR. Its values are shown as they are, without tone mapping.")
