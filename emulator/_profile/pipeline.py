"""Builds a profile's stages, and checks that they fit one another and the panel."""

import os
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from emulator._base import limits
from emulator._base.fields import ConstraintError
from emulator._profile.load import provenance, read_file
from emulator._profile.schema import Profile, stage_sections
from emulator._stages.buffers import check_buffer_name, no_such_buffer
from emulator._stages.codes import CodeFormat
from emulator._stages.pipeline import Pipeline
from emulator._stages.registry import CLASSIC_ORDER
from emulator._stages.stage import PanelFacts, Stage, StageContext, StageSection


def build_pipeline(profile: Profile, panel: PanelFacts, bypassed: Collection[str]) -> Pipeline:
    """Build the stages. Those in `bypassed` become neutral."""
    contexts = _contexts(profile, panel)
    _check_buffers(profile, contexts)
    first = arriving = CodeFormat(profile.input.bits)
    stages: list[Stage] = []
    settle = 0
    for name, context in contexts.items():
        with ConstraintError.within(name):  # A bypassed stage before it may change what arrives.
            output = _output_format(profile, name, arriving)
            stage = context.section.build(replace(context, input=arriving, output=output))
        settle = max(settle, stage.settle * stage.has_feedback)
        stages.append(stage.neutral() if name in bypassed else stage)
        arriving = stages[-1].output
    pipeline = Pipeline(first, tuple(stages), settle)
    if pipeline.period() > limits.CYCLE_FRAMES:
        periods = ", ".join(f"{each.name} {each.period}" for each in stages if each.period > 1)
        raise ConstraintError(
            "pipeline",
            f"repeats only after {pipeline.period():,} frames ({periods}), past the limit of "
            f"{limits.CYCLE_FRAMES}",
        )
    return pipeline


def _contexts(profile: Profile, panel: PanelFacts) -> dict[str, StageContext]:
    """Return the context of each stage as it is if none is bypassed."""
    sections = stage_sections(profile)
    outputs = _sections_with_outputs(profile, sections)
    is_always_allowed = os.environ.get("PANELEMU_ALLOW_PYTHON") in ("1", "true", "yes")
    allows_python = provenance(profile).allows_python or is_always_allowed
    arriving, contexts = CodeFormat(profile.input.bits), dict[str, StageContext]()
    for index, name in enumerate(sections):
        (section, output), later = outputs[index], outputs[index + 1 :]
        read = partial(read_file, profile, name)
        contexts[name] = StageContext(
            name, section, arriving, output, later, panel, read, allows_python, contexts
        )
        arriving = output
    return contexts


def _check_buffers(profile: Profile, contexts: dict[str, StageContext]) -> None:
    buffers = {}
    for name, context in contexts.items():
        with ConstraintError.within(name):
            if buffer := context.buffer:
                check_buffer_name(name)
                buffers[name] = buffer
    if len(buffers) > limits.BUFFERS:
        raise ConstraintError(
            "pipeline", f"has {len(buffers)} buffers, past the limit of {limits.BUFFERS}"
        )
    if (lamps := profile.panel.backlight) is None:
        return
    if lamps not in buffers:
        raise no_such_buffer("panel.backlight", lamps, buffers, contexts)
    grid = buffers[lamps].grid
    if grid is None or max(grid) > limits.BACKLIGHT_SIDE:
        size = "a cell for each pixel" if grid is None else "{}x{} cells".format(*grid)
        raise ConstraintError(
            "panel.backlight",
            f"names {lamps}, which has {size}. A backlight has at most {limits.BACKLIGHT_SIDE} "
            "zones a side",
        )


def _output_format(profile: Profile, name: str, arriving: CodeFormat) -> CodeFormat:
    """Return the format of a stage's result. Only a last dither can give unequal depths."""
    sections, panel = stage_sections(profile), profile.panel
    section, deepest = sections[name], max(panel.depths)
    output = section.output_format(arriving, deepest)
    if isinstance(panel.bits, int) or not section.DITHERS:
        return output
    is_last = name == [each for each in sections if not sections[each].writes_buffer][-1]
    if is_last != (section.model_dump()["bits"] is None):
        wanted = "left out" if is_last else "given to any but the last stage"
        raise ConstraintError("bits", f"must be {wanted} where panel.bits differs by channel")
    return replace(output, depths=panel.bits) if is_last and output.bits == deepest else output


def _sections_with_outputs(
    profile: Profile, sections: dict[str, StageSection]
) -> tuple[tuple[StageSection, CodeFormat], ...]:
    """Pair each section with the format of its result, and check that the last suits the panel.

    This is done before any stage is built, because a stage may need to know what follows it.
    """
    panel, codes, outputs = profile.panel, CodeFormat(profile.input.bits), []
    for name, section in sections.items():
        with ConstraintError.within(name):
            codes = _output_format(profile, name, codes)
        outputs.append((section, codes))
    bits = max(panel.depths)
    given = panel.bits if isinstance(panel.bits, int) else list(panel.bits)
    if codes.bits < bits:
        raise ConstraintError(
            "panel.bits", f"is {given}, but must be at most the {codes.bits} that arrive"
        )
    if isinstance(given, list) and not codes.depths:
        raise ConstraintError("panel.bits", f"is {given}, so the last stage must be an frc")
    if codes.bits > bits:
        gap = f"{codes.bits} bits arrive at a {bits}-bit panel"
        if profile.pipeline is None and CLASSIC_ORDER[-1] not in sections:
            key = f"{CLASSIC_ORDER[-1]}.pattern"
            raise ConstraintError(key, f'is missing: {gap}. Add one, such as "truncate"')
        last = f"ends with {list(sections)[-1]}" if sections else "is empty"
        raise ConstraintError("pipeline", f"{last}, so {gap}. The last stage must give panel.bits")
    return tuple(outputs)
