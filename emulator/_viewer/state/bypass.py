"""Which number key bypasses which stage."""

from emulator._stages.pipeline import Pipeline
from emulator._stages.registry import CLASSIC_ORDER

CLASSIC_KEYS = dict(zip("12345", CLASSIC_ORDER, strict=True))
"""Each acts on the last stage of its type."""
OTHER_KEYS = "6789"


def bypass_keys(pipeline: Pipeline) -> dict[str, str]:
    """From a key to the name of its stage."""
    last = {key: pipeline.last_of_type(type_name) for key, type_name in CLASSIC_KEYS.items()}
    keys = {key: stage.name for key, stage in last.items() if stage}
    others = [name for name in pipeline.names if name not in keys.values()]
    return keys | dict(zip(OTHER_KEYS, others, strict=False))
