"""Reads and checks the keys with which a user's stage reads and writes buffers."""

import re
from collections.abc import Collection
from typing import Any

from emulator._base.fields import ConstraintError
from emulator._stages.stage import StageContext


def as_names(value: Any) -> Any:
    """Accept one name without a list, and text such as a,b or [a,b] from a shell."""
    if isinstance(value, str):
        return [word.strip(" '\"") for word in value.strip("[] ").split(",") if word.strip()]
    return value


def as_initial(value: Any) -> tuple[int, ...]:
    """Return a cell's four values. One number fills all four, and a list is filled with zeros."""
    values = list(value) if isinstance(value, list | tuple) else [value] * 4
    if not 1 <= len(values) <= 4 or not all(
        type(each) is int and -(2**31) <= each < 2**31 for each in values
    ):
        raise ValueError("not a cell")
    return (*values, 0, 0, 0)[:4]


def check_reads(
    context: StageContext, reads: tuple[str, ...], shader_names: Collection[str] | None
) -> None:
    """`shader_names` has the stage's params and tables, or is None if the stage has no shader."""
    for index, name in enumerate(reads):
        context.writer_of(name, "reads")
        if name in reads[:index]:
            raise ConstraintError("reads", f"lists {name} twice")
        if taken := sorted({f"{name}_at", f"{name}_size"}.intersection(shader_names or ())):
            raise ConstraintError(
                "reads", f"lists {name}, but {taken[0]} is also one of the stage's params or tables"
            )


def reads_its_code(glsl: str) -> bool:
    """Whether a shader seems to read the argument `code`, and not only to use it as a variable."""
    body = re.split(r"\bstage\s*\(\s*ivec4\s+code\b", glsl)[1:]
    first_use = re.search(r"\bcode\b(\.\w+)?\s*(=(?!=))?", body[-1]) if body else None
    return first_use is not None and not first_use[2]
