"""A grid's headings are never taken for its data."""

from itertools import product

import numpy as np
import pytest

from emulator import InputError
from emulator._formats.tables.grid import read_integer_table, read_overdrive_table
from tests.support.data import SAMPLES, csv_text, needs_samples, write


def overdrive(side, push):
    knots = np.minimum(np.arange(side) * 256 // (side - 1), 255)
    return knots, np.round(knots + push * (knots - knots[:, None])).clip(0, 255).astype(int)


def headed(codes, knots, corner, has_row_headings):
    """A corner of None leaves out the row of headings."""
    rows, columns = codes.shape
    body = np.column_stack([knots[:rows], codes]) if has_row_headings else codes
    if corner is None:
        return csv_text(body)
    names = [f"to {knot}" if corner == "from" else str(knot) for knot in knots[:columns]]
    return csv_text(body, ",".join([corner] * has_row_headings + names))


LAYOUTS = [
    *((corner, True) for corner in ("previous\\target", "", "0", "from", None)),
    ("", False),
    (None, False),
]


@pytest.mark.parametrize(("corner", "has_row_headings"), LAYOUTS)
@pytest.mark.parametrize("are_counted", [False, True])
def test_a_grid_is_read_whole_or_refused(corner, has_row_headings, are_counted):
    for side, push in product((5, 17, 33), (0.1, 0.5)):
        knots, codes = overdrive(side, push)
        names = np.arange(side) if are_counted else knots
        whole = write("a.csv", headed(codes, names, corner, has_row_headings))
        assert np.array_equal(read_overdrive_table(whole, 8), codes)
        for cut in (codes[:, :-1], codes[:-1], codes[:-1, :-1]):
            with pytest.raises(InputError):
                read_overdrive_table(
                    write("a.csv", headed(cut, names, corner, has_row_headings)), 8
                )


@pytest.mark.parametrize("side", [2, 3, 5, 33])
@pytest.mark.parametrize("push", [0, -0.2, 0.4, -1])
def test_a_first_row_or_column_may_equal_the_knots(side, push):
    knots, codes = overdrive(side, push)
    codes[0] = knots
    assert np.array_equal(read_overdrive_table(write("a.csv", csv_text(codes)), 8), codes)


@pytest.mark.parametrize(
    ("corner", "has_row_headings", "shape"),
    [
        ("previous\\target", True, (33, 32)),
        (None, True, (33, 32)),
        ("", False, (32, 33)),
        ("0", True, (32, 32)),
    ],
)
def test_the_refusal_gives_the_true_size(corner, has_row_headings, shape):
    knots, codes = overdrive(33, 0.3)
    text = headed(codes[: shape[0], : shape[1]], knots, corner, has_row_headings)
    with pytest.raises(InputError, match="is {}×{}".format(*shape)):
        read_overdrive_table(write("a.csv", text), 8)


def test_a_corner_marks_row_headings_beside_named_columns():
    path = write("a.csv", "y\\x,left,right\n10,1,2\n20,3,4\n")
    assert read_integer_table(path).tolist() == [[1, 2], [3, 4]]


@needs_samples
def test_a_real_table_without_its_last_column():
    lines = (SAMPLES / "overdrive/mediatek-otm1282a-60hz.csv").read_text().splitlines()
    with pytest.raises(InputError, match="33×32"):
        read_overdrive_table(write("a.csv", "\n".join(x.rpartition(",")[0] for x in lines)), 8)
