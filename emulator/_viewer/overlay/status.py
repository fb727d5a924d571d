"""The overlay's titles, status lines and cautions, as plain text."""

from collections.abc import Iterator
from functools import lru_cache

from emulator._panel.apertures import STRIPES_FROM_ZOOM
from emulator._profile.summary import pulses_text
from emulator._render.cautions import clipping_of_sides, merged_steps, versus_cautions
from emulator._render.feedback import MOVING_MEAN_FRAMES
from emulator._render.scale import unclipped_nits
from emulator._stages.frc.stage import Frc
from emulator._viewer.follower import FeedbackFollower
from emulator._viewer.overlay.command_line import settings_text
from emulator._viewer.pane import Pane
from emulator._viewer.platform.pacing import Pacer
from emulator._viewer.state.framing import Framing
from emulator._viewer.state.playback import Playback
from emulator._viewer.state.sides import Sides, bypass_keys

_merged_steps = lru_cache(1)(merged_steps)


def pane_title(pane: Pane) -> str:
    profile = pane.compiled.profile
    input_bits, drive_bits = str(profile.input.bits), pane.compiled.format().depth_text
    depths = drive_bits if input_bits == drive_bits else f"{input_bits} to {drive_bits}"
    parts = [profile.name, f"{depths} bits"]
    parts += [stage.label for stage in pane.compiled.pipeline.stages_of(Frc)]
    if not (layout := pane.compiled.light.layout).is_usual:
        rows = " / ".join(" ".join(row) for row in layout.tile)
        parts.append(f"layout {rows if len(rows) <= 40 else rows[:39] + '…'}")
    if (pulses := pane.compiled.light.pulses).duty < 1:
        kind = "strobe" if pulses.count == 1 else "PWM"
        parts.append(
            f"{kind} {pulses.count * profile.panel.refresh_hz:g} Hz, {100 * pulses.duty:.3g}% on"
        )
    if maps := [each.KEY.removesuffix("_map") for each in pane.compiled.light.maps]:
        parts.append(f"{' and '.join(maps)} map{'s' * (len(maps) > 1)}")
    if pane.bypassed:
        parts.append(f"bypassing {', '.join(sorted(pane.bypassed))}")
    return "  ·  ".join(parts)


def overrides_line(pane: Pane) -> str:
    settings = settings_text(pane.ref.overrides)
    return "   ".join(each if len(each) <= 70 else f"{each[:69]}…" for each in settings)


def status_lines(
    sides: Sides, playback: Playback, framing: Framing, pacer: Pacer, is_in_scene: bool
) -> list[str]:
    player, compiled, output = playback.player, sides.a.compiled, framing.output
    source = ["{}  {}×{}".format(player.source.name, *player.source.size)]
    if not player.source.is_still:
        source.append(
            "ended" if player.has_ended else f"{float(player.position / compiled.refresh):.1f} s"
        )
    if player.late:
        source.append(f"source late {player.late}")
    view = f"{output.view} view" + (f" ×{output.gain:g}" if output.view == "amplified" else "")
    if output.view == "pursuit" and output.speed:
        view += " at {:.3g}, {:.3g} px a frame".format(*output.speed)
    look = [
        f"|A − B| ×{output.gain:g}" if sides.shows_difference else "",
        f"subpixels {output.subpixels}" if output.subpixels != "auto" else "",
        f"exposure ×{output.exposure:.3g}" if output.exposure != 1 and output.has_exposure else "",
    ]
    is_picture = sides.picking.heat_map is None
    if not is_picture:
        view, look = "heat map", []
    zoom = "1:1" if framing.camera.zoom == 1 else f"zoom {framing.camera.zoom}"
    lines: tuple[list[str], ...] = (
        [
            "" if compiled.profile.pipeline is None else _stages_line(sides.a),
            *(f"feedback frame {each.memory.age}" for each in sides.feedbacks[:1]),
        ],
        [*source, view, f"{zoom}, scaled" if playback.reading.fit else zoom, *look],
        [
            f"panel {pacer.panel_hz:g} Hz",
            _rate_text(playback, pacer),
            f"dropped {pacer.dropped}",
            _phase_text(sides.a, player.frame),
        ],
    )
    if is_picture and output.shows_light:
        lines += ([_scale_text(sides, framing)],)
        lines += tuple([hint] for hint in ([] if is_in_scene else _hints(sides, framing)))
    joined = ["  ·  ".join(filter(None, line)) for line in lines if any(line)]
    return joined + (mean_lines(sides) if output.needs_mean and is_picture else [])


def _scale_text(sides: Sides, framing: Framing) -> str:
    """Say what the monitor's white stands for. One side on its own scale needs no words."""
    if (nits := framing.scale) == "own":
        return "Each side has its own brightness scale (key l)" if sides.b else ""
    if nits == "auto":
        nits = unclipped_nits([pane.compiled for pane in sides.panes], framing.output.host)
    text = f"The monitor's white stands for {nits:g} cd/m²"
    if len({framing.pane_output(pane)[0].host for pane in sides.panes}) > 1:
        return f"{text}, with the sides' black matrices evened out (key l)"
    return f"{text}{' on both sides' if sides.b else ''} (key l)"


def _hints(sides: Sides, framing: Framing) -> Iterator[str]:
    """Explain a view of light that a newcomer could misread."""
    panes, is_small = sides.panes, framing.camera.zoom < STRIPES_FROM_ZOOM
    distant = [pane for pane in panes if framing.pane_output(pane)[0].is_distant(pane.compiled)]
    if is_small and any(p.compiled.format().span == 2 for p in panes if p not in distant):
        yield "Triad and W are drawn apart. Press o to see the panel from a distance."
    output = framing.look.output
    if any(pane.compiled.light.layout.is_shared for pane in distant):
        can_zoom = output.subpixels != "off" and output.view != "pursuit"
        advice = " Zoom in or press m to see the stripes." if can_zoom else ""
        yield f"From a distance, a pixel borrows the subpixels that it lacks.{advice}"
    if sides.a.compiled.takes_pq and output.exposure == 1 and isinstance(framing.scale, str):
        yield "This monitor is SDR, and its white is the panel's peak. Press e to brighten."


def mean_lines(sides: Sides) -> list[str]:
    """Say which frames a side with feedback averages, since it has no cycle to average."""
    texts = {
        side: _averaged_frames(pane.feedback)
        for side, pane in zip("AB", sides.panes, strict=False)
        if pane.feedback
    }
    if len(texts) == len(sides.panes) and len(set(texts.values())) == 1:
        return [f"The view averages {texts['A']}."]
    return [f"Side {side} averages {text}." for side, text in texts.items()]


def cautions(sides: Sides, framing: Framing, playback: Playback, pacer: Pacer) -> list[str]:
    """List what makes the picture unfaithful at the moment."""
    notes, output = [pacer.warning] if pacer.warning else [], framing.output
    if output.shows_light and not sides.picking.heat_map:
        screens = [p.panel.backend.screen_tables(framing.pane_output(p)[0]) for p in sides.panes]
        notes += clipping_of_sides(screens, output.exposure)
        notes += _merged_steps(sides.a.compiled, screens[0])
        if output.view == "light" and any(p.compiled.light.pulses.duty < 1 for p in sides.panes):
            notes.append("This view averages the pulses over each frame. Pursuit (u) shows them.")
    if (panel := sides.a.compiled.profile.panel).duty == 1 and panel.pwm_hz:
        notes.append(pulses_text(sides.a.compiled))
    if sides.b:
        notes += versus_cautions(sides.a.compiled, sides.b.compiled)
    notes += sides.mismatches(playback.player.source)
    if playback.spec.startswith("screen:"):
        notes.append("Screen capture sees this window too: put it on another monitor.")
    return notes


def _stages_line(pane: Pane) -> str:
    """List the stages, each after its bypass key. A bypassed stage stands in brackets."""
    pipeline = pane.compiled.pipeline
    keys = {name: f"{key} " for key, name in bypass_keys(pipeline).items()}
    return "  →  ".join(
        keys.get(name, "") + (f"({name})" if name in pane.bypassed else name)
        for name in pipeline.names
    )


def _phase_text(pane: Pane, frame: int) -> str:
    """Give the frame's place in the period. A pipeline with feedback has none."""
    frames = 1 if pane.feedback else pane.compiled.pipeline.period()
    return f"phase {frame % frames:0{len(str(frames))}}/{frames}" if frames > 1 else ""


def _averaged_frames(feedback: FeedbackFollower) -> str:
    if feedback.is_still:
        frames = feedback.panel.compiled.steady_frames
        return f"frames {frames[0]} to {frames[-1]} of this still"
    last, earlier = feedback.memory.age, feedback.memory.averaged
    if not earlier:
        return f"only frame {last} so far"
    fading = f"; the newest counts 1/{MOVING_MEAN_FRAMES}, and older ones fade"
    return f"frames {last - earlier} to {last}{fading if earlier >= MOVING_MEAN_FRAMES else ''}"


def _rate_text(playback: Playback, pacer: Pacer) -> str:
    if playback.paused:
        return "paused"
    if (rate := pacer.recent_rate) is None:
        return "measuring"
    vsync = f"vsync, held {pacer.hold}" if pacer.hold > 1 else "vsync"
    how = {"vsync": vsync, "clock": "by the clock"}
    slow = f", {playback.slow} times slower" if playback.slow > 1 else ""
    return f"measured {rate / playback.slow:.1f} fps ({how.get(pacer.method, 'unpaced')}{slow})"
