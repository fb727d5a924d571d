"""What the heading of a column says: its role, its channel, its unit and its radix."""

import re
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache
from string import ascii_lowercase

from emulator._formats.tables.cells import FOOT_LAMBERTS, NITS, unit_named, unit_within


class Role(Enum):
    """What a column holds. Each member's value lists the words that suggest it.

    A heading that has words of several roles gets the role that is listed first.
    """

    OTHER = (
        "cct tcp temp temperature colortemp kelvin delta deltae duv du dv dx dy error err diff "
        "difference deviation std stdev time timestamp date flicker ratio lab lstar"
    )
    LUMINANCE = (
        "l lv lum luma luminance brightness light intensity transmittance transmission nit nits "
        "cd luminanz leuchtdichte helligkeit 亮度 輝度 휘도"
    )
    X = "x"
    Y = "y"
    Z = "z"
    OUTPUT = "out output outputs dout vout dst after ausgang sortie 输出 出力 출력"
    INPUT = "in input inputs din vin src source before eingang entrée 输入 入力 입력"
    LEVEL = (
        "gray grey grays greys grayscale greyscale graylevel greylevel gl level levels drive "
        "stimulus signal ire tone shade grau graustufe 灰阶 灰階 階調 계조"
    )
    INDEX = "index idx i n no nr num number id patch sample measure step row entry addr address"
    CODE = "code codes cv dac ddl rgb v"
    VALUE = "value values val lut data gamma corrected result"


_ROLE_OF = {word: role for role in Role for word in role.value.split()}
CHANNEL_WORDS = {
    "R": "r red rot rouge rojo 红 紅 赤",
    "G": "g green grn grün gr\ufffdn gruen vert verde 绿 綠 緑",
    "B": "b blue blu blau bleu azul 蓝 藍 青",
    "W": "w white weiß weiss blanc blanco 白",
}
_CHANNEL_OF = {word: name for name, words in CHANNEL_WORDS.items() for word in words.split()}
_TARGET = {"target", "tgt", "ideal", "expected", "desired", "reference", "ref", "nominal", "spec"}
_MEASURED = {"measured", "meas", "measurement", "actual", "reading", "run", "trial"}
_RELATIVE = {"normalized", "normalised", "norm", "relative", "rel", "max", "ymax", "lmax"}
_RADIXES = {"hex": 16, "hexadecimal": 16, "binary": 2, "dec": 10, "decimal": 10}
_KNOWN = {*_ROLE_OF, *_CHANNEL_OF, *_TARGET, *_MEASURED, *_RELATIVE, *_RADIXES}
# A channel run together with another word, as in lutb, Rout or Yr.
_PARTS = "lut|gamma|output|input|out|in|value|val|code|data|lum|lv|[lxyz]"
_COMPOUND = re.compile(rf"({_PARTS})(red|green|blue|[rgbw])|(red|green|blue|[rgbw])({_PARTS})")
# The three channels with nothing between them: BGR, {B, G, R} or "blue green red".
_ORDER = re.compile(r"\b" + r"[ \t,;/|]*".join([r"(red|green|blue|[rgb])"] * 3) + r"\b")
_ORDER_WORDS = {"order", "format", "layout", "column", "columns", "channel", "channels", "packed"}
_ORDER_WORDS |= {"word", "words", "each", "line", "is", "are", "as", "bit", "bits", *_ROLE_OF}
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")


@dataclass(frozen=True)
class Heading:
    text: str = ""
    role: Role | None = None
    channel: str = ""
    """One of "R", "G", "B" and "W", or "" if the heading names no single channel."""
    unit: str = ""
    radix: int | None = None
    is_target: bool = False
    is_measured: bool = False
    is_relative: bool = False

    @property
    def is_known(self) -> bool:
        """Whether anything in the heading was understood."""
        said = (self.role, self.channel, self.unit, self.radix, self.is_target, self.is_measured)
        return any(said) or self.is_relative


@lru_cache(maxsize=1024)
def read_heading(text: str) -> Heading:
    words, unit = _words(text), unit_within(text)
    channels = {_CHANNEL_OF[word] for word in words if word in _CHANNEL_OF}
    return Heading(
        text,
        _role(text, unit),
        channels.pop() if len(channels) == 1 else "",
        unit,
        next((_RADIXES[word] for word in words if word in _RADIXES), None),
        is_target=not _TARGET.isdisjoint(words),
        is_measured=not _MEASURED.isdisjoint(words),
        is_relative=not _RELATIVE.isdisjoint(words),
    )


def read_headings(texts: list[str]) -> list[Heading]:
    """Interpret a row of headings together, since a single letter depends on its neighbours.

    For example, B is blue in L,R,G,B, a CIELAB axis in L,a,b, and only a label in a,b,c.
    """
    headings = [read_heading(text) for text in texts]
    lowered = [text.lower() for text in texts]
    if len(texts) > 1 and lowered == list(ascii_lowercase[: len(texts)]):
        return [Heading(text) for text in texts]
    if lowered in (list("lrgb"), list("lrgbw")):
        headings[0] = replace(headings[0], role=Role.LEVEL)
    for group in (["l", "a", "b"], ["u", "v"]):
        for start in range(len(texts) if len(texts) > 2 else 0):
            if lowered[start : start + len(group)] == group:
                for index in range(start, start + len(group)):
                    headings[index] = replace(headings[index], role=Role.OTHER, channel="")
    if not any(heading.channel for heading in headings):
        for channel, index in zip("RGB", _channel_siblings(lowered), strict=False):
            headings[index] = replace(headings[index], channel=channel)
    return headings


def channel_order(text: str) -> tuple[str, bool]:
    """Find a channel order such as BGR in a comment or title.

    Return the order, or "" if there is none, and whether the text says nothing but that.
    """
    text = text[:200].lower()
    for found in _ORDER.finditer(text):
        order = "".join(name[0] for name in found.groups()).upper()
        if len(set(order)) == 3:
            return order, _ORDER_WORDS.issuperset(_words(text.replace(found[0], " ", 1)))
    return "", False


def _channel_siblings(texts: list[str]) -> list[int]:
    """Return the indices of three headings that differ only by r, g and b, such as "rcurve"."""
    places = {text: index for index, text in enumerate(texts) if len(text) < 100}
    for text in places:
        for names in (("red", "green", "blue"), ("r", "g", "b")):
            for found in re.finditer(names[0], text):
                siblings = [text[: found.start()] + name + text[found.end() :] for name in names]
                if all(sibling in places for sibling in siblings):
                    return [places[sibling] for sibling in siblings]
    return []


def is_only_heading(text: str) -> bool:
    """Tell whether every word is one that headings use, so that `text` is no title or remark."""
    words = _words(_BRACKETS.sub(" ", text))
    return _KNOWN.issuperset(words) if words else False


def is_only_unit(text: str) -> bool:
    return bool(_BRACKETS.fullmatch(text) or unit_named(text) or text == "-")


def _role(text: str, unit: str) -> Role | None:
    if text == "#" or text.lower().startswith("unnamed"):  # pandas calls an index "Unnamed: 0".
        return Role.INDEX
    if re.search(r"(?i)\b[lab]\*|\b[uv]['′]|[Δ∆]|(?:^de|(?-i:\bdE))(?![a-z])", text):  # L*, u', dE
        return Role.OTHER
    # What stands in brackets only counts if the rest says nothing: "output (level)".
    for part in (_BRACKETS.sub(" ", text), text):
        words = _words(part)
        if "in" in words[1:-1] or (unit and "in" in words[1:]):  # "Value in %" is no input.
            words.remove("in")
        found = {_ROLE_OF.get(word) for word in words}
        role = next((role for role in Role if role in found), None)
        if unit in (NITS, FOOT_LAMBERTS) and role not in (Role.OTHER, Role.X, Role.Y, Role.Z):
            return Role.LUMINANCE
        if role:
            return role
    return None


def _words(text: str) -> list[str]:
    """Split a heading into lower-case words: "lutRed" and "lut_red" both give "lut" and "red"."""
    words: list[str] = []
    # U+FFFD replaces a letter of a legacy code page, so it counts as part of a word.
    for run in re.findall(r"(?:[^\W\d_]|\ufffd)+", text[:200].replace("0x", " hex ")):
        whole = run.lower() in _KNOWN
        for word in [run] if whole else re.split(r"(?<=[a-z])(?=[A-Z])", run):  # camelCase
            compound = _COMPOUND.fullmatch(word.lower())
            words += filter(None, compound.groups()) if compound else [word.lower()]
    return words
