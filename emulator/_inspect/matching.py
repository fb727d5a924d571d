"""Recognises a built-in FRC pattern in a capture, whatever frame and offset it starts at."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array
from emulator._inspect.activity import sample_indices
from emulator._inspect.tiles import Tile, smallest_tile
from emulator._stages.frc.masks import bayer_ranks
from emulator._stages.frc.patterns import for_channels, pattern_table, patterns_for

MAX_SIGNATURE_FRAMES = 64

_SAMPLES = 600
_DROPPED_BITS = range(1, 7)
_STRAY_SHARE = 0.01
_STATIC = ("truncate", "round", "bayer-static")


@dataclass(frozen=True)
class Match:
    name: str
    tile: Tile
    """The smallest tile that holds the residues that the capture shows."""
    phase: int = 0
    offset: tuple[int, int] = (0, 0)


def temporal_match(signatures: Array, mask: Array, frames: int) -> Match | None:
    """Return the built-in pattern that the samples in `mask` follow, or None.

    Bit f of a sample's signature says whether it is raised in phase f of a cycle of `frames`
    frames.
    """
    places = sample_indices(mask, _SAMPLES)
    seen = (signatures.reshape(-1)[places, np.newaxis] >> np.arange(frames, dtype=np.uint64)) & 1
    where = np.unravel_index(places, mask.shape)
    matches = [
        match
        for bits in _DROPPED_BITS
        for name in patterns_for(bits)
        # Only in the short patterns does a residue have a shorter period than the whole.
        if name not in _STATIC and (2**bits == frames or (bits <= 3 and 2**bits % frames == 0))
        if (
            match := _match_pattern(
                name, bits, np.tile(seen, 2**bits // frames), where, mask.shape[2]
            )
        )
    ]
    return min(matches, key=lambda each: (each.offset != (0, 0), each.phase > 0), default=None)


def static_match(brightness: Array) -> Match | None:
    """Match a spatial dither with Bayer's pattern, or return None.

    `brightness` is (rows, columns), and says how readily each place of the tile is raised.
    """
    side = max(2, *brightness.shape)
    if side not in (2, 4, 8) or side % min(brightness.shape) or not np.ptp(brightness):
        return None
    tiled = np.tile(brightness, [side // n for n in brightness.shape])
    order = np.argsort(-bayer_ranks(2 * side.bit_length() - 2), axis=None)
    for offset in np.ndindex(side, side):
        by_rank = np.roll(tiled, offset, (0, 1)).ravel()[order]
        if np.std(by_rank - np.sort(by_rank)) < 0.09 * np.std(by_rank):
            rows, columns = brightness.shape
            return Match("bayer-static", (rows, columns), 0, (offset[0], offset[1]))
    return None


def _match_pattern(
    name: str, bits: int, seen: Array, where: tuple[Array, ...], channels: int
) -> Match | None:
    table = pattern_table(name, bits)
    frames, residues, _, rows, columns = table.shape
    weights = np.uint64(1) << np.arange(frames, dtype=np.uint64)
    words = sum(table[frame] * weights[frame] for frame in range(frames))
    words = for_channels(np.asarray(words)[np.newaxis], channels)[0]
    own_residues = seen.sum(axis=1).astype(int) % residues
    by_phase = np.array([np.roll(seen, phase, axis=1) @ weights for phase in range(frames)])
    phase, down, across = np.indices((frames, rows, columns)).reshape(3, -1)
    misses = np.zeros(len(phase), int)
    for index, (y, x, channel) in enumerate(zip(*where, strict=True)):
        wanted = words[own_residues[index], channel, (y + down) % rows, (x + across) % columns]
        misses += wanted != by_phase[phase, index]
        if not (alive := misses <= min(1, index // 8) + _STRAY_SHARE * index).any():
            return None
        phase, down, across, misses = (each[alive] for each in (phase, down, across, misses))
    best = np.lexsort((phase, down + across > 0, misses))[0]
    tile = smallest_tile(words[own_residues, where[2]])
    return Match(name, tile, int(phase[best]), (int(down[best]), int(across[best])))
