"""Text cut into numbers, names and signs, whichever way they were typed."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple

from ..base import Message, ScenarioError, quoted
from .labels import without_labels
from .spelling import LONGEST_NAME, NAME, in_ascii
from .textbook import respelled
from .tree import DRAWS, SHARED

KEY = "equations"
WITH_TWO_ARGUMENTS = ("min", "max", "pow")
# A model may have these as names. Each is a function only where it touches a bracket and has no
# equation.
SOFT_FUNCTIONS = {name: name for name in ("sign", "floor", "mod", "asin", "acos")}
SOFT_FUNCTIONS |= {"arcsin": "asin", "arccos": "acos"} | {name: name for name in (*DRAWS, SHARED)}
CLOSING = {"(": ")", "[": "]", "{": "}"}
WITHOUT_TIME = Message(
    "Write x' = r x or x(t + 1) = r x(t) for the next generation, or dx/dt = r x for a flow"
)

_SIGNS = {
    **{sign: sign for sign in "+-*/^=',|√()[]{}:<>"},
    **dict.fromkeys(("->", "→"), "->"),
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("×·⋅∙∗•", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("’‘′´`", "'"),
    "**": "^",
    "ˆ": "^",
}
_EXPONENT = "(?:[eE][-+−]?[0-9]+)?"
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+){_EXPONENT})|(?P<name>{NAME})|(?P<end>[;\n\r])"
    r"|(?P<raised>⁻?[⁰¹²³⁴-⁹]+)|(?P<blank>[^\S\n\r]+|[\u200b\ufeff]|#[^\n\r\ud800-\udfff]*)"
    r"|(?P<sign>\*\*|->|.)"
)
_STATEMENT_END = re.compile("#[^\n\r]*|[;\n\r]")
_LINE_END = re.compile(r"\r\n|[\n\r]")
_WITH_COMMA = re.compile(f"[0-9]+,[0-9]+{_EXPONENT}")
_THOUSANDS = re.compile("[1-9][0-9]{0,2},[0-9]{3}")
_TIME_SUBSCRIPT = re.compile(r"_[({] *[tnki] *[-+−)]|[ₜₙ]")


class Token(NamedTuple):
    """`text` is in plain ASCII but for √, and `position` is its index in what was typed."""

    kind: Literal["number", "name", "function", "sign", "end"]
    text: str
    position: int


def line_at(text: str, position: int) -> int:
    return len(_LINE_END.split(text[:position]))


def mistake(text: str, position: int, cause: str) -> ScenarioError:
    """An error that points at `text[position]`."""
    lines = _LINE_END.split(text[:position])
    line, column = len(lines), len(lines[-1]) + 1
    message = Message(
        "Line {line}, column {column}: {cause}.", line=line, column=column, cause=cause
    )
    return ScenarioError(message, KEY, position)


def _meaningless(text: str, position: int) -> Message:
    """About a character that is no sign, with what to write in its place."""
    sign = quoted(text[position])
    if _TIME_SUBSCRIPT.match(text, position):
        return Message("{sign} has no meaning here. {advice}", sign=sign, advice=WITHOUT_TIME)
    if text[position] in "\\$":
        return Message(
            "{sign} has no meaning here: write plain text in place of LaTeX, as in dN/dt = lambda "
            "N (1 - N/K)",
            sign=sign,
        )
    if text[position].isalpha():
        return Message(
            "{sign} has no meaning here: write names in plain Latin or Greek letters", sign=sign
        )
    return Message("{sign} has no meaning here", sign=sign)


def _with_equations(text: str) -> set[str]:
    """Those of the SOFT_FUNCTIONS that are the left side of an equation."""
    soft, statements = "|".join(SOFT_FUNCTIONS), _STATEMENT_END.split(text)
    left = re.compile(rf"\W*(?:({soft})|d\W*({soft})\W+d\W*t)\W*=")
    return {match[1] or match[2] for match in map(left.match, statements) if match}


def _with_several_arguments(text: str) -> set[str]:
    """The shorthands that are defined as f(x, y) = …, and the functions that are like them."""
    left = re.compile(rf"\s*({NAME})\s*\([^(),=]*,[^()=]*\)\s*=")
    found = filter(None, map(left.match, _STATEMENT_END.split(text)))
    draws = (name for name, arguments in DRAWS.items() if len(arguments) > 1)
    return {*WITH_TWO_ARGUMENTS, *draws, *(in_ascii(match[1]) for match in found)}


def tokens(text: str) -> Iterator[Token]:
    """Each equation's tokens, and an `end` after it."""
    (text, timed), position, previous = respelled(without_labels(text)), 0, ""
    functions, after_mod = SOFT_FUNCTIONS.keys() - _with_equations(text), False
    several = _with_several_arguments(text)
    commas_separate = [False]  # by open bracket
    while match := _TOKEN.match(text, position):
        kind = match.lastgroup
        if kind == "number" and not commas_separate[-1]:
            match = _WITH_COMMA.match(text, position) or match
        found = match.group()
        if kind == "number":
            if _THOUSANDS.fullmatch(found):
                whole, fraction = found.replace(",", ""), found.replace(",", ".")
                cause = Message(
                    "{found} can be read two ways, so write {whole} or {fraction}",
                    found=found,
                    whole=whole,
                    fraction=fraction,
                )
                raise mistake(text, position, cause)
            yield Token("number", found.replace(",", ".").replace("−", "-"), position)
        elif found in functions and text[match.end() : match.end() + 1] in CLOSING:
            after_mod = found == "mod"
            yield Token("function", found, position)
        elif kind == "name" and in_ascii(found) in timed:
            yield Token("name", in_ascii(found)[:-2], position)
            for sign in "(t)":
                yield Token("name" if sign == "t" else "sign", sign, position + 1)
        elif kind == "name":
            if len(in_ascii(found)) > LONGEST_NAME:
                cause = Message("a name has at most {most} characters", most=LONGEST_NAME)
                raise mistake(text, position, cause)
            yield Token("name", found := in_ascii(found), position)
        elif kind == "raised":
            yield Token("sign", "^", position)
            if found[0] == "⁻":
                yield Token("sign", "-", position)
            yield Token("number", unicodedata.normalize("NFKC", found.lstrip("⁻")), position)
        elif kind == "end":
            yield Token("end", "", position)
        elif kind == "sign":
            if found not in _SIGNS:
                raise mistake(text, position, _meaningless(text, position))
            if found in CLOSING:
                commas_separate.append(after_mod or previous in several)
                after_mod = False
            elif found in CLOSING.values() and len(commas_separate) > 1:
                commas_separate.pop()
            yield Token("sign", _SIGNS[found], position)
        position, previous = match.end(), previous if kind == "blank" else found
    yield Token("end", "", len(text))
