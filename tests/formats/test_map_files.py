"""The ways in which spreadsheets, pandas, numpy and meters save a map."""

from pathlib import Path

import numpy as np
import pytest

from emulator import InputError
from emulator._formats.tables.panel_map import read_map
from tests.support.data import write

GRID = np.array([[0.88, 0.95, 0.86], [0.93, 1, 0.94], [0.85, 0.92, 0.9]])
NAMES = ("Top,", "Middle,", "Bottom,")


def grid(heading="", labels=("",) * 3, end=""):
    rows = (label + ",".join(map(str, row)) + end for label, row in zip(labels, GRID, strict=True))
    return "\n".join([heading, *rows, ""]).lstrip("\n")


@pytest.mark.parametrize(
    "text",
    [
        grid("y,0,1,2", ("0,", "1,", "2,")),  # A pivot table of pandas.
        grid("Y,0.1,0.5,0.9", ("0.1,", "0.5,", "0.9,")),
        grid("Unnamed: 0,0,1,2", ("0,", "1,", "2,")),
        grid(",1,2,3", ("A,", "B,", "C,")),
        grid("No.,A,B,C", ("1,", "2,", "3,")),
        grid(",Left,Centre,Right", NAMES) + "Total,2.66,2.87,2.7\nStd dev,0.04,0.04,0.04",
        grid(",Left,Centre,Right,Mean,Remarks", NAMES, ",0.9,ok"),
        grid().replace("\n", "\n\n"),
        grid().replace("\n", "\n\n", 1),
    ],
)
def test_only_the_grid_is_read(text):
    assert read_map(write("map.csv", text), "gain", 3)[..., 0] == pytest.approx(GRID)


@pytest.mark.parametrize("options", [{}, {"delimiter": ",", "header": "3 x 3", "footer": "end"}])
def test_what_numpy_saves_is_read(options):
    np.savetxt("map.txt", GRID, **options)
    assert read_map(Path("map.txt"), "gain", 3)[..., 0] == pytest.approx(GRID)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("".join(f"P{n},{v}\n" for n, v in enumerate(GRID.ravel(), 1)), "one by one"),
        ("Point,Gain\n" + "".join(f"{n},1\n" for n in range(1, 10)), "one by one"),
        ("P1,P2,P3,P4\n1,0.9,1,1", "one by one"),
        ("".join(f"{x},{y},{v}\n" for (y, x), v in np.ndenumerate(GRID)), "one by one"),
        (grid() + "\n" + grid(), "line 5: a second grid"),
        (grid("# red") + grid("# green") + grid("# blue"), "line 6: a second grid"),
        (grid(",Left,Centre,Right", NAMES[::-1]), "upside down"),
        (grid("Right,Centre,Left"), "mirrored"),
        ("Min,Max\n0.9,1", "no map"),
        ("Left,Centre,Right\n1,1,\n1,0.9,", "'Right' holds no numbers"),
    ],
)
def test_what_would_be_misread_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read_map(write("map.csv", text), "gain", 3)
