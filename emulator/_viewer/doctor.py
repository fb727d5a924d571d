"""Checks whether this machine can show a panel faithfully."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from emulator._base.errors import GraphicsError
from emulator._profile.compiled import CompiledProfile
from emulator._profile.host import Host
from emulator._render.cautions import shortcomings
from emulator._render.gpu.context import Gpu, headless_gpu
from emulator._render.screen import screen_tables
from emulator._verify.trials import edge_trials
from emulator._verify.verdict import verify
from emulator._viewer.platform.pacing import Pacer, SystemClock

_MEASURED_SWAPS = 90

UNSEEN = (
    "The monitor's own FRC, response time, colour profile and night light come on top, "
    "and cannot be detected. Pixels are exact as far as the framebuffer."
)


@dataclass
class Diagnosis:
    """What the doctor found. `facts` maps a label, such as "framebuffer", to a line of text."""

    facts: dict[str, str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    exit_status: int = 0


def examine(compiled: CompiledProfile, host: Host, monitor: int) -> Diagnosis:
    """Check the headless renderer, and then a full-screen window on the given monitor."""
    diagnosis = Diagnosis()
    with _noting_failure(diagnosis):
        _check_renderer(diagnosis, "headless", headless_gpu(), compiled, host)
    with _noting_failure(diagnosis):
        _check_window(diagnosis, compiled, host, monitor)
    return diagnosis


@contextmanager
def _noting_failure(diagnosis: Diagnosis) -> Iterator[None]:
    """Note a graphics error as a problem, so that the remaining checks still run."""
    try:
        yield
    except GraphicsError as error:
        diagnosis.problems.append(str(error)[0].upper() + str(error)[1:])
        diagnosis.exit_status = diagnosis.exit_status or error.exit_status


def _check_window(diagnosis: Diagnosis, compiled: CompiledProfile, host: Host, number: int) -> None:
    from emulator._viewer.platform.desktop import desktop, pick_monitor
    from emulator._viewer.platform.window import Window

    facts, panel_hz = diagnosis.facts, compiled.profile.panel.refresh_hz
    with desktop() as monitors:
        for index, each in enumerate(monitors):
            rate = f"reports {each.current.hz} Hz" if each.current.hz else "reports no rate"
            facts[f"monitor {index}"] = "{}, {}x{}, {}".format(each.name, *each.current.size, rate)
        mode = pick_monitor(monitors, number).current
        window = Window(number, mode.size, True, panel_hz, max(host.bits, min(mode.bits, 10)))
        pacer = Pacer(window, SystemClock(), panel_hz, unpaced=False)
        pacer.calibrate(window.reported_hz, window.canvas.clear)
        for _ in range(swaps := min(_MEASURED_SWAPS, round(2 * (pacer.monitor_hz or panel_hz)))):
            window.events()
            window.canvas.clear()
            pacer.present()
        facts["framebuffer"] = "{}x{}, {} bits a channel".format(*window.canvas.size, window.bits)
        how = f"vsync, each frame held {pacer.hold}" if pacer.method == "vsync" else "by the clock"
        hz = pacer.monitor_hz or swaps / pacer.seconds
        facts["measured refresh"] = f"{hz:.2f} Hz ({how}), {pacer.dropped} of {swaps} dropped"
        host = host.model_copy(update={"bits": 10 if window.bits >= 10 else 8})
        _check_renderer(diagnosis, "window", window.gpu, compiled, host)
        diagnosis.problems += filter(None, [pacer.warning, window.scaling_warning])
        if window.bits < 8:
            diagnosis.problems.append("The framebuffer has fewer than 8 bits: no view is exact.")
        if pacer.dropped:
            diagnosis.problems.append(
                "Frames were dropped with nothing to draw: the machine is busy."
            )
        if window.gpu.is_software:
            diagnosis.problems.append(
                "This is a software renderer: moving pictures may drop frames."
            )
        diagnosis.problems += shortcomings(compiled, screen_tables(compiled, host))


def _check_renderer(
    diagnosis: Diagnosis, name: str, gpu: Gpu, compiled: CompiledProfile, host: Host
) -> None:
    """Compare the renderer's results for this profile with those of the numpy reference."""
    verdict = verify(compiled, gpu, edge_trials(compiled, host), allow_unchecked=True)
    diagnosis.facts[f"{name} renderer"] = f"{gpu.renderer}, OpenGL {gpu.version}"
    result = "DIFFERS from" if verdict.difference else f"{verdict.values:,} values agree with"
    diagnosis.facts[f"{name} parity"] = f"{compiled.profile.name}: {result} numpy"
    if verdict.unchecked:
        diagnosis.facts[f"{name} parity"] += f"; unchecked: {', '.join(verdict.unchecked)}"
    if verdict.difference:
        diagnosis.problems.append(f"The {name} renderer is wrong: {verdict.difference}")
        diagnosis.exit_status = 1
