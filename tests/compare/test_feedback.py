"""Comparing captures of a still that has no cycle."""

import numpy as np
import pytest

from emulator import InputError, compare, record
from emulator._compare import averages
from tests.compare.support import both_orders
from tests.support.buffers import constant, profile_of
from tests.support.counting import S, counting_profile
from tests.support.data import flat, noise

STILL = noise(3, 4, 3, seed=1)


def fading(step, panel=None, floor=0):
    """A profile whose codes begin 40 too high, and come down by `step` in each frame."""

    def extra(codes, context):
        return np.maximum(context.buffers["extra"][..., 0] - step, floor)

    keys = {"buffer": [1, 1], "reads": ["extra"], "initial": 40 + step, "settle": 12}
    add = {"python": lambda codes, c: codes + c.buffers["extra"][0, 0, 0], "reads": ["extra"]}
    return profile_of(panel, extra={"python": extra, **keys}, add=add)


def recorded(profile, name=None, source=None, stage="drive", **options):
    source = flat(100, 2, 2) if source is None else source
    return record(source, profile, name, stage=stage, backend="cpu", **options)


def test_two_manifests_decide_the_offset():
    recorded(fading(8), "a.npy", frames=30), recorded(fading(8), "b.npy", start_frame=3, frames=30)
    result, swapped = both_orders("a.npy", "b.npy", find_phase=True)
    assert (result.equal, result.phase, swapped.phase, result.uncompared) == (True, 3, -3, (3, 3))


@pytest.mark.parametrize(
    ("code", "start", "equal"), [(140, 0, False), (100, 0, False), (100, 5, True)]
)
def test_every_frame_is_held_to_the_cycle_of_a_still_without_feedback(code, start, equal):
    recorded(fading(8), "a.npy", start_frame=start), recorded("ideal", "b.npy", flat(code, 2, 2))
    result = both_orders("a.npy", "b.npy", find_phase=True)[0]
    assert (result.equal, result.uncompared) == (equal, (0, 0))


def test_captures_without_a_common_frame_fail_although_they_look_alike():
    early, late = (recorded(fading(8), start_frame=start, frames=4) for start in (8, 12))
    assert np.array_equal(early, late)
    assert "no frame in common" in compare(early, late, find_phase=True).mismatches[0]


@pytest.mark.parametrize("start", range(5))
def test_a_capture_without_a_manifest_is_found_in_time(start):
    recorded(fading(8), "a.npy", frames=20)
    np.save("b.npy", recorded(fading(8), start_frame=start, frames=20))
    result = both_orders("a.npy", "b.npy", find_phase=True)[0]
    assert (result.equal, result.phase) == (True, start)


@pytest.mark.parametrize("wrong", [0, 1, 10, 18, 19])
def test_no_offset_leaves_out_a_wrong_frame_of_a_settled_still(wrong):
    frames = np.asarray(recorded(fading(8), "a.npy", start_frame=12, frames=20))
    frames[wrong, 0, 0, 0] += 1
    np.save("b.npy", frames)
    assert not both_orders("a.npy", "b.npy", find_phase=True)[0].equal


def test_settling_sooner_is_a_difference_and_no_slip():
    slow, quick = recorded(fading(8)), recorded(fading(10))
    result = compare(slow, quick)
    assert not result and result["slips"] == []
    assert compare(slow, quick, tolerance=8) and compare(slow, np.asarray(quick), tolerance=8)


def test_a_grabbers_dropped_frame_is_still_named():
    frames = recorded(fading(2))
    result = compare(frames, np.delete(recorded(fading(2), frames=13), 4, axis=0))
    assert [(slip["kind"], slip["frame"]) for slip in result["slips"]] == [("dropped", 4)]


@pytest.mark.parametrize("stage", ["drive", "light", "screen"])
def test_the_average_is_of_frames_s_to_2s(stage):
    plain = recorded("ideal", stage=stage)
    for start, count in ((0, 24), (12, 12), (5, 30)):
        capture = recorded(fading(4), stage=stage, start_frame=start, frames=count)
        result = compare(capture, plain, average=True, tolerance=1e-4)
        assert result and "frames 12 to 23 of" in result["notes"][0]
    assert not compare(recorded(fading(4, floor=9), stage=stage, frames=24), plain, average=True)


@pytest.mark.parametrize(("frame", "counts"), [(11, False), (12, True), (23, True), (24, False)])
def test_exactly_those_frames_are_averaged(frame, counts):
    frames = np.asarray(recorded(fading(4), frames=26))
    frames[frame] = 255
    result = compare(frames, recorded("ideal"), average=True, profile=fading(4))
    assert result.equal != counts and "is taken to begin at frame 0" in repr(result)


@pytest.mark.parametrize(("start", "count"), [(0, None), (13, 40), (12, 11)])
def test_an_average_without_those_frames_is_refused(start, count):
    capture = recorded(fading(4), start_frame=start, frames=count)
    with pytest.raises(InputError, match="Record it with start_frame=12 and frames=12"):
        compare(capture, recorded("ideal"), average=True)


def test_drive_codes_are_played_into_the_light_that_the_panel_gives(monkeypatch):
    monkeypatch.setattr(averages, "_BAND_ROWS", 1)
    slow = counting_profile({"panel.rise_ms": 90, "panel.fall_ms": 30, "panel.vcom_offset": 0.02})
    drive, light = (recorded(slow, None, STILL, each, frames=2 * S) for each in ("drive", "light"))
    assert compare(drive, light, average=True, tolerance=1e-3)


def test_the_row_dc_counts_in_the_average():
    stripes = np.zeros((2, 4, 3), np.uint8) + 60
    stripes[:, ::2] = 200

    def flashing(codes, context):
        return codes + 40 * context.frame * (codes > 100) + 0 * context.buffers["late"][0, 0, 0]

    stage = {"python": flashing, "period": 2, "reads": ["late"], "settle": 2}
    profile = profile_of({"row_coupling": 1}, flash=stage, late=constant([[0]]))
    drive, light = (recorded(profile, None, stripes, s, frames=4) for s in ("drive", "light"))
    assert compare(drive, light, average=True, tolerance=1e-3)


def test_a_moving_source_has_an_average_only_in_the_perceived_view():
    clip = [flat(100, 2, 2)] * 30
    with pytest.raises(InputError, match="moving source"):
        compare(recorded(fading(4), None, clip), recorded("ideal", None, clip), average=True)
    for source in (clip, clip[0]):
        a, b = (recorded(fading(n), None, source, "screen", view="perceived") for n in (4, 1))
        assert compare(a, a, average=True) and not compare(a, b, average=True)


def test_drive_codes_under_a_backlight_have_no_average():
    dim, full = (profile_of({"backlight": "a"}, a=constant([[level]])) for level in (2000, 4095))
    with pytest.raises(InputError, match="what the backlight does"):
        compare(recorded(dim), recorded(full), average=True)
    with pytest.raises(InputError, match="what the backlight does"):
        compare(flat(9), flat(9), average=True, profile=dim)
    plain = recorded("ideal")
    assert compare(recorded(full, stage="light"), plain, average=True)
    assert not compare(recorded(dim, stage="light"), plain, average=True)
