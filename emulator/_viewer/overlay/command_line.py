"""Writes the `panelemu view` command that would reproduce what the window shows."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from emulator._base.names import DEFAULT_GAIN
from emulator._base.resources import ASSETS
from emulator._viewer.state.framing import Framing
from emulator._viewer.state.playback import Playback
from emulator._viewer.state.sides import Sides


def settings_text(overrides: Mapping[str, Any]) -> list[str]:
    """Write each override as `--set` takes it, such as "panel.bits=6"."""
    return [f"{key}={value_text(value)}" for key, value in overrides.items()]


def value_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    return json.dumps(value, separators=(",", ":"), default=str, ensure_ascii=False)


def command_for(sides: Sides, playback: Playback, framing: Framing) -> str:
    output, reading = framing.look.output, playback.reading
    words = ["panelemu", "view", playback.spec]
    panes = zip(sides.panes, ("-p", "--versus"), ("--set", "--versus-set"), strict=False)
    first: dict[str, None] = {}
    for pane, name_option, set_option in panes:
        name = pane.ref.name
        if (path := Path(name)).parent.parent == ASSETS / "examples":  # The user needs a copy.
            first[f"panelemu example {path.stem}"] = None
            name = f"{path.stem}/{path.name}"
        words += [name_option, name]
        words += [word for each in settings_text(pane.ref.overrides) for word in (set_option, each)]
    host = output.host.model_dump(mode="json", exclude_defaults=True, exclude={"bits"})
    words += [word for each in settings_text(host) for word in ("--host", each.removesuffix(".0"))]
    given_speed = framing.look.given_speed if output.view == "pursuit" else None
    options = {
        "--versus-mode": (sides.mode_shown or "split", "split"),
        "--view": (output.view, "light"),
        "--stage": (sides.picking.heat_map, None),
        "--speed": (given_speed and "{:g},{:g}".format(*given_speed), None),
        "--gain": (f"{output.gain:g}", f"{DEFAULT_GAIN:g}"),
        "--subpixels": (output.subpixels, "auto"),
        "--exposure": (f"{output.exposure:.3g}", "1"),
        "--zoom": (framing.camera.zoom, framing.home_zoom),
        "--size": (reading.size and "{}x{}".format(*reading.size), None),
    }
    for option, (value, default) in options.items():
        words += [option, str(value)] if value != default else []
    command = " ".join(map(_quoted, [*words, "--fit"] if reading.fit else words))
    return " && ".join([*first, command])


def _quoted(word: str) -> str:
    if re.fullmatch(r"[-\w+=:,./]+", word):
        return word
    return f"'{word}'" if '"' in word else f'"{word}"'
