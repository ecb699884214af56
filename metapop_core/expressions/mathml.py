"""Trees as MathML, with only the brackets that are needed."""

import math
import re
from collections.abc import Iterable, Mapping

from ..base import number_text
from . import markup
from .draws import is_random
from .equation import Equation
from .event import EventLine
from .markup import APPLIED, MINUS, TIMES, bracketed, element, identifier, operator, token
from .processes import Process
from .spelling import GREEK
from .tree import APPLY, Call, Name, Node, Number, names, terms

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_FUNCTIONS = {name: identifier("arc" + name[1:]) for name in ("atan", "asin", "acos")}
_FUNCTIONS["log10"] = element("msub", identifier("log"), token("mn", "10"))
_DOT = operator("⋅")
_BEGINS_WITH_DIGITS = re.compile("(<msup>|<mrow>)*<mn>")

_Written = tuple[str, int]  # a run of elements, and how tightly it binds


def typeset(
    equations: tuple[Equation, ...],
    processes: tuple[Process, ...] = (),
    events: tuple[EventLine, ...] = (),
) -> str:
    """Processes, equations and events, one per line and aligned. The value of π is left out."""
    used = {name for each in equations for name in (each.name, *each.arguments, *names(each.value))}
    used |= {name for each in processes for name in each.reads}
    used |= {name for each in events for name in each.reads}
    taken = any(name.startswith("lambda") for name in used)
    letters = GREEK if taken else GREEK | {"lam": "λ"}
    shown = {name: _name(name, letters) for name in used} | {
        name: _name(f"{name[0]}_{name[1:]}", letters)
        for name in used
        if name[1:].isdecimal() and f"{name[0]}_{name[1:]}" not in used
    }
    sides = (
        (_left_side(each, shown), mathml(each.value, shown=shown))
        for each in equations
        if (each.name, each.value) != ("pi", Number(math.pi)) or each.primed or each.continuous
    )
    jumps = (row for each in events for row in _event(each, shown))
    return markup.aligned((*sides, *jumps), (_process(each, shown) for each in processes))


def _event(event: EventLine, shown: Mapping[str, str]) -> list[tuple[str, str]]:
    """A heading that says when, in the words that are typed, and a row for each new value."""
    parts = [mathml(each, inline=True, shown=shown) for each in event.sides or event.times]
    if event.sides:
        heading = _words("when ") + operator(event.sign).join(parts)
    elif event.period:
        heading = _words("every ") + _words(" from ").join(reversed(parts))
    else:
        heading = _words("at ") + identifier("t") + operator("=") + parts[0]
    resets = [(shown[name], mathml(value, shown=shown)) for name, value in event.resets]
    return [(heading + _words(":"), ""), *resets]


def _words(text: str) -> str:
    return token("mtext", text.replace(" ", "\N{NO-BREAK SPACE}"))


def _process(process: Process, shown: Mapping[str, str]) -> tuple[str, str]:
    def side(counts: Mapping[str, int]) -> str:
        parts = ((token("mn", str(n)) + TIMES) * (n > 1) + shown[x] for x, n in counts.items())
        return operator("+").join(parts) or token("mn", "0")

    arrow, colon = operator("→"), token("mo", ":", ' form="infix"')
    return side(process.needs) + arrow + side(process.leaves) + colon, mathml(
        process.rate, shown=shown
    )


def mathml(node: Node, inline: bool = False, shown: Mapping[str, str] | None = None) -> str:
    """`inline` writes fractions with a slash, as an exponent needs. `shown` has names' markup."""
    written: dict[tuple[Node, bool], _Written] = {}
    for term in terms([node]):
        for slashed in (False, True):
            if isinstance(term, Call):
                written[term, slashed] = _call(term, slashed, written)
            elif isinstance(term, Name):
                written[term, slashed] = shown[term.name] if shown else _name(term.name), _ATOM
            else:
                written[term, slashed] = _number(term)
    return written[node, inline][0]


def _left_side(equation: Equation, shown: Mapping[str, str]) -> str:
    name = shown[equation.name]
    if equation.arguments:
        return _applied(name, (shown[each] for each in equation.arguments))
    if equation.time is not None:
        return _applied(name, [mathml(equation.time)])
    if equation.continuous:
        return element("mfrac", identifier("d") + name, identifier("d") + identifier("t"))
    return name + markup.PRIME * equation.primed


def _applied(function: str, arguments: Iterable[str]) -> str:
    return function + APPLIED + bracketed(operator(",").join(arguments))


def _name(name: str, letters: Mapping[str, str] = GREEK) -> str:
    stem, _, index = name.partition("_")
    word = stem.rstrip("0123456789")
    if word != stem and word in letters:
        base = element("mrow", identifier(letters[word]) + token("mn", stem[len(word) :]))
    else:
        base = identifier(letters.get(stem, stem))
    indices = operator(",", tight=True).join(map(markup.symbol, index.split("_")))
    return element("msub", base, indices) if index else base


def _number(number: Number) -> _Written:
    digits, _, exponent = number_text(number.value).partition("e")
    if not exponent:
        return token("mn", digits), _ATOM
    power = MINUS * (int(exponent) < 0) + token("mn", str(abs(int(exponent))))
    return token("mn", digits) + _DOT + element("msup", token("mn", "10"), power), _PRODUCT


def _call(node: Call, inline: bool, written: Mapping[tuple[Node, bool], _Written]) -> _Written:
    def part(index: int, binding: int = _SUM) -> str:
        text, own = written[node.arguments[index], inline]
        return text if own >= binding else bracketed(text)

    exponent, first = written[node.arguments[-1], True][0], node.arguments[0]
    match node.operation:
        case "+" | "-":
            binding = _PRODUCT if node.operation == "-" or part(1).startswith(MINUS) else _SUM
            return part(0) + operator(node.operation.replace("-", "−")) + part(1, binding), _SUM
        case "neg":
            return MINUS + part(0, _PRODUCT), _SUM
        case "*":
            right = part(1, _PRODUCT)
            is_term = isinstance(first, Call) and first.operation in ("neg", "*")
            negated = is_term and part(0).startswith(MINUS)
            left = part(0) if negated else part(0, _PRODUCT)
            if inline and isinstance(first, Call) and first.operation == "/":
                left = bracketed(left)
            like_a_mixed_number = left.endswith("</mn>") and right.startswith("<mfrac>")
            sign = _DOT if _BEGINS_WITH_DIGITS.match(right) or like_a_mixed_number else TIMES
            return left + sign + right, _SUM if negated else _PRODUCT
        case "/" if inline:
            return part(0, _PRODUCT) + operator("/", tight=True) + part(1, _POWER), _PRODUCT
        case "/":
            return element("mfrac", part(0), part(1)), _POWER
        case "^":
            base = bracketed(part(0)) if first == Name("e") else part(0, _ATOM)  # not Euler's
            return markup.power(base, exponent), _POWER
        case "exp":
            return markup.power(identifier("e"), exponent), _POWER
        case "sqrt":
            return element("msqrt", part(0)), _POWER
        case "floor":
            return bracketed(part(0), "⌊⌋"), _ATOM
        case "abs":
            return bracketed(part(0), "||"), _ATOM
    parts = [part(index) for index in range(len(node.arguments))]
    if is_random(node):  # its first argument is only its place in the text
        return _applied(identifier(node.operation), parts[1:]), _POWER
    if node.operation == APPLY:
        return _applied(parts[0], parts[1:]), _POWER
    return _applied(_FUNCTIONS.get(node.operation, identifier(node.operation)), parts), _POWER
