"""The header that Questa's and ModelSim's `mem save` writes above a memory's words."""

import re
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from emulator._base.errors import quoted
from emulator._formats.text import NO_COMMENTS, Line, stream_lines

_HEADER = re.compile(r'"?//\s*format=\w+\s.*\bdataradix=')
_HEADER_LINES = 16
"""How many lines are searched. The header is the third, but people add comments above it."""
_RADIXES = {"h": 16, "d": 10, "u": 10, "b": 2, "s": 2}
"""The radix for the first letter of hex, decimal, unsigned, binary and symbolic (also bits)."""


@dataclass(frozen=True)
class QuestaHeader:
    address_radix: int
    data_radix: int


def read_header(path: Path) -> QuestaHeader | None:
    """Read a line such as `// format=mti addressradix=h dataradix=h`, or return None."""
    with closing(stream_lines(path, NO_COMMENTS)) as lines:
        for line in islice(lines, _HEADER_LINES):
            if _HEADER.match(line.text):
                return QuestaHeader(_radix(line, "addressradix"), _radix(line, "dataradix"))
    return None


def _radix(line: Line, key: str) -> int:
    stated = re.search(rf"\b{key}=(\w+)", line.text)
    name = stated[1] if stated else "h"
    if name[0].lower() not in _RADIXES:
        raise line.error(
            f"{key} is {quoted(name)}, which is not read. Save it as hex, unsigned or binary."
        )
    return _RADIXES[name[0].lower()]
