"""From the plan to the list of passes that one request needs, in the order in which they run."""

from collections.abc import Container, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from emulator._base.picture import Pictures
from emulator._render.plan import STATE, Pass, Plan, Read, Texture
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
            if read.texture == STATE:
                assert at.state is not None, "the crystals have been given no state"
                inputs[read] = at.state
                continue
            earlier = Situation(at.pictures[1:], at.frame - 1)
            version, needed_at = locate(plan, read.texture, at if read.when == "now" else earlier)
            inputs[read] = version
            if version not in present:
                wanted.setdefault(read.texture, {})[version] = needed_at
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
    texture, pictures = plan.texture(name), situation.pictures
    if texture.lifetime == "picture":
        held = pictures[:1] * (plan.pipeline.history() + 1)
        return Version(texture, pictures[0]), Situation(held, plan.passes[name].held_frame)
    if texture.lifetime == "phase":
        key = plan.pipeline.cache_key(texture.stage_index, pictures, situation.frame)
        return Version(texture, key), Situation(*key)
    if texture.lifetime == "feedback":
        situation = replace(situation, output=None)
    # The state's number stands for the state, or each version would keep all earlier ones alive.
    key_of_frame = pictures, situation.frame, situation.state_number, situation.output
    return Version(texture, key_of_frame), situation


def _reads_made_once(work: Pass) -> Iterable[Read]:
    """The reads for each frame of a cycle are scheduled frame by frame, to bound the memory."""
    return (read for read in work.reads if read.when != "each frame")
