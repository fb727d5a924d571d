"""The names that users type. Importing this costs nothing, so the command line can list them."""

from typing import Literal, get_args

View = Literal["light", "signal", "perceived", "amplified", "source"]
BackendName = Literal["gpu", "cpu"]
Inversion = Literal["frame", "row", "column", "dot", "2-dot"]

VIEWS: tuple[View, ...] = get_args(View)
INVERSIONS: tuple[Inversion, ...] = get_args(Inversion)

CHANNELS = "RGBW"
DEFAULT_PROFILE = "hi-frc"
DEFAULT_GAIN = 16.0
LARGEST_ZOOM = 96
MANIFEST_SUFFIX = ".manifest.json"
