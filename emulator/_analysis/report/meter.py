"""Says where the report's meter looks: at a small patch of the picture."""

PATCH = 0.05
"""The sides of the patch that the meter reads, as a share of the picture's."""


def patch(length: int, place: float, step: int = 2) -> slice:
    """Return the pixels of a patch around this share of a side. It stays inside the picture.

    Its side is a multiple of `step`, so that it can hold whole tiles of a dither.
    """
    side = min(length, step * max(1, int(length * PATCH / step)))
    start = min(max(0, int(place * length) - side // 2), length - side)
    return slice(start, start + side)
