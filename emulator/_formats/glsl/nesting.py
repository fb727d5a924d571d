"""Estimates how large preprocessed GLSL is once it has been compiled, and how deeply it nests.

Both are more than they look. A compiler inlines every call, and it puts all that follows a
conditional `return`, `break` or `continue` into the other branch. So a `switch` of 100 cases, or a
chain of 100 `else if` or `?:`, is 100 levels deep.
"""

from collections import defaultdict, deque
from itertools import pairwise
from typing import NamedTuple

_UNROLLED_LEVELS = 36
"""A short loop that can be left early is unrolled into up to 32 levels, and has a few itself."""

_OPERATORS = frozenset("([+-*/%&|^<>?")
_FETCH_OPERATIONS = 10
"""What a call such as `input_at` counts as. It clamps a place, fetches a texel and unpacks it."""


class _Shape(NamedTuple):
    """How deeply a statement nests, and how many jumps lead out of it."""

    levels: int
    breaks: int = 0
    """How many `break` and `continue` statements lead out of it."""
    returns: int = 0


def nesting_levels(words: list[str]) -> int:
    """Return the deepest level in any function, or in the initialiser of any global variable.

    It is 0 if a bracket or a statement never ends, which the compiler will report.
    """
    try:
        return _Program(words).deepest_level()
    except IndexError:
        return 0


def inlined_operations(words: list[str], function: str) -> int:
    """Return roughly how many operations a function has, with those of all that it calls.

    It is 0 if a bracket never ends, which the compiler will report.
    """
    try:
        return _Program(words).operations_of(function)
    except IndexError:
        return 0


class _Program:
    def __init__(self, words: list[str]) -> None:
        self._bodies: dict[str, list[list[str]]] = defaultdict(list)
        """The definitions of each function, of which overloading allows several."""
        self._levels: dict[str, int] = {}
        self._operations: dict[str, int] = {}
        self._outside: list[str] = []
        """The words that stand outside the functions' bodies."""
        rest, name = deque(words), ""
        while rest:
            word = rest.popleft()
            if word == "(":
                name = self._outside[-1]
                self._outside += ["(", *_take_through(rest, ")"), ")"]
            elif word == "{" and self._outside[-1] == ")":
                self._bodies[name].append(["{", *_take_through(rest, "}"), "}"])
            else:
                self._outside.append(word)

    def deepest_level(self) -> int:
        """Return the deepest level. Every function counts, as its heading looks like a call."""
        return self._expression(self._outside)

    def operations_of(self, name: str) -> int:
        if name not in self._bodies:
            return _FETCH_OPERATIONS if name.endswith("_at") else 0
        if name not in self._operations:
            self._operations[name] = 0
            for body in self._bodies[name]:  # An overload may call an earlier one.
                called = (self.operations_of(a) for a, b in pairwise(body) if b == "(")
                total = sum(called) + sum(word[0] in _OPERATORS for word in body)
                self._operations[name] = max(total, self._operations[name])
        return self._operations[name]

    def _levels_of(self, name: str) -> int:
        if name not in self._levels:
            self._levels[name] = 0
            for body in self._bodies.get(name, ()):  # An overload may call an earlier one.
                self._levels[name] = max(self._statement(deque(body)).levels, self._levels[name])
        return self._levels[name]

    def _statement(self, rest: deque[str]) -> _Shape:
        if rest[0] in ("case", "default"):
            _take_through(rest, ":")
            return _Shape(0)
        if rest[0] in ("{", "if", "for", "while", "do", "switch"):
            return self._compound(rest.popleft(), rest)
        first, levels = rest[0], self._expression(_take_through(rest, ";"))
        return _Shape(levels, int(first in ("break", "continue")), int(first == "return"))

    def _compound(self, keyword: str, rest: deque[str]) -> _Shape:
        if keyword == "{":
            return self._block(rest)
        if keyword == "do":
            body = self._statement(rest)
            head = self._expression(_take_through(rest, ";"))
        else:
            rest.popleft()
            head = self._expression(_take_through(rest, ")"))
            body = self._statement(rest)
        if keyword == "if":
            other = _Shape(0)
            if rest[0] == "else":
                rest.popleft()
                other = self._statement(rest)
            levels = max(head, body.levels + 1, other.levels + 1)
            return _Shape(levels, body.breaks + other.breaks, body.returns + other.returns)
        may_unroll = keyword != "switch" and (body.breaks or body.returns)
        levels = max(head + 1, body.levels + 1, _UNROLLED_LEVELS if may_unroll else 0)
        return _Shape(levels, 0, min(body.returns, 1))

    def _block(self, rest: deque[str]) -> _Shape:
        levels = breaks = returns = 0
        while rest[0] != "}":
            each = self._statement(rest)
            levels = max(levels, breaks + returns + each.levels)
            breaks, returns = breaks + each.breaks, returns + each.returns
        rest.popleft()
        return _Shape(levels, breaks, returns)

    def _expression(self, words: list[str]) -> int:
        deepest, questions = 0, [0]  # The `?` so far, within each open bracket.
        for before, word in zip(["", *words], words, strict=False):
            if word == "(":
                deepest = max(deepest, sum(questions) + self._levels_of(before))
                questions.append(0)
            elif word == ")":
                questions.pop()
            elif word in (",", ";"):
                questions[-1] = 0
            elif word == "?":
                questions[-1] += 1
                deepest = max(deepest, sum(questions))
        return deepest


def _take_through(rest: deque[str], end: str) -> list[str]:
    """Remove the words up to the first `end` outside brackets, and return them without it."""
    taken, depth = [], 0
    while (word := rest.popleft()) != end or depth:
        depth += (word in ("(", "{")) - (word in (")", "}"))
        taken.append(word)
    return taken
