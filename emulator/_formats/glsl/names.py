"""Finds and renames the global names of a GLSL file, so that several files can share a program."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from emulator._base import limits
from emulator._base.errors import warn
from emulator._formats.glsl.preprocessor import SourceError
from emulator._formats.text import read_text

_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_DIRECTIVE = re.compile(r"(?m)^[ \t]*#(?:.*\\\n)*.*")
_TOKEN = re.compile(r"\.?[0-9][\w.]*|\w+|\S")  # A number with its suffix, a word, or one mark.
_TYPE = re.compile(r"void|bool|u?int|float|double|[biud]?vec[234]|d?mat[234](x[234])?")
_KEYWORDS = re.compile(
    r"const|in|out|inout|uniform|struct|if|else|for|while|do|switch|case|default|break|continue|"
    r"return|discard|true|false|precision|(low|medium|high)p|define|defined|gl_\w*"
)


def read_user_shader(path: Path) -> tuple[str, str]:
    """Return the file's text, and the same without comments but with its line numbers kept."""
    text = read_text(path, limits.STAGE_SOURCE_BYTES)
    code = without_comments(text).replace("\xa0", " ").replace("\u2212", "-")
    if found := re.search(r"/\*|[^\0-\x7f\s]", code):
        problem = f"{found[0]!r} is not ASCII, which GLSL allows only in comments"
        line = code.count("\n", 0, found.start()) + 1
        raise SourceError(path, line, "this comment never ends" if found[0] == "/*" else problem)
    lines = code.split("\n")
    for line in _comments_ending_in_a_backslash(text):
        if "".join(lines[line : line + 1]).strip(" \t\\"):
            warn(
                f"{path}:{line}: this comment ends in a backslash. The next line is read as code, "
                "as in GLSL 3.30; later versions would take it as part of the comment."
            )
    return text, code


def without_comments(text: str) -> str:
    """Replace each comment by a space. The lines that it spans are joined with backslashes."""
    return _COMMENT.sub(lambda comment: " " + "\\\n" * comment[0].count("\n"), text)


def _comments_ending_in_a_backslash(text: str) -> Iterator[int]:
    for comment in _COMMENT.finditer(text):
        if comment[0].endswith("\\"):
            yield text.count("\n", 0, comment.end()) + 1


def is_reserved(name: str) -> bool:
    return bool(_TYPE.fullmatch(name) or _KEYWORDS.fullmatch(name))


def macro_names(code: str) -> set[str]:
    return set(re.findall(r"(?m)^[ \t]*#[ \t]*define[ \t]+(\w+)", code))


def global_names(code: str) -> set[str]:
    """Return the functions, variables and structs that comment-free `code` declares."""
    tokens = ["", *_TOKEN.findall(_DIRECTIVE.sub("", code)), ""]
    names, depth = set(), 0
    for before, token, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        depth += (token in "({[") - (token in ")}]")
        follows_type = before.isidentifier() or before in ("]", ",", "}")
        is_declared = depth == 0 and follows_type and after in ("(", "=", ";", ",", "[", "{")
        if is_declared and token.isidentifier() and not is_reserved(token):
            names.add(token)
    return names


def renamed(code: str, names: Mapping[str, str]) -> str:
    """Replace the words in `names`, except where they are a swizzle or a struct's member."""
    pieces, end = [], 0
    for token in _free_words(code):
        if token[0] in names:
            pieces += [code[end : token.start()], names[token[0]]]
            end = token.end()
    return "".join([*pieces, code[end:]])


def _free_words(code: str) -> Iterator[re.Match[str]]:
    tokens = list(_TOKEN.finditer(code))
    words = ["", "", *(token[0] for token in tokens), ""]
    in_struct = False
    for index, token in enumerate(tokens, 2):
        if token[0] in "{}":
            in_struct = token[0] == "{" and "struct" in words[index - 2 : index]
        is_type = words[index - 1] in ("{", ";")
        is_member = in_struct and not is_type and words[index + 1] in (";", ",", "[")
        if words[index - 1] != "." and not is_member:
            yield token
