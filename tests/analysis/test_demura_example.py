"""The demura example has real mura, and its stage removes it."""

import runpy
import shutil
from pathlib import Path

import numpy as np

from emulator import Emulator, load_profile
from emulator._analysis.report.uniformity import uniformity_figures
from emulator._profile.compiled import compile_profile
from tests.support.data import example


def test_the_example_has_mura_and_removes_it():
    profile = load_profile(example("demura"), allow_python=True)
    corrected, bare = (
        np.array(uniformity_figures(compile_profile(profile, bypassed))["area_percent"][1:])
        for bypassed in ([], ["demura"])
    )
    assert (bare < [60, 80, 85, 87]).all()
    assert (corrected > [97, 99, 99.5, 99.8]).all()
    with Emulator(profile) as panel:
        shown = panel.render(np.full((90, 160, 3), 48, np.uint8), view="perceived")
    assert np.ptp(shown) <= 1


def test_the_examples_script_makes_its_tables():
    shutil.copy(example("demura").with_name("make_tables.py"), ".")
    runpy.run_path("make_tables.py")
    made = list(Path().glob("*.csv"))
    assert len(made) == 4
    for file in made:
        shipped = np.loadtxt(example("demura").with_name(file.name), delimiter=",")
        assert np.array_equal(np.loadtxt(file, delimiter=","), shipped)
