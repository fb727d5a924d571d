"""On an uneven panel, the report reads its flat fields at the centre."""

import numpy as np
import pytest

from emulator import load_profile, report
from emulator._analysis.frc.score import last_frc, score
from emulator._analysis.report.content import content_figures
from emulator._analysis.report.fields import for_flat_fields, mean_xyz
from emulator._analysis.report.greys import inversion_flicker
from emulator._analysis.report.grilles import _modulation
from emulator._analysis.report.sizes import field_size, uniformity_size
from emulator._analysis.report.transitions import traces
from emulator._analysis.report.windows import window_figures
from emulator._base.progress import silent
from emulator._profile.compiled import load_compiled
from emulator._sources.open import SourceOptions, open_source
from tests.support.maps import around, with_stage


@pytest.mark.parametrize(
    ("name", "cells", "keys", "size"),
    [
        ("ideal", (3, 3), {}, (320, 180)),
        ("ideal", (3, 3), {"panel.size": [100, 70]}, (100, 70)),
        ("ideal", (60, 100), {}, (480, 270)),
        ("rgbw", (60, 100), {}, (800, 450)),
        ("ideal", (800, 1280), {}, (1280, 800)),
        ("ideal", (1, 4000), {}, (4000, 1080)),
    ],
)
def test_the_picture_resolves_the_maps(name, cells, keys, size):
    assert uniformity_size(load_compiled(name, keys | {"panel.gain_map": np.ones(cells)})) == size


def test_every_other_figure_is_that_of_an_even_panel_with_the_centres_values():
    def figures(offsets, gains):
        keys = {"input.bits": 6, "panel.bits": 4, "panel.offset_map": offsets}
        return report(load_profile("tn", keys | {"panel.gain_map": gains}))

    uneven = figures(around(0.02, -0.1), around(0.9, 0.4))
    even = figures(np.array([[0.02]]), np.array([[0.9]]))
    for key in ("luminance", "levels", "reversals", "inversion_flicker", "transitions", "dc"):
        assert uneven[key] == even[key]
    assert (uneven["color"], uneven["flicker"]) == (even["color"], even["flicker"])
    assert uneven["windows"]["peak_nits"] == pytest.approx(even["windows"]["peak_nits"], rel=0.01)
    assert uneven["temporal_light"] == even["temporal_light"]
    assert uneven["halo"]["glow_nits"] == 0
    assert uneven["checkerboard"]["white_nits"] < 0.7 * even["checkerboard"]["white_nits"]


def test_with_a_stage_that_depends_on_the_place_the_meter_reads_the_centre_too():
    """Away from the centre, the stage blanks the picture and the maps are far off."""
    is_near = "abs(np.indices(codes.shape)[{0}] / codes.shape[{0}] - 0.5) < 0.12"
    body = f"codes * ({is_near.format(0)}) * ({is_near.format(1)})"
    keys = {"panel.rise_ms": 9, "panel.fall_ms": 30, "panel.vcom_offset": 0.01}
    maps = {"panel.offset_map": around(0.02, 0.3), "panel.gain_map": around(0.9, 0.4)}
    centre = {"panel.offset_map": np.array([[0.02]]), "panel.gain_map": np.array([[0.9]])}
    then = list(load_compiled("rgbw-lcd").pipeline.names)
    uneven = for_flat_fields(
        with_stage("rgbw-lcd", body, keys | maps | {"panel.size": [192, 48]}, then)
    )
    even = for_flat_fields(load_compiled("rgbw-lcd", keys | centre))
    colours = np.array([[0, 0, 0], [41, 41, 41], [200, 90, 10]])
    assert mean_xyz(uneven, colours) == pytest.approx(mean_xyz(even, colours))
    assert _modulation(uneven, 3) == pytest.approx(_modulation(even, 3))
    found, wanted = (next(traces(each, [(200, 40)])).progress for each in (uneven, even))
    assert found == pytest.approx(wanted, abs=1e-6)
    found, wanted = (inversion_flicker(each)["column"] for each in (uneven, even))
    assert found == pytest.approx(wanted, rel=1e-4)


def test_a_table_with_an_entry_for_each_pixel_is_run_at_the_size_of_its_map():
    keys = {"panel.gain_map": np.ones((200, 400))}
    assert field_size(for_flat_fields(with_stage("ideal", "codes", keys))) == (320, 180)
    compiled = with_stage("ideal", "codes >> (np.indices(codes.shape)[1] < 180)", keys)
    assert field_size(for_flat_fields(compiled)) == (400, 200)


def test_mura_neither_adds_to_a_halo_nor_hides_it():
    keys = {"zones.size": [4, 3], "panel.size": [160, 90]}
    even = window_figures(load_compiled("mini-led", keys))
    uneven = window_figures(load_compiled("mini-led", keys | {"panel.gain_map": around(1, 0.3)}))
    assert uneven["halo"]["nits"] == pytest.approx(even["halo"]["nits"])
    assert uneven["windows"]["black_nits"][0] == pytest.approx(
        0.3 * even["windows"]["black_nits"][0]
    )


def test_the_source_and_the_frc_scores_do_not_depend_on_the_maps():
    maps = {"panel.offset_map": around(0.02, -0.1), "panel.gain_map": around(0.9, 0.4)}
    even, uneven = (load_compiled("hi-frc", keys) for keys in ({}, maps))
    table = last_frc(even).dither_table()
    assert score(table, uneven) == score(table, even)
    source, found = open_source("pattern:chart", 8, SourceOptions(size=(24, 16))), []
    for keys in ({}, maps):
        compiled = load_compiled("mini-led", keys | {"zones.size": [2, 2]})
        found.append(content_figures(compiled, source, None, "cpu", silent))
    assert found[0] == found[1] and found[0]["clipped_percent"][0] > 0
