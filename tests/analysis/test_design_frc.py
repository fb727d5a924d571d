import json
import math
from pathlib import Path

import numpy as np
import pytest

from emulator._analysis.frc.score import score, step_contrast
from emulator._analysis.frc.search import FrcSearch
from emulator._base.names import INVERSIONS
from emulator._profile.compiled import load_compiled
from emulator._stages.frc.patterns import pattern_table
from tests.support.data import stage_of, write
from tests.support.files import FRC_TEXT


def test_the_score_of_a_field_that_blinks_as_one():
    raised = np.array([[0, 1], [0, 0]], bool).reshape(2, 2, 1, 1, 1)
    result, contrast = score(raised, load_compiled("frc")), 2.2 / 32 / math.sqrt(2)
    assert result.flicker == result.field == pytest.approx(27.2 * 2 / math.pi * contrast, rel=0.002)
    assert (result.pattern, result.pixel_dc, result.sound) == (
        pytest.approx(250 * contrast),
        0.5,
        True,
    )


@pytest.mark.parametrize("name", ["hi-frc", "frc", "full"])
def test_the_search_minimises_the_printed_score_and_keeps_dc_least(name):
    compiled = load_compiled(name, {"panel.refresh_hz": 75})
    search = FrcSearch(compiled, 1)
    before = score(search.best(), compiled).total
    list(search.run(1500))
    best = search.best()
    after, residues = score(best, compiled), 2 ** stage_of(compiled, "frc").dropped_bits
    costs = np.reshape(
        [search.cost(chain) for chain in range(len(search._raised))], (residues - 1, -1)
    )
    assert step_contrast(compiled) * math.sqrt(costs.min(axis=1).sum() / residues) == pytest.approx(
        after.total, rel=1e-3
    )
    assert after.total < before and after.sound and after.pixel_dc <= 0.125
    for scheme in INVERSIONS:
        assert score(best, load_compiled(name, {"panel.inversion": scheme})).row_dc == 0


def test_the_command_is_seeded_beats_the_checker_and_its_table_loads(cli):
    out = cli("design-frc -o a.txt --seconds 1 --json r.json").out
    scores = json.loads(Path("r.json").read_text())
    assert (
        scores["a.txt"]["total"] < scores["hi-frc-checker"]["total"]
        and "against hi-frc-checker: better" in out
    )
    cli("design-frc -o b.npy --seconds 1"), cli("design-frc -o c.npy --seconds 1 --seed 1")
    raised = stage_of(load_compiled("hi-frc", {"frc.file": "a.txt"}), "frc").raised
    assert np.array_equal(raised, np.load("b.npy")) and not np.array_equal(raised, np.load("c.npy"))
    cli("verify -p hi-frc --set frc.file=a.txt")


def test_a_typed_table_gets_the_same_scores_and_a_warning_if_unsound(cli):
    assert cli("design-frc -p frc --json r.json --score", write("a.txt", FRC_TEXT)).err == ""
    scores = json.loads(Path("r.json").read_text())
    assert scores["a.txt"] == pytest.approx(scores["block-4x2"])
    np.save("b.npy", pattern_table("bayer-static", 2))
    assert "not sound" in cli("design-frc -p frc --score b.npy").err
    assert "needs 8" in cli("design-frc --score a.txt", status=2).err
    assert "drops 0 bits" in cli("design-frc -p ideal -o a.npy", status=2).err


def test_raising_green_against_red_and_blue_is_coloured_flicker():
    together = np.array([[0, 1], [0, 0]], bool).reshape(2, 2, 1, 1, 1).repeat(3, axis=2)
    opposed = together.copy()
    opposed[:, 1, 1] ^= True
    same, other = (score(each, load_compiled("frc")) for each in (together, opposed))
    assert same.colour_flicker == pytest.approx(0, abs=1e-9)
    assert other.colour_flicker > same.flicker > other.flicker


def test_the_viewing_distance(cli):
    def scores(options):
        out = cli(
            f"design-frc -p frc --json r.json {options} --score", write("a.txt", FRC_TEXT)
        ).out
        assert "colour flicker" in out
        return json.loads(Path("r.json").read_text())["bayer"]

    near, usual, far = (scores(f"--ppd {ppd}") for ppd in (20, 40, 60))
    assert usual == scores("") and near["pattern"] > usual["pattern"] > far["pattern"]
    assert scores("--distance 62.4 --ppi 140") == pytest.approx(far, rel=0.02)
    for bad in ("--ppd 0", "--ppd nan", "--distance -5", "--ppi 100", "--ppd 30 --distance 50"):
        cli(f"design-frc -o b.txt {bad}", status=2)


def test_a_table_is_best_at_the_distance_that_it_was_designed_for():
    compiled, found = load_compiled("frc"), {}
    for ppd in (20, 80):
        search = FrcSearch(compiled, 0, ppd)
        list(search.run(3000))
        found[ppd] = search.best()
    for own, other in ((20, 80), (80, 20)):
        assert score(found[own], compiled, own).total < score(found[other], compiled, own).total
