"""The plan of passes: which textures a frame needs, and which pass makes each from which others.

It is plain data, made once from the compiled profile. It knows nothing of OpenGL, so it can be
printed and tested on any machine. `gpu/runner.py` carries it out.

Neighbouring stages share a pass. Where one pass ends and the next begins, the codes lie in a
texture, and that place is a pass boundary. The last stages are fused into whichever pass needs the
drive codes, so a pipeline without a boundary is one pass from the source to the window.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from emulator._profile.compiled import CompiledProfile
from emulator._render.request import Output
from emulator._render.screen import CONTRAST_GAMMA
from emulator._stages.pipeline import Pipeline
from emulator._stages.stage import CodeFormat

Lifetime = Literal["picture", "phase", "frame", "feedback"]
"""How long a texture stays valid.

picture   while the picture stays the same.
phase     whenever the same pictures meet the same place in a period again.
frame     for one frame of one view.
feedback  from the end of one frame into the next.
"""

TexelKind = Literal["source", "codes", "array", "floats", "words", "pixels", "sums", "rows", "taps"]
"""What a texture holds, which decides its size. `gpu/runner.py` has the table of them."""

STATE = "crystals"
"""In a read, this stands for whichever texture holds the crystals' state as the frame begins."""
AT_REST, STEADY, NEXT_STATE = "crystals.rest", "crystals.steady", "crystals.next"

_MAX_SAMPLERS = 6
"""For the codes and tables of one pass. Light needs ten of the sixteen that OpenGL promises."""


@dataclass(frozen=True, eq=False)
class Texture:
    name: str
    kind: TexelKind
    lifetime: Lifetime
    copies_kept: int = 1
    """How many versions of it are worth keeping. This changes the speed, and never a result."""
    stage_index: int = 0
    """For codes, the number of stages that they have been through."""


@dataclass(frozen=True)
class Read:
    texture: str
    sampler: str
    """The name that the shader knows it by."""
    when: Literal["now", "previous frame", "each frame"] = "now"
    """With "each frame", the pass is drawn once for each frame of the cycle."""


@dataclass(frozen=True, eq=False)
class Pass:
    program: str
    """A shader in shaders/passes, or one of "upload", "python" and "taps", which run on the CPU."""
    reads: tuple[Read, ...]
    writes: Texture | None = None
    """None for a last pass, whose target belongs to whoever asked for it."""
    stages: range | None = None
    """The stages that are fused into it. None if it needs no codes."""
    panel: Literal["none", "polarity", "light"] = "none"
    """How much of the panel's model it runs."""
    constants: Mapping[str, bool | float] = field(default_factory=dict)
    running_sums: tuple[str, ...] = ()
    """For a pass over a whole cycle, the sums that one frame leaves for the next."""
    held_frame: int = 0
    """The frame that it works on, if its result is valid for as long as the picture is."""


class Plan:
    def __init__(self, compiled: CompiledProfile, isolated: Collection[int] = ()) -> None:
        """`isolated` has the index of each stage that the renderer needs to end its pass."""
        self.pipeline, self._panel, self.cycle = compiled.pipeline, compiled.light, compiled.cycle
        stages = self.pipeline.stages
        self._in_python = {index for index, stage in enumerate(stages) if stage.shader() is None}
        self._ends = {index + 1 for index in (*self._in_python, *isolated)}
        """The boundaries at which a pass must end, whatever it is for."""
        self.boundaries = _boundaries(self.pipeline, self._ends)
        passes = [*self._code_passes(), *self._panel_passes(), *self._view_passes()]
        self.passes = {each.writes.name: each for each in passes if each.writes}
        """Every pass by the texture that it writes. Each reads only what earlier ones write."""

    def texture(self, name: str) -> Texture:
        texture = self.passes[name].writes
        assert texture is not None
        return texture

    def codes_pass(self, stage_index: int) -> Pass:
        """The last pass for the codes after so many stages."""
        return self._fused("codes", stage_index)

    def xyz_pass(self, over_cycle: bool) -> Pass:
        """The last pass for the light of a frame, or for that of a whole cycle."""
        return self._lit("xyz", *([Read("mean", "mean")] if over_cycle else self._state()))

    def screen_pass(self, output: Output, stage_index: int) -> Pass:
        """The last pass for a view. `stage_index` is where a view of codes takes them from."""
        if output.last_stage != "light":
            return self._fused("screen", stage_index)
        reads = self._state() if output.needs_lc_state else []
        if output.view != "light":
            reads.append(Read("pursued" if output.view == "pursuit" else "mean", "mean"))
        if output.is_distant and output.view != "pursuit" and "contrast" in self.passes:
            reads.append(Read("contrast" if output.needs_lc_state else "contrast.held", "contrast"))
        return self._lit("screen", *reads)

    def _code_passes(self) -> Iterator[Pass]:
        yield Pass("upload", (), Texture("source", "source", "picture"))
        for index in self.boundaries:
            if index - 1 not in self._in_python:
                yield self._boundary_pass(index)
                continue
            stage = self.pipeline.stages[index - 1]
            given = self._of_codes(f"{stage.name}.input", "array", index - 1, 2 * stage.history)
            yield self._fused("codes", index - 1, writes=given)
            reads = [Read(given.name, "codes")]
            reads += [Read(given.name, "previous", "previous frame")] if stage.history else []
            yield Pass("python", tuple(reads), self._codes(index), range(index - 1, index))
        if self._changes_with_frame() and len(self.pipeline) not in self.boundaries:
            yield self._boundary_pass(len(self.pipeline))

    def _panel_passes(self) -> Iterator[Pass]:
        """What is known of a picture that is held for ever, and the crystals' state."""
        if "row_dc" in self._panel.reads:
            sums = Texture("group_dc", "sums", "picture")
            yield self._over_cycle("group_dc", sums, ("earlier",), panel="polarity")
            reads = (Read(sums.name, "group_dc"),)
            yield Pass("row_dc", reads, Texture("row_dc", "rows", "picture"))
        steady = [] if self._panel.instant else [Read(STEADY, "state")]
        if steady:
            yield from self._settling_passes()
            yield self._state_pass(Texture(AT_REST, "floats", "frame", 0))
            yield self._state_pass(Texture(NEXT_STATE, "floats", "feedback", 2))
        mean = Texture("mean", "floats", "picture")
        yield self._over_cycle("mean", mean, ("earlier_mean", "earlier_state"), *steady)

    def _settling_passes(self) -> Iterator[Pass]:
        """Begin at the target of the cycle's last frame. Each round improves on the one before."""
        rounds = self._panel.response.settling_rounds(self.cycle)
        guesses = [Texture(f"crystals.guess{n}", "floats", "picture", 0) for n in range(rounds)]
        yield self._state_pass(guesses[0])
        results = [*guesses[1:], Texture(STEADY, "floats", "picture")]
        for guess, result in zip(guesses, results, strict=True):
            sums = ("earlier_moved", "earlier_weight")
            yield self._over_cycle("steady", result, sums, Read(guess.name, "state"))

    def _view_passes(self) -> Iterator[Pass]:
        """The passes that only the pursuit view and paired RGBW from a distance need."""
        yield self._lit("course", *self._state(), writes=Texture("course", "pixels", "frame"))
        yield Pass("taps", (), Texture("taps", "taps", "frame"))
        reads = Read("course", "course"), Read("taps", "taps")
        yield Pass("pursuit", reads, Texture("pursued", "floats", "frame"))
        if self.pipeline.format().span == 2:
            index = self.pipeline.index_before_pairing()
            held = Texture("contrast.held", "words", "picture")
            for texture in (self._of_codes("contrast", "words", index, 1), held):
                fused = self._fused("contrast", index, texture)
                yield replace(fused, constants={"CONTRAST_GAMMA": CONTRAST_GAMMA})

    def _state(self) -> list[Read]:
        return [] if self._panel.instant else [Read(STATE, "state")]

    def _state_pass(self, writes: Texture) -> Pass:
        moves = writes.lifetime == "feedback"
        lit = self._lit("state", *(self._state() if moves else []), writes=writes)
        return replace(lit, constants={"AT_REST": not moves}, held_frame=self.cycle - 1)

    def _boundary_pass(self, end: int) -> Pass:
        return self._run_from(self._boundary_before(end), end, "boundary", self._codes(end))

    def _fused(self, program: str, end: int, writes: Texture | None = None) -> Pass:
        """A pass that works out the codes after `end` stages, and goes on with `program`."""
        return self._run_from(self._start_of_pass(end), end, program, writes)

    def _run_from(self, start: int | None, end: int, program: str, writes: Texture | None) -> Pass:
        if start is None:
            return Pass(program, (Read("source", "source"),), writes, range(end))
        reads = [Read(name := self._codes(start).name, "boundary")]
        if start < end and self.pipeline.stages[start].history:
            reads.append(Read(name, "previous", "previous frame"))
        return Pass(program, tuple(reads), writes, range(start, end))

    def _lit(self, program: str, *reads: Read, writes: Texture | None = None) -> Pass:
        """A pass that takes the drive codes through the panel's model."""
        fused = self._fused(program, len(self.pipeline), writes)
        of_effects = (Read(name, name) for name in self._panel.reads)
        return replace(fused, reads=(*fused.reads, *of_effects, *reads), panel="light")

    def _over_cycle(
        self,
        program: str,
        writes: Texture,
        sums: tuple[str, ...],
        *reads: Read,
        panel: Literal["polarity", "light"] = "light",
    ) -> Pass:
        """A pass over all frames of the cycle. See shaders/cycle.glsl."""
        end = len(self.pipeline)
        reads += tuple(Read(name, name) for name in self._panel.reads if panel == "light")
        if self._changes_with_frame():
            # A boundary just there leaves this pass enough samplers for its running sums.
            reads += (Read(self._codes(end).name, "boundary", "each frame"),)
            return Pass(program, reads, writes, range(end, end), panel, running_sums=sums)
        fused = self._fused(program, end, writes)
        return replace(fused, reads=(*fused.reads, *reads), panel=panel, running_sums=sums)

    def _changes_with_frame(self) -> bool:
        """Whether the last pass starts from codes that differ between the frames of a still."""
        return self.pipeline.period(self._start_of_pass(len(self.pipeline)) or 0) > 1

    def _start_of_pass(self, end: int) -> int | None:
        """The boundary at which a pass for the codes after `end` stages begins, or the source."""
        return end if end in self._ends else self._boundary_before(end)

    def _boundary_before(self, end: int) -> int | None:
        return max((index for index in self.boundaries if index < end), default=None)

    def _codes(self, stage_index: int) -> Texture:
        """Three are kept: the current codes, the previous ones, and those of the held picture."""
        name = ("input", *self.pipeline.names)[stage_index]
        return self._of_codes(f"{name}.codes", "codes", stage_index, 3)

    def _of_codes(self, name: str, kind: TexelKind, stage_index: int, copies: int) -> Texture:
        """A texture that depends on the codes after so many stages, and on nothing else."""
        is_timed = self.pipeline.period(stage_index) > 1 or self.pipeline.history(stage_index) > 0
        return Texture(name, kind, "phase" if is_timed else "picture", copies, stage_index)


def boundary_textures(codes: CodeFormat) -> int:
    """How many textures of 32-bit words these codes take. See shaders/boundary.glsl."""
    return 1 if codes.bits * codes.channels <= 32 else 2


def _boundaries(pipeline: Pipeline, ends: set[int]) -> list[int]:
    """A boundary lies at each of `ends`, and before a stage that reads other pixels or frames.

    One also lies wherever a pass would run out of samplers.
    """
    boundaries, samplers = set(ends), 1
    for index, stage in enumerate(pipeline.stages):
        if shader := stage.shader():
            if stage.radius or stage.history or samplers + len(shader.tables) > _MAX_SAMPLERS:
                boundaries.add(index)
                samplers = boundary_textures(stage.input) * (2 if stage.history else 1)
            samplers += len(shader.tables)
        if index + 1 in ends:
            samplers = boundary_textures(stage.output)
    return sorted(boundaries)


def plan_rows(compiled: CompiledProfile) -> list[list[str]]:
    """The plan as a table with headings. It ends with the last pass of the light view."""
    plan, names = Plan(compiled), compiled.pipeline.names
    rows = [["pass", "stages", "reads", "writes", "valid for"]]
    for each in (*plan.passes.values(), plan.screen_pass(Output(), len(names))):
        stages = " ".join(names[index] for index in each.stages or ())
        reads = (r.texture + ("" if r.when == "now" else f" ({r.when})") for r in each.reads)
        writes = each.writes or Texture("the window", "words", "frame")
        rows.append(
            [each.program, stages or "-", ", ".join(reads) or "-", writes.name, writes.lifetime]
        )
    return rows
