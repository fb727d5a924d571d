"""Flags, sizes, rectangles and speeds: as text from a command line, or as numbers from a script."""

import operator
import re
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from emulator._base.errors import InputError, quoted
from emulator._base.limits import check_picture_size
from emulator._base.wording import is_python, option

Box = tuple[int, int, int, int]
"""Left, top, width and height."""

_T = TypeVar("_T")
_FLAG_WORDS = dict.fromkeys(("1", "true", "yes", "on"), True)
_FLAG_WORDS |= dict.fromkeys(("0", "false", "no", "off", ""), False)


def flag_from(value: Any, name: str) -> bool:
    """Text, as from an environment variable, means what it says: "false" and "0" are false."""
    if isinstance(value, str):
        if (word := value.strip().lower()) in _FLAG_WORDS:
            return _FLAG_WORDS[word]
    elif value is None or (isinstance(value, Hashable) and value in (0, 1)):
        return bool(value)
    raise InputError(f"{option(name)} is {quoted(value)}, but must be true or false.")


def stage_from(value: Any) -> Any:
    """Spell a stage's name as the pipeline does: "My-Stage" becomes "my_stage".

    Anything but text is returned as it is, to be refused when the stage is looked up.
    """
    return value.lower().replace("-", "_") if isinstance(value, str) else value


def size_from(value: Any) -> tuple[int, int] | None:
    if value is None:
        return None
    numbers = _numbers(value, "[xX×]", "[0-9]{1,12}", int, operator.index)
    if len(numbers) != 2 or min(numbers) < 0:
        raise _refusal("size", value, "WxH, such as 1920x1080", "(width, height)")
    check_picture_size(numbers[0], numbers[1], option("size"))
    return numbers[0], numbers[1]


def region_from(value: Any) -> Box | None:
    if value is None:
        return None
    numbers = _numbers(value, "[,x]", "[0-9]{1,6}", int, operator.index)
    if len(numbers) != 4 or min(numbers) < 0:
        raise _refusal("region", value, "X,Y,W,H in pixels", "(x, y, width, height) in pixels")
    left, top, width, height = numbers
    check_picture_size(width, height, option("region"))
    return left, top, width, height


def check_inside(region: Box, size: tuple[int, int]) -> None:
    if region[0] + region[2] > size[0] or region[1] + region[3] > size[1]:
        raise InputError(
            "{} {},{},{},{} reaches outside the {}x{} picture.".format(
                option("region"), *region, *size
            )
        )


def speed_from(value: Any) -> tuple[float, float] | None:
    if value is None:
        return None
    given = [value] if isinstance(value, int | float) else value
    numbers = _numbers(given, ",", r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)", float, float)
    if len(numbers) not in (1, 2):
        raise _refusal("speed", value, "X or X,Y, such as 8 or 2.5,-1", "(across, down)")
    return numbers[0], numbers[1] if len(numbers) == 2 else 0.0


def _numbers(
    value: Any, separator: str, word: str, parse: Callable[[str], _T], convert: Callable[[Any], _T]
) -> list[_T]:
    """Empty if it is neither such text nor a sequence of numbers."""
    if isinstance(value, str):
        words = [each.strip() for each in re.split(separator, value)]
        return list(map(parse, words)) if all(re.fullmatch(word, each) for each in words) else []
    try:
        return list(map(convert, value))
    except (TypeError, ValueError):
        return []


def _refusal(name: str, value: Any, as_text: str, in_python: str) -> InputError:
    wanted = in_python if is_python() else as_text
    return InputError(f"{option(name)} is {quoted(value)}, but must be {wanted}.")
