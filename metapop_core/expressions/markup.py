"""The elements of MathML Core, which browsers draw themselves. All text is escaped."""

import re
from collections.abc import Iterable
from html import escape

MINUS = '<mo form="prefix" lspace="0" rspace="0">−</mo>'
TIMES = '<mo lspace="0" rspace="0.17em">\N{INVISIBLE TIMES}</mo>'
APPLIED = '<mo lspace="0" rspace="0.08em">\N{FUNCTION APPLICATION}</mo>'
PRIME = '<mo lspace="0.05em" rspace="0">′</mo>'

_SUBSCRIPTED = re.compile("<msub>(.*)</msub>")
_PIECE = re.compile(r"([^ /]+)/([^ /]+)|(sin|exp|min|[^ ])(?:_([a-z]+))?(?:\^([a-z\d]))?")


def token(tag: str, text: str, attributes: str = "") -> str:
    return f"<{tag}{attributes}>{escape(text)}</{tag}>"


def element(tag: str, *parts: str) -> str:
    """Each part is a run of elements."""
    return f"<{tag}>{''.join(f'<mrow>{part}</mrow>' for part in parts)}</{tag}>"


def identifier(text: str) -> str:
    """A single letter slants, unless it is a Greek capital."""
    return token("mi", text, ' mathvariant="normal"' * ("Γ" <= text <= "Ω"))


def symbol(text: str) -> str:
    return token("mn", text) if text.isdecimal() else identifier(text)


def operator(sign: str, tight: bool = False) -> str:
    return token("mo", sign, ' lspace="0" rspace="0" stretchy="false"' * tight)


def bracketed(inside: str, brackets: str = "()") -> str:
    # Chromium leaves room for the widest size round any bracket that may stretch.
    stretchy = "true" if "<mfrac>" in inside or "<msqrt>" in inside else "false"
    look = f' lspace="0" rspace="0" stretchy="{stretchy}"'
    left, right = (token("mo", each, look) for each in brackets)
    return f"<mrow>{left}{inside}{right}</mrow>"


def power(base: str, exponent: str) -> str:
    """The exponent stands over any subscript. The base is one element."""
    if subscripted := _SUBSCRIPTED.fullmatch(base):
        return f"<msubsup>{subscripted[1]}<mrow>{exponent}</mrow></msubsup>"
    return element("msup", base, exponent)


def aligned(sides: Iterable[tuple[str, str]], above: Iterable[tuple[str, str]] = ()) -> str:
    """Equations from their left and right sides. A row with no right side is a heading.

    The rows `above` them bring their own sign.
    """
    equals = '<mo form="infix">=</mo>'
    rows = (
        f"<mtr><mtd>{left}</mtd><mtd>{right}</mtd></mtr>"
        if right
        else f'<mtr><mtd columnspan="2">{left}</mtd></mtr>'
        for left, right in (*above, *((x + equals * bool(y), y) for x, y in sides))
    )
    return f'<math display="block"><mtable displaystyle="true">{"".join(rows)}</mtable></math>'


def as_written(text: str) -> str:
    """Equations that no tree holds, one per line, sign by sign as in `K/N ∑_j A_j^b sin(θ_j)`."""
    sides = (line.partition(" = ") for line in text.splitlines())
    return aligned((_signs(left), _signs(right)) for left, _, right in sides)


def _signs(text: str) -> str:
    def written(piece: re.Match[str]) -> str:
        above, below, sign, index, exponent = piece.groups()
        if above:
            return element("mfrac", _signs(above), _signs(below))
        if sign == "−" and text[piece.end()] != " ":
            return MINUS
        if sign == "∑":
            base = token("mo", sign, ' largeop="false" lspace="0" rspace="0"')
        else:
            base = symbol(sign) if sign.isalnum() else operator(sign, tight=sign in "()/")
        if index:
            base = element("msub", base, "".join(map(symbol, index)))
        return power(base, symbol(exponent)) if exponent else base

    # A space between two factors is kept. Any other comes with its operator.
    text = re.sub(r"(?<=[\w)]) (?=[\w(∑])", " \N{INVISIBLE TIMES} ", text)
    pieces = _PIECE.finditer(text)
    return "".join(TIMES if each[0] == "\N{INVISIBLE TIMES}" else written(each) for each in pieces)
