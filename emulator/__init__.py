"""An LCD timing controller and panel in GLSL, with a numpy twin that proves every bit.

The names in `__all__` and `emulator.testing` are the public API. Everything whose name begins
with an underscore is private and may change in any release.
"""

TYPE_CHECKING = False  # Importing `typing` would lengthen the time in which Ctrl-C is not handled.

if TYPE_CHECKING:
    from emulator._base.errors import EmulatorError, EmulatorWarning, GraphicsError, InputError
    from emulator._engine.api import Emulator, load_profile
    from emulator._profile.schema import Profile

__all__ = [
    "Emulator",
    "EmulatorError",
    "EmulatorWarning",
    "GraphicsError",
    "InputError",
    "Profile",
    "load_profile",
]


def __getattr__(name: str) -> object:
    """Import numpy and the rest on first use, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name.endswith(("Error", "Warning")):
        from emulator._base import errors

        return getattr(errors, name)
    from emulator._engine import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
