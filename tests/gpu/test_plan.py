"""The plan of passes decides the pixels. The cache of textures decides only the speed."""

import tomllib
from collections import Counter

import numpy as np
import pytest

from emulator._base.picture import Picture
from emulator._profile.compiled import load_compiled
from emulator._render.gpu.backend import GpuBackend
from emulator._render.gpu.targets import PackedFrame
from emulator._render.passes import STATE
from emulator._render.plan import Plan
from emulator._render.request import Output, Viewport
from emulator._render.timeline import Panel
from tests.support.data import example, live_objects, noise
from tests.support.strategies import random_pipeline

pytestmark = pytest.mark.filterwarnings("ignore::emulator.EmulatorWarning")

SLOW = {"panel.rise_ms": 30, "panel.fall_ms": 55, "panel.row_coupling": 2}
OUTPUTS = [
    Output("drive"),
    Output("light"),
    Output(),
    Output(view="source"),
    Output(view="perceived", subpixels="off"),
    Output(view="amplified", subpixels="off"),
    Output(view="pursuit", speed=(1.5, 0)),
    Output(viewport=Viewport(5, 3, 2, 20, 10)),
]
NAMED = {"tn": "tn", "overdrive": "overdrive", "rgbw-lcd": "rgbw-lcd", "lfsr": example("lfsr")}


def profile(case):
    return load_compiled(NAMED[case], SLOW) if case in NAMED else random_pipeline(case)


def pictures(compiled, count):
    top = 2**compiled.input_bits - 1
    return [Picture(each, top) for each in noise(count, 5, 11, 3, top=top)]


@pytest.fixture
def draws(gpu, monkeypatch):
    counts, draw = Counter(), gpu.draw

    def counting(name, *arguments):
        counts[name] += 1
        draw(name, *arguments)

    monkeypatch.setattr(gpu, "draw", counting)
    return counts


@pytest.mark.parametrize("case", [*NAMED, 0, 3, 5])
def test_no_pixel_depends_on_the_cache_or_on_the_order_of_requests(gpu, allow_python, draws, case):
    compiled, results, counts = profile(case), [], []
    *clip, still = pictures(compiled, 3)
    for caches, outputs in ((True, OUTPUTS), (False, OUTPUTS[::-1])):
        found = {}
        with Panel(compiled, GpuBackend(gpu, compiled, caches=caches)) as panel:
            for frame, picture in enumerate([*clip, clip[1]]):
                panel.show_from(picture, frame)
                found |= {(each, "clip", frame): panel.read(each, frame) for each in outputs}
            panel.show_still(still)
            for frame in (1, 2, 0) if caches else (0, 2, 1):
                found |= {(each, "still", frame): panel.read(each, frame) for each in outputs}
        results.append(found), counts.append(draws.total()), draws.clear()
    assert [key for key in found if not np.array_equal(results[0][key], results[1][key])] == []
    assert counts[0] < counts[1]


@pytest.mark.parametrize("case", [*NAMED, *range(12)])
def test_a_pass_reads_only_what_an_earlier_one_writes(allow_python, case):
    plan, written = Plan(profile(case)), {STATE}
    for name, each in plan.passes.items():
        assert {read.texture for read in each.reads} <= written
        written.add(name)


def test_a_frame_runs_only_the_passes_whose_results_are_not_valid_any_more(gpu, draws):
    compiled = load_compiled("overdrive", {"panel.row_coupling": 2})
    first, second, third = pictures(compiled, 3)
    with Panel(compiled, GpuBackend(gpu, compiled)) as panel:

        def drawn_in(frame):
            draws.clear(), panel.read(Output(), frame)
            return dict(draws)

        panel.show_still(first), drawn_in(0)
        assert drawn_in(1) == drawn_in(2) == {"screen": 1}
        panel.show_from(second, 0), drawn_in(0), panel.show_from(third, 1)
        assert drawn_in(1) == {"boundary": 1, "group_dc": 1, "row_dc": 1, "screen": 1}


def test_playing_allocates_nothing_once_it_runs_and_closing_frees_all(gpu, monkeypatch):
    before, compiled = live_objects(gpu), load_compiled("overdrive", SLOW)
    with Panel(compiled, GpuBackend(gpu, compiled)) as panel, gpu.current():
        screen = PackedFrame(gpu, (11, 5), 8)
        with monkeypatch.context() as patch:
            for frame, picture in enumerate(pictures(compiled, 10)):
                if frame == 4:
                    patch.setattr(gpu, "texture", None)
                panel.show_from(picture, frame)
                panel.backend.draw(Output(), panel.prepare(Output(), frame), screen)
        screen.release()
    assert live_objects(gpu) == before


def test_a_long_cycle_is_not_held_in_memory(gpu, monkeypatch):
    keys = {"python": lambda codes, context: codes ^ (context.frame & 3), "period": 64}
    compiled = load_compiled({"extends": "ideal", "pipeline": ["own"], "own": keys}, SLOW)
    made, texture = [], gpu.texture
    monkeypatch.setattr(gpu, "texture", lambda *a: made.append(a) or texture(*a))
    with Panel(compiled, GpuBackend(gpu, compiled)) as panel:
        panel.show_still(pictures(compiled, 1)[0])
        panel.read(Output(view="perceived"), 0)
    assert len(made) < 64


def test_profiles_prints_the_plan_and_stays_toml(cli):
    text = cli("profiles overdrive").out
    rows = [line.split()[1:] for line in text.splitlines() if line.startswith("#  ")]
    assert ["boundary", "gamma", "source", "gamma.codes", "picture"] in rows
    assert rows[-1][:3] == ["screen", "overdrive", "frc"] and "panel" in tomllib.loads(text)
