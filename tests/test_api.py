"""The public API. What is listed here is released, and may only grow."""

import gc
import inspect
import pickle

import numpy as np
import pytest
import typer

import emulator
import emulator.testing
from emulator import Emulator, InputError, load_profile
from emulator._cli.app import app
from tests.support.data import csv_text, live_objects, noise, write

RELEASED_FLAGS = {
    "view": "profile p set versus view gain host windowed monitor no-overlay zoom slow "
    "unpaced frames seconds stats size fit pixel-format cache-mb capture-dir allow-python "
    "subpixels exposure speed versus-set versus-mode stage",
    "record": "output o profile p set frames start-frame stage view gain host zoom region "
    "slow size fit pixel-format backend allow-python subpixels exposure speed versus versus-set "
    "versus-mode",
    "verify": "profile p set exhaustive frames host size fit pixel-format json junit allow-python "
    "allow-unchecked quick",
    "compare": "tolerance max-pixels find-phase average profile p size channels dump-type "
    "dump-packed dump-radix json junit html o region mask",
    "suite": "accept prune shard jobs j backend junit html allow-python",
    "inspect": "source output o input-bits bits size channels dump-type dump-packed dump-radix "
    "json html region",
    "report": "profile p set output o json allow-python limits junit frames size fit pixel-format "
    "backend",
    "flicker": "column time-unit sample-hz one-cycle output o json limits junit",
    "calibrate": "output o model-only nits bits native monitor json target white method response "
    "refresh html",
    "design-frc": "output o score profile p set seed seconds json distance ppi ppd",
    "export": "output o profile p set frames size fit pixel-format backend allow-python",
    "profiles": "set",
    "example": "output o",
    "patterns": "",
    "doctor": "profile p set host monitor json allow-python",
    "benchmark": "only quick json picture",
}


def parameters(function):
    return " ".join(inspect.signature(function).parameters)


def test_the_released_names():
    assert set(emulator.__all__) == {
        *("Emulator", "Profile", "load_profile"),
        *(
            "pattern",
            "read_image",
            "read_capture",
            "record",
            "compare",
            "inspect",
            "report",
            "view",
        ),
        *("Capture", "CompareResult", "InspectResult", "ReportResult"),
        *("flicker", "FlickerResult"),
        *("EmulatorError", "EmulatorWarning", "GraphicsError", "InputError"),
    }
    assert all(getattr(emulator, name) for name in emulator.__all__)
    assert parameters(load_profile) == "name overrides allow_python"
    assert parameters(Emulator) == "profile backend host"
    assert parameters(Emulator.render) == "self image frame stage view gain subpixels"
    assert parameters(Emulator.play) == "self images stage view gain subpixels speed"
    assert parameters(emulator.testing.assert_parity) == "profile image frames start_frame quick"
    assert {"profile", "renderer", "cycle", "settling_frames", "close"} <= set(dir(Emulator))


DUMP = "size channels dump_type dump_packed dump_radix"
RULES = "tolerance max_pixels find_phase average"


@pytest.mark.parametrize(
    ("function", "names"),
    [
        (emulator.pattern, "name size bits frame"),
        (emulator.read_image, "path bits"),
        (emulator.read_capture, f"path {DUMP}"),
        (emulator.compare, f"a b {RULES} profile region mask {DUMP} html"),
        (emulator.inspect, f"capture source output input_bits bits {DUMP} html region"),
        (emulator.report, "profile limits html source frames size fit pixel_format backend"),
        (emulator.flicker, "trace column time_unit sample_hz one_cycle limits html"),
        (emulator.testing.assert_golden, f"frames path {RULES} region mask accept"),
        (
            emulator.record,
            "source profile output stage frames start_frame view gain subpixels exposure speed "
            "versus versus_mode host zoom region slow size fit pixel_format backend",
        ),
        (
            emulator.view,
            "source profile versus versus_mode view gain subpixels exposure speed host windowed "
            "monitor overlay zoom slow unpaced frames seconds size fit pixel_format cache_mb "
            "capture_dir allow_python stage",
        ),
    ],
)
def test_the_released_functions(function, names):
    assert parameters(function) == names


def test_the_released_flags():
    commands = typer.main.get_command(app).commands
    for name, flags in RELEASED_FLAGS.items():
        offered = {flag.lstrip("-") for each in commands[name].params for flag in each.opts}
        assert set(flags.split()) <= offered


@pytest.mark.parametrize("backend", ["gpu", "cpu"])
def test_any_array_layout_and_frame_number(backend):
    image = noise(6, 8, 3)
    with Emulator(load_profile("hi-frc"), backend) as panel:
        wanted = panel.render(image, 3, "drive")
        for same in (
            image.tolist(),
            np.asfortranarray(image),
            image.astype(">u2"),
            image[::-1].copy()[::-1],
        ):
            assert np.array_equal(panel.render(same, 8 * 10**30 + 3, "drive"), wanted)
        assert np.array_equal(list(panel.play([image] * 4, "drive"))[np.int64(3)], wanted)
    with pytest.raises(InputError, match="closed"):
        panel.render(image)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"image": np.zeros((2, 2, 3))}, "float64"),
        ({"image": np.full((2, 2, 3), 256)}, "256"),
        ({"image": np.full((2, 2, 3), -1)}, "-1"),
        ({"image": np.zeros((0, 2, 3), int)}, "at least one pixel"),
        ({"image": np.zeros((2, 2, 2, 3), int)}, "shape"),
        ({"frame": -1}, "frame"),
        ({"frame": 1.5}, "frame"),
        ({"stage": "frc"}, "drive"),
        ({"view": "x"}, "signal"),
        ({"view": "pursuit"}, "speed"),
        ({"subpixels": False}, "auto, on, off"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(InputError, match=words):
        Emulator("ideal", "cpu").render(**{"image": noise(2, 2, 3)} | arguments)


@pytest.mark.parametrize(
    "call",
    [
        lambda: Emulator(["frc"]),
        lambda: Emulator(host="x"),
        lambda: Emulator(backend="GPU"),
        lambda: load_profile("frc", ["panel.bits=6"]),
        lambda: Emulator().render(noise(2, 2, 3), gain="3"),
        lambda: Emulator().render(noise(2, 2, 3), gain=0),
        lambda: Emulator().render(noise(2, 2, 3), gain=256.5),
        lambda: Emulator().play(noise(2, 2, 3)),
        lambda: Emulator().play([], view="pursuit", speed="fast"),
        lambda: Emulator().play([], view="pursuit", speed=(np.nan, 0)),
    ],
)
def test_arguments_of_the_wrong_kind(call):
    with pytest.raises(InputError):
        call()


def test_a_profile_is_frozen_with_its_tables():
    table = write("gamma.csv", csv_text(np.full((256, 3), 700)))
    profile = load_profile("srgb-mode", {"gamma.file": table})
    assert profile == load_profile("srgb-mode", {"gamma.file": table})
    table.unlink()
    for each in (profile, pickle.loads(pickle.dumps(profile))):
        assert set(Emulator(each, "cpu").render(noise(2, 2, 3), stage="gamma").flat) == {700}


def test_an_emulator_that_is_never_closed_leaks_nothing(gpu):
    def use():
        Emulator("full").render(noise(4, 4, 3))
        next(Emulator("tn").play(noise(2, 4, 4, 3)))
        gc.collect()
        return live_objects(gpu)

    assert use() == use()
