"""Refusing what would parse as a product or a parameter, but was meant as something else."""

import re
from collections.abc import Collection
from difflib import get_close_matches

from ..base import Message
from .calls import Bracket
from .equation import AT_A_TIME, Equation
from .parser import FUNCTIONS, Parser, not_callable
from .spelling import GREEK
from .tokens import CLOSING, SOFT_FUNCTIONS, WITHOUT_TIME, Token

_LIKE_A_FUNCTION = re.compile("[A-Za-z]{3,}[0-9]*")


def check_names(parser: Parser, equations: Collection[Equation]) -> None:
    """Of every name that the parser has met on a right side."""
    defined = {each.name for each in equations}
    variables = {each.name for each in equations if each.primed}
    factors = {*defined, *GREEK, "lam"}
    unread = variables - {parser.tokens[index].text for index in parser.uses}
    for index in parser.uses:
        token, after = parser.tokens[index : index + 2]
        name = token.text
        touches = after.position == token.position + len(name)
        like_a_function = _LIKE_A_FUNCTION.fullmatch(name) or name.lower() in FUNCTIONS
        if touches and after.text in CLOSING and like_a_function and name not in factors:
            if near := get_close_matches(name.lower(), FUNCTIONS | SOFT_FUNCTIONS, 1, 0.65):
                cause = Message(
                    "{name} is not a function, but {near} is. For a product, put * after it",
                    name=name,
                    near=near[0],
                )
                parser.refuse(cause, token)
            known = ", ".join(FUNCTIONS | SOFT_FUNCTIONS)
            cause = Message(
                "{name} is not a function ({known}). For a product, put * after it",
                name=name,
                known=known,
            )
            parser.refuse(cause, token)
        time = AT_A_TIME.match(parser.text, after.position)
        if time and touches and name in variables and time[1] == "n" not in defined:
            cause = Message(
                "{name}{time} would be a product. {advice}",
                name=name,
                time=time[0],
                advice=WITHOUT_TIME,
            )
            parser.refuse(cause, token)
        if index in parser.brackets:
            _check_call(parser, token, parser.brackets[index], equations)
        if name in defined:
            continue
        if name.endswith(("_t", "_n")) and name[:-2] in unread:
            cause = Message("{name} would be a parameter. {advice}", name=name, advice=WITHOUT_TIME)
            parser.refuse(cause, token)
        below = parser.tokens[index + 2].text if after.text == "/" else ""
        if below == "dt" and name[0] == "d" and name[1:] in variables:
            cause = Message("{name}/dt can stand only on the left of '='", name=name)
            parser.refuse(cause, token)


def _check_call(
    parser: Parser, token: Token, bracket: Bracket, equations: Collection[Equation]
) -> None:
    """Refuse a call that cannot be made. Only a constant before (t - 1) is a factor."""
    name, variables = token.text, {each.name for each in equations if each.primed}
    values = [each.text for each in bracket.values]
    inputs = _inputs(name, equations)
    if bracket.is_shifted_time and name in variables:
        cause = Message(
            "{name} at another time is a delay, which needs t for the time, and a line such as "
            "d{name}/dt = or {name}' =. For a product, put * after it",
            name=name,
        )
    elif bracket.is_shifted_time:
        if not inputs & {"t", *variables}:
            return
        cause = Message(
            "to take {name} at another time, define it as {name}(t) = …. For a product, put * "
            "after it",
            name=name,
        )
    elif name in variables and values == ["t"]:
        cause = Message(
            "{name}{time} would be a product. {advice}",
            name=name,
            time="(t)",
            advice=WITHOUT_TIME,
        )
    elif name in variables:
        cause = not_callable(name)
    elif name in parser.shorthands and inputs | {"t"} >= set(values):
        return
    else:
        cause = Message(
            "{name}({values}) is a call, but no line defines {name} with arguments, as in "
            "f(x) = x/(1 + x). For a product, put * after it",
            name=name,
            values=", ".join(values),
        )
    parser.refuse(cause, token)


def _inputs(name: str, equations: Collection[Equation]) -> set[str]:
    """The names that a shorthand reads, itself or through others."""
    reads = {each.name: each.reads for each in equations if not each.primed}
    found, pending = set[str](), [name]
    while pending:
        new = reads.get(pending.pop(), frozenset()) - found
        found |= new
        pending += new
    return found
