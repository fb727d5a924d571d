"""Makes a user's code behave as a shader of one pixel, though a fragment runs it many times."""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from emulator._base.errors import InputError
from emulator._formats.glsl.names import global_names
from emulator._formats.glsl.nesting import inlined_operations, nesting_levels
from emulator._formats.glsl.preprocessor import SourceError, Token, as_text, preprocess
from emulator._formats.glsl.variables import declarations, resetting_statements
from emulator._stages.shader import UserShader
from emulator._stages.stage import Stage

_FORBIDDEN = {
    "uniform": "a stage has no uniforms; list the value under params in the profile",
    "gl_FragCoord": "use the argument `pixel`, not gl_FragCoord",
    "discard": "a stage returns a code for every pixel, and cannot discard one",
    "#": "a directive must begin its line",
    "\\": "a backslash may stand only at the end of a line",
}
_BUILT_IN_VARIABLE = re.compile(r"gl_(?!Max|Min)\w+")
_DERIVATIVE = re.compile(r"(dFdx|dFdy|fwidth)(Coarse|Fine)?")
_INTERFACE = re.compile(
    r"in|out|varying|attribute|layout|flat|smooth|noperspective|centroid|invariant"
)
# Mesa makes a loop of a `switch`.
_LOOP = re.compile(r"\b(?:for|while|switch)\b")
_MAX_LEVELS = 72
"""llvmpipe silently ignores the conditions of branches that are nested deeper than 80 levels. The
other 8 levels are left for our own code, and for what our estimate misses."""
_LARGE_OPERATIONS = 400
"""llvmpipe takes about a third of a second to compile so many, each time that a pass has them."""


@dataclass(frozen=True)
class UserCode:
    text: str
    """The file after preprocessing, with its line numbers kept. Spaces separate its tokens."""
    names: frozenset[str]
    """The functions, global variables and structs that the file declares."""
    reset: str
    """The statements that give its global variables their first values again."""
    has_loops: bool


def user_code(stage: Stage, user: UserShader) -> UserCode:
    """Preprocess a user's shader. Raise `InputError` if it uses what a stage cannot have."""
    depths = ("INPUT_BITS", stage.input.bits), ("OUTPUT_BITS", stage.output.bits)
    # The cache would take the float 1.0 for the integer 1, so a float is given without its value.
    names = [(name, None if isinstance(v, float) else v) for name, v in user.params.items()]
    names += [(name, None) for name in (*user.table_shapes, "picture_size")]
    return _prepared(user.path, user.text, depths, tuple(names))


@lru_cache(32)
def check_nesting(code: UserCode, stage_name: str, renderer: str) -> None:
    """Raise `InputError` if the branches nest so deeply that a software renderer may be wrong."""
    try:
        is_too_deep = nesting_levels(code.text.split()) > _MAX_LEVELS
    except RecursionError:
        is_too_deep = True
    if is_too_deep:
        raise InputError(
            f"stage {stage_name} has more than {_MAX_LEVELS} levels of branches, which {renderer} "
            "would run wrongly. Each `else if`, `case`, `?:` and early `return` adds a level. "
            "Look the values up in an array or a table instead, or use a GPU."
        )


@lru_cache(32)
def is_large(code: UserCode) -> bool:
    """Whether a software renderer is slow to compile the code, which has passed `check_nesting`."""
    return inlined_operations(code.text.split(), "stage") > _LARGE_OPERATIONS


@lru_cache(32)
def _prepared(
    path: Path,
    code: str,
    macros: tuple[tuple[str, int], ...],
    names: tuple[tuple[str, int | None], ...],
) -> UserCode:
    tokens, unknown = preprocess(path, code, dict(macros), dict(names))
    text = as_text(tokens)
    declared = frozenset(global_names(text))
    for token in unknown:
        if token.text in declared:
            problem = f"#if sees only macros and params, and {token.text} is neither"
            raise SourceError(path, token.line, f"{problem}; use an ordinary `if`")
    _check_needs_no_fragment(path, tokens, declared.union(dict(names)))
    reset = " ".join(resetting_statements(tokens, "StageElement"))
    return UserCode(text, declared, reset, bool(_LOOP.search(f"{text} {reset}")))


def _check_needs_no_fragment(path: Path, tokens: list[Token], own_names: frozenset[str]) -> None:
    """Refuse what belongs to a fragment, such as gl_FragCoord: ours are groups, and not pixels."""
    for token, after in zip(tokens, [*tokens[1:], Token("", 0)], strict=False):
        word = token.text
        if word in _FORBIDDEN:
            raise SourceError(path, token.line, _FORBIDDEN[word])
        if _BUILT_IN_VARIABLE.fullmatch(word):
            problem = f"a stage is a function of its arguments, and has no {word}"
            raise SourceError(path, token.line, problem)
        if _DERIVATIVE.fullmatch(word) and after.text == "(" and word not in own_names:
            problem = f"a stage has no derivatives such as {word}"
            advice = "set radius = 1, and subtract the neighbours that input_at gives"
            raise SourceError(path, token.line, f"{problem}; {advice}")
    for first, *_ in declarations(tokens):
        if _INTERFACE.fullmatch(first.text):
            problem = "a stage has no inputs or outputs but its arguments and its result"
            raise SourceError(path, first.line, f"{problem}, so nothing can be `{first.text}`")
