"""Describes a profile's buffers, feedback, backlight, pulses and maps. Its keys only imply them."""

from emulator._base.wording import counted, listed
from emulator._profile.compiled import CompiledProfile
from emulator._stages.pipeline import Pipeline


def buffer_rows(compiled: CompiledProfile) -> list[list[str]]:
    """Return a table with headings, which has a row for each buffer."""
    pipeline, lamps = compiled.pipeline, compiled.light.backlight
    rows = [["buffer", "cells", "initial", "read by"]]
    for name, writer in pipeline.writers.items():
        assert writer.buffer is not None
        grid, readers = writer.buffer.grid, [s for s in pipeline.stages if name in s.reads]
        uses = [s.name + " (previous frame)" * s.context.reads_late(name) for s in readers]
        uses += ["the backlight"] * (lamps is not None and lamps.buffer == name)
        is_seen = any(each.context.reads_late(name) for each in readers)
        rows.append(
            [
                name,
                "{}x{}".format(*grid) if grid else "one for each pixel",
                str(list(writer.buffer.initial)) if is_seen else "-",
                ", ".join(uses) or "nothing",
            ]
        )
    return rows


def feedback_text(compiled: CompiledProfile) -> str:
    pipeline, steady = compiled.pipeline, compiled.steady_frames
    if not pipeline.has_feedback:
        return f"There is no feedback, so a still repeats every {compiled.cycle} frames."
    return (
        f"There is feedback, so frames run in order from frame 0. {_settling_text(pipeline)} "
        f"In whole cycles of {compiled.cycle}, that makes S = {compiled.settling_frames}. "
        f"Averages of a still use frames {steady[0]} to {steady[-1]}."
    )


def backlight_text(compiled: CompiledProfile) -> str:
    if (lamps := compiled.light.backlight) is None:
        return "No buffer drives the backlight, so it is always fully on."
    columns, rows = compiled.pipeline.buffer_size(lamps.buffer, (1, 1))
    zones = "one zone" if columns * rows == 1 else f"{columns}x{rows} zones"
    pairs = [list(pair) for pair in lamps.spread]
    spread = f"Its spread, in pairs of a weight and a sigma in zones, is {pairs}."
    return (
        f"The backlight has {zones}. A zone is fully on where its cell of the buffer "
        f"{lamps.buffer} begins with {lamps.maximum}. "
        f"{spread if pairs else 'Its light does not spread.'}"
    )


def pulses_text(compiled: CompiledProfile) -> str:
    """Describe the pulses. It is empty for a panel whose light is always on."""
    pulses, panel = compiled.light.pulses, compiled.profile.panel
    if pulses.duty == 1:
        return "The duty is 1, so the light is always on and pwm_hz does nothing." * bool(
            panel.pwm_hz
        )
    hz = pulses.count * panel.refresh_hz
    return (
        f"The light is pulsed at {hz:g} Hz, which is {counted(pulses.count, 'pulse')} a frame. "
        f"It is on for the last {1000 * pulses.duty / hz:.3g} ms of every {1000 / hz:.3g} ms, so "
        f"white averages {panel.mean_white_nits:g} cd/m2."
    )


def maps_text(compiled: CompiledProfile) -> str:
    """Describe the maps as they were read. It is empty for a panel that has none."""
    sentences = []
    for each in compiled.light.maps:
        rows, columns, channels = each.cells.shape
        sentences.append(
            f"The {each.KEY} has {counted(rows, 'row')} and {counted(columns, 'column')}"
            f"{' for each channel' * (channels > 1)}, with values from {each.cells.min():.4g} to "
            f"{each.cells.max():.4g}."
        )
    return " ".join(sentences)


def _settling_text(pipeline: Pipeline) -> str:
    needs = (
        f"{stage.name} needs {counted(stage.settle, 'frame')}"
        for stage in pipeline.stages
        if stage.has_feedback
    )
    return f"To settle, {listed(needs)}."
