"""The global variables of preprocessed GLSL, and the statements that give them their first values.

Text that is not valid GLSL is passed over without complaint, since the compiler will name it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from emulator._formats.glsl.preprocessor import Token

_PRECISIONS = ("lowp", "mediump", "highp")
_NESTING = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


@dataclass(frozen=True)
class _Variable:
    name: str
    type: "str | tuple[_Variable, ...]"
    """The name of a built-in type, or the members of a struct."""
    is_array: bool
    initialiser: str


def declarations(tokens: list[Token]) -> Iterator[list[Token]]:
    """Yield each statement outside the functions, without its semicolon."""
    start = 0
    for index, depth in enumerate(_depths([token.text for token in tokens])):
        word = tokens[index].text
        if word == "{" and depth == 0 and tokens[index - 1].text == ")":
            start = len(tokens)  # A function's body begins, and nothing counts until it ends.
        elif word == "}" and depth == 0 and start > index:
            start = index + 1
        elif word == ";" and depth == 0:
            if start < index:
                yield tokens[start:index]
            start = index + 1


def resetting_statements(tokens: list[Token], counter: str) -> list[str]:
    """Return statements that give every global variable its initial value again.

    A variable without an initialiser becomes zero. Loops over arrays count with names that begin
    with `counter`.
    """
    structs: dict[str, tuple[_Variable, ...]] = {}
    statements = []
    for declaration in declarations(tokens):
        words = [token.text for token in declaration]
        is_constant = words[0] == "const"
        variables = _variables(words[is_constant:], structs)  # A constant may define a struct too.
        for each in () if is_constant or words[0] == "precision" else variables:
            assignment = f"{each.name} = {each.initialiser};"
            statements.append(assignment if each.initialiser else _zeroing(each, "", counter))
    return statements


def _variables(
    words: list[str], structs: dict[str, tuple[_Variable, ...]]
) -> tuple[_Variable, ...]:
    """Return the variables of one declaration. A struct that it defines is added to `structs`."""
    words = [word for word in words if word not in _PRECISIONS]
    if not words:
        return ()
    kind, rest = _type(words, structs)
    is_array_type = rest[:1] == ["["]  # As in `int[3] a, b`.
    variables = []
    for declarator in _split(rest[_closing(rest) + 1 :] if is_array_type else rest, ","):
        if declarator[0].isidentifier() and declarator[1:2] != ["("]:
            head, *value = _split(declarator, "=")
            initialiser = " = ".join(" ".join(each) for each in value)
            variables.append(_Variable(head[0], kind, is_array_type or "[" in head, initialiser))
    return tuple(variables)


def _type(
    words: list[str], structs: dict[str, tuple[_Variable, ...]]
) -> tuple[str | tuple[_Variable, ...], list[str]]:
    """Return the type that a declaration begins with, and the words after it."""
    if words[0] != "struct" or "{" not in words[1:3]:
        return structs.get(words[0], words[0]), words[1:]
    body = words[words.index("{") :]
    end = _closing(body)
    members = tuple(each for line in _split(body[1:end], ";") for each in _variables(line, structs))
    structs[words[1]] = members
    return members, body[end + 1 :]


def _zeroing(variable: _Variable, owner: str, counter: str) -> str:
    place, loop = owner + variable.name, ""
    if variable.is_array:
        loop = f"for (int {counter} = 0; {counter} < {place}.length(); {counter}++) "
        place += f"[{counter}]"
    if isinstance(variable.type, str):
        return f"{loop}{place} = {variable.type}(0);"
    members = (_zeroing(member, f"{place}.", f"{counter}i") for member in variable.type)
    return f"{loop}{{ {' '.join(members)} }}"


def _depths(words: list[str]) -> Iterator[int]:
    """Yield how many brackets enclose each word. A bracket does not enclose itself."""
    depth = 0
    for word in words:
        change = _NESTING.get(word, 0)
        yield min(depth, depth + change)
        depth += change


def _closing(words: list[str]) -> int:
    """Return the index at which the bracket that `words` begins with is closed."""
    return next((n for n, depth in enumerate(_depths(words)) if n and not depth), len(words))


def _split(words: list[str], mark: str) -> list[list[str]]:
    """Split at the marks that stand outside all brackets, and drop the empty parts."""
    parts: list[list[str]] = [[]]
    for word, depth in zip(words, _depths(words), strict=True):
        if word == mark and not depth:
            parts.append([])
        else:
            parts[-1].append(word)
    return [part for part in parts if part]
