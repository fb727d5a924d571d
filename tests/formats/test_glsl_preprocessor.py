"""The preprocessor for users' shaders, held to known results and to C's preprocessor."""

import random
from pathlib import Path

import pytest

from emulator import InputError
from emulator._formats.glsl.names import without_comments
from emulator._formats.glsl.preprocessor import as_text, preprocess
from tests.support.uniforms import preprocessed


def expanded(code, **names):
    return as_text(preprocess(Path("a.glsl"), without_comments(code), {"BITS": 8}, names).tokens)


def words(code, **names):
    return " ".join(expanded(code, **names).split())


@pytest.mark.parametrize(
    ("code", "result"),
    [
        ("a<<=1e-3+0xE+.5f- -b--", "a <<= 1e-3 + 0xE + .5f - - b --"),
        ("#define A B A\n#define B A\nA", "A A"),
        ("#define F(a, b) b a\nF((1, 2),\n F(3, 4)) F", "4 3 ( 1 , 2 ) F"),
        ("#define F (a) a\nF", "( a ) a"),
        ("#define F() G\n#define G(a) a a\nF()(1)", "1 1"),
        ("#define J(a, b) a##b\n#define K(a, b) J(a, b)\nJ(x, BITS) K(x, BITS)", "xBITS x8"),
        ("#define J(a, b, c) - a ## b ## c\nJ(, x, ) J(, , y) J(x, , y)", "- x - y - xy"),
        ("#define A 1\nA\n#undef A\nA\n#define A 2\n#define A 2\nA", "1 A 2"),
        ("#define A 1 \\\n + /* one\ntwo */ 2 \\ \n+ 3\nA fo\\\nr", "1 + 2 + 3 for"),
        ("#version 450\n#pragma optimize(off)\n#\n__VERSION__ __LINE__", "330 4"),
        ("#ifdef GL_ES\n#extension x : enable\n#if 1 / 0\n#else\nno\n#endif\n#endif", ""),
        ("#if 0\na\n#elif 1\nb\n#elif 1 / 0\nc\n#else\nd\n#endif", "b"),
        ("#if defined N && 8 / N || 010 == 0x8u\nyes\n#endif", "yes"),
        ("#if -7 / 2 == -3 && -7 % 2 == -1 && !UNKNOWN\nyes\n#endif", "yes"),
    ],
)
def test_known_results(code, result):
    assert words(code) == result


def test_a_param_is_a_number_in_conditions_and_a_name_elsewhere():
    code = "#define M (1 -mode)\n#define HAS defined(gain)\n#if M == 3 && HAS\nM\n#endif"
    assert words(code, mode=-2, gain=None) == "( 1 - mode )"
    assert words(code, mode=2, gain=None) == words(code, mode=-2) == ""


def test_every_token_stays_on_its_line():
    code = "#define F(a) \\\n a\n/* one\ntwo */ x \\\ny\nF(\n1) z"
    assert [line.strip() for line in expanded(code).split("\n")] == [*[""] * 3, *"xy1z"]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("#if 1\n#if 1\n#endif", "1: this #if has no #endif"),
        ("\n#endif", "2: this #endif has no #if"),
        ("#if 1\n#else\n#elif 1\n#endif", "3: this #elif comes after the #else"),
        ("#if 0\n#else if 1\n#endif", "2: nothing may follow #else"),
        ("#if 1 +\n#endif", "1: this condition is incomplete"),
        ("#if (1\n#endif", "1: this condition lacks a closing"),
        ("#if 1.5\n#endif", "1: `1.5` cannot stand here"),
        ("#if 1 2\n#endif", "1: `2` cannot stand here"),
        ("#if 1 % 0\n#endif", "1: this condition divides by zero"),
        ("#if 1 << 9999999999\n#endif", "1: this condition shifts by"),
        ("#if defined\n#endif", "1: #if defined takes one name"),
        ("#define\n", "1: #define needs a name"),
        ("#define BITS 9", "1: the macro BITS is already defined"),
        ("#define A ## b", "1: ## needs something"),
        ("#define F(a) a\n\nF(1, 2)", "3: F is given 2 arguments, but takes 1"),
        ("#define F(a) a\nF(1\n", "2: the parenthesis after F is never closed"),
        ("#error too deep", "1: #error too deep"),
        ("#defin A", "1: GLSL has no directive #defin"),
        (f"#if {'(' * 999}\n#endif", "1: its macros or parentheses are nested too deeply"),
        (f"#define F(a) {'a ' * 200}\nF(F(F(F(1))))", "2: its macros expand to over"),
    ],
    ids=range(20),
)
def test_a_mistake_is_named_with_its_line(code, message):
    with pytest.raises(InputError) as refusal:
        expanded(code)
    assert f"a.glsl:{message}" in str(refusal.value)


@pytest.mark.linux
def test_random_conditions_and_macros_agree_with_the_c_preprocessor():
    pick = random.Random(0).choice
    operators = ["||", "&&", "|", "^", "&", "==", "!=", "<", ">", "<=", ">=", "+", "-", "*"]

    def expression(depth):
        if not depth:
            return pick(["0", "1", "7", "0x1F", "017", "A", "B", "UNKNOWN"])
        a, b = expression(depth - 1), expression(pick(range(depth)))
        forms = [f"{a} {pick(operators)} {b}"] * 4 + [f"({a})", f"{pick('+-~!')} {a}"]
        return pick([*forms, f"F({a}, {b})", f"{a} {pick('/%')} 3", f"({a} {pick('<>') * 2} 2)"])

    code = "#define A 2 + B\n#define B 3 - A\n#define F(x, y) y * (x) - A\n"
    for each in (expression(4) for _ in range(300)):
        code += f"#if ({each}) & 1\nodd\n#elif ({each}) > 2\nhigh\n#else\n{each}\n#endif\n"
    assert words(code) == words(preprocessed(code))
