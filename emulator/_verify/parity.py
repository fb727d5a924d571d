"""The parity harness: the shaders against the reference, stage by stage."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Self

from emulator._base.arrays import Array
from emulator._base.names import VIEWS
from emulator._base.picture import Picture, Size
from emulator._profile.compiled import CompiledProfile
from emulator._profile.host import Host
from emulator._render.gpu.backend import GpuBackend
from emulator._render.gpu.context import TUNINGS, Gpu, Tuning
from emulator._render.gpu.difference import DifferenceFrame
from emulator._render.gpu.present import presented
from emulator._render.gpu.targets import PackedFrame
from emulator._render.panels import new_panel
from emulator._render.reference.backend import ReferenceBackend
from emulator._render.reference.versus import combined
from emulator._render.request import Output, Viewport
from emulator._render.screen import ScreenTables
from emulator._render.timeline import Backend, Panel
from emulator._stages.stage import Stage
from emulator._verify.difference import Difference, Errors

BACKLIGHT = "light (backlight)"
"""The name of the check of the backlight B. No stage can have it."""

_FIRST_FRAMES = 2
"""With feedback, views are compared in so many frames after a cut, and for a cycle before one."""


@dataclass(frozen=True)
class Check:
    """One output that is read from both back ends and compared."""

    name: str
    output: Output
    tuning: Tuning | None = None
    """The shaders' variant for software or hardware. None means the one that suits the renderer."""
    in_window: bool = False
    """Whether the picture is presented on a framebuffer, as in a window, and read back from it."""
    versus: Output | None = None
    """With `in_window`, the check is of the difference view between `output` and this output."""
    is_live: bool = False
    """Whether the constants are uniforms, as they are while the tuning panel is in use."""


def code_checks(compiled: CompiledProfile) -> list[Check]:
    """Return checks of every stage's codes or buffer, in order."""
    return [Check(name, Output(name)) for name in compiled.stage_names()]


def controller_checks(compiled: CompiledProfile) -> list[Check]:
    """Return checks of every stage in order, and then of the backlight if there is one."""
    backlight = Check(BACKLIGHT, Output("light", view="backlight"))
    return code_checks(compiled) + [backlight] * (compiled.light.backlight is not None)


def stage_checks(compiled: CompiledProfile, host: Host) -> list[Check]:
    """Return checks of every stage of the profile in order, then of its light and every view."""
    views = (*VIEWS, "backlight") if compiled.light.backlight else VIEWS
    return [
        *controller_checks(compiled),
        Check("light", Output("light", host=host)),
        *(Check(f"screen ({view})", Output(view=view, host=host)) for view in views),
        Check("screen (subpixels off)", Output(host=host, subpixels="off")),
    ]


def variant_checks(compiled: CompiledProfile) -> list[Check]:
    """Return checks of every buffer and the drive while being tuned, and in both tunings."""
    names = [*compiled.pipeline.writers, "drive"]
    checks = [Check(f"{name} (being tuned)", Output(name), is_live=True) for name in names]
    for tuning in TUNINGS:
        checks += [Check(f"{name} ({tuning} tuning)", Output(name), tuning) for name in names]
    return checks


def pursuit_check(host: Host) -> Check:
    return Check("screen (pursuit)", Output(view="pursuit", host=host, speed=(2.6, -0.75)))


def window_checks(compiled: CompiledProfile, host: Host, source: Size) -> list[Check]:
    """Return checks of zoom, apertures and presenting, and of both tunings of the shaders."""
    light, checks = Output(host=host), []
    width, height = light.screen_size(compiled, source)
    exposed = replace(light, subpixels="on", exposure=1.5)
    for zoom, output in ((3, light), (13, light), (2, exposed)):
        left, top = width * zoom // 3, height * zoom // 3
        size = min(97, width * zoom - left), min(41, height * zoom - top)
        zoomed = replace(output, viewport=Viewport(zoom, left, top, *size))
        checks.append(Check(f"screen (zoom {zoom})", zoomed))
    deep = replace(light, view="signal", host=host.model_copy(update={"bits": 10}))
    checks.append(Check("window (10 bits)", deep, in_window=True))
    signal, source_view = (replace(light, view=view, gain=3) for view in ("signal", "source"))
    checks.append(Check("window (difference)", signal, in_window=True, versus=source_view))
    checks += variant_checks(compiled)
    checks.append(Check("screen (being tuned)", light, is_live=True))
    for tuning in TUNINGS:
        checks += [
            Check(f"window ({view}, {tuning} tuning)", replace(light, view=view), tuning, True)
            for view in VIEWS[:2]
        ]
    return checks


def is_unchecked(stage: Stage) -> bool:
    """Whether a stage lacks a twin or a shader, so that both back ends run the same code."""
    return bool(stage.missing_twin()) or stage.shader() is None


class _WithShadersWhite(ReferenceBackend):
    def __init__(self, compiled: CompiledProfile, stand_in: GpuBackend) -> None:
        super().__init__(compiled, stand_in)
        self._shaders = stand_in

    def screen_tables(self, output: Output) -> ScreenTables:
        return self._shaders.screen_tables(output)


class Parity:
    """Runs one profile on both back ends and compares them. It counts the values compared.

    Frames run in order, and all checks share each frame, so that no stage has to run twice.
    """

    def __init__(
        self,
        compiled: CompiledProfile,
        gpu: Gpu,
        allow_unchecked: bool = False,
        after_frame: Callable[[], None] = lambda: None,
        shares_white: bool = False,
    ) -> None:
        """With `allow_unchecked`, a stage without a twin is taken as the shaders give it.

        The distant views first measure white on 8,192 pixels, for many frames. With `shares_white`
        only the shaders do that, so that a twin gets no more than the pictures that are shown.
        """
        if not allow_unchecked:
            compiled.pipeline.check_runs_on_cpu()
        self._compiled, self._gpu, self._after_frame = compiled, gpu, after_frame
        self._shaders: dict[Tuning | None, Panel[GpuBackend]] = {}
        """The panel of each tuning that has been needed, and under None the one being tuned."""
        stand_in = self._shader_panel(Check("", Output())).backend
        reference = _WithShadersWhite if shares_white else ReferenceBackend
        self._cpu = new_panel(compiled, reference(compiled, stand_in))
        self._unchecked = [is_unchecked(stage) for stage in compiled.pipeline.stages]
        self._stills: dict[Panel[Backend], Picture] = {}
        self._playing: set[Panel[Backend]] = set()
        self.has_feedback = compiled.pipeline.has_feedback
        self.values = 0
        self.largest_errors: dict[str, float] = {}
        """Neither this nor `values` counts the result of a stage that `is_unchecked`."""

    def still(
        self, picture: Picture, name: str, checks: list[Check], frames: range
    ) -> Difference | None:
        """Show a still, and return the difference of the first check that has one.

        With feedback, it is that of the first frame that has one, because from then on a fault
        may spread to earlier stages.
        """
        self._playing = set()
        for panel in self._panels(checks):
            if self._stills.get(panel) is not picture:  # Showing it anew would empty the caches.
                panel.show_still(picture)
                self._stills[panel] = picture
        return self._walk(name, checks, frames, is_still=True)

    def moving(
        self, picture: Picture, name: str, checks: list[Check], frames: range
    ) -> Difference | None:
        """Show a clip's next picture, and return the difference of the first frame that has one.

        The clip starts anew if these checks need other variants of the shaders than the last.
        """
        if (panels := self._panels(checks)) != self._playing:
            self.reset()
            self._playing = panels
        for panel in panels:
            panel.show_from(picture, frames.start)
        return self._walk(name, checks, frames, is_still=False)

    def reset(self) -> None:
        self._stills, self._playing = {}, set()
        for panel in self._all_panels():
            panel.reset()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for panel in self._all_panels():
            panel.close()

    def _all_panels(self) -> list[Panel[Backend]]:
        return [self._cpu, *self._shaders.values()]

    def _panels(self, checks: list[Check]) -> set[Panel[Backend]]:
        return {self._cpu, *map(self._shader_panel, checks)}

    def _shader_panel(self, check: Check) -> Panel[GpuBackend]:
        tuning = None if check.is_live else check.tuning or self._gpu.tuning
        if tuning not in self._shaders:
            backend = GpuBackend(self._gpu, self._compiled, tuning, check.is_live)
            self._shaders[tuning] = new_panel(self._compiled, backend, check.is_live)
        return self._shaders[tuning]

    def _walk(
        self, name: str, checks: list[Check], frames: range, is_still: bool
    ) -> Difference | None:
        found = None
        for frame in frames:
            for index, check in enumerate(checks):
                is_due = self._is_due(check.output, frame, frames, is_still)
                if is_due and (difference := self._compare(name, check, frame)):
                    found, checks = difference, checks[:index]  # An earlier one may yet differ.
                    break
            if found and (self.has_feedback or not is_still):
                break
            self._after_frame()
        return found

    def _is_due(self, output: Output, frame: int, frames: range, is_still: bool) -> bool:
        """Whether to compare an output in one of the `frames` for which a picture is held."""
        pipeline, age = self._compiled.pipeline, frame - frames.start
        if self.has_feedback:
            if is_still and output.needs_mean:  # First compare the stages of the mean's frames.
                return frame == frames[-1]
            is_late = frame >= frames.stop - self._compiled.cycle
            return output.stage != "screen" or age < _FIRST_FRAMES or is_late
        if not is_still:
            return True
        # A stage with a short period needs fewer frames, and the mean of a cycle needs only one.
        if output.last_stage == "light":
            return output.needs_lc_state or output.shows_backlight or age == 0
        count = self._compiled.stage_index(output.last_stage)
        return count == len(pipeline) or age < 2 * pipeline.period(count) - 1

    def _compare(self, name: str, check: Check, frame: int) -> Difference | None:
        gpu, cpu = self._from_gpu(check, frame), self._cpu.read(check.output, frame)
        if check.versus:
            other, top = self._cpu.read(check.versus, frame), 2**check.output.host.bits - 1
            cpu = combined(cpu, other, "difference", check.output.gain, top)
        errors = Errors(self._compiled, check.output, gpu, cpu)
        difference = errors.difference(check.name, name, frame)
        if not self._is_of_unchecked_stage(check.output):
            self.values += errors.count
            if not difference:
                earlier = self.largest_errors.get(check.name, 0)
                self.largest_errors[check.name] = max(errors.largest, earlier)
        return difference

    def _is_of_unchecked_stage(self, output: Output) -> bool:
        if output.stage in ("light", "screen"):
            return False
        pipeline, index = self._compiled.pipeline, self._compiled.stage_index(output.stage)
        index = index if output.stage in pipeline.writers else pipeline.codes_index(index)
        return index > 0 and self._unchecked[index - 1]

    def _from_gpu(self, check: Check, frame: int) -> Array:
        panel, output = self._shader_panel(check), check.output
        if not check.in_window:
            return panel.read(output, frame)
        with self._gpu.current(), ExitStack() as stack:
            screens = []
            for each in filter(None, (output, check.versus)):
                screens.append(
                    PackedFrame(self._gpu, panel.backend.screen_size(each), each.host.bits)
                )
                stack.callback(screens[-1].release)
                panel.backend.draw(each, panel.prepare(each, frame), screens[-1])
            if check.versus:
                stack.callback((difference := DifferenceFrame(self._gpu)).release)
                screens[0] = difference.of(screens[0], screens[1], output.gain)
            return presented(self._gpu, screens[0], check.tuning or self._gpu.tuning)
