"""The manual's `sh`, `python`, `toml` and `text` examples run, and its tables are current."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from emulator._panel.section import PanelSection
from emulator._profile.load import bundled_names
from emulator._profile.schema import Input
from emulator._stages.registry import TYPES
from emulator._viewer.controls.bindings import BINDINGS
from tests.support import files
from tests.support.data import ROOT, encode, noise, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PRELUDE = """
set -euo pipefail
panelemu() {
    case $1 in
        view) command panelemu "$@" --frames 2 ;;
        design-frc) command panelemu "$@" --seconds 1 ;;
        *) command panelemu "$@" ;;
    esac
}
"""


def blocks(page):
    return re.findall(r"(?ms)^```(sh|python|toml|text|glsl)\n(.*?)^```", page.read_text("utf-8"))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_the_examples_run(page, display):
    Image.fromarray(noise(48, 64, 3)).save("photo.png")
    encode(noise(6, 48, 64, 3), "rgb24", "-i -", "clip.mp4")
    rgb = np.round(np.random.default_rng(0).random((40, 3)) * 255) / 255
    rgb[:2] = [[1], [0]]
    write(
        "display.ti3",
        files.ti3(rgb, 0.001 + rgb**2.3 @ [[0.42, 0.22, 0.02], [0.35, 0.7, 0.1], [0.18, 0.08, 1]]),
    )
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for kind, text in blocks(page):
        if named := re.match(r"(?:#|//) (\S+\.(?:toml|txt|glsl|py))\n", text):
            write(named[1], text)
        else:
            command = {
                "sh": ["bash", "-c", PRELUDE + text],
                "python": [sys.executable, "-c", text],
            }[kind]
            done = subprocess.run(
                command,
                env=os.environ | {"DISPLAY": display, "PATH": path},
                capture_output=True,
                text=True,
            )
            assert done.returncode == 0, f"{text}\n{done.stdout}{done.stderr}"


def test_the_first_example_is_taught_as_it_is():
    taught = [text for _, text in blocks(ROOT / "docs/own-stages.md") if "sharpen/" in text[:12]]
    for text in taught[1:]:
        name, code = text.split("\n", 1)
        assert code == (ROOT / "assets/examples" / name.split()[1]).read_text("utf-8")
    assert len(taught) == 3


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https:)([^)#]+)[^)]*\)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
    assert page == PAGES[0] or f"docs/{page.name}" in PAGES[0].read_text("utf-8")


def test_every_key_of_the_viewer_is_in_the_manual():
    text = (ROOT / "docs/viewer.md").read_text("utf-8")
    assert [
        each.label for each in BINDINGS if f"| `{each.label}` | {each.help} |" not in text
    ] == []


def test_every_profile_and_key_is_in_the_manual():
    text = (ROOT / "docs/profiles.md").read_text("utf-8")
    text += (ROOT / "docs/pipeline.md").read_text("utf-8") + (
        ROOT / "docs/own-stages.md"
    ).read_text("utf-8")
    sections = {"input": Input, "panel": PanelSection, **TYPES}
    keys = [
        key if name == "custom" else f"{name}.{key}"
        for name, section in sections.items()
        for key in section.model_fields
        if key != "type"
    ]
    assert [name for name in keys + bundled_names() if f"`{name}`" not in text] == []
