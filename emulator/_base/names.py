"""The names that users type. Importing this costs nothing, so the command line can list them."""

from typing import Literal, get_args

View = Literal["light", "signal", "perceived", "amplified", "source", "pursuit"]
Subpixels = Literal["auto", "on", "off"]
VersusMode = Literal["split", "side-by-side", "difference"]
BackendName = Literal["gpu", "cpu"]
Inversion = Literal["frame", "row", "column", "dot", "2-dot", "1+2-dot"]

VIEWS: tuple[View, ...] = ("light", "signal", "perceived", "amplified", "source")
"""Those that any source has. `pursuit` needs motion."""
SUBPIXELS: tuple[Subpixels, ...] = get_args(Subpixels)
VERSUS_MODES: tuple[VersusMode, ...] = get_args(VersusMode)
INVERSIONS: tuple[Inversion, ...] = ("frame", "row", "column", "dot", "2-dot")
"""The schemes that every report has, beside the panel's own."""

CHANNELS = "RGBW"

DEFAULT_PROFILE = "hi-frc"
DEFAULT_GAIN = 16.0
LARGEST_ZOOM = 96

MANIFEST_SUFFIX = ".manifest.json"
MANIFEST_START = rb'\s*\{\s*"format": \d+,\s*"release":'
"""The pattern of a manifest's first bytes, by which even a damaged one is known."""
