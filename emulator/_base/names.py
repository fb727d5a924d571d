"""Names and defaults that users type. This module imports nothing heavy, so `--help` can use it."""

from typing import Literal, get_args

View = Literal["light", "signal", "perceived", "amplified", "source", "pursuit", "backlight"]
Subpixels = Literal["auto", "on", "off"]
VersusMode = Literal["split", "side-by-side", "difference"]
BackendName = Literal["gpu", "cpu"]
Inversion = Literal["frame", "row", "column", "dot", "2-dot", "1+2-dot"]

VIEWS: tuple[View, ...] = ("light", "signal", "perceived", "amplified", "source")
"""The views that suit any source and panel. `pursuit` needs motion, and `backlight` needs zones."""
SUBPIXELS: tuple[Subpixels, ...] = get_args(Subpixels)
VERSUS_MODES: tuple[VersusMode, ...] = get_args(VersusMode)
INVERSIONS: tuple[Inversion, ...] = ("frame", "row", "column", "dot", "2-dot")
"""The inversion schemes that every report covers, in addition to the panel's own."""

CHANNELS = "RGBW"

DEFAULT_PROFILE = "hi-frc"
DEFAULT_GAIN = 16.0
LARGEST_ZOOM = 96

MANIFEST_SUFFIX = ".manifest.json"
MANIFEST_START = rb'\s*\{\s*"format": \d+,\s*"release":'
"""A pattern for the first bytes of a manifest, which identifies even a damaged one."""
