"""Recording buffers, pipelines with feedback, and the backlight."""

import json
from pathlib import Path

import numpy as np
import pytest

from emulator import InputError, inspect, load_profile, read_capture, record
from emulator._captures.manifest import frame_hash, read_manifest
from tests.support.buffers import BACKENDS, add_random_buffers, constant, profile_of
from tests.support.counting import S, counting_profile, totals
from tests.support.data import flat, names_in, noise, write

STILL, CLIP = noise(3, 5, 3), noise(9, 3, 5, 3)
LINE = "record in.npy -p counting.toml --backend cpu"


@pytest.fixture(autouse=True)
def counting(allow_python):
    np.save("in.npy", STILL)
    return counting_profile()


def manifest_of(name):
    return json.loads(Path(f"{name}.manifest.json").read_text())


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_still_gives_s_frames_of_a_buffer(cli, backend):
    line = f"record in.npy -p counting.toml --stage total --backend {backend}"
    done = cli(f"{line} -o a.npy")
    assert f"so {S} frames are recorded" in done.err
    cells, manifest = np.load("a.npy"), manifest_of("a.npy")
    assert cells.dtype == np.int32 and np.array_equal(cells, totals([STILL] * S))
    keys = ("format", "period", "settling_frames", "bits", "width", "height", "channels")
    assert [manifest[key] for key in keys] == [3, None, S, 32, 2, 1, 4]
    assert manifest["frame_sha256"] == [frame_hash(frame) for frame in cells]
    assert [stage.get("buffer") for stage in manifest["stages"]] == [[2, 1], None]
    assert cli(f"{line} -o a.raw --frames {S}").err == ""
    assert Path("a.raw").read_bytes() == cells.astype("<i4").tobytes()
    read = np.asarray(read_capture("a.raw"))
    assert read.dtype == np.int32 and np.array_equal(read, cells)


@pytest.mark.parametrize("name", ["a.png", "a.mkv", "a.avi", "a.apng", "a.mp4", "folder"])
def test_a_format_that_cannot_hold_cells_is_refused(cli, name):
    before = names_in()
    assert "signed 32-bit" in cli(f"{LINE} --stage total -o {name}", status=2).err
    assert names_in() == before


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("source", [STILL, CLIP], ids=["still", "clip"])
def test_a_later_start_replays_from_frame_0(counting, source, backend):
    later = record(source, counting, stage="total", start_frame=7, frames=2, backend=backend)
    assert np.array_equal(later, totals(np.broadcast_to(source, CLIP.shape))[7:])


@pytest.mark.parametrize("view", ["light", "perceived", "amplified"])
@pytest.mark.parametrize("source", [STILL, CLIP], ids=["still", "clip"])
def test_a_later_start_gives_the_same_views_on_either_side(source, view):
    slow = counting_profile({"panel.rise_ms": 30, "panel.row_coupling": 0.2})
    options = {"view": view, "gain": 1, "backend": "cpu", "versus": slow}
    whole = record(source, "frc", frames=9, **options)
    assert np.array_equal(record(source, "frc", start_frame=5, frames=4, **options), whole[5:])
    assert (whole.manifest["format"], whole.manifest["settling_frames"]) == (3, 8)


def test_a_start_past_the_limit_is_refused_at_once(cli):
    error = cli(f"{LINE} --start-frame 100001 -o a.npy", status=2).err
    assert "--start-frame means running 100,001 frames" in error


def test_the_views_of_a_mean_say_which_frames_they_use(cli):
    assert "mean of frames 6 to 11" in cli(f"{LINE} --view amplified -o a.npy").err
    np.save("in.npy", CLIP)
    assert "running mean" in cli(f"{LINE} --view perceived -o a.npy").err
    assert cli(f"{LINE} -o a.npy").err == ""


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_backlight_view_with_an_exposure(backend):
    profile = profile_of({"backlight": "lamps", "spread": []}, lamps=constant([[0, 512, 4095]]))
    shown = record(flat(9, 1, 3), profile, view="backlight", exposure=4, backend=backend)
    assert shown[0][0].tolist() == [[0] * 3, [186] * 3, [255] * 3]  # 186 is half the light.
    assert (shown.manifest["exposure"], shown.manifest["period"]) == (4, 1)


def test_only_what_is_new_makes_a_manifest_format_3(cli):
    done = cli("record in.npy -p ideal --view backlight --backend cpu -o a.npy")
    assert "has no panel.backlight" in done.err and manifest_of("a.npy")["format"] == 3
    cli("record in.npy -p overdrive --backend cpu -o b.npy")
    text = Path("b.npy.manifest.json").read_text()
    assert '"format": 2' in text and "buffer" not in text and "settling" not in text


def test_the_drive_is_known_behind_writers():
    profile = profile_of({"bits": 6}, frc={"pattern": "bayer"}, zones={"type": "statistics"})
    for stage, is_drive in {"input": False, "frc": True, "zones": False, "drive": True}.items():
        record(STILL, profile, "a.npy", stage=stage, backend="cpu")
        assert read_manifest(Path("a.npy.manifest.json")).is_drive == is_drive


@pytest.mark.parametrize(
    "change", [{"period": 4}, {"settling_frames": None}, {"bits": 24}, {"stage": "shown"}]
)
def test_a_manifest_that_contradicts_itself_is_damaged(counting, change):
    record(STILL, counting, "a.npy", stage="total", backend="cpu")
    write("a.npy.manifest.json", json.dumps(manifest_of("a.npy") | change))
    with pytest.raises(InputError, match="damaged manifest"):
        read_capture("a.npy")


def test_a_buffer_is_not_inspected(counting):
    with pytest.raises(InputError, match="holds a buffer"):
        inspect(record(STILL, counting, stage="total", backend="cpu"))


@pytest.mark.filterwarnings("ignore::emulator.EmulatorWarning")
@pytest.mark.parametrize("seed", range(12))
def test_a_manifests_profile_loads_again_and_gives_the_same(seed):
    keys = {
        "pipeline": ["gamma", "frc"],
        "gamma": {},
        "frc": {"pattern": "bayer"},
        "panel": {"bits": 6},
    }
    add_random_buffers(keys, seed)
    record(CLIP[:3], keys, "a.npy", stage="light", backend="cpu")
    first = manifest_of("a.npy")
    again = record(CLIP[:3], load_profile(first["profile"]), stage="light", backend="cpu").manifest
    for key in ("format", "profile", "stages", "settling_frames", "frame_sha256"):
        assert again.get(key) == first.get(key)
