import tomllib
from pathlib import Path

import numpy as np
import pytest

from emulator import Emulator, EmulatorWarning, InputError, load_profile
from emulator._profile.compiled import compile_profile, load_compiled
from emulator._profile.keys import resolved_keys
from emulator._profile.load import bundled_names
from tests.support.data import csv_text, depths, noise, write

EVERY_SECTION = """
description = "6-bit laptop panel"
extends = "hi-frc"
[input]
bits = 8
[gamma]
kind = "target"
bits = 10
target = 2.2
[matrix]
rows = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]
fraction_bits = 12
[rgbw]
method = "luminance-ratio"
domain = "code"
[expand]
mapping = "linear"
bits = 11
[frc]
pattern = "blue-noise"
[panel]
bits = 6
refresh_hz = 59.94
gamma = [2.1, 2.2, 2.4]
subpixels = "rgb"
"""


def test_a_profile_with_every_section():
    profile = load_profile(write("laptop.toml", EVERY_SECTION))
    assert (profile.name, depths(compile_profile(profile)), profile.frc.pattern) == (
        "laptop",
        (8, 10, 11, 6),
        "blue-noise",
    )


def test_defaults():
    text = "[input]\nbits=12\n[gamma]\n[rgbw]\n[expand]\n[frc]\npattern='round'\n[panel]\nbits=8"
    keys = resolved_keys(load_compiled(write("p.toml", text)))
    assert keys["gamma"] == {"kind": "target", "bits": 12, "target": 2.2}
    assert keys["expand"] == {"mapping": "linear", "bits": 13}
    assert (keys["rgbw"]["method"], keys["panel"]["refresh_hz"]) == ("luminance-ratio", 60)


@pytest.mark.parametrize("name", bundled_names())
def test_a_printed_profile_loads_as_the_same(cli, name):
    printed = cli("profiles", name).out
    assert resolved_keys(load_compiled(write("copy.toml", printed))) == tomllib.loads(printed)
    assert name in cli("profiles").out


def test_files_are_relative_to_the_profile_that_names_them():
    write("café 100% [a]/luts/new.csv", csv_text(np.arange(256)[:, None] * 3))
    write("café 100% [a]/base.toml", 'extends = "srgb-mode"\n[gamma]\nfile = "luts\\new.csv"')
    write("other/child.toml", 'extends = "../café 100% [a]/base.toml"\n[panel]\nwhite_nits = 99')
    image = noise(2, 2, 3)
    assert (
        Emulator("other/child.toml", "cpu").render(image, stage="gamma") == image.astype(int) * 3
    ).all()


def test_an_override_displaces_what_it_stands_in_for(cli):
    np.save("table.npy", np.arange(8).reshape(1, 8, 1, 1, 1) > np.arange(8).reshape(8, 1, 1, 1, 1))
    keys = tomllib.loads(
        cli("profiles hi-frc --set frc.file=table.npy --set panel.gamma=[2,.9,2]").out
    )
    assert (keys["frc"], keys["panel"]["gamma"]) == ({"file": "table.npy"}, [2, 0.9, 2])
    assert "matrix" not in tomllib.loads(cli("profiles srgb-mode --set matrix=none").out)
    assert load_profile(write("p.toml", 'extends = "srgb-mode"\nmatrix = false')).matrix is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[panel]\nbitz = 6", ["panel.bitz", "Did you mean bits"]),
        ("[pannel]\nbits = 6", ["pannel", "Did you mean panel"]),
        ("[panel]\nrefresh_hz = 60", ["panel.bits is missing", "1 to 16"]),
        ("[panel]\nbits = true", ["panel.bits is True", "whole number"]),
        ("[panel]\nbits = 7.5", ["panel.bits is 7.5"]),
        ("[panel]\nbits = 6", ["frc.pattern is missing", "8 bits arrive"]),
        ("[panel]\nbits = 10", ["panel.bits is 10", "at most the 8"]),
        ("[panel]\nbits = 8\ngamma = nan", ["panel.gamma is nan", "0.5 to 5"]),
        ("[panel]\nbits = 8\ncontrast = inf", ["panel.contrast is inf"]),
        ('[panel]\nbits = 8\ncontrast = "1,000"', ["panel.contrast"]),
        ("[panel]\nbits = 8\nwhite = [0.7, 0.2]", ["panel.white", "inside"]),
        ("[panel]\nbits = 8\nprimaries = [[0.1, 0.1], [0.2, 0.2], [0.3, 0.3]]", ["one line"]),
        (
            "[panel]\nbits = 8\ninversion = 'dots'",
            ["panel.inversion", "frame, row, column, dot, 2-dot"],
        ),
        ("[panel]\nbits = 8\nsubpixels = 'rgbw'", ["panel.subpixels", "[rgbw]"]),
        ("[panel]\nbits = 8\ngamma = 2,2", ["line 3", "decimals with a point"]),
        ("[panel]\nbits = 8\ngamma = 2\ncurve_file = 'c.csv'", ["exclude each other"]),
        ("panel = 8", ["panel is 8", "[panel] section"]),
        ("format = 4\n[new]\n[panel]\nbits = 8", ["format is 4", "later release"]),
        (
            "extends = 'frc'\n[frc]\npattern = 'hi-frc-plain'",
            ["frc.pattern", "8 bits to 6", "block-4x2"],
        ),
        ("extends = 'frc'\n[frc]\npattern = 'x'", ["frc.pattern is 'x'", "blue-noise"]),
        ("extends = 'hi-frc'\n[expand]\nbits = 8", ["expand.bits is 8", "more than the 8"]),
        ("extends = 'frc-shift'\n[expand]\nbits = 9", ["expand.bits is 9", "shift"]),
        ("extends = 'srgb-mode'\n[gamma]\nbits = 7", ["gamma.bits is 7"]),
        ("extends = 'srgb-mode'\n[gamma]\nkind = 'table'", ["gamma.file is missing"]),
        (
            "extends = 'srgb-mode'\n[gamma]\nfile = 'no.csv'",
            ["gamma.file", "no.csv", "No such file"],
        ),
        ("extends = 'srgb-mode-asic'\n[gamma]\nbits = 12", ["gamma.kind", "gamma.bits 10"]),
        ("extends = 'srgb-mode'\n[matrix]\nfraction_bits = 22", ["matrix.rows", "32 signed bits"]),
        ("extends = 'srgb-mode'\n[matrix]\nrows = [[1, 0, 0]]", ["three rows of four"]),
        ("extends = 'bad.toml'", ["circle"]),
        ("extends = 'hi-fcr'", ["extends", "Did you mean hi-frc"]),
        ("extends = 3", ["extends is 3"]),
        ("a = " + "[" * 5000, ["not valid TOML"]),
        ("", ["empty"]),
        ("#" * (2 << 20), ["limit of 1 MiB"]),
    ],
    ids=lambda value: value[-40:] if isinstance(value, str) else "",
)
def test_an_error_names_the_file_the_key_and_what_is_right(cli, text, words):
    message = cli("profiles", write("bad.toml", text), status=2).err
    assert [word for word in ["bad.toml", *words] if word not in message] == [], message


def test_an_error_names_the_file_or_option_that_gave_the_key(cli):
    write("parent.toml", "[panel]\nbits = 99")
    assert (
        "parent.toml: panel.bits"
        in cli("profiles", write("child.toml", "extends = 'parent'"), status=2).err
    )
    assert "--set: panel.bits" in cli("profiles frc --set panel.bits=x", status=2).err
    assert "key=value" in cli("profiles frc --set panel.bits", status=2).err


def test_the_depth_of_extends_is_limited():
    for number in range(18):
        write(f"{number}.toml", f"extends = '{number - 1}.toml'" if number else "[panel]\nbits = 8")
    assert load_profile("16.toml").panel.bits == 8
    with pytest.raises(InputError, match="limit of 16"):
        load_profile("17.toml")


@pytest.mark.parametrize(
    "saved",
    [
        EVERY_SECTION.encode("utf-8-sig"),
        EVERY_SECTION.replace("\n", "\r\n").encode("utf-16"),
        EVERY_SECTION.encode("utf-16-be"),
        EVERY_SECTION.replace("\n", "\r").encode(),
        EVERY_SECTION.replace("[panel]\nbits", "[Panel]\nBITS")
        .replace("blue-noise", "Blue-Noise")
        .encode(),
        EVERY_SECTION.replace("59.94", '"59,94"').replace("= 12", '= "12"').encode(),
        EVERY_SECTION.replace('"linear"', "\u201clinear\u201d")
        .replace("bits = 6", "bits\xa0= 6")
        .encode(),
    ],
    ids=range(7),
)
def test_a_profile_as_people_save_it(saved):
    clean = resolved_keys(load_compiled(write("clean.toml", EVERY_SECTION)))
    assert resolved_keys(load_compiled(write("saved.toml", saved))) == clean


def test_a_windows_code_page_is_read_with_a_warning():
    with pytest.warns(EmulatorWarning, match="Windows-1252"):
        profile = load_profile(write("p.toml", 'description = "écran"\nextends = "frc"', "cp1252"))
    assert profile.description == "écran"


@pytest.mark.parametrize("name", ["rgbw", "rgbw-linear", "full"])
def test_dropping_rgbw_drops_its_subpixel(name):
    assert load_profile(name, {"rgbw": None}).panel.subpixels == "rgb"
    with pytest.raises(InputError, match="needs an"):
        load_profile(name, {"panel.subpixels": "rgbw", "rgbw": None})


@pytest.mark.parametrize("key", ["matrix.fraction_bits=10", "gamma.bits=12", "frc.pattern=bayer"])
def test_a_dropped_stage_takes_no_key(cli, key):
    line = f"profiles srgb-mode --set {key.partition('.')[0]}=none --set {key}"
    assert "cannot be set too" in cli(line, status=2).err


def test_a_description_is_not_inherited():
    write("parent.toml", 'extends = "ideal"\ndescription = "Mine"')
    write("child.toml", 'extends = "parent.toml"')
    keys = {"extends": "ideal"}
    given = ["parent.toml", "child.toml", keys, keys | {"description": "Own"}]
    assert [load_profile(each).description for each in given] == ["Mine", "", "", "Own"]
    assert load_profile(load_profile("parent.toml"), {"panel.gamma": 2}).description == "Mine"


def test_a_report_says_where_an_override_departs_from_the_description(cli):
    cli("report -p ideal --set panel.bits=6 --set frc.pattern=bayer --json r.json")
    assert "(changed: panel.bits, frc.pattern)" in Path("r.json").read_text()
