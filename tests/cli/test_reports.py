"""A run that fails leaves no report of an earlier one, and CI systems can read the JUnit file."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import emulator
from emulator._commands.junit import Case, junit_text
from tests.support.data import noise, write

GREEN = {
    "r.json": '{\n  "equal": true\n}\n',
    "r.xml": junit_text("earlier", [Case("green")]),
    "r.html": "<!doctype html>\n<p>equal",
}
BOTH = "--json r.json --junit r.xml"


@pytest.fixture(autouse=True)
def earlier_reports(in_scratch_folder):
    np.save("a.npy", noise(4, 4, 3))
    write("bad.toml", "panel = 3"), write("limits.toml", "[limits]")
    for name, text in GREEN.items():
        write(name, text)


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        (f"verify -p bad.toml {BOTH}", "equal"),
        (f"verify missing.png -p ideal {BOTH}", "equal"),
        (f"report -p bad.toml --limits limits.toml {BOTH} -o r.html", "passed"),
        (f"compare a.npy a.npy --average -p bad.toml {BOTH} --html r.html", "equal"),
        (f"compare a.npy a.npy --region 1 {BOTH} --html r.html", "equal"),
    ],
)
def test_a_check_that_cannot_run_reports_why(cli, line, verdict):
    message = cli(line, status=2).err.removeprefix("panelemu: error: ").strip()
    assert json.loads(Path("r.json").read_text()) == {verdict: False, "error": message}
    assert [each.text for each in ElementTree.parse("r.xml").iter("error")] == [message]
    assert Path("r.html").exists() == ("r.html" not in line)


@pytest.mark.parametrize(
    "line",
    [
        f"verify --frames 0 {BOTH}",
        f"verify --no-such-flag {BOTH}",
        f"verify {BOTH} --frames",
        f"compare a.npy {BOTH} -o r.html",
        f"compare a.npy a.npy -p tn -p va {BOTH}",
        "suite --junit=r.xml --html r.html",
        "inspect missing.npy --json r.json --html r.html",
        "doctor -p bad.toml --json r.json",
        "view -p bad.toml --stats r.json",
    ],
)
def test_any_failure_removes_the_reports_that_it_names(cli, line):
    cli(line, status=2)
    assert {name for name in GREEN if not Path(name).exists()} == {n for n in GREEN if n in line}


def test_asking_for_help_removes_nothing(cli):
    cli(f"verify {BOTH} --help")
    assert all(map(Path.exists, map(Path, GREEN)))


@pytest.mark.parametrize("name", ["table.csv", "b.npy.manifest.json", "copy.json"])
def test_a_file_that_may_be_an_input_outlives_an_early_failure(cli, name):
    cli("record a.npy -o b.npy --backend cpu")
    write("table.csv", "0\n1\n"), write("copy.json", Path("b.npy.manifest.json").read_bytes())
    before = Path(name).read_bytes()
    cli(f"verify --frames 0 --json {name}", status=2)
    cli(f"verify b.npy -p bad.toml --json {name}", status=2)
    assert Path(name).read_bytes() == before


@pytest.mark.parametrize(
    "call",
    [
        lambda: emulator.report("bad.toml", html="r.html"),
        lambda: emulator.compare("a.npy", "a.npy", tolerance=-1, html="r.html"),
        lambda: emulator.inspect("a.npy", bits=0, html="r.html"),
    ],
)
def test_a_function_that_fails_leaves_no_old_page(call):
    with pytest.raises(emulator.InputError):
        call()
    assert not Path("r.html").exists()


def test_the_junit_attributes_are_those_that_jenkins_and_other_reporters_take():
    cases = [Case("a", seconds=1.25), Case("b", "differs", seconds=0.5), Case("c", skipped="why")]
    root = ElementTree.fromstring(junit_text("name", cases))
    counts = {"tests": "3", "failures": "1", "errors": "0", "time": "1.750"}
    assert root.attrib == counts and root[0].attrib == counts | {"name": "name", "skipped": "1"}
