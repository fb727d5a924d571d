"""A light sensor's trace, in the layouts that oscilloscopes, loggers and spreadsheets save."""

import numpy as np
import pytest

from emulator import InputError
from emulator._base import limits
from emulator._formats.tables import trace as trace_module
from emulator._formats.tables.trace import read_trace
from tests.support.data import write

SECONDS = (np.arange(90) - 20) * 5e-5
LEVELS = (1.5 + np.sin(np.arange(90))).round(3)


@pytest.fixture(autouse=True)
def few_first_lines(monkeypatch):
    """With this, half of each file takes the quick way that the rest of a long one does."""
    monkeypatch.setattr(trace_module, "_FIRST_LINES", 45)


def rows(form="{s:.5f},{v}"):
    samples = enumerate(zip(SECONDS, LEVELS, strict=True))
    return "".join(
        f"{form}\n".format(n=n, s=s, ms=s * 1e3, us=s * 1e6, v=v) for n, (s, v) in samples
    )


def read(text, column=None, time_unit=None, sample_hz=None, encoding="utf-8"):
    return read_trace(write("t.csv", text, encoding), column, time_unit, sample_hz)


SETTINGS = "Model,X1\nHorizontal Units,ms\nSample Interval,0.05\nRecord Length,90\n\n"
BESIDE = ["Record Length,90", "Sample Interval,5e-05", "Horizontal Units,s", "Source,CH1"]
LAYOUTS = {
    "plain": "time (s),level\n" + rows(),
    "the level first": "lux,t_ms\n" + rows("{v},{ms:.2f}"),
    "camel case": "timeUs,adc\n" + rows("{us:.0f},{v}"),
    "a micro sign": "Zeit [µs];Wert\n" + rows("{us:.1f};{v}").replace(".", ","),
    "a row of units": "Time\tChannel A\n(ms)\t(V)\n\n" + rows("{ms:.2f}\t{v}"),
    "numbered channels": "x-axis,1\nsecond,Volt\n" + rows("{s:+.6E},{v:+.4E}"),
    "units in cells": rows("{us:.0f} us {v} V"),
    "mixed units": rows("{us:.0f}us,{v}").replace("1000us", "1ms"),
    "settings above": SETTINGS + "TIME,CH1\n" + rows("{ms:.2f},{v}"),
    "settings alone": SETTINGS + rows("{ms:.2f},{v}"),
    "settings beside": "".join(
        f"{BESIDE[n] if n < 4 else ','},,{row},\n" for n, row in enumerate(rows().split())
    ),
    "an increment": "X,CH1,Start,Increment,\nSequence,Volt,-1e-03,5.0e-05\n" + rows("{n},{v},"),
    "an interval": "Sample Interval: 5e-05 s\nCH1\n" + rows("{v}"),
    "a comment": "# Photodiode 7\n# time_ms level\n" + rows("{ms:.2f}   {v}") + "# done\n",
    "row numbers": ",time (s),level\n" + rows("{n},{s:.5f},{v}"),
    "other columns": "Time (ms),Temp,Luminance,Note\n" + rows('{ms:.2f},23.5,"{v}",ok'),
    "a clock": "stamp,light\n"
    + "".join(f"2026-01-05T14:05:{30 + s:.6f},{v}\n" for s, v in zip(SECONDS, LEVELS, strict=True)),
    "a summary": "time (s),level\n" + rows() + "Average,1.5\nEnd of data\n",
    "newest first": "time (s),level\n" + "\n".join(rows().split()[::-1]),
    "left to right": f"time (s),{rows('{s:.5f},')}".replace("\n", "") + "\nlevel,"
    + rows("{v},").replace("\n", ""),
}  # fmt: skip


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, encoding):
    trace = read(LAYOUTS[layout], encoding=encoding)
    assert trace.seconds - trace.seconds[0] == pytest.approx(SECONDS - SECONDS[0], abs=1e-10)
    assert trace.levels.tolist() == LEVELS.tolist()
    assert "assumed" not in trace.notes[0]


def test_every_choice_is_told():
    assert read(rows()).notes == [
        "Read column 2 as the level, and column 1 as the time. It has no unit, so seconds are "
        "assumed; time_unit gives another."
    ]
    assert read(LAYOUTS["other columns"]).notes == [
        "Read 'Luminance' as the level, and 'Time (ms)' as the time in ms. Did not use 'Temp'."
    ]
    cut = read("time (ms),level\n-1.1,\n" + rows("{ms:.2f},{v}") + "3.5")
    assert cut.seconds == pytest.approx(SECONDS)
    assert [note[-8:] for note in cut.notes[1:]] == [" line 2.", "line 93."]


def test_the_users_choices():
    channels = "t1 (s),CH1 (V),t2 (ms),CH10 (V)\n" + rows("{n},7,{ms:.2f},{v}")
    for column in ("ch10", "CH10 (V)", "4", 4):
        trace = read(channels, column)
        assert (trace.seconds, trace.levels) == (pytest.approx(SECONDS), pytest.approx(LEVELS))
    assert set(read(channels, "CH1").levels) == {7}
    assert read(rows("{us:.0f},{v}"), time_unit="us").seconds == pytest.approx(SECONDS)
    for form in ("{v}", "{n},{v}", "{s:.2f},{v}"):
        trace = read(rows(form), sample_hz=100)
        assert (trace.seconds[-1], trace.levels[-1]) == (pytest.approx(0.89), LEVELS[-1])


def with_line(number, text):
    lines = LAYOUTS["plain"].split("\n")
    return "\n".join([*lines[: number - 1], text, *lines[number:]])


@pytest.mark.parametrize(
    ("text", "choices", "words"),
    [
        ("t,CH1,CH2\n" + rows("{s:.5f},{v},1"), {}, "'CH1' and 'CH2' could be .* column=2"),
        (LAYOUTS["plain"], {"column": "CH3"}, r"has 1 \('time \(s\)'\) and 2 \('level'\)"),
        (LAYOUTS["plain"], {"column": 1}, "is the time"),
        (LAYOUTS["plain"], {"time_unit": "ms"}, "gives its times in s"),
        ("time (min),level\n" + rows(), {}, "is in min"),
        (rows("{us:.0f},{v}"), {}, "whole numbers, and has no unit"),
        (rows("{n},{v}"), {}, "whole numbers, and has no unit"),
        ("sample,level\n" + rows("{n},{v}"), {}, "no column of times"),
        (rows("{v}"), {}, "no column of times"),
        ("time,level\n" + rows("({s:.5f}),{v}"), {}, "line 2: .* is not a finite number"),
        ("time (s)\n" + rows("{s:.5f}"), {}, "no column of levels"),
        ("time,level\n", {}, "no rows of numbers"),
        ("time,level\n0.5,1\n", {}, "two different times"),
        *(
            (with_line(number, text), {}, f"line {number}: {words}")
            for number in (22, 70)
            for text, words in [
                ("0.002,nan", "'nan' is not"),
                ("0.002,", "a value is missing"),
                ("0,002,1,5", "it has 4 values"),
                ("0.002,1_0", "'1_0' is not"),
                ("0.002,5 lx", "'5 lx' is not in"),
                ("-1,1", "the time goes back"),
            ]
        ),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "",
)
def test_refusals(text, choices, words):
    with pytest.raises(InputError, match=words):
        read(text, **choices)


def test_a_trace_has_its_own_limit_on_rows(monkeypatch):
    monkeypatch.setattr(limits, "TABLE_ROWS", 10)
    assert len(read(rows()).levels) == 90
    monkeypatch.setattr(limits, "TRACE_SAMPLES", 89)
    with pytest.raises(InputError, match="more samples than the limit of 89"):
        read(rows())
