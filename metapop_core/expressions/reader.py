"""Text to trees, by recursive descent. The text is never run as code."""

import re
from dataclasses import dataclass
from typing import NoReturn

from ..errors import ScenarioError, quoted
from .tree import Name, Node, Number, call, substitute

FUNCTIONS = {"exp": 1, "ln": 1, "sqrt": 1, "abs": 1, "min": 2, "max": 2}

_TOKEN = re.compile(r"\d+\.?\d*(?:e[+-]?\d+)?|[A-Za-z]\w*|\S", re.ASCII)


@dataclass(frozen=True)
class Equation:
    """`name' = value` gives the next generation, and `name = value` defines a shorthand.

    `dname/dt = value` is `primed` too, and `continuous`: it gives a rate of change.
    """

    name: str
    primed: bool
    value: Node
    continuous: bool = False


def read_equations(text: str) -> tuple[Equation, ...]:
    """The equations of `text`, one per line or between semicolons."""
    return tuple(_Reader(line).equation() for line in re.split(r"[;\n]", text) if line.strip())


def expanded(equations: tuple[Equation, ...]) -> dict[str, Node]:
    """Each primed name's tree, with the shorthands above it written out."""
    shorthands: dict[str, Node] = {}
    results: dict[str, Node] = {}
    for equation in equations:
        target = results if equation.primed else shorthands
        target[equation.name] = substitute(equation.value, shorthands)
    return results


def read_expression(text: str) -> Node:
    return _Reader(text).rest()


class _Reader:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [(match.group(), match.start()) for match in _TOKEN.finditer(text)]
        self.tokens.append(("", len(text)))
        self.index = 0

    @property
    def next(self) -> str:
        return self.tokens[self.index][0]

    def take(self, *wanted: str) -> str | None:
        token = self.next
        if token not in wanted:
            return None
        self.index += 1
        return token

    def expect(self, wanted: str) -> None:
        if not self.take(wanted):
            self.fail(repr(wanted))

    def fail(self, wanted: str) -> NoReturn:
        position = self.tokens[self.index][1] + 1
        raise ScenarioError(f"Expected {wanted} at position {position} of {quoted(self.text)}.")

    def equation(self) -> Equation:
        name = self.next
        if not name[:1].isalpha():
            self.fail("a name")
        self.index += 1
        continuous = name[0] == "d" and name[1:2].isalpha() and self.take("/") is not None
        if continuous:
            self.expect("dt")
        primed = continuous or self.take("'") is not None
        self.expect("=")
        return Equation(name[1:] if continuous else name, primed, self.rest(), continuous)

    def rest(self) -> Node:
        node = self.sum()
        if self.next:
            self.fail("an operator")
        return node

    def sum(self) -> Node:
        node = self.product()
        while operator := self.take("+", "-"):
            node = call(operator, node, self.product())
        return node

    def product(self) -> Node:
        node = self.signed()
        while operator := self.take("*", "/"):
            node = call(operator, node, self.signed())
        return node

    def signed(self) -> Node:
        if self.take("-"):
            return call("neg", self.signed())
        base = self.atom()
        return call("^", base, self.signed()) if self.take("^") else base

    def atom(self) -> Node:
        if self.take("("):
            node = self.sum()
            self.expect(")")
            return node
        token = self.next
        if not (token.isascii() and token[:1].isalnum()):
            self.fail("a number, a name or '('")
        self.index += 1
        if token[0].isdigit():
            return Number(float(token))
        if token not in FUNCTIONS:
            return Name(token)
        arguments = []
        for opening in "(,"[: FUNCTIONS[token]]:
            self.expect(opening)
            arguments.append(self.sum())
        self.expect(")")
        return call(token, *arguments)
