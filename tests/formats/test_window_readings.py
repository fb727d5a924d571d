"""The files that give `limiter` and `tone` their curves."""

import numpy as np
import pytest

from emulator import InputError
from emulator._formats.displays.windows import read_gain_curve, read_tone_curve
from tests.support.data import write

GAINS = [[20, 1], [250, 0.6], [1000, 0.25]]


@pytest.mark.parametrize(
    "text",
    [
        "20,1\n250,0.6\n1000,0.25",
        "Our panel\n\nGain;Mean (cd/m²)\n0,25;1000\n1;20\n0,6;250",
        "#,mean nits,gain %\n1,20,100\n2,250,60\n3,1000,25",
        "Window\tLuminance\n2%\t1000\n25%\t600\n100%\t250",
        "area,nits\n0.02,990\n0.02,1010\n0.25,600\n1,250",
        "window_percent,pq_code,X,Y,Z\n2,0,0,0,0\n2,9,1,0.02,1\n2,1023,9,1000,9\n"
        "25,1023,8,600,8\n100,0,0,0,0\n100,9,1,0.01,1\n100,1023,7,250,7",
    ],
)
def test_a_gain_curve_is_read_as_it_is_or_from_windows(text):
    np.testing.assert_allclose(read_gain_curve(write("a.csv", text)), GAINS)


@pytest.mark.parametrize(
    "text",
    [
        "code,nits\n0,0\n1023,700\n512,80",
        "nits,window %,code\n80,2,512\n700,2,1023\n50,100,512",
    ],
)
def test_a_tone_curve_is_that_of_the_smallest_window(text):
    points = read_tone_curve(write("a.csv", text), 10)
    np.testing.assert_allclose(points, [[92.6984703, 80], [10000, 700]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2,1000\n100,250", "the gain 1000"),
        ("20,1\n20,0.5\n30,0.4", "two points at 20"),
        ("APL %,gain\n2,1\n100,0.25", "must be in cd/m2"),
        ("1,2,3\n4,5,6\n9,9,9", "cannot tell"),
        ("window,nits\n2,1000\n2,990", "only one size"),
        ("window,nits\n2,1000\n200,250", "up to 100%"),
        ("window,nits\n2,1000\n100,-250", "a luminance is from 0"),
        ("window,nits\n2,0\n100,0", "gives no light"),
        ("window,nits\n2,1000\n2,90\n100,250", "very different"),
        ("window,code,nits\n2,1023,1000\n100,512,50", "no reading of the code 512"),
    ],
)
def test_a_file_that_gives_no_gain_curve_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_gain_curve(write("a.csv", text))


@pytest.mark.parametrize(
    ("text", "message"),
    [("window,nits\n2,1000\n100,250", "several greys"), ("code,nits\n9,1\n4095,9", "0 to 1023")],
)
def test_a_file_that_gives_no_tone_curve_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_tone_curve(write("a.csv", text), 10)
