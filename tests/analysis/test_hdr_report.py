"""The report of a profile that takes PQ, and of a limiter."""

import json
from pathlib import Path

import numpy as np
import pytest

from emulator._analysis.report import hdr_plots, plots
from emulator._analysis.report.content import content_figures
from emulator._analysis.report.figures import panel_figures
from emulator._analysis.report.hdr import cube_errors
from emulator._base.progress import silent
from emulator._colour.pq import pq_nits
from emulator._profile.compiled import load_compiled
from emulator._sources.open import SourceOptions, Supplied, open_source
from tests.support.data import flat, write


def test_the_report_of_oled_hdr(cli):
    np.save("white.npy", flat(255))
    out = cli("report white.npy -p oled-hdr --set input.bits=8 --backend cpu --json a.json").out
    panel = json.loads(Path("a.json").read_text())
    figures, asked = panel["summary"], pq_nits(np.arange(256) / 255)
    assert (panel["target"], figures["gamma"], figures["reversals"]) == ("pq", None, 0)
    assert "not a power curve" in panel["left_out"]["gamma"]
    np.testing.assert_allclose(panel["target_luminance"], np.minimum(asked, 1005))
    assert panel["pq"]["luminance_without_limiter"][-1] == pytest.approx(1027)
    peaks = [figures[key] for key in ("peak_nits_2", "peak_nits_25", "peak_nits_100", "white_nits")]
    assert peaks == pytest.approx([1027, 362, 251, 251], rel=0.005)
    assert figures["ansi_white_nits"] == pytest.approx(301, rel=0.005)
    assert figures["delta_e_mean"] < 1 and figures["p3_coverage"] > 0.99
    assert (figures["clipped_percent"], panel["colors"]) == (0, None)
    assert "leaves 24.4% of the source's light" in " ".join(out.split())
    assert hdr_plots.pq([panel]) and plots.tone([panel])


def test_colours_are_judged_as_bt_2020():
    assert cube_errors(load_compiled("oled-hdr", {"tone": None}))[1].max() < 0.1
    assert cube_errors(load_compiled("oled-hdr", {"tone": None, "gamut": None}))[1].max() > 4


def test_a_pq_target_behind_a_conversion_is_not_the_inputs_curve():
    text = """extends = "ideal"
        pipeline = ["lut", "gamma"]
        input.bits = 6
        lut = { curve = "pq", inverse = true, nits = 250, bits = 8 }
        gamma = { target = "pq", bits = 8 }"""
    panel = panel_figures(load_compiled(write("a.toml", text)))
    assert (panel["target"], panel["pq"]) == (2.2, None)


def test_a_clip_has_the_limiters_gain_in_each_frame():
    frames = Supplied([flat(0), flat(512), flat(1023)])
    source = open_source(Supplied.NAME, 10, SourceOptions(supplied=frames))
    figures = content_figures(load_compiled("oled-hdr"), source, None, "cpu", silent)
    assert figures["limiter_gain"] == pytest.approx([1, 0.503, 0.2444], abs=1e-3)
