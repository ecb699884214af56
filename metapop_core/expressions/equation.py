"""The lines x' = …, dx/dt = … and name = …."""

import re
from dataclasses import dataclass

from ..base import Message
from .parser import FUNCTIONS, Parser
from .tokens import WITHOUT_TIME
from .tree import Node, names

AT_A_TIME = re.compile(r"[(\[] *([tn]) *(?:[-+−] *[0-9]+ *)?[)\]]")  # the (t - 1) of N(t - 1)


@dataclass(frozen=True)
class Equation:
    """`name' = value` gives the next generation, and `name = value` defines a shorthand.

    `dname/dt = value` is `primed` too, and `continuous`: it gives a rate of change.
    `position` is where it begins in the text. `f(x, y) = value` is a shorthand with `arguments`.
    """

    name: str
    primed: bool
    value: Node
    continuous: bool
    position: int
    arguments: tuple[str, ...] = ()

    @property
    def reads(self) -> frozenset[str]:
        """The names on its right side, apart from its arguments."""
        return names(self.value) - set(self.arguments)


def read_equation(parser: Parser) -> Equation:
    first = parser.next
    if first.kind != "name":
        parser.fail(Message("a name, as in x' = 2 x"))
    name, parser.arguments = parser.shorthand_at(parser.index) or (first.text, ())
    parser.index += 1 + (2 * len(parser.arguments) + 1 if parser.arguments else 0)
    if len(set(parser.arguments)) < len(parser.arguments) or FUNCTIONS.keys() & parser.arguments:
        parser.refuse(Message("give each argument of {name} a name of its own", name=name), first)
    if name == "d" and parser.next.kind == "name":  # dθ/dt
        name += parser.next.text
        parser.index += 1
        if parser.next.text != "/":
            parser.fail("/dt")
    continuous = name[0] == "d" and name[1:2].isalpha() and parser.take("/") is not None
    if continuous and not (parser.take("dt") or (parser.take("d") and parser.take("t"))):
        parser.fail("dt")
    name = name[1:] if continuous else name
    if name in FUNCTIONS:
        parser.refuse(Message("{name} is a function, so choose another name", name=name), first)
    primed = continuous or parser.take("'") is not None
    if not parser.take("="):
        if AT_A_TIME.match(parser.text, parser.next.position) or parser.next.text == "+":
            parser.refuse(Message("this must be x' = or dx/dt =. {advice}", advice=WITHOUT_TIME))
        parser.fail("'='" if primed else Message("a left side such as x' = or dx/dt ="))
    return Equation(name, primed, parser.rest(), continuous, first.position, parser.arguments)
