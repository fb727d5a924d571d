"""Runs one inspection, from a capture's frames and perhaps its source to the findings."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._base.names import CHANNELS
from emulator._base.picture import Picture
from emulator._inspect.activity import Activity, measure_activity
from emulator._inspect.changes import Changes, classify_changes
from emulator._inspect.clone import Clone, clone_draft, count_errors
from emulator._inspect.completing import complete
from emulator._inspect.findings import DitherFindings
from emulator._inspect.illustrations import illustrate
from emulator._inspect.learning import code_levels, device_levels, observe
from emulator._inspect.matching import MAX_SIGNATURE_FRAMES, static_match, temporal_match
from emulator._inspect.spool import Spool
from emulator._inspect.storage import InexactStorage
from emulator._inspect.texture import (
    LEAST_DOTS,
    coarse_texture,
    find_texture,
    level_numbers,
    level_step,
    lone_dots,
    threshold_map,
)
from emulator._inspect.tiles import Tile, likely_repeat, repeats_at, smallest_repeat, smallest_tile


@dataclass(frozen=True)
class CaptureFacts:
    """What is known about a capture apart from its frames."""

    source: Picture | None = None
    """The picture that was shown, as input codes."""
    bits: int | None = None
    """The device's depth, if the user has given it."""
    capture_bits: int | None = None
    storage: InexactStorage | None = None


@dataclass(frozen=True, eq=False)
class _Evidence:
    """What was measured of a still. Each array is (rows, columns, channels)."""

    spool: Spool
    activity: Activity
    changes: Changes
    usable: Array
    """True for the samples that are steady, or that only a dither moves."""
    signatures: Array
    """Bit f of each sample's word says whether it is above its lowest value in phase f."""
    cycle_sum: Array
    """Each sample's sum over one cycle."""


def inspect_frames(
    name: str, frames: Iterable[Array], known: CaptureFacts, with_pictures: bool = False
) -> DitherFindings:
    with Spool(name, frames) as spool:
        if known.source and (*known.source.size[::-1], 3) != spool.shape:
            raise InputError(
                "the source is {}x{} in RGB, but {} is {}x{} with {} channels. It must have been "
                "shown pixel for pixel.".format(
                    *known.source.size, name, *spool.shape[1::-1], spool.shape[2]
                )
            )
        activity = measure_activity(spool)
        changes = classify_changes(spool, activity)
        findings = DitherFindings.of(spool, activity, changes)
        evidence = None
        if changes.kind in ("still", "dither"):
            evidence = _gather_evidence(spool, activity, changes)
            findings = (_describe_temporal if findings.temporal else _describe_spatial)(
                findings, evidence
            )
        if known.storage:
            findings = _allow_for_storage(known.storage, findings)
        elif evidence and known.source and findings.kind != "noise":
            findings = _refine_with_source(findings, evidence, known.source, known)
        if with_pictures:
            signatures = evidence.signatures if evidence else None
            findings = replace(
                findings, pictures=illustrate(findings, spool, activity, changes, signatures)
            )
        return findings


def _allow_for_storage(storage: InexactStorage, findings: DitherFindings) -> DitherFindings:
    """Keep only the findings that inexact storage cannot have caused.

    Such storage can hide a dither, so none is ruled out. YUV's rounding and subsampling leave a
    texture, but equal frames stay equal. A lossy codec also makes equal frames differ. Neither
    gives one of the built-in patterns by chance.
    """
    findings = replace(findings, storage=storage, step=None, channels="", thresholds=None)
    if findings.match:
        return findings
    findings = replace(findings, spatial=None, tile=None, is_rounding=False)
    if findings.kind == "motion" or (findings.temporal and not storage.is_lossy):
        return findings
    if findings.temporal:
        findings = replace(findings, kind="noise", period=None, moving_share=0, slips=[])
    return findings


def _gather_evidence(spool: Spool, activity: Activity, changes: Changes) -> _Evidence:
    signatures, total = np.zeros(spool.shape, np.uint64), np.zeros(spool.shape, np.int32)
    for phase, index in enumerate(changes.cycle.first_frames()):
        total += (frame := spool.frame(index))
        if phase < MAX_SIGNATURE_FRAMES:
            np.bitwise_or(signatures, np.uint64(1 << phase), signatures, where=frame > activity.low)
    is_steady = (activity.high == activity.low) | changes.moving
    usable = is_steady & ~activity.disturbed[..., np.newaxis]
    return _Evidence(spool, activity, changes, usable, signatures, total)


def _describe_temporal(findings: DitherFindings, evidence: _Evidence) -> DitherFindings:
    """Add the tile and the matching pattern of a temporal dither, without using the source.

    Samples that are raised in the same share of the frames are assumed to have had similar inputs.
    """
    changes, signatures = evidence.changes, evidence.signatures
    frames, moving = len(changes.cycle.first_frames()), changes.moving
    is_short = changes.has_two_levels and frames <= MAX_SIGNATURE_FRAMES
    if is_short and (match := temporal_match(signatures, moving, frames)):
        return replace(findings, tile=match.tile, match=match, spatial=match.tile != (1, 1))
    duties = np.bitwise_count(signatures)
    means = evidence.activity.low.astype(np.uint32) << 8 | duties
    lengths = []
    for axis in (0, 1):
        repeats = (smallest_repeat(axis, moving, groups, signatures) for groups in (duties, means))
        exact = [each.length for each in repeats if each and each.is_confirmed]
        lengths.append(min(exact, default=0) or likely_repeat(axis, moving, means, signatures) or 0)
    if not all(lengths):
        if changes.is_smooth:  # A codec can repeat itself too, with each key frame.
            return DitherFindings.of(
                evidence.spool, evidence.activity, replace(changes, kind="noise")
            )
        return replace(findings, spatial=True)
    # Where the share of raised frames depends on the place, the cycle's sum has a pattern too.
    texture = find_texture(evidence.cycle_sum, evidence.usable, changes.step * frames)
    rows, columns = map(math.lcm, lengths, (texture and texture.tile) or (1, 1))
    return replace(findings, tile=(rows, columns), spatial=(rows, columns) != (1, 1))


def _describe_spatial(findings: DitherFindings, evidence: _Evidence) -> DitherFindings:
    """Look for a spatial dither in a picture that does not change, without using the source."""
    picture, usable = evidence.cycle_sum, evidence.usable
    step = own_step = level_step(picture, usable)
    texture = 0 < step <= evidence.activity.largest_step and find_texture(picture, usable, step)
    if not texture and (numbers := level_numbers(picture, usable)) is not None:
        picture, own_step = numbers, 1
        texture = coarse_texture(numbers, usable, step > 0.4 * max(255, evidence.spool.top))
    if not texture:
        return replace(findings, spatial=False)
    tile = texture.tile
    thresholds = threshold_map(picture, usable, tile, own_step) if tile else None
    if tile and max(tile) == 2 * min(tile) > 2:
        # A slope can hide the finest part of Bayer's tile along it, but that tile is square.
        square = threshold_map(picture, usable, (max(tile), max(tile)), own_step)
        if any(static_match(each) for turned in (square, square.T) for each in (turned, -turned)):
            tile, thresholds = (max(tile), max(tile)), square
    match = None if thresholds is None else static_match(thresholds)
    is_faint = step <= (evidence.spool.top + 1) // 128
    if tile and is_faint and not match and _is_striped(evidence, tile, step):
        return replace(findings, spatial=None, is_rounding=True)
    return replace(
        findings,
        spatial=True,
        tile=tile,
        step=step,
        channels="".join(CHANNELS[channel] for channel in texture.channels),
        thresholds=thresholds,
        match=match,
    )


def _is_striped(evidence: _Evidence, tile: Tile, step: int) -> bool:
    """Whether the texture is stripes, as YUV leaves in ramps and at edges. A dither leaves dots."""
    could_be_yuv = evidence.spool.top >= 255 and max(tile) > 4
    return could_be_yuv and lone_dots(evidence.cycle_sum, evidence.usable, step) < LEAST_DOTS


def _refine_with_source(
    findings: DitherFindings, evidence: _Evidence, source: Picture, known: CaptureFacts
) -> DitherFindings:
    """Clone the device, and correct the findings now that each sample's input is known."""
    activity, codes, count = evidence.activity, source.pixels, source.maximum + 1
    extremes = (activity.low, activity.high, evidence.usable)
    levels = np.array(
        [code_levels(count, codes[..., c], *(each[..., c] for each in extremes)) for c in range(3)]
    )
    if (levels < 0).all(axis=(1, 2)).any():
        raise InputError(f"no pixel of {findings.name} holds still for long enough to learn from.")
    low, high = (
        np.dstack([levels[c, n].astype(np.int32)[codes[..., c]] for c in range(3)]) for n in (0, 1)
    )
    dithered = evidence.usable & (low != high) & (activity.low >= low) & (activity.high <= high)
    outputs = evidence.signatures * np.uint64(65537) + activity.low
    tile, is_confirmed = _tile_by_code(dithered, codes, outputs, findings)
    del outputs, low, high
    findings = replace(findings, is_tile_confirmed=is_confirmed, has_source=True, is_rounding=False)
    if tile is None and findings.period is None:
        return replace(findings, tile=None, spatial=True, match=None)

    clone = _make_clone(findings.name, evidence, source, levels, tile or (1, 1), known)
    channels = "".join(name for c, name in enumerate(CHANNELS[:3]) if dithered[..., c].any())
    if tile is None:
        gaps = (levels[:, 1] - levels[:, 0])[levels[:, 1] > levels[:, 0]]
        is_faint = clone.wrong_samples and np.median(gaps) <= activity.largest_step
        findings = replace(findings, tile=None, match=None, clone=clone)
        return findings if findings.spatial or not is_faint else replace(findings, spatial=None)
    if clone.table.shape[1] == 1:  # Nothing is dithered, whatever the picture looks like.
        plain = DitherFindings.of(evidence.spool, activity, evidence.changes)
        return replace(plain, spatial=False, has_source=True, clone=clone)
    tile = smallest_tile(clone.table) if is_confirmed else tile
    findings = replace(findings, tile=tile, spatial=tile != (1, 1), channels=channels, clone=clone)
    if findings.temporal:
        return findings
    thresholds = clone.table.mean(axis=(0, 1, 2))[: tile[0], : tile[1]]
    step = int(np.median((levels[:, 1] - levels[:, 0])[levels[:, 1] > levels[:, 0]]))
    is_guessed = any(clone.partly_seen_codes.values())
    match = static_match(thresholds) or (findings.match if is_guessed else None)
    if clone.wrong_samples and not match and _is_striped(evidence, tile, step):
        unknown = replace(findings, spatial=None, tile=None, step=None, channels="", match=None)
        return replace(unknown, is_rounding=True)
    return replace(findings, step=step, thresholds=thresholds, match=match)


def _tile_by_code(
    dithered: Array, codes: Array, outputs: Array, without_source: DitherFindings
) -> tuple[Tile | None, bool]:
    """Return the tile in which equal codes give equal outputs, and whether the source confirms it.

    If the source does not, a square tile is preferred: it is likelier than a narrow one, and claims
    less.
    """
    if not dithered.any():
        return (1, 1), True
    down, across = (smallest_repeat(axis, dithered, codes, outputs) for axis in (0, 1))
    if down is None or across is None:
        return None, False
    if down.is_confirmed and across.is_confirmed:
        return (down.length, across.length), True
    square = (max(down.length, across.length),) * 2
    for guess in (
        without_source.tile if without_source.temporal else None,
        square,
        without_source.tile,
    ):
        if guess and repeats_at(guess, dithered, codes, outputs):
            is_evident = down.is_confirmed or across.is_confirmed or guess == without_source.tile
            return (guess if is_evident else None), False
    return (down.length, across.length), False


def _make_clone(
    name: str, evidence: _Evidence, source: Picture, levels: Array, tile: Tile, known: CaptureFacts
) -> Clone:
    spool, activity, cycle = evidence.spool, evidence.activity, evidence.changes.cycle
    count, models, all_levels = source.maximum + 1, [], []
    capture_bits = _capture_bits(spool, levels, known)
    unseen, partly_seen = {}, {}
    for channel, letter in enumerate(CHANNELS[:3]):
        codes = source.pixels[..., channel]
        observed = observe(spool, activity, cycle, channel, codes, levels[channel], tile)
        all_levels.append(device_levels(observed, capture_bits, known.bits))
        models.append(complete(observed, all_levels[-1], count))
        unseen[letter] = np.setdiff1d(np.arange(count), observed.codes).tolist()
        partly_seen[letter] = observed.codes[~observed.known.all(axis=(1, 2, 3))].tolist()
    draft, table = clone_draft(name, models, all_levels, capture_bits)
    return Clone(
        draft,
        table,
        source.maximum.bit_length(),
        [max(1, (len(each) - 1).bit_length()) for each in all_levels],
        capture_bits,
        unseen,
        partly_seen,
        *count_errors(draft, source, spool, activity, cycle),
    )


def _capture_bits(spool: Spool, levels: Array, known: CaptureFacts) -> int:
    """Return the depth of the capture's values.

    If it is not known and the source has no white, white is extrapolated from the brightest code.
    """
    largest = int(levels.max())
    if known.bits and largest < 2**known.bits:
        return known.bits
    if known.capture_bits and largest < 2**known.capture_bits:
        return known.capture_bits
    brightest = int(np.flatnonzero((levels >= 0).any(axis=(0, 1)))[-1])
    white = 0.8 * largest * (levels.shape[2] - 1) / max(1, brightest)
    return max(1, largest.bit_length(), min(int(white).bit_length(), 8 * spool.dtype.itemsize))
