"""The lines x' = …, dx/dt = … and name = …."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from ..base import Message
from .parser import FUNCTIONS, Parser
from .times import TIME, lag_of
from .tokens import WITHOUT_TIME
from .tree import APPLY, Call, Name, Node, Number, names, terms

AT_A_TIME = re.compile(r"[(\[] *([tn]) *(?:[-+−] *[0-9]+ *)?[)\]]")  # the (t - 1) of N(t - 1)


@dataclass(frozen=True)
class Equation:
    """`name' = value` gives the next generation, and `name = value` defines a shorthand.

    `dname/dt = value` is `primed` too, and `continuous`: it gives a rate of change.
    `position` is where it begins in the text. `f(x, y) = value` is a shorthand with `arguments`.
    `name(t + 1) = value` is `primed`, and has that `time`.
    """

    name: str
    primed: bool
    value: Node
    continuous: bool
    position: int
    arguments: tuple[str, ...] = ()
    time: Node | None = None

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
        if parser.next.text not in ("/", "("):
            parser.fail("/dt")
    if [each.text for each in parser.line[:4]] == ["(", TIME, ")", "/"]:  # dx(t)/dt
        parser.index += 3
    continuous = name[0] == "d" and name[1:2].isalpha() and parser.take("/") is not None
    if continuous and not (parser.take("dt") or (parser.take("d") and parser.take("t"))):
        parser.fail("dt")
    name = name[1:] if continuous else name
    if name in FUNCTIONS:
        parser.refuse(Message("{name} is a function, so choose another name", name=name), first)
    primed = continuous or parser.take("'") is not None
    time = None if primed or name not in parser.variables else _generation(parser)
    primed |= time is not None
    if not parser.take("="):
        if AT_A_TIME.match(parser.text, parser.next.position) or parser.next.text == "+":
            parser.refuse(Message("this must be x' = or dx/dt =. {advice}", advice=WITHOUT_TIME))
        parser.fail("'='" if primed else Message("a left side such as x' = or dx/dt ="))
    return Equation(name, primed, parser.rest(), continuous, first.position, parser.arguments, time)


def _generation(parser: Parser) -> Node | None:
    """The t + 1 of a left side, if one comes next."""
    if TIME in (*parser.variables, *parser.shorthands) or not (opening := parser.take("(", "[")):
        return None
    [time] = parser.enclosed(opening)
    if not isinstance(lag := lag_of(time), Number) or lag.value % 1:
        parser.refuse(Message("a generation is t plus a whole number, as in x(t + 1) ="), opening)
    return time


def as_recurrence(equation: Equation, equations: Collection[Equation]) -> Equation:
    """N(t) = r N(t - 1) looks like a shorthand, but it is a map, since it leads back to itself.

    A line that needs a present value of that loop, as g(t) = N(t)/K does, stays a shorthand.
    """
    timed = {each.name: each for each in equations if each.arguments == (TIME,)}
    if timed.get(equation.name) is not equation or any(each.continuous for each in equations):
        return equation
    reached, pending = set[str](), [equation.name]
    while pending:
        new = timed[pending.pop()].reads & timed.keys() - reached
        reached |= new
        pending += new
    calls = (x for x in terms([equation.value]) if isinstance(x, Call) and x.operation == APPLY)
    present = {min(names(x.arguments[0])) for x in calls if x.arguments[1] == Name(TIME)}
    is_map = equation.name in equation.reads or (equation.name in reached and not present & reached)
    return replace(equation, primed=True, arguments=(), time=Name(TIME)) if is_map else equation
