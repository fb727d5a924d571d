"""The names that users type. Importing this costs nothing, so the command line can list them."""

from typing import Literal, get_args

Stage = Literal["input", "gamma", "matrix", "rgbw", "expand", "drive", "light", "screen"]
View = Literal["light", "signal", "perceived", "amplified", "source"]
BackendName = Literal["gpu", "cpu"]
Inversion = Literal["frame", "row", "column", "dot", "2-dot"]

STAGES: tuple[Stage, ...] = get_args(Stage)
VIEWS: tuple[View, ...] = get_args(View)
INVERSIONS: tuple[Inversion, ...] = get_args(Inversion)

CODE_STAGES = STAGES[: STAGES.index("light")]
OPTIONAL_STAGES = STAGES[1 : STAGES.index("drive")]
"""The stages that a profile may leave out. None of them depends on the frame number."""

CHANNELS = "RGBW"
DEFAULT_PROFILE = "hi-frc"
DEFAULT_GAIN = 16.0
LARGEST_ZOOM = 96
MANIFEST_SUFFIX = ".manifest.json"
