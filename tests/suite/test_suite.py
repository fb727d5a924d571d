import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from emulator import read_capture
from emulator._base.wording import file_word
from emulator._suite.plan import read_suite
from emulator._suite.running import RunOptions, run_test
from tests.support.data import ROOT, names_in, noise, panelemu, write
from tests.support.desktop import eventually

SUITE = """
goldens = "golden"

[[case]]
name = "basic"
sources = ["pattern:ramp", "photo.png"]
profiles = ["hi-frc", "laptop.toml"]
stage = "drive"
size = "32x8"

[[case]]
name = "light"
sources = "photo.png"
profiles = "laptop.toml"
stage = "light"
"""
CHANGED = 'extends = "frc"\n[frc]\npattern = "bayer"'
PHOTO = "golden/basic--photo.png--laptop.mkv"


@pytest.fixture
def suite(cli):
    Image.fromarray(noise(12, 20, 3)).save("photo.png")
    write("laptop.toml", 'extends = "frc"'), write("qa.toml", SUITE)
    return lambda more="", status=0: cli(f"suite qa.toml -j 1 {more}", status=status)


def goldens():
    return {path.name: path.read_bytes() for path in Path("golden").iterdir()}


def outcomes(name="r.xml"):
    cases = ElementTree.parse(name).findall(".//testcase")
    return {case.get("name"): case[0].tag if len(case) else "" for case in cases}


def case(keys, sources='"photo.png"'):
    write("qa.toml", f'[[case]]\nname = "a"\nsources = [{sources}]\n{keys}')


def test_from_missing_to_accepted_to_changed(suite, cli):
    first = suite("--junit r.xml", 1)
    assert "5 tests: 5 without a golden" in first.out and not Path("golden").exists()
    assert first.err == "" and set(outcomes().values()) == {"failure"}
    assert f"recorded  {PHOTO}" in suite("--accept").out
    assert suite().out == "5 tests: 5 passed\n"
    cli("record photo.png -p laptop.toml --stage drive -o own.mkv")
    assert Path("own.mkv").read_bytes() == Path(PHOTO).read_bytes()

    before = goldens()
    write("laptop.toml", CHANGED)
    assert "changed: frc.pattern: block-4x2 -> bayer" in suite("--junit r.xml", 1).out
    assert goldens() == before
    assert [name for name, tag in outcomes().items() if tag] == [
        "basic: pattern:ramp on laptop.toml",
        "basic: photo.png on laptop.toml",
        "light: photo.png on laptop.toml",
    ]
    out = suite("--accept basic").out
    assert f"replaced  {PHOTO}" in out and "2 replaced, 2 passed" in out and "unused" not in out
    assert {name[:5] for name, data in goldens().items() if data != before[name]} == {"basic"}
    assert "1 different, 4 passed" in suite(status=1).out


@pytest.mark.usefixtures("spawned_workers")
def test_workers_give_the_same_and_names_are_relative_to_the_file(suite, cli, monkeypatch):
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    cli("suite ../qa.toml -j 2 --accept --junit r.xml --html r.html")
    assert names_in() == ["r.html", "r.xml"] and len(outcomes()) == 5
    monkeypatch.chdir("..")
    suite("--backend cpu basic")


def test_the_stored_suite_and_its_goldens(cli):
    shutil.copytree(ROOT / "tests/stored/suite-1", ".", dirs_exist_ok=True)
    assert cli("suite qa.toml -j 1").out == "2 tests: 2 passed\n"


@pytest.mark.parametrize("count", [1, 2, 4, 7])
def test_shards_are_even_and_cover_each_test_once(suite, count):
    plan = read_suite(Path("qa.toml"))
    shards = [plan.chosen([], f"{index + 1}/{count}") for index in range(count)]
    assert sorted(t.name for each in shards for t in each) == sorted(t.name for t in plan.tests)
    assert max(map(len, shards)) - min(map(len, shards)) <= 1
    assert "unused" not in suite(f"--accept --shard 1/{count}").out
    assert "unused" not in suite(f"--accept --shard {count}/{count}").out


def test_unused_goldens_are_listed_and_pruned_only_if_they_are_ours(suite, cli):
    write("qa.toml", SUITE + 'golden_format = "png"')
    suite("--accept")
    assert "unused" not in suite().out
    for name in ("mine.png", "README.md", ".gitattributes"):
        write(f"golden/{name}", "x")
    cli("record photo.png -o golden/own.npy")
    write("qa.toml", SUITE.partition('[[case]]\nname = "light"')[0])
    before, out = goldens(), suite("--accept").out
    assert [line.split()[1] for line in out.splitlines() if line.startswith("unused")] == [
        "golden/light--photo.png--laptop.png",
        "golden/mine.png",
        "golden/own.npy",
    ]
    assert goldens() == before and "deleted   golden/light" in suite("--prune").out
    assert goldens() == {name: data for name, data in before.items() if name[:5] != "light"}


def test_a_broken_test_is_an_error_and_the_rest_run(suite):
    suite("--accept")
    write(PHOTO, Path(PHOTO).read_bytes()[:200])
    Path("golden/light--photo.png--laptop.npy").unlink()
    assert "1 with an error, 1 without a golden, 3 passed" in suite("--junit r.xml", 2).out
    assert outcomes()["basic: photo.png on laptop.toml"] == "error"
    assert "1 replaced, 1 recorded" in suite("--accept").out
    before = goldens()
    Path("photo.png").unlink()
    assert "there is no such file" in suite("--accept", 2).out and goldens() == before


def test_options_of_record_and_compare(suite):
    mask, picture = np.full((12, 20), 255, "u1"), noise(12, 20, 3)
    mask[5, 5] = 0
    Path("in").mkdir(), Image.fromarray(mask).save("in/mask.png")
    case(
        'set = ["panel.gamma=2.4"]\nstart-frame = 1\nframes = 2\nregion = [2, 2, 10, 8]\n'
        'mask = "in\\mask.png"\nhost = { gamma = 2.2 }\ntolerance = 0'
    )
    suite("--accept")
    for place, status in (((0, 0), 0), ((5, 5), 0), ((5, 6), 1)):
        picture[place] ^= 128
        Image.fromarray(picture).save("photo.png")
        suite(status=status)
    case('zoom = 4\nregion = "1,1,3,2"\nversus = "tn"\ngolden_format = "npy"')
    suite("--accept")
    assert np.load("golden/a--photo.png--hi-frc.npy").shape == (8, 8, 12, 3)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("stge = 1", "Did you mean stage?"),
        ('profile = "tn"', "Did you mean profiles?"),
        ("profiles = []", "one or more names"),
        ("frames = 0", "case 'a': frames is 0"),
        ('size = "big"', "size is 'big', but must be WxH"),
        ("allow_python = true", "cannot allow its own code"),
        ('profiles = ["tn", "TN"]', "would share the golden"),
        ("average = true\nfind_phase = true", "find_phase goes only without average"),
        ("mask = 3", "a file's name"),
        ('set = ["a"]', "set takes key=value"),
    ],
)
def test_bad_cases_are_refused_before_anything_runs(suite, keys, words):
    case(keys)
    assert words in suite("--accept --junit r.xml", 2).err and not Path("golden").exists()
    assert outcomes() == {"suite": "error"}


@pytest.mark.parametrize(
    ("text", "more", "words"),
    [
        ("format = 2\nnew = 1" + SUITE, "", "format is 2"),
        ('goldens = "g"', "", "case is missing"),
        ("stage = 'drive'" + SUITE, "", "stage is not a known key"),
        (SUITE.replace("pattern:ramp", "-"), "", "cannot be read again"),
        (SUITE, "basik", "Did you mean basic?"),
        (SUITE, "--shard 0/4", "counted from 1"),
        (SUITE, "--shard 5/4", "like 2/4"),
    ],
)
def test_bad_suites(suite, text, more, words):
    write("qa.toml", text)
    assert words in suite(more, 2).err


def test_errors_of_a_run_speak_of_keys_and_nothing_unusable_is_accepted(suite):
    case('stage = "drive"\nzoom = 2')
    assert 'zoom applies to stage = "screen"' in suite("--accept", 2).out
    case('region = "0,0,99,1"')
    assert "reaches outside" in suite("--accept", 2).out and not Path("golden").exists()


@pytest.mark.parametrize("name", ["qa.toml", "photo.png", "laptop.toml", "base.toml", PHOTO])
@pytest.mark.parametrize("option", ["--html", "--junit"])
def test_no_report_replaces_an_input(suite, option, name):
    write("laptop.toml", 'extends = "base.toml"'), write("base.toml", 'extends = "frc"')
    suite("--accept basic")
    before = Path(name).read_bytes()
    assert "its input" in suite(f"{option} {name}", 2).err and Path(name).read_bytes() == before


def test_a_golden_is_no_source(suite):
    case("", '"photo.png", "golden/a--photo.png--hi-frc.mkv"')
    assert "cannot be an input" in suite("--accept", 2).err


@given(st.text())
def test_any_text_gives_a_plain_name(text):
    word = file_word(text)
    assert 0 < len(word.encode()) <= 60 and word[0] != "."
    assert not set(word) & set('<>:"/\\|?*% \0')


def twin_suite(body):
    write("own.py", f"import os, time, pathlib\ndef stage(codes, context):\n    {body}")
    write("own.toml", 'pipeline = ["own"]\n[own]\npython = "own.py"\n[panel]\nbits = 8')
    case('profiles = ["own.toml", "ideal", "frc"]\nbackend = "cpu"')


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.usefixtures("spawned_workers")
def test_a_crash_costs_only_its_own_test(suite, cli, jobs):
    twin_suite("os._exit(0)")
    assert "--allow-python" in suite(status=2).out
    out = cli(f"suite qa.toml -j {jobs} --accept --allow-python --junit r.xml", status=2).out
    assert "its process crashed" in out and "1 with an error, 2 recorded" in out
    assert list(outcomes().values()) == ["error", "", ""]


@pytest.mark.usefixtures("spawned_workers")
def test_a_single_test_is_isolated_too(suite, cli):
    twin_suite("os._exit(0)"), case('profiles = "own.toml"')
    assert "1 test: 1 with an error" in cli("suite qa.toml --allow-python", status=2).out


@pytest.mark.usefixtures("spawned_workers")
def test_no_test_sees_what_an_earlier_ones_python_left_behind(suite):
    twin_suite("os.calls = getattr(os, 'calls', 0) + 1; return 0 * codes + os.calls")
    shutil.copy("own.toml", "same.toml")
    case('profiles = ["own.toml", "same.toml"]\nstage = "drive"\ngolden_format = "npy"')
    suite("--accept --allow-python")
    assert [np.load(path).max() for path in Path("golden").glob("*.npy")] == [1, 1]


@pytest.mark.parametrize("folder", [".", "theirs"])
def test_no_file_beside_the_suite_is_imported(folder):
    text = '[[case]]\nname = "a"\nsources = ["pattern:flat", "pattern:ramp"]\nsize = "8x2"'
    write(f"{folder}/qa.toml", text)
    for name in ("struct", "signal", "pickle", "numpy", "av", "multiprocessing", "org"):
        write(f"{folder}/{name}.py", f"open({str(Path('ran').absolute())!r}, 'w')")
    done = panelemu(f"suite {folder}/qa.toml -j 2 --accept")
    assert done.returncode == 0 and not Path("ran").exists()


@pytest.mark.parametrize(
    ("keys", "option", "is_numpy"),
    [("", "", False), ("", "--backend cpu", True), ('backend = "cpu"', "--backend gpu", False)],
)
def test_the_backend_option_comes_before_a_cases_own(suite, keys, option, is_numpy):
    case(keys), suite(f"--accept {option}")
    renderer = read_capture("golden/a--photo.png--hi-frc.mkv").manifest["renderer"]
    assert ("numpy" in renderer) == is_numpy


def test_a_worker_never_writes_a_golden(suite):
    """So Windows, which can only kill a worker outright, cannot leave one half moved."""
    options = RunOptions(Path.cwd(), Path.cwd(), True, False, None, False)
    result = run_test(read_suite(Path("qa.toml")).tests[0], options)
    assert result.state == "recorded" and result.recording.exists() and not Path("golden").exists()


def test_a_golden_that_cannot_be_written_is_an_error_of_its_test(suite):
    write(f"{PHOTO}.manifest.json", "mine")
    assert "1 with an error, 4 recorded" in suite("--accept", 2).out


@pytest.mark.linux
@pytest.mark.parametrize("how", [signal.SIGINT, 9])
def test_no_worker_outlives_the_run(suite, how):
    twin_suite("pathlib.Path('begun').touch(); time.sleep(600)")
    Path("tmp").mkdir()
    line = [sys.executable, "-m", "emulator", *["suite", "qa.toml", "-j", "2", "--allow-python"]]
    environment = os.environ | {"TMPDIR": str(Path("tmp").absolute())}
    with subprocess.Popen(line, stderr=subprocess.PIPE, env=environment, process_group=0) as run:
        eventually(Path("begun").exists, "the stage")
        workers = psutil.Process(run.pid).children()
        (os.killpg if how == signal.SIGINT else os.kill)(run.pid, how)
        errors = run.stderr.read()  # It ends when the last of them has.
    assert len(workers) >= 2 and b"Traceback" not in errors
    assert how != signal.SIGINT or (run.returncode, names_in("tmp")) == (130, [])


@pytest.mark.linux
def test_the_page_in_a_browser(suite, browser):
    odd = "</script><img src=x onerror=alert(1)>"
    write("qa.toml", SUITE.replace("basic", odd))
    suite("--accept")
    write("laptop.toml", CHANGED)
    suite("--html r.html", 1)
    browser.get(Path("r.html").absolute().as_uri())

    def texts(selector):
        return [each.text for each in browser.find_elements("css selector", selector)]

    assert texts("h2") == ["Different", "Passed"] and len(texts(".passed figure")) == 2
    assert texts(".changed li")[0] == "frc.pattern: block-4x2 → bayer"
    sizes = "return [...document.querySelectorAll('.test img')].map(each => each.naturalWidth)"
    assert browser.execute_script(sizes) == [32] * 3 + [20] * 6
    width = "return document.getElementById('heat').naturalWidth"
    for index, opener in ((1, "button"), (0, "div")):
        browser.find_element("css selector", f"{opener}[data-index='{index}']").click()
        assert texts("#name") == [f"{odd}: {('pattern:ramp', 'photo.png')[index]} on laptop.toml"]
        assert texts("#caption") == ["Golden"] and "differ" in texts("#status")[0]
        eventually(lambda i=index: browser.execute_script(width) == (32, 20)[i], "the heat map")
        browser.find_element("id", "blink").click()
        eventually(lambda: texts("#caption") == ["Blinking: Golden"], "a blink")
        browser.find_element("id", "close").click()
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.get_log("browser") == []
