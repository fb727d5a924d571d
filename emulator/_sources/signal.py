"""Whether a source is HDR, and the warning for a panel that takes another kind of signal."""

from collections.abc import Sequence
from typing import Literal

from emulator._base.picture import Picture

Signal = Literal["pq", "hlg", "sdr", "untagged", "codes"]
"""An untagged source has more than 8 bits, and could be anything. Patterns and arrays hold codes
that are meant for the panel at hand, whatever it takes."""

_HDR_TRANSFERS: dict[int | None, Signal] = {16: "pq", 18: "hlg"}
_UNSPECIFIED = (None, 0, 2)

_AS_IT_IS = "{} is HDR. Its values are shown as they are, without tone mapping."
_ON_SDR_PANEL: dict[Signal, str] = {"pq": _AS_IT_IS, "hlg": _AS_IT_IS}
_ON_PQ_PANEL: dict[Signal, str] = {
    "sdr": "{} is SDR, but the profile takes HDR10 (PQ). It is not converted, so it looks too "
    "bright and harsh.",
    "hlg": "{} is HLG, but the profile takes HDR10 (PQ). It is not converted, so its tones are "
    "wrong.",
    "untagged": "{} does not say whether it is HDR10 (PQ), which the profile takes. If it is SDR, "
    "it looks too bright and harsh.",
}


def signal_of(picture: Picture) -> Signal:
    """Tell from a picture's tag. Without one, 8 bits or fewer are too few for HDR."""
    if picture.transfer in _UNSPECIFIED and picture.maximum > 255:
        return "untagged"
    return _HDR_TRANSFERS.get(picture.transfer, "sdr")


def mismatches(name: str, signal: Signal, takes_pq: Sequence[bool]) -> list[str]:
    """Say where a source does not suit a panel. `takes_pq` has an entry for each side, A and B."""
    said = [(_ON_PQ_PANEL if each else _ON_SDR_PANEL).get(signal) for each in takes_pq]
    if len(set(said)) == 1:
        return [said[0].format(name)] if said[0] else []
    sides = zip("AB", said, strict=False)
    return [f"Side {side}: {text.format(name)}" for side, text in sides if text]
