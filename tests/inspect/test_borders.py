"""A picture inside a grabber's larger frame."""

import numpy as np
import pytest

import emulator
from tests.inspect.devices import inspected, pattern
from tests.support.data import bordered, noise

CODES = pattern("codes", (160, 128))
FRAMES = np.asarray(emulator.record(CODES, "frc", stage="drive", frames=9, backend="cpu"))
GRABBED = bordered(FRAMES, 37, 11, (240, 150))
REGION = "--region 37,11,160,128"


@pytest.mark.parametrize("source", ["", "--source pattern:codes", "--source codes.npy"])
def test_a_region_gives_what_the_picture_alone_gives(cli, source):
    np.save("codes.npy", CODES)
    alone, found = inspected(cli, FRAMES, source), inspected(cli, GRABBED, f"{source} {REGION}")
    assert (alone.pop("region"), found.pop("region")) == (None, [37, 11, 160, 128])
    assert "37,11,160,128" in found["text"] and "even border" not in found["text"]
    assert found | {"text": ""} == alone | {"text": ""}


@pytest.mark.parametrize("colour", [0, 16, 255])
@pytest.mark.parametrize("corner", [(40, 11), (0, 0), (80, 22), (3, 0)])
def test_a_smaller_source_is_found_and_that_is_said(corner, colour):
    found = emulator.inspect(bordered(FRAMES, *corner, (240, 150), colour), CODES)
    assert found.region == [*corner, 160, 128] and "found inside an even border" in str(found)
    assert (found.match, found.clone["wrong_samples"]) == ("block-4x2", 0)


@pytest.mark.parametrize("source", ["", "--source pattern:codes"])
def test_a_border_that_was_inspected_too_is_pointed_out(cli, source):
    found = inspected(cli, bordered(FRAMES, 37, 11, (240, 150), 9), source)
    assert found["region"] is None and REGION in found["notes"][-1]


def test_the_region_is_cut_from_whichever_is_larger():
    for frames in (FRAMES, FRAMES[:, 8:72, 16:80]):
        found = emulator.inspect(frames, CODES, region=(16, 8, 64, 64))
        assert (found["size"], found.clone["wrong_samples"]) == ([64, 64], 0)


def test_a_place_that_is_in_doubt_is_refused(cli):
    source = noise(20, 30, 3) | 64
    np.save("source.npy", source)
    source[:, :2] = 0  # The device makes them black, like the border.
    np.save("a.npy", bordered(source[np.newaxis] >> 2, 5, 5, (40, 30)))
    line = "inspect a.npy --source source.npy"
    assert "perhaps --region 5,5,30,20" in cli(line, status=2).err
    assert "size of --region" in cli(f"{line} --region 5,5,20,20", status=2).err
    assert "outside the 40x30" in cli(f"{line} --region 15,5,30,20", status=2).err
    np.save("a.npy", noise(30, 40, 3))
    assert "give that as --region" in cli(line, status=2).err
