"""The words of the overlay."""

from functools import lru_cache

from emulator._output.cautions import shortcomings
from emulator._viewer.bypass import bypass_keys
from emulator._viewer.pacing import Pacer
from emulator._viewer.pane import Pane
from emulator._viewer.session import Session

DEMO_CAPTIONS = (
    "Conventional FRC draws a dark line at every fourth grey: those rows carry DC. "
    "Hi-FRC has none. (The panel's sensitivity to DC is exaggerated.)",
    "The eight brightest greys. Conventional FRC merges the last four; Hi-FRC keeps all of them.",
    "Smooth ramps from 6 bits. Scroll to zoom in until subpixels blink; press m for a magnifier.",
    "Press p for other panels, t for other patterns, and ? for all keys.",
)
"""One for each band of the demonstration pattern."""


def pane_title(pane: Pane) -> str:
    profile = pane.tables.profile
    n, p = profile.input.bits, profile.panel.bits
    parts = [profile.name, f"{n} to {p} bits" if n != p else f"{p} bits"]
    parts += filter(None, (stage.caption() for stage in pane.tables.pipeline.stages))
    if pane.bypassed:
        parts.append(f"bypassing {', '.join(sorted(pane.bypassed))}")
    return "  ·  ".join(parts)


def status_lines(session: Session, pacer: Pacer) -> list[str]:
    player, tables, output = session.player, session.a.tables, session.output
    source = ["{}  {}×{}".format(player.source.name, *player.source.size)]
    if not player.source.is_still:
        source.append(
            "ended" if player.has_ended else f"{float(player.position / tables.refresh):.1f} s"
        )
    if player.late:
        source.append(f"source late {player.late}")
    view = f"{output.view} view" + (f" ×{output.gain:g}" if output.view == "amplified" else "")
    zoom = "1:1" if session.camera.zoom == 1 else f"zoom {session.camera.zoom}"
    frames = tables.pipeline.period()
    phase = f"phase {player.frame % frames:0{len(str(frames))}}/{frames}" if frames > 1 else ""
    lines = (
        [*source, view, f"{zoom}, scaled" if session.reading.fit else zoom],
        [f"panel {pacer.panel_hz:g} Hz", _rate(session, pacer), f"dropped {pacer.dropped}", phase],
    )
    stages = [] if tables.profile.pipeline is None else [_stages_line(session.a)]
    return stages + ["  ·  ".join(filter(None, line)) for line in lines]


def cautions(session: Session, pacer: Pacer) -> list[str]:
    """What makes the picture unfaithful right now."""
    notes = [pacer.warning] if pacer.warning else []
    if session.output.view in ("light", "perceived"):
        notes += _shortcomings(session.a.tables, session.output.host)
    if session.b and session.b.tables.refresh != session.a.tables.refresh:
        notes.append("Side B runs at side A's refresh, not at its own.")
    if session.spec.startswith("screen:"):
        notes.append("Screen capture sees this window too: put it on another monitor.")
    return notes


_shortcomings = lru_cache(1)(shortcomings)


def _stages_line(pane: Pane) -> str:
    """Each stage after its bypass key, in brackets while it is bypassed."""
    pipeline = pane.tables.pipeline
    keys = {name: f"{key} " for key, name in bypass_keys(pipeline).items()}
    return "  →  ".join(
        keys.get(name, "") + (f"({name})" if name in pane.bypassed else name)
        for name in pipeline.names
    )


def _rate(session: Session, pacer: Pacer) -> str:
    if session.paused:
        return "paused"
    if (rate := pacer.recent_rate) is None:
        return "measuring"
    vsync = f"vsync, held {pacer.hold}" if pacer.hold > 1 else "vsync"
    how = {"vsync": vsync, "clock": "by the clock"}
    slow = f", {session.slow} times slower" if session.slow > 1 else ""
    return f"measured {rate / session.slow:.1f} fps ({how.get(pacer.method, 'unpaced')}{slow})"
