"""The manual's examples run, its links resolve, and its tables are current.

A block whose first line is a comment with a file name is saved as that file. Other `sh` and
`python` blocks are run, and must succeed unless they end in `# exits with N`. A `console` block
quotes what the block before it printed, with `...` for what is left out.

Each command of an `sh` block runs by itself, so it cannot rely on an earlier `cd` or variable.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from emulator._commands.example import descriptions
from emulator._panel.section import PanelSection
from emulator._profile.load import bundled_names
from emulator._profile.schema import Input
from emulator._stages.registry import TYPES
from emulator._viewer.controls.bindings import BINDINGS
from tests.support import files
from tests.support.data import ROOT, encode, noise, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NEEDS_NO_SHELL = re.compile(r"panelemu [\w ./:=,-]+(?: #.*)?")
"""Such a command runs in this process, which saves a start-up."""
ENDS_SOON_WITH = {"view": "--frames 2", "design-frc": "--seconds 1"}


def blocks(page):
    kinds = "sh|python|toml|text|glsl|console"
    return re.findall(rf"(?ms)^```({kinds})\n(.*?)^```", page.read_text("utf-8"))


def stated_status(block):
    stated = re.search(r"# exits with (\d)$", block)
    return int(stated[1]) if stated else 0


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))


def anchors(page):
    """The names that GitHub gives to the page's headings."""
    headings = re.findall(r"(?m)^#+ (.+)", prose(page))
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def printed_by(command, status):
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == status, f"{command[-1]}\n{done.stdout}{done.stderr}"
    return done.stdout + done.stderr


def printed_by_line(line, cli):
    if not NEEDS_NO_SHELL.fullmatch(line):
        return printed_by(["bash", "-euo", "pipefail", "-c", line], stated_status(line))
    words = shlex.split(line, comments=True)[1:]
    words += ENDS_SOON_WITH.get(words[0], "").split()
    outcome = cli("", *words, status=stated_status(line))
    return outcome.out + outcome.err


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_the_examples_run(page, display, cli, monkeypatch):
    Image.fromarray(noise(48, 64, 3)).save("photo.png")
    encode(noise(6, 48, 64, 3), "rgb24", "-i -", "clip.mp4")
    rgb = np.round(np.random.default_rng(0).random((40, 3)) * 255) / 255
    rgb[:2] = [[1], [0]]
    write(
        "display.ti3",
        files.ti3(rgb, 0.001 + rgb**2.3 @ [[0.42, 0.22, 0.02], [0.35, 0.7, 0.1], [0.18, 0.08, 1]]),
    )
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("DISPLAY", display)
    printed = ""
    for kind, text in blocks(page):
        if named := re.match(r"(?:#|//) (\S+\.(?:toml|txt|csv|glsl|py))\n", text):
            write(named[1], text)
        elif kind == "console":
            quoted = [part.strip() for part in text.split("...")]
            assert re.search(".*".join(map(re.escape, quoted)), printed, re.DOTALL), printed
        elif kind == "sh":
            lines = text.replace("\\\n", "").splitlines()
            printed = "".join(printed_by_line(line, cli) for line in lines)
        else:
            assert kind == "python", f"This block has no file name:\n{text}"
            printed = printed_by([sys.executable, "-c", text], stated_status(text))


@pytest.mark.parametrize(
    ("page", "example", "first_whole"),
    [("own-stages", "sharpen", 1), ("buffers", "global-dimming", 0)],
)
def test_an_example_is_taught_as_it_is(page, example, first_whole):
    texts = [text for _, text in blocks(ROOT / f"docs/{page}.md")]
    taught = [text for text in texts if re.match(f"(#|//) {example}/", text)]
    for text in taught[first_whole:]:
        name, code = text.split("\n", 1)
        assert code == (ROOT / "assets/examples" / name.split()[1]).read_text("utf-8")
    assert len(taught) == 3


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchors(target).count(anchor) != 1):
            broken.append(f"{name}#{anchor}")
    assert broken == []
    assert page == PAGES[0] or f"docs/{page.name}" in PAGES[0].read_text("utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_paths_that_a_page_names_exist(page):
    named = re.findall(r"`((?:emulator|shaders|assets|scripts|tests)/[\w./-]*)", prose(page))
    made_up = ("coring", "vignette")  # The architecture page has its reader write these.
    real = [path for path in named if not any(name in path for name in made_up)]
    assert [path for path in real if not (ROOT / path).exists()] == []


def test_every_key_of_the_viewer_is_in_the_manual():
    text = (ROOT / "docs/viewer.md").read_text("utf-8")
    assert [
        each.label for each in BINDINGS if f"| `{each.label}` | {each.help} |" not in text
    ] == []


def test_every_profile_and_key_is_in_the_manual():
    pages = ("profiles", "pipeline", "own-stages", "buffers", "backlight", "hdr")
    text = "".join((ROOT / f"docs/{page}.md").read_text("utf-8") for page in pages)
    sections = {"input": Input, "panel": PanelSection, **TYPES}
    keys = [
        key if name == "custom" else f"{name}.{key}"
        for name, section in sections.items()
        for key in (field.alias or own for own, field in section.model_fields.items())
        if key != "type"
    ]
    examples = [name for name in descriptions() if f"panelemu example {name}" not in text]
    assert [name for name in keys + bundled_names() + examples if f"`{name}`" not in text] == []
