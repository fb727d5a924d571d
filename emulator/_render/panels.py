"""Puts a back end under the kind of clock that a profile needs."""

from typing import TypeVar

from emulator._base.errors import InputError, quoted
from emulator._base.names import BackendName
from emulator._profile.compiled import CompiledProfile
from emulator._render.feedback import FeedbackPanel
from emulator._render.reference.backend import ReferenceBackend
from emulator._render.timeline import Backend, Panel

_B = TypeVar("_B", bound=Backend)


def new_panel(compiled: CompiledProfile, backend: _B, is_live: bool = False) -> Panel[_B]:
    """`is_live` is for a panel that sliders change."""
    kind = FeedbackPanel if compiled.pipeline.has_feedback else Panel
    return kind(compiled, backend, is_live)


def open_panel(compiled: CompiledProfile, backend: BackendName) -> Panel[Backend]:
    if backend == "cpu":
        return new_panel(compiled, ReferenceBackend(compiled))
    if backend != "gpu":
        raise InputError(f"backend is {quoted(backend)}, but must be gpu or cpu.")
    from emulator._render.gpu.backend import GpuBackend
    from emulator._render.gpu.context import headless_gpu

    return new_panel(compiled, GpuBackend(headless_gpu(), compiled))
