"""From the plan to the list of passes that one request needs, in the order in which they run."""

from collections.abc import Container, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from emulator._base.picture import Pictures
from emulator._render.memory import START, Memory
from emulator._render.passes import MEAN, STATE, Pass, Read, Texture
from emulator._render.plan import Plan
from emulator._render.request import Output


class Version(NamedTuple):
    """One content of a texture. Two versions that are equal hold the same texels."""

    texture: Texture
    depends_on: Hashable


@dataclass(frozen=True)
class Situation:
    """Everything that the result of a pass can depend on."""

    pictures: Pictures
    frame: int
    state: Version | None = None
    """The texture that holds the crystals' state as the frame begins."""
    state_number: int = 0
    """This counts up whenever the state changes."""
    output: Output | None = None
    memory: Memory | None = None
    """With feedback, what the previous frame has left."""
    averaged: Memory | None = None
    """With feedback, the memory that holds the mean of the light, if the output needs that."""
    mean_frames: int = 0
    """The span of that mean, while it is being made. See `Remembering.remember`."""


_LATER = Memory(age=1)
"""This stands for any memory but the first, in a pass that reads nothing from it."""


class Step(NamedTuple):
    work: Pass
    situation: Situation
    inputs: dict[Read, Version]
    result: Version | None


def schedule(
    plan: Plan, last: Pass, situation: Situation, present: Container[Version]
) -> list[Step]:
    """The steps that end with `last`. A texture that is `present` needs no step.

    The plan is walked once from its end, so that a pass is asked for before its inputs are.
    """
    wanted: dict[str, dict[Version, Situation]] = {}

    def step(work: Pass, at: Situation, result: Version | None) -> Step:
        inputs = {}
        for read in _reads_made_once(work):
            if (found := _find(plan, read, at)) is None:
                continue
            inputs[read], needed_at = found
            if needed_at and inputs[read] not in present:
                wanted.setdefault(inputs[read].texture.name, {})[inputs[read]] = needed_at
        return Step(work, at, inputs, result)

    steps = [step(last, situation, None)]
    for name, work in reversed(plan.passes.items()):
        steps += [step(work, at, version) for version, at in wanted.pop(name, {}).items()]
    assert not wanted, "a pass reads what a later one writes"
    return steps[::-1]


def locate(plan: Plan, name: str, situation: Situation) -> tuple[Version, Situation]:
    """The version of a texture that a situation calls for, and the situation to make it in.

    The latter is stripped of all that the version does not record, so nothing else can leak in.
    """
    texture, pictures, memory = plan.texture(name), situation.pictures, situation.memory
    if texture.lifetime in ("picture", "phase"):
        memory = memory and (START if memory.is_first else _LATER)  # Stages see `first_frame`.
        if texture.lifetime == "picture":
            held, frame = pictures[:1] * (plan.pipeline.history() + 1), plan.passes[name].held_frame
            key: Hashable = pictures[0]
        else:
            held, frame = plan.pipeline.cache_key(texture.stage_index, pictures, situation.frame)
            key = held, frame
        is_first = memory is START and texture.stage_index > 0
        return Version(texture, (key, is_first)), Situation(held, frame, memory=memory)
    if texture.lifetime == "feedback":
        situation = replace(situation, output=None)
    # Numbers stand for the state and the memory, or each version would keep all earlier ones alive.
    numbers = situation.state_number, memory and memory.number
    mean_frames = situation.mean_frames if name == MEAN else 0
    key_of_frame = pictures, situation.frame, numbers, situation.output, mean_frames
    return Version(texture, key_of_frame), situation


def _find(plan: Plan, read: Read, at: Situation) -> tuple[Version, Situation | None] | None:
    """The version for a read, and the situation to make it in if it is not one that is held."""
    if read.texture == STATE:
        assert at.state is not None, "the crystals have been given no state"
        return at.state, None
    if read.when == "averaged":
        assert at.averaged is not None, "the light has not been averaged"
        return at.averaged.kept[read.texture], None
    if read.when == "now":
        return locate(plan, read.texture, at)
    if at.memory is None:
        return locate(plan, read.texture, Situation(at.pictures[1:], at.frame - 1))
    assert at.memory is not _LATER, "a texture with feedback has another lifetime"
    if read.texture in at.memory.kept:
        return at.memory.kept[read.texture], None
    return locate(plan, read.at_first, at) if read.at_first else None


def _reads_made_once(work: Pass) -> Iterable[Read]:
    """The reads for each frame of a cycle are scheduled frame by frame, to bound the memory."""
    return (read for read in work.reads if read.when != "each frame")
