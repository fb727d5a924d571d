"""What the report and the FRC score say of a panel whose pixels share subpixels."""

import re
import shutil

import numpy as np
import pytest

import emulator
from emulator import InputError, load_profile
from emulator._analysis.frc.score import score
from emulator._analysis.report.content import content_figures
from emulator._analysis.report.fields import mean_xyz, without_idle_spr
from emulator._analysis.report.greys import inversion_flicker, schemes, sweep_greys
from emulator._analysis.report.layout_grilles import layout_grilles
from emulator._analysis.report.levels import count_levels, grey_levels
from emulator._analysis.report.table import summary_rows
from emulator._analysis.report.uniformity import uniformity_figures
from emulator._analysis.report.windows import window_figures
from emulator._base.progress import silent
from emulator._profile.compiled import load_compiled
from emulator._sources.open import SourceOptions, Supplied, open_source
from tests.support.buffers import compiled_with, constant
from tests.support.data import ROOT

PENTILE = [["RG", "BG"], ["BG", "RG"]]
THREE = [["RG", "GB", "BR"]]
FIVE_DOWN = [["RGB"], ["G"], ["RB"], ["GRB"], ["G"]]
SEVEN = [["RG", "B", "GR", "RGB", "G", "BR", "GB"]]


def compiled_for(layout, pipeline=(), panel=None, **sections):
    keys = {"extends": "ideal", "pipeline": list(pipeline), **sections}
    keys |= {"spr": {}} if "spr" in pipeline else {}
    return load_compiled(load_profile(keys | {"panel": {"layout": layout, **(panel or {})}}))


@pytest.mark.parametrize(
    ("layout", "pipeline"), [(THREE, []), (FIVE_DOWN, ["spr"]), (SEVEN, ["spr"])]
)
def test_flat_fields_and_windows_read_as_without_a_layout(layout, pipeline):
    shared, usual = compiled_for(layout, pipeline), compiled_for(False)
    colours = np.array([[255, 255, 255], [200, 30, 90]])
    for each in (shared, without_idle_spr(shared)):
        assert mean_xyz(each, colours) == pytest.approx(mean_xyz(usual, colours))
    found = window_figures(shared)
    assert found["windows"]["peak_nits"] == pytest.approx([250] * 8)
    assert found["windows"]["black_nits"][:-1] == pytest.approx([0.25] * 7)
    assert found["checkerboard"]["contrast"] == pytest.approx(1000)
    assert found["halo"]["glow_nits"] == 0


def test_a_panel_that_ends_inside_a_tile_is_measured_on_whole_tiles():
    sections = {"zones": {"type": "statistics"}}
    compiled = compiled_for(SEVEN, ["zones"], {"size": [40, 36]}, **sections)
    assert mean_xyz(compiled, np.array([[255] * 3]))[0, 1] == pytest.approx(250)
    with pytest.raises(InputError, match="at least 160 of the panel's pixels"):
        window_figures(compiled)


def test_the_tile_is_not_mura():
    np.save("even.npy", np.full((2, 2), 0.9))
    found = uniformity_figures(compiled_for(THREE, [], {"gain_map": "even.npy"}))
    assert found["area_percent"] == pytest.approx([100] * 5)


def test_a_dither_loses_the_levels_that_fall_on_missing_subpixels():
    """Red lies on the thresholds 0 and 1, and blue on 2 and 3. So each has one step in between."""
    frc = {"thresholds": [[[0, 2], [3, 1]]]}
    compiled = compiled_for(PENTILE, ["frc"], {"bits": 6}, frc=frc)
    assert grey_levels(compiled) == [127, 253, 127]
    assert count_levels(compiled, sweep_greys(compiled).levels).levels == [127, 253, 127]


def test_dc_is_the_mean_over_the_stripes_that_are_there():
    """Every subpixel is raised in even frames. Along a row, all the reds have one sign."""
    compiled = compiled_for(PENTILE, ["frc"], {"bits": 7}, frc={"thresholds": [[[0]], [[1]]]})
    rows = dict(zip(schemes(compiled), sweep_greys(compiled).row_dc[:, 101], strict=True))
    assert rows["dot"] == rows["column"] == 0.5
    raised = np.zeros((2, 2, 3, 1, 1), bool)
    raised[0, 1, 0] = True
    assert score(raised, compiled).row_dc == 0.5


@pytest.mark.parametrize("pipeline", [[], ["spr"]])
def test_inversion_patterns_light_the_real_stripes_of_one_polarity(pipeline):
    """Under column inversion, PenTile's red and blue are positive, and its green is negative."""
    panel = {"vcom_offset": 0.002, "gamma": 2, "contrast": 1e9, "inversion": "column"}
    found = inversion_flicker(compiled_for(PENTILE, pipeline, panel))
    in_step = 100 * 4 / np.pi * 2 * 0.002 / (128 / 255)
    assert found["column"]["amplitude_percent"] == pytest.approx(in_step, rel=0.005)
    assert found["frame"]["amplitude_percent"] == pytest.approx(0.4304 * in_step, rel=0.005)


def measured(compiled, image):
    source = open_source(Supplied.NAME, 8, SourceOptions(supplied=Supplied([image])))
    return content_figures(compiled, source, None, "cpu", silent)["clipped_percent"][0]


def test_a_pixel_is_clipped_by_the_light_that_it_has_or_borrows():
    sections = {"lamp": constant([[2048]]), "boost": {"type": "compensate"}}
    panel = {"backlight": "lamp", "layout": PENTILE}
    unrendered = compiled_with(panel, **sections)
    red = np.zeros((4, 4, 3), np.uint8) + np.uint8([255, 0, 0])
    assert measured(compiled_with(panel, **sections, spr={}), red) == 100
    assert measured(compiled_with(panel, **sections, spr={}), red // 2) == 0
    red[0::2, 0::2] = red[1::2, 1::2] = 0
    assert measured(unrendered, red) == 0, "that red falls only on missing subpixels"


def test_grilles_without_rendering_vanish_where_a_column_lacks_the_colour():
    found = layout_grilles(compiled_for([["RG", "BG"]]))
    assert found["columns"]["red"][:2] == found["columns"]["blue"][:2] == [0, 1]
    assert found["columns"]["green"] == found["rows"]["red"] == [1] * 6


def test_pentile_has_the_grilles_of_its_filter():
    """A line w pixels wide gives an eighth of a pixel's red to the dark on each side, and gets
    none back. So the modulation is 1 − 1 / (2 × w)."""
    found = layout_grilles(compiled_for(PENTILE, ["spr"], {"gamma": 1}))
    wanted = 1 - 0.5 / np.array([1, 2, 3, 4, 6, 8])
    for lines in (found["columns"], found["rows"]):
        assert lines["red"] == lines["blue"] == pytest.approx(wanted, abs=0.003)
        assert lines["green"] == [1] * 6
        assert lines["white"] == pytest.approx(0.7152 + 0.2848 * wanted, abs=0.003)


def test_the_text_gives_the_finest_grilles():
    keys = {"input.bits": 6, "panel.bits": 6, "panel.layout": [["RG", "BG"]]}
    rows = summary_rows([emulator.report(load_profile("ideal", keys))])
    assert rows["Modulation of 1-pixel columns"][0].endswith("red 0%, green 100%, blue 0%")
    assert rows["Modulation of 1-pixel rows"] == ["white 100%, red 100%, green 100%, blue 100%"]


@pytest.mark.parametrize("backend", ["gpu", "cpu"])
def test_a_stored_capture_with_a_layout_gives_the_same_codes_and_light(cli, backend):
    shutil.copytree(ROOT / "tests/stored/format-3-layout", ".", dirs_exist_ok=True)
    line = f"pattern:color-ramps --size 18x7 -p panel.toml --backend {backend}"
    cli(f"record {line} --stage drive -o new.npy")
    assert not re.search(r"changed: (profile|stages)", cli("compare drive.npy new.npy").out)
    cli(f"record {line} --stage light -o light.npy")
    cli("compare drive.npy light.npy --average --tolerance 0.05")


def test_panels_with_other_layouts_are_compared_over_whole_tiles(cli):
    for name, colour in (("pentile", "200,90,40"), ("ideal", "200,90,40"), ("ideal", "200,99,40")):
        line = f"pattern:flat:{colour} --size 5x3 -p {name} --set panel.contrast=1000"
        cli(f"record {line} --stage drive --backend cpu -o {name}{colour[4:6]}.npy")
    assert "tiles of 2x2" in cli("compare pentile90.npy ideal90.npy --average --tolerance 0.01").out
    cli("compare pentile90.npy ideal99.npy --average --tolerance 1", status=1)
