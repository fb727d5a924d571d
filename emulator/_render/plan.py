"""The plan of passes: which textures a frame needs, and which pass makes each from which others.

It is plain data, made once from the compiled profile. It knows nothing of OpenGL, so it can be
printed and tested on any machine. `gpu/runner.py` carries it out.

`code_passes.py` plans the stages, and this module the panel and the views. The last stages are
fused into whichever pass needs the drive codes, so a pipeline without a boundary is one pass from
the source to the window.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

from emulator._base import limits
from emulator._base.names import View
from emulator._base.picture import Size
from emulator._panel.backlight import NODES_A_ZONE
from emulator._profile.compiled import CompiledProfile
from emulator._render.code_passes import CodePasses
from emulator._render.passes import (
    AT_REST,
    MEAN,
    NEXT_STATE,
    STATE,
    STEADY,
    PanelPart,
    Pass,
    Read,
    Texture,
    buffer_texture,
)
from emulator._render.request import Output

_LUMINANCE = "luminance"
_MAX_STAGE_SAMPLERS = 6
"""For the codes, tables and buffers of one pass. The light may leave fewer."""


class Plan:
    def __init__(self, compiled: CompiledProfile, isolated: Collection[int] = ()) -> None:
        """`isolated` has the index of each stage that the renderer needs to end its pass."""
        self.pipeline, self._panel, self.cycle = compiled.pipeline, compiled.light, compiled.cycle
        self._compiled, self._has_feedback = compiled, self.pipeline.has_feedback
        self._layout = compiled.light.layout.constants()
        self._drive = self.pipeline.codes_index(len(self.pipeline))
        self._codes = CodePasses(self.pipeline, isolated, self._samplers_for_stages())
        self.boundaries = self._codes.boundaries
        self.passes: dict[str, Pass] = {}
        """Every pass by the texture that it writes. Each reads only what earlier ones write, or
        what the previous frame has left."""
        of_panel = self._running_passes() if self._has_feedback else self._held_passes()
        for each in chain(self._codes.passes(), self._lamp_passes(), of_panel, self._view_passes()):
            assert each.writes is not None
            self.passes[each.writes.name] = each
        reads = (read for each in self.passes.values() for read in each.reads)
        self.kept = tuple(dict.fromkeys(r.texture for r in reads if r.at_first))
        """With feedback, the textures that each frame leaves for the next, other than the mean."""

    def texture(self, name: str) -> Texture:
        texture = self.passes[name].writes
        assert texture is not None
        return texture

    def codes_pass(self, stage_index: int) -> Pass:
        """The last pass for the codes after so many stages."""
        return self._codes.fused("codes", stage_index)

    def xyz_pass(self, view: View) -> Pass:
        """The last pass for the light of a frame, its mean over a cycle, or the backlight."""
        reads = [self._mean()] if view == "perceived" else self._state() if view == "light" else []
        return self._lit("xyz", *reads)

    def screen_pass(self, output: Output, stage_index: int) -> Pass:
        """The last pass for a view. `stage_index` is where a view of codes takes them from."""
        if output.last_stage != "light":
            return self._codes.fused("screen", stage_index)
        reads = [self._mean()] if output.needs_mean else []
        if output.view == "pursuit":
            return self._lit("screen", *self._state(), Read("pursued", "mean"))
        if output.is_distant(self._compiled) and _LUMINANCE in self.passes:
            reads += [Read(_LUMINANCE, "luminance")] if output.needs_lc_state else []
            constants = self._layout | {"STAGGERED": self.pipeline.format().staggered}
            return Pass("distant", tuple(reads), constants=constants)
        return self._lit("screen", *(self._state() if output.needs_lc_state else []), *reads)

    def _samplers_for_stages(self) -> int:
        """The light needs the crystals' state, their mean, and what the panel's parts read."""
        drive, tables = self.pipeline.format(), any(s.tables for s in self._panel.shaders())
        floats = drive.group_pixels * drive.channels // 4
        for_light = 2 * floats + len(self._panel.reads) + tables
        return min(_MAX_STAGE_SAMPLERS, limits.STAGE_SAMPLERS - for_light)

    def _lamp_passes(self) -> Iterator[Pass]:
        """From the backlight's buffer to its light. See shaders/backlight_spread.glsl."""
        if (lamps := self._panel.backlight) is None:
            return
        columns, rows = zones = self.pipeline.buffer_size(lamps.buffer, (1, 1))
        across, down = NODES_A_ZONE * columns, NODES_A_ZONE * rows
        steps: list[tuple[str, str, Size]] = [("backlight_levels", "backlight", zones)]
        if lamps.spread:
            steps = [
                ("backlight_across", "backlight.across", (across + 1, lamps.sets * (rows + 1))),
                ("backlight_down", "backlight.nodes", (across + 1, down + 1)),
                ("corners", "backlight", (across, down)),
            ]
        given, index = buffer_texture(lamps.buffer), self.pipeline.index_after(lamps.buffer)
        constants, numbers = lamps.pass_constants() | {"ZONES": zones}, lamps.pass_numbers()
        for program, name, size in steps:
            texture = self._codes.cells(name, index, partial(_fixed, size))
            reads = (Read(given, "given"),)
            yield Pass(program, reads, texture, constants=constants, tunable=numbers)
            given = name

    def _held_passes(self) -> Iterator[Pass]:
        """Without feedback: what is known of a picture that is held for ever, and the crystals."""
        if self._changes_with_frame() and self._drive not in self.boundaries:
            yield self._codes.boundary_pass(self._drive)
        if "row_dc" in self._panel.reads:
            sums = Texture("group_dc", "sums", "picture")
            yield self._over_cycle("group_dc", sums, ("earlier",), "polarity")
            reads = (Read(sums.name, "group_dc"),)
            yield Pass(
                "row_dc", reads, Texture("row_dc", "rows", "picture"), constants=self._layout
            )
        steady = [] if self._panel.instant else [Read(STEADY, "state")]
        if steady:
            yield from self._settling_passes()
            yield from self._crystal_passes()
        mean = Texture(MEAN, "floats", "picture")
        yield self._over_cycle("mean", mean, ("earlier_mean", "state"), "light", *steady)

    def _running_passes(self) -> Iterator[Pass]:
        """With feedback: the same from the frames just shown, since a still may never repeat."""
        if "row_dc" in self._panel.reads:
            sums, dc = (
                Texture("group_dc", "sums", "feedback"),
                Texture("row_dc", "rows", "feedback"),
            )
            for texture in (sums, dc):
                zeros = Texture(f"{texture.name}.initial", texture.kind, "picture", 0)
                yield Pass("fill", (), zeros, constants={"VALUE": (0, 0, 0, 0)})
            fused = self._codes.fused("group_dc", self._drive, sums)
            reads = (*fused.reads, _left_over(sums.name, "earlier"))
            running = {"RESUMES": True, "RUNS_ON": True}
            yield replace(fused, reads=reads, panel="polarity", constants=running)
            reads = (Read(sums.name, "group_dc"), _left_over(dc.name, "earlier"))
            yield Pass("row_dc", reads, dc, constants=self._layout)
        if not self._panel.instant:
            yield from self._crystal_passes()
        earlier, mean = Read(MEAN, "mean", "previous frame"), Texture(MEAN, "floats", "feedback")
        yield self._lit("running_mean", earlier, *self._state(), writes=mean)

    def _settling_passes(self) -> Iterator[Pass]:
        """Begin at the target of the cycle's last frame. Each round improves on the one before."""
        rounds = self._panel.response.settling_rounds(self.cycle)
        guesses = [Texture(f"crystals.guess{n}", "floats", "picture", 0) for n in range(rounds)]
        yield self._state_pass(guesses[0])
        results = [*guesses[1:], Texture(STEADY, "floats", "picture")]
        for guess, result in zip(guesses, results, strict=True):
            sums = ("earlier_moved", "earlier_weight")
            yield self._over_cycle("steady", result, sums, "crystals", Read(guess.name, "state"))

    def _crystal_passes(self) -> Iterator[Pass]:
        yield self._state_pass(Texture(AT_REST, "floats", "frame", 0))
        copies = 1 if self._has_feedback else 2  # What a memory keeps is not counted.
        yield self._state_pass(Texture(NEXT_STATE, "floats", "feedback", copies))

    def _view_passes(self) -> Iterator[Pass]:
        """The passes that only the pursuit view and the views from a distance need."""
        yield self._lit("course", *self._state(), writes=Texture("course", "pixels", "frame"))
        yield Pass("taps", (), Texture("taps", "taps", "frame"))
        reads = Read("course", "course"), Read("taps", "taps")
        is_shared = self._panel.layout.is_shared
        pursued = Texture("pursued", "floats", "frame")
        yield Pass("pursuit", reads, pursued, constants=self._layout if is_shared else {})
        if is_shared or self.pipeline.format().span == 2:
            luminance = Texture(_LUMINANCE, "floats", "feedback")
            yield self._lit("luminance", *self._state(), writes=luminance)

    def _state(self) -> list[Read]:
        if self._panel.instant:
            return []
        if self._has_feedback:
            return [Read(NEXT_STATE, "state", "previous frame", AT_REST)]
        return [Read(STATE, "state")]

    def _mean(self) -> Read:
        return Read(MEAN, "mean", "averaged" if self._has_feedback else "now")

    def _state_pass(self, writes: Texture) -> Pass:
        moves = writes.lifetime == "feedback"
        lit = self._lit("state", *(self._state() if moves else []), writes=writes, part="crystals")
        return replace(lit, constants={"AT_REST": not moves}, held_frame=self.cycle - 1)

    def _lit(
        self, program: str, *reads: Read, writes: Texture | None = None, part: PanelPart = "light"
    ) -> Pass:
        """A pass that takes the drive codes through the panel's model."""
        fused = self._codes.fused(program, self._drive, writes)
        return replace(fused, reads=(*fused.reads, *self._effect_reads(part), *reads), panel=part)

    def _effect_reads(self, part: PanelPart) -> list[Read]:
        model = self._panel if part == "light" else self._panel.up_to_crystals()
        return [
            _left_over(name, name) if name == "row_dc" and self._has_feedback else Read(name, name)
            for name in (() if part == "polarity" else model.reads)
        ]

    def _over_cycle(
        self, program: str, writes: Texture, sums: tuple[str, ...], part: PanelPart, *reads: Read
    ) -> Pass:
        """A pass over all frames of the cycle. See shaders/cycle.glsl."""
        work = replace(self._lit(program, *reads, writes=writes, part=part), running_sums=sums)
        if not self._changes_with_frame():
            return work
        # A boundary at the drive leaves this pass enough samplers for its running sums.
        codes = Read(self._codes.codes(self._drive).name, "boundary", "each frame")
        of_effects = (
            replace(read, when="each frame") if self._has_period(read.texture) else read
            for read in self._effect_reads(part)
        )
        stages = range(self._drive, self._drive)
        return replace(work, reads=(codes, *of_effects, *reads), stages=stages)

    def _changes_with_frame(self) -> bool:
        """Whether the last pass reads a texture that differs between the frames of a still."""
        names = [read.texture for read in self._codes.fused("screen", self._drive).reads]
        return any(map(self._has_period, [*names, *(["backlight"] * bool(self._panel.backlight))]))

    def _has_period(self, name: str) -> bool:
        return self.pipeline.period(self.texture(name).stage_index) > 1


def _fixed(size: Size, source: Size) -> Size:
    return size


def _left_over(texture: str, sampler: str) -> Read:
    """Read what the previous frame has left. The first frame gets the initial value."""
    return Read(texture, sampler, "previous frame", f"{texture}.initial")


def plan_rows(compiled: CompiledProfile) -> list[list[str]]:
    """The plan as a table with headings. It ends with the last pass of the light view."""
    plan, names = Plan(compiled), compiled.pipeline.names
    rows = [["pass", "stages", "reads", "writes", "valid for"]]
    for each in (*plan.passes.values(), plan.screen_pass(Output(), len(names))):
        fused = (names[index] for index in each.stages or ())
        is_python = each.program == "python"
        stages = " ".join(n for n in fused if is_python or n not in compiled.pipeline.writers)
        stages = names[each.shader[0]] if each.shader else stages
        reads = (r.texture + ("" if r.when == "now" else f" ({r.when})") for r in each.reads)
        writes = each.writes or Texture("the window", "words", "frame")
        rows.append(
            [each.program, stages or "-", ", ".join(reads) or "-", writes.name, writes.lifetime]
        )
    return rows
