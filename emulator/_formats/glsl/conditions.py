"""The integer arithmetic of `#if` and `#elif`, once every name has been replaced by a number."""

import operator
import re
from collections import deque
from collections.abc import Callable, Iterable

_WORD_BITS = 64
"""C's preprocessor computes in integers of this width, and so does Mesa's."""
_INTEGER = re.compile(r"(?:(?P<hex>0[xX][0-9a-fA-F]+)|(?P<octal>0[0-7]*)|-?[1-9][0-9]{0,19})[uU]?")


class ConditionError(ValueError):
    """A condition cannot be evaluated. The message says why."""


def _quotient(left: int, right: int) -> int:
    """Divide as C does, rounding towards zero."""
    if not right:
        raise ConditionError("this condition divides by zero")
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


def _shift_count(count: int) -> int:
    if not 0 <= count < _WORD_BITS:
        raise ConditionError(f"this condition shifts by {count} bits")
    return count


_UNARY: dict[str, Callable[[int], int]] = {
    "+": operator.pos,
    "-": operator.neg,
    "~": operator.invert,
    "!": operator.not_,
}
_BINARY: list[dict[str, Callable[[int, int], int]]] = [
    {"||": lambda a, b: bool(a or b)},
    {"&&": lambda a, b: bool(a and b)},
    {"|": operator.or_},
    {"^": operator.xor},
    {"&": operator.and_},
    {"==": operator.eq, "!=": operator.ne},
    {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge},
    {"<<": lambda a, b: a << _shift_count(b), ">>": lambda a, b: a >> _shift_count(b)},
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": _quotient, "%": lambda a, b: a - b * _quotient(a, b)},
]
"""The binary operators by precedence, from the lowest to the highest."""


def evaluate(words: Iterable[str]) -> int:
    rest = deque(words)
    value = _expression(rest, 0, is_needed=True)
    if rest:
        raise _unexpected(rest[0])
    return value


def _expression(rest: deque[str], level: int, is_needed: bool) -> int:
    """Evaluate the operators of this precedence level and above.

    A part that is not needed, such as the right side of `0 && 1 / 0`, is read but not computed.
    """
    if level == len(_BINARY):
        return _operand(rest, is_needed)
    left = _expression(rest, level + 1, is_needed)
    while rest and rest[0] in _BINARY[level]:
        mark = rest.popleft()
        is_decided = (mark == "&&" and not left) or (mark == "||" and bool(left))
        right = _expression(rest, level + 1, is_needed and not is_decided)
        left = _wrapped(_BINARY[level][mark](left, right)) if is_needed else 0
    return left


def _operand(rest: deque[str], is_needed: bool) -> int:
    if not rest:
        raise ConditionError("this condition is incomplete")
    word = rest.popleft()
    if word in _UNARY:
        return _wrapped(_UNARY[word](_operand(rest, is_needed)))
    if word == "(":
        value = _expression(rest, 0, is_needed)
        if not rest or rest.popleft() != ")":
            raise ConditionError("this condition lacks a closing parenthesis")
        return value
    if not (number := _INTEGER.fullmatch(word)):
        raise _unexpected(word)
    return _wrapped(int(word.rstrip("uU"), 16 if number["hex"] else 8 if number["octal"] else 10))


def _wrapped(value: int) -> int:
    half = 1 << (_WORD_BITS - 1)
    return (value + half) % (2 * half) - half


def _unexpected(word: str) -> ConditionError:
    return ConditionError(
        f"`{word}` cannot stand here: a condition takes only integers and the operators on them"
    )
