"""GLSL's preprocessor, for a user's stage.

The driver's own would not know the stage's params. Running ours first also shows what the file
really declares and calls, whatever macros it uses, and leaves no macro to affect other stages.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from emulator._base.errors import InputError
from emulator._formats.glsl.conditions import ConditionError, evaluate

_TOKEN = re.compile(
    r"0[xX]\w*|\.?[0-9](?:[eE][+-]|[\w.])*|\w+|<<=?|>>=?|\+\+|--|&&|\|\||\^\^|##|[-+*/%&|^<>=!]=|\S"
)
_LOGICAL_LINE = re.compile(r"(?:.*\\[ \t]*\n)*.*\n")
_CONTINUATION = re.compile(r"\\[ \t]*\n")
_DEFINITION = re.compile(r"\s*#\s*define\s+([A-Za-z_]\w*)(?:\(([\w\s,]*)\)|(?![\w(]))")
_EXTENSION = re.compile(r"GL_[A-Z0-9]+_\w*[a-z]\w*")
_PREDEFINED = {
    "__VERSION__": 330,
    "__FILE__": 0,
    "__LINE__": 0,  # It is replaced by the number of its line.
    "GL_core_profile": 1,
    "GL_FRAGMENT_PRECISION_HIGH": 1,
}
_NO_EXTENSIONS = "a stage is plain GLSL 3.30, and has no extensions"
_REFUSED = {
    "include": "a stage is one file, and cannot include another",
    "extension": _NO_EXTENSIONS,
}
_IGNORED = ("", "version", "pragma", "line")
_MAX_EXPANDED_TOKENS = 1 << 20


class Token(NamedTuple):
    text: str
    line: int
    made_by: frozenset[str] = frozenset()
    """The macros whose expansion produced this token. None of them is expanded in it again."""


class SourceError(InputError):
    def __init__(self, path: Path, line: int, problem: str) -> None:
        super().__init__(f"{path}:{line}: {problem}.")


class Preprocessed(NamedTuple):
    tokens: list[Token]
    unknown: list[Token]
    """The names that a condition took as 0 because they are neither macros nor params."""


def preprocess(
    path: Path, code: str, macros: Mapping[str, int], names: Mapping[str, float | None]
) -> Preprocessed:
    """Carry out the directives of `code`, which has no comments, and expand its macros.

    `macros` are defined before the first line. `names` count as defined too, but are replaced by
    their values only in conditions. One whose value is not an integer is refused there.
    """
    return _Preprocessor(path, macros, names).run(code)


def as_text(tokens: list[Token]) -> str:
    """Return the tokens as source code, each on the line that it came from."""
    pieces, line = [], 1
    for token in tokens:
        pieces += ["\n" * (token.line - line) or " ", token.text]
        line = max(line, token.line)
    return "".join(pieces)


class _Macro(NamedTuple):
    parameters: tuple[str, ...] | None
    """The parameters' names, or None for a macro that is used without parentheses."""
    body: tuple[str, ...]


@dataclass
class _Conditional:
    """An `#if` whose `#endif` is still to come."""

    line: int
    is_active: bool = False
    is_decided: bool = False
    """Whether no later branch can be taken."""
    has_else: bool = False


class _Preprocessor:
    def __init__(
        self, path: Path, macros: Mapping[str, int], names: Mapping[str, float | None]
    ) -> None:
        self._path, self._names = path, dict(names)
        self._macros = {
            name: _Macro(None, (str(value),)) for name, value in {**_PREDEFINED, **macros}.items()
        }
        self._open: list[_Conditional] = []
        self._unknown: list[Token] = []
        self._line = 1
        """The line that an error is blamed on."""
        self._expanded_tokens = 0

    def run(self, code: str) -> Preprocessed:
        try:
            tokens = list(self._tokens(code))
        except RecursionError:
            raise self._error("its macros or parentheses are nested too deeply") from None
        if self._open:
            raise SourceError(self._path, self._open[-1].line, "this #if has no #endif")
        return Preprocessed(tokens, self._unknown)

    def _tokens(self, code: str) -> Iterator[Token]:
        waiting: list[Token] = []  # A macro's arguments may go on over several lines.
        for text, tokens in _logical_lines(code):
            is_active = not self._open or self._open[-1].is_active
            if tokens[0].text != "#":
                waiting += tokens if is_active else []
                continue
            directive = tokens[1].text if tokens[1:] else ""
            if directive in ("define", "undef"):
                yield from self._expand(waiting)
                waiting = []
            self._line = tokens[0].line
            if directive in ("if", "ifdef", "ifndef"):
                self._open.append(_Conditional(self._line, is_decided=not is_active))
            if directive in ("if", "ifdef", "ifndef", "elif", "else", "endif"):
                self._branch(directive, tokens[2:])
            elif is_active:
                self._obey(directive, text, tokens[2:])
        yield from self._expand(waiting)

    def _branch(self, directive: str, rest: list[Token]) -> None:
        if not self._open:
            raise self._error(f"this #{directive} has no #if")
        if directive == "endif":
            self._open.pop()
            return
        block = self._open[-1]
        if block.has_else:
            raise self._error(f"this #{directive} comes after the #else")
        block.has_else = directive == "else"
        if block.has_else and rest:
            raise self._error(
                "nothing may follow #else on its line; a further condition needs #elif"
            )
        block.is_active = not block.is_decided and self._holds(directive, rest)
        block.is_decided |= block.is_active

    def _holds(self, directive: str, rest: list[Token]) -> bool:
        if directive == "else":
            return True
        if directive in ("ifdef", "ifndef"):
            return self._is_defined(self._one_name(directive, rest)) == (directive == "ifdef")
        try:
            return bool(evaluate(map(self._number, self._expand(rest, in_condition=True))))
        except ConditionError as error:
            raise self._error(str(error)) from None

    def _is_defined(self, name: str) -> bool:
        if _EXTENSION.fullmatch(name):  # Each driver would give its own answer.
            raise self._error(f"{_NO_EXTENSIONS} such as {name}")
        return name in self._macros or name in self._names

    def _number(self, token: Token) -> str:
        """Return what a token of a condition counts as, once macros have been expanded."""
        if not token.text.isidentifier():
            return token.text
        if not self._is_defined(token.text):
            self._unknown.append(token)
        if not isinstance(value := self._names.get(token.text, 0), int):
            raise self._error(
                f"#if takes only integers, and {token.text} is not one; use an ordinary `if`"
            )
        return str(value)

    def _obey(self, directive: str, text: str, rest: list[Token]) -> None:
        if directive == "define":
            self._define(text)
        elif directive == "undef":
            name = self._one_name(directive, rest)
            self._macros.pop(name, None)
            self._names.pop(name, None)
        elif directive == "error":
            raise self._error(text.strip().rstrip("."))
        elif directive not in _IGNORED:
            raise self._error(_REFUSED.get(directive, f"GLSL has no directive #{directive}"))

    def _define(self, text: str) -> None:
        if not (head := _DEFINITION.match(text)):
            raise self._error("#define needs a name, and any parameters must be plain names")
        parameters = None if head[2] is None else tuple(re.findall(r"\w+", head[2]))
        macro = _Macro(parameters, tuple(_TOKEN.findall(text, head.end())))
        if "##" in macro.body[:1] + macro.body[-1:]:
            raise self._error("## needs something on both sides")
        if self._macros.setdefault(head[1], macro) != macro:
            raise self._error(f"the macro {head[1]} is already defined as something else")

    def _one_name(self, directive: str, rest: list[Token]) -> str:
        if len(rest) != 1 or not rest[0].text.isidentifier():
            raise self._error(f"#{directive} takes one name")
        return rest[0].text

    def _expand(self, tokens: list[Token], in_condition: bool = False) -> list[Token]:
        done, ahead = [], tokens[::-1]  # The next token is last.
        while ahead:
            token = ahead.pop()
            macro = None if token.text in token.made_by else self._macros.get(token.text)
            is_called = bool(ahead) and ahead[-1].text == "("
            self._line = token.line
            if in_condition and token.text == "defined":
                operand = self._arguments(token, ahead, 1)[0] if is_called else _pop_one(ahead)
                is_defined = self._is_defined(self._one_name("if defined", operand))
                done.append(Token(str(int(is_defined)), token.line))
            elif token.text == "__LINE__":
                done.append(Token(str(token.line), token.line))
            elif macro and (macro.parameters is None or is_called):
                ahead += reversed(self._replacement(token, macro, ahead, in_condition))
            else:
                done.append(token)
        return done

    def _replacement(
        self, name: Token, macro: _Macro, ahead: list[Token], in_condition: bool
    ) -> list[Token]:
        """Return the macro's body with its arguments filled in. They are taken from `ahead`."""
        arguments, made_by = {}, name.made_by | {name.text}
        if macro.parameters is not None:
            given = self._arguments(name, ahead, len(macro.parameters))
            arguments = dict(zip(macro.parameters, given, strict=False))
        result: list[Token] = []
        left: list[Token] = []  # What a `##` that follows would paste onto.
        padded = ("", *macro.body, "")
        for before, word, after in zip(padded, padded[1:], padded[2:], strict=False):
            if word == "##":
                continue
            tokens = arguments.get(word, [Token(word, name.line)])
            if word in arguments and "##" not in (before, after):
                tokens = self._expand(tokens, in_condition)
            if before == "##" and left:
                joint = result.pop().text + "".join(each.text for each in tokens[:1])
                tokens = [Token(each, name.line) for each in _TOKEN.findall(joint)] + tokens[1:]
            result += (left := tokens)
            self._expanded_tokens += len(tokens)
            if self._expanded_tokens > _MAX_EXPANDED_TOKENS:
                raise self._error(f"its macros expand to over {_MAX_EXPANDED_TOKENS:,} tokens")
        return [Token(each.text, name.line, each.made_by | made_by) for each in result]

    def _arguments(self, name: Token, ahead: list[Token], count: int) -> list[list[Token]]:
        """Take a list in parentheses from `ahead`, and split it at its own commas."""
        arguments: list[list[Token]] = [[]]
        depth = 1
        ahead.pop()
        while ahead:
            token = ahead.pop()
            depth += (token.text == "(") - (token.text == ")")
            if not depth:
                break
            if depth == 1 and token.text == ",":
                arguments.append([])
            else:
                arguments[-1].append(token)
        if depth:
            raise self._error(f"the parenthesis after {name.text} is never closed")
        if len(arguments) != count and (count or arguments != [[]]):
            raise self._error(f"{name.text} is given {len(arguments)} arguments, but takes {count}")
        return arguments

    def _error(self, problem: str) -> SourceError:
        return SourceError(self._path, self._line, problem)


def _pop_one(ahead: list[Token]) -> list[Token]:
    return [ahead.pop()] if ahead else []


def _logical_lines(code: str) -> Iterator[tuple[str, list[Token]]]:
    """Yield the text and tokens of each line that has any. A final backslash continues a line."""
    number = 1
    for line in _LOGICAL_LINE.findall(code + "\n"):
        pieces = _CONTINUATION.split(line)
        text, ends = "".join(pieces), list(accumulate(map(len, pieces)))
        tokens = [
            Token(word[0], number + bisect_right(ends, word.start()))
            for word in _TOKEN.finditer(text)
        ]
        if tokens:
            yield text, tokens
        number += len(pieces)
