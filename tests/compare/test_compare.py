import json
import os
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from selenium.webdriver.common.keys import Keys

from tests.support.data import noise, write
from tests.support.desktop import eventually


@pytest.fixture
def codes(cli):
    np.save("in.npy", noise(12, 20, 3))
    cli("record in.npy --stage drive -o a.npy")
    return np.load("a.npy")


@pytest.fixture
def altered(codes):
    codes = codes.copy()
    codes[2, 3, 4, 1] += 1
    codes[5, 11, 19] += 7
    np.save("b.npy", codes)
    return codes


def test_first_worst_and_counts(cli, codes, altered):
    out = cli("compare a.npy b.npy --json r.json --junit r.xml", status=1).out
    assert (
        f"first: frame 2, row 3, column 4, channel G: A {codes[2, 3, 4, 1]}, B "
        f"{altered[2, 3, 4, 1]}" in out
    )
    assert "worst: frame 5, row 11, column 19, channel R" in out
    result = json.loads(Path("r.json").read_text())
    assert [result[f"differing_{what}"] for what in ("frames", "pixels", "values")] == [2, 2, 4]
    assert (result["by_channel"], result["worst"]["error"]) == ({"R": 1, "G": 2, "B": 1}, 7)
    assert "first: frame 2" in ElementTree.parse("r.xml").find(".//failure").text


def test_tolerances(cli, altered):
    for more, status in (
        ("--tolerance 6", 1),
        ("--tolerance 7", 0),
        ("--max-pixels 1", 1),
        ("--max-pixels 2", 0),
        ("--tolerance nan", 2),
    ):
        cli(f"compare a.npy b.npy {more}", status=status)


def test_other_lengths_and_sizes_differ(cli, codes):
    np.save("b.npy", codes[:7])
    assert "A has 8 frames, B has 7" in cli("compare a.npy b.npy --tolerance 99", status=1).out
    np.save("b.npy", codes[:, 1:])
    assert (
        "A is 20x12 with 3 channels, B is 20x11"
        in cli("compare a.npy b.npy --html r.html", status=1).out
    )


def test_nan_equals_nothing(cli):
    np.save("a.npy", np.full((1, 2, 2, 3), np.nan, np.float32))
    assert (
        "not finite"
        in cli("compare a.npy a.npy --tolerance 1000 --json r.json --html r.html", status=1).out
    )


def test_changed_profile_keys_are_named(cli, codes):
    cli("record in.npy --stage drive -o b.npy --set frc.pattern=bayer --set panel.white_nits=80")
    out = cli("compare a.npy b.npy", status=1).out
    assert (
        "frc.pattern: hi-frc-checker -> bayer" in out and "panel.white_nits: 250.0 -> 80.0" in out
    )


@pytest.mark.parametrize("start", [0, 3, 7])
@pytest.mark.parametrize("frames", [1, 8, 19])
def test_the_phase_of_a_still(cli, codes, start, frames):
    cli(f"record in.npy --stage drive -o b.mkv --start-frame {start} --frames {frames}")
    assert f"phase: {start} " in cli("compare a.npy b.mkv --find-phase").out


def test_a_dump_of_less_than_a_cycle_does_not_pass_by_phase(cli, codes):
    codes[2:3].tofile("short.raw")
    assert "only 1 of a cycle's 8" in cli("compare a.npy short.raw --find-phase", status=1).out


def test_the_phase_of_video_and_of_bare_arrays(cli, codes, altered):
    np.save("clip.npy", noise(12, 4, 4, 3))
    cli("record clip.npy -o late.npy --start-frame 3")
    cli("record clip.npy -o all.npy")
    cli("record clip.npy -o early.npy --frames 5")
    assert "phase: 3 " in cli("compare early.npy late.npy --find-phase").out
    assert "phase: -3 " in cli("compare late.npy all.npy --find-phase").out
    np.save("x.npy", codes), np.save("y.npy", np.roll(altered, -5, axis=0))
    assert "first: frame 5 (B: 0)" in cli("compare x.npy y.npy --find-phase", status=1).out


@pytest.mark.parametrize("stage", ["drive", "light", "screen"])
def test_cycle_averages(cli, stage):
    np.save("in.npy", noise(8, 8, 3))
    line = f"record in.npy --stage {stage}"
    (
        cli(f"{line} -o a.npy"),
        cli(f"{line} -o b.npy --set frc.pattern=blue-noise --start-frame 3 --frames 17"),
    )
    cli("compare a.npy b.npy", status=1)
    assert (
        "1 frame after its last whole cycle"
        in cli("compare a.npy b.npy --average --tolerance 0.001").out
    )
    cli(f"{line} -o c.npy -p truncate")
    cli("compare a.npy c.npy --average --html r.html", status=1)
    cli(f"{line} -o d.npy --frames 5")
    assert "a cycle takes 8" in cli("compare a.npy d.npy --average", status=2).err


def test_delta_e_of_two_greys_worked_by_hand(cli):
    for name, grey in (("a", 100), ("b", 110)):
        cli(
            f"record pattern:flat:{grey} --size 2x2 -p ideal --set panel.contrast=1e9 "
            f"--stage drive -o {name}.npy"
        )
    one, other = (116 * (grey / 255) ** (2.2 / 3) - 16 for grey in (100, 110))
    away = ((one + other) / 2 - 50) ** 2
    cli("compare a.npy b.npy --average --json r.json", status=1)
    wanted = (other - one) / (1 + 0.015 * away / (20 + away) ** 0.5)
    assert json.loads(Path("r.json").read_text())["largest_error"] == pytest.approx(
        wanted, abs=1e-4
    )


DUMPS = {
    "bytes.raw": lambda c: c.astype("u1").tobytes(),
    "little.bin": lambda c: c.astype("<u2").tobytes(),
    "big.bin": lambda c: c.astype(">u2").tobytes(),
    "samples.hex": lambda c: "".join(f"{v:x}\n" for v in c.ravel()),
    "wide.hex": lambda c: "".join(f"{v:08x}\n" for v in c.ravel()),
    "pixels.mem": lambda c: (
        "// dump\r\n" + "".join("{:02X} {:02X} {:02X}\r\n".format(*p) for p in c.reshape(-1, 3))
    ).encode("utf-16"),
    "tight.hex": lambda c: "".join(
        f"{r << 12 | g << 6 | b:05x}\n" for r, g, b in c.reshape(-1, 3).tolist()
    ),
    "bytewise.txt": lambda c: "".join(bytes(p).hex() + "\n" for p in c.reshape(-1, 3).tolist()),
}


@pytest.mark.parametrize("name", DUMPS)
def test_dumps(cli, codes, name):
    assert "was read as 20x12x3" in cli("compare a.npy", write(name, DUMPS[name](codes))).out
    if name != "wide.hex":  # Only its length says that its words are samples.
        assert (
            "A has 4 frames"
            in cli("compare", write(name, DUMPS[name](codes[:4])), "a.npy", status=1).out
        )
    codes[6, 2, 1, 2] ^= 1
    assert (
        "frame 6, row 2, column 1, channel B"
        in cli("compare a.npy", write(name, DUMPS[name](codes)), status=1).out
    )
    assert (
        "cut short"
        in cli("compare a.npy", write(name, DUMPS[name](codes.reshape(-1, 3)[:-7])), status=2).err
    )


def test_two_dumps_need_their_size(cli, codes):
    write("a.hex", DUMPS["samples.hex"](codes)), write("b.raw", DUMPS["big.bin"](codes))
    assert "--size" in cli("compare a.hex b.raw", status=2).err
    cli("compare a.hex b.raw --size 20x12 --dump-type u16be")


def test_a_screenshot_with_opaque_alpha(cli):
    cli("record pattern:chart --size 12x8 -o a.npy --frames 1")
    Image.fromarray(np.load("a.npy")[0]).convert("RGBA").save("shot.png")
    cli("compare a.npy shot.png")


@pytest.mark.parametrize("name", ["b.npy", "b.raw", "b.mkv", "b.apng", "b.mp4"])
@pytest.mark.parametrize("keeps_manifest", [True, False])
def test_a_truncated_capture_never_passes_even_against_itself(cli, name, keeps_manifest):
    cli(f"record pattern:zone-plate --size 64x48 -o {name}")
    os.truncate(name, os.path.getsize(name) * 2 // 3)  # noqa: PTH202
    if not keeps_manifest:
        Path(f"{name}.manifest.json").unlink()
    more = "--size 64x48 --dump-type u8"
    cli(f"compare {name} {name} {more} --json r.json --junit r.xml", status=2)
    assert json.loads(Path("r.json").read_text())["equal"] is False
    assert ElementTree.parse("r.xml").find(".//error") is not None


def test_an_altered_capture_or_a_missing_frame_is_noticed(cli, altered):
    shutil.copy("b.npy", "a.npy")
    assert (
        "2 of its frames, from frame 2 on"
        in cli("compare a.npy b.npy --max-pixels 9999", status=1).out
    )
    cli("record in.npy -o frames")
    Path("frames/frame_0004.png").unlink()
    assert "frame_0004.png is missing" in cli("compare frames frames", status=2).err
    Path("frames/frame.png.manifest.json").unlink()
    assert "numbered 4 is missing" in cli("compare frames frames", status=2).err


@pytest.mark.linux
def test_the_page_in_a_browser(cli, codes, altered, browser):
    name = Path("b.npy").rename("<img src=x onerror=alert(1)>&.npy")
    cli("compare --html page.html a.npy", name, status=1)
    browser.get(Path("page.html").absolute().as_uri())

    def element(identifier):
        return browser.find_element("id", identifier)

    def pixel(identifier, x, y):
        script = """const [image, x, y, done] = arguments;
            image.decode().then(() => {
              const paint = new OffscreenCanvas(20, 12).getContext("2d");
              paint.drawImage(image, 0, 0);
              done([...paint.getImageData(x, y, 1, 1).data].slice(0, 3));
            });"""
        return browser.execute_async_script(script, element(identifier), x, y)

    assert str(name) in browser.find_element("tag name", "body").text
    assert element("status").text == "Frame 5: 1 pixel differs"
    assert pixel("a", 0, 0) == np.floor(codes[5, 0, 0] * (255 / 63) + 0.5).tolist()
    assert (pixel("heat", 19, 11), pixel("heat", 4, 3)) == ([255, 250, 170], [0, 0, 0])
    legend = browser.find_elements("css selector", "#legend > span")
    assert [each.text for each in legend] == ["equal", "difference above 0, up to 7"]
    swatch = legend[0].find_element("class name", "scale")
    assert swatch.value_of_css_property("background-color") == "rgba(0, 0, 0, 1)"
    element("frame").send_keys(Keys.LEFT * 3)
    assert element("status").text.startswith("Frame 2") and any(pixel("heat", 4, 3))
    element("blink").click()
    for same in (True, False):
        eventually(
            lambda same=same: (
                (element("a").get_attribute("src") == element("b").get_attribute("src")) == same
            ),
            "a blink",
        )
    element("blink").click()
    assert element("caption").text == "A"
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.get_log("browser") == []
