"""The parity harness: the shaders against the reference, stage by stage."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from emulator._base.arrays import Array
from emulator._base.names import CHANNELS, VIEWS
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
from emulator._render.timeline import Backend, Panel

LIGHT_TOLERANCE = 1e-4
"""The largest error in light that passes, as a share of white."""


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

    def tolerance(self, compiled: CompiledProfile) -> float:
        """Return the largest error that passes: in cd/m² for light, and otherwise in codes."""
        if self.output.stage == "light":
            return LIGHT_TOLERANCE * compiled.profile.panel.white_nits
        return 1 if self.output.last_stage == "light" else 0


@dataclass(frozen=True)
class Difference:
    """The first value at which the back ends disagree, and the worst one of that frame."""

    stage: str
    input: str
    frame: int
    row: int
    column: int
    channel: str
    gpu: float
    cpu: float
    count: int
    """How many values of this frame are beyond the tolerance."""
    worst: float
    worst_row: int
    worst_column: int

    def __str__(self) -> str:
        return (
            f"stage {self.stage} differs on {self.input} in frame {self.frame} at row {self.row}, "
            f"column {self.column}, channel {self.channel}: GPU {self.gpu:g}, CPU {self.cpu:g}. "
            f"Values that differ in this frame: {self.count:,}; the worst, by {self.worst:g}, "
            f"is at row {self.worst_row}, column {self.worst_column}."
        )


def code_checks(compiled: CompiledProfile) -> list[Check]:
    return [Check(name, Output(name)) for name in compiled.stage_names()]


def stage_checks(compiled: CompiledProfile, host: Host) -> list[Check]:
    """Return checks of every stage of the profile in order, then of its light and every view."""
    views = [Check(f"screen ({view})", Output(view=view, host=host)) for view in VIEWS]
    distant = Check("screen (subpixels off)", Output(host=host, subpixels="off"))
    return [*code_checks(compiled), Check("light", Output("light", host=host)), *views, distant]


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
    checks.append(Check("drive (being tuned)", Output("drive"), is_live=True))
    checks.append(Check("screen (being tuned)", light, is_live=True))
    for tuning in TUNINGS:
        checks.append(Check(f"drive ({tuning} tuning)", Output("drive"), tuning))
        checks += [
            Check(f"window ({view}, {tuning} tuning)", replace(light, view=view), tuning, True)
            for view in VIEWS[:2]
        ]
    return checks


class Parity:
    """Runs one profile on both back ends and compares them. It counts the values compared."""

    def __init__(self, compiled: CompiledProfile, gpu: Gpu, allow_unchecked: bool = False) -> None:
        """With `allow_unchecked`, a stage without a twin is taken as the shaders give it."""
        if not allow_unchecked:
            compiled.pipeline.check_runs_on_cpu()
        self._compiled, self._gpu = compiled, gpu
        self._shaders = {
            each: new_panel(compiled, GpuBackend(gpu, compiled, each)) for each in TUNINGS
        }
        self._live = new_panel(compiled, GpuBackend(gpu, compiled, is_live=True), is_live=True)
        stand_in = self._shaders[gpu.tuning].backend
        self._cpu = new_panel(compiled, ReferenceBackend(compiled, stand_in))
        self._panels: list[Panel[Backend]] = [self._cpu, self._live, *self._shaders.values()]
        self.values = 0
        self.largest_errors: dict[str, float] = {}

    def still(
        self, picture: Picture, name: str, checks: list[Check], frames: range
    ) -> Difference | None:
        """Show a still, and return the first difference. Each check runs all its frames in turn."""
        for panel in self._panels:
            panel.show_still(picture)
        return self._first(
            name, ((c, f) for c in checks for f in self._frames_to_check(c.output, frames))
        )

    def moving(
        self, picture: Picture, name: str, checks: list[Check], frames: range
    ) -> Difference | None:
        """Show a clip's next picture, and return the first difference. Frames run in order."""
        for panel in self._panels:
            panel.show_from(picture, frames.start)
        return self._first(name, ((check, frame) for frame in frames for check in checks))

    def reset(self) -> None:
        for panel in self._panels:
            panel.reset()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for panel in self._panels:
            panel.close()

    def _frames_to_check(self, output: Output, frames: range) -> range:
        """Leave out the frames that would only repeat a result.

        A stage with a short period needs fewer frames, and the mean of a cycle needs only one.
        """
        if output.last_stage == "light":
            return frames if output.needs_lc_state else frames[:1]
        count = self._compiled.stage_index(output.last_stage)
        is_drive = count == len(self._compiled.pipeline)
        return frames if is_drive else frames[: 2 * self._compiled.pipeline.period(count) - 1]

    def _first(self, name: str, work: Iterable[tuple[Check, int]]) -> Difference | None:
        return next(filter(None, (self._compare(name, *each) for each in work)), None)

    def _compare(self, name: str, check: Check, frame: int) -> Difference | None:
        gpu, cpu = self._from_gpu(check, frame), self._cpu.read(check.output, frame)
        if check.versus:
            other, top = self._cpu.read(check.versus, frame), 2**check.output.host.bits - 1
            cpu = combined(cpu, other, "difference", check.output.gain, top)
        assert gpu.shape == cpu.shape, f"{check.name}: GPU {gpu.shape}, CPU {cpu.shape}"
        error = np.abs(np.subtract(gpu, cpu, dtype=np.float32))
        largest = float(error.max())
        self.values += error.size
        if largest <= check.tolerance(self._compiled):
            self.largest_errors[check.name] = max(largest, self.largest_errors.get(check.name, 0))
            return None
        wrong = ~(error <= check.tolerance(self._compiled))  # NaN is wrong too.
        row, column, channel = first = np.unravel_index(wrong.argmax(), wrong.shape)
        worst_row, worst_column, _ = np.unravel_index(error.argmax(), error.shape)
        return Difference(
            stage=check.name,
            input=name,
            frame=frame,
            row=int(row),
            column=int(column),
            channel=("XYZ" if check.output.stage == "light" else CHANNELS)[channel],
            gpu=gpu[first].item(),
            cpu=cpu[first].item(),
            count=int(wrong.sum()),
            worst=largest,
            worst_row=int(worst_row),
            worst_column=int(worst_column),
        )

    def _from_gpu(self, check: Check, frame: int) -> Array:
        tuning, output = check.tuning or self._gpu.tuning, check.output
        panel = self._live if check.is_live else self._shaders[tuning]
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
            return presented(self._gpu, screens[0], tuning)
