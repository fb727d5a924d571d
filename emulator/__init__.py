"""An LCD timing controller and panel in GLSL, with a numpy twin that checks the shaders.

The names in `__all__` and `emulator.testing` are the public API. Everything whose name begins
with an underscore is private and may change in any release.
"""

TYPE_CHECKING = False  # Importing `typing` would lengthen the time in which Ctrl-C is not handled.

if TYPE_CHECKING:
    from emulator._api.capture import Capture, read_capture
    from emulator._api.commands import compare, flicker, inspect, record, report, view
    from emulator._api.emulator import Emulator, load_profile
    from emulator._api.results import CompareResult, FlickerResult, InspectResult, ReportResult
    from emulator._api.sources import pattern, read_image
    from emulator._base.errors import EmulatorError, EmulatorWarning, GraphicsError, InputError
    from emulator._profile.schema import Profile

__all__ = [
    "Capture",
    "CompareResult",
    "Emulator",
    "EmulatorError",
    "EmulatorWarning",
    "FlickerResult",
    "GraphicsError",
    "InputError",
    "InspectResult",
    "Profile",
    "ReportResult",
    "compare",
    "flicker",
    "inspect",
    "load_profile",
    "pattern",
    "read_capture",
    "read_image",
    "record",
    "report",
    "view",
]

_HOMES = {
    "_api.capture": ("Capture", "read_capture"),
    "_api.commands": ("compare", "flicker", "inspect", "record", "report", "view"),
    "_api.results": ("CompareResult", "FlickerResult", "InspectResult", "ReportResult"),
    "_api.sources": ("pattern", "read_image"),
    "_base.errors": ("EmulatorError", "EmulatorWarning", "GraphicsError", "InputError"),
    "_api.emulator": ("Emulator", "Profile", "load_profile"),
}


def __getattr__(name: str) -> object:
    """Import numpy and the rest on first use, so that the command line starts quickly."""
    from importlib import import_module

    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
