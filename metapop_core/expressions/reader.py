"""Text to trees, by recursive descent. The text is never run as code."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial, reduce
from typing import NoReturn

import numpy as np

from ..base import Array, Message, quoted
from .calls import Bracket, bracket_like_a_call
from .program import evaluate
from .spelling import GREEK
from .tokens import (
    CLOSING,
    SOFT_FUNCTIONS,
    WITH_TWO_ARGUMENTS,
    WITHOUT_TIME,
    Token,
    mistake,
    tokens,
)
from .tree import APPLY, Name, Node, Number, call, names

DEEPEST = 40

_OF_ONE = ("exp", "ln", "log10", "sqrt", "abs", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
FUNCTIONS = {name: name for name in (*_OF_ONE, "min", "max")}
FUNCTIONS |= {"log": "ln", "arctan": "atan", "pow": "^"}

_LIKE_A_FUNCTION = re.compile("[A-Za-z]{3,}[0-9]*")
_AT_A_TIME = re.compile(r"[(\[] *([tn]) *(?:[-+−] *[0-9]+ *)?[)\]]")  # the (t - 1) of N(t - 1)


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


def read_equations(text: str) -> tuple[Equation, ...]:
    """The equations of `text`, one per line or between semicolons."""
    reader, found = _Reader(text), []
    while reader.index < len(reader.tokens):
        if reader.next.kind != "end":
            found.append(reader.equation())
        reader.index += 1
    reader.check_names(found)
    return tuple(found)


def read_expression(text: str) -> Node:
    return _Reader(text).rest()


def _inputs(name: str, equations: Collection[Equation]) -> set[str]:
    """The names that a shorthand reads, itself or through others."""
    reads = {each.name: each.reads for each in equations if not each.primed}
    found, pending = set[str](), [name]
    while pending:
        new = reads.get(pending.pop(), frozenset()) - found
        found |= new
        pending += new
    return found


def _not_callable(name: str) -> Message:
    return Message(
        "{name} is a variable, and cannot be called. For a product, put * after it", name=name
    )


def calls_in(text: str) -> list[int]:
    """The position of each bracket after a name that may be read or refused as a call."""
    listed = list(tokens(text))
    return [
        listed[index].position
        for index, name in enumerate(listed[:-1], start=1)
        if name.kind == "name" and name.text not in FUNCTIONS
        if bracket_like_a_call(text, listed, index)
    ]


class _Reader:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = list(tokens(text))
        self.index = 0
        self.depth = 0
        self.in_bars = False
        self.uses: list[int] = []  # the index of each name on a right side
        self.constants: dict[Node, Array] = {}
        self.shorthands = dict(filter(None, map(self.shorthand_at, range(len(self.tokens)))))
        self.arguments: tuple[str, ...] = ()  # of the shorthand that is being read
        self.brackets: dict[int, Bracket] = {}  # by the index of the name that is before them

    def shorthand_at(self, index: int) -> tuple[str, tuple[str, ...]] | None:
        """The name and the arguments of one whose equation begins there."""
        first, arguments = self.tokens[index], list[str]()
        if first.kind != "name" or self.tokens[index - 1].kind != "end":
            return None
        if self.tokens[index + 1].text == "=":
            return first.text, ()
        while self.tokens[index + 1].text == ("," if arguments else "("):
            index += 2
            if self.tokens[index].kind != "name":
                return None
            arguments.append(self.tokens[index].text)
        closed = [each.text for each in self.tokens[index + 1 : index + 3]] == [")", "="]
        return (first.text, tuple(arguments)) if arguments and closed else None

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self, *wanted: str) -> Token | None:
        token = self.next
        if token.text not in wanted:
            return None
        self.index += 1
        return token

    def refuse(self, cause: str, token: Token | None = None) -> NoReturn:
        raise mistake(self.text, (token or self.next).position, cause)

    def fail(self, wanted: str) -> NoReturn:
        if self.next.kind == "end":
            self.refuse(Message("expected {wanted}, but the equation ends", wanted=wanted))
        found = quoted(self.next.text)
        self.refuse(Message("expected {wanted}, but found {found}", wanted=wanted, found=found))

    def deeper(self) -> None:
        self.depth += 1
        if self.depth > DEEPEST:
            self.refuse(Message("this is nested more than {most} deep", most=DEEPEST))

    def made(self, token: Token, operation: str, *arguments: Node) -> Node:
        """A call. One of numbers alone, such as 9^9^9^9, must have a value."""
        node = call(operation, *arguments)
        if not names(node):
            inputs = {str(at): self.value_of(each) for at, each in enumerate(arguments)}
            value = self.constants[node] = evaluate(call(operation, *map(Name, inputs)), inputs)
            if not np.isfinite(value).all():
                overflows = np.isinf(value).all() and all(each.all() for each in inputs.values())
                cause = (
                    Message("this overflows") if overflows else Message("this has no real value")
                )
                self.refuse(cause, token)
        return node

    def value_of(self, node: Node) -> Array:
        return np.array([node.value]) if isinstance(node, Number) else self.constants[node]

    def equation(self) -> Equation:
        first = self.next
        if first.kind != "name":
            self.fail(Message("a name, as in x' = 2 x"))
        name, self.arguments = self.shorthand_at(self.index) or (first.text, ())
        self.index += 1 + (2 * len(self.arguments) + 1 if self.arguments else 0)
        if len(set(self.arguments)) < len(self.arguments) or FUNCTIONS.keys() & self.arguments:
            self.refuse(Message("give each argument of {name} a name of its own", name=name), first)
        if name == "d" and self.next.kind == "name":  # dθ/dt
            name += self.next.text
            self.index += 1
            if self.next.text != "/":
                self.fail("/dt")
        continuous = name[0] == "d" and name[1:2].isalpha() and self.take("/") is not None
        if continuous and not (self.take("dt") or (self.take("d") and self.take("t"))):
            self.fail("dt")
        name = name[1:] if continuous else name
        if name in FUNCTIONS:
            self.refuse(Message("{name} is a function, so choose another name", name=name), first)
        primed = continuous or self.take("'") is not None
        if not self.take("="):
            if _AT_A_TIME.match(self.text, self.next.position) or self.next.text == "+":
                self.refuse(Message("this must be x' = or dx/dt =. {advice}", advice=WITHOUT_TIME))
            self.fail("'='" if primed else Message("a left side such as x' = or dx/dt ="))
        return Equation(name, primed, self.rest(), continuous, first.position, self.arguments)

    def check_names(self, equations: Collection[Equation]) -> None:
        """Refuse what would parse as a product or a parameter, but was meant as something else."""
        defined = {each.name for each in equations}
        variables = {each.name for each in equations if each.primed}
        factors = {*defined, *GREEK, "lam"}
        unread = variables - {self.tokens[index].text for index in self.uses}
        for index in self.uses:
            token, after = self.tokens[index : index + 2]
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
                    self.refuse(cause, token)
                known = ", ".join(FUNCTIONS | SOFT_FUNCTIONS)
                cause = Message(
                    "{name} is not a function ({known}). For a product, put * after it",
                    name=name,
                    known=known,
                )
                self.refuse(cause, token)
            time = _AT_A_TIME.match(self.text, after.position)
            if time and touches and name in variables and time[1] == "n" not in defined:
                cause = Message(
                    "{name}{time} would be a product. {advice}",
                    name=name,
                    time=time[0],
                    advice=WITHOUT_TIME,
                )
                self.refuse(cause, token)
            if index in self.brackets:
                self.check_call(token, self.brackets[index], equations)
            if name in defined:
                continue
            if name.endswith(("_t", "_n")) and name[:-2] in unread:
                cause = Message(
                    "{name} would be a parameter. {advice}", name=name, advice=WITHOUT_TIME
                )
                self.refuse(cause, token)
            below = self.tokens[index + 2].text if after.text == "/" else ""
            if below == "dt" and name[0] == "d" and name[1:] in variables:
                cause = Message("{name}/dt can stand only on the left of '='", name=name)
                self.refuse(cause, token)

    def check_call(self, token: Token, bracket: Bracket, equations: Collection[Equation]) -> None:
        """Refuse a call that cannot be made. Only a constant before (t - 1) is a factor."""
        name, variables = token.text, {each.name for each in equations if each.primed}
        values = [each.text for each in bracket.values]
        inputs = _inputs(name, equations)
        if bracket.is_shifted_time and name in variables:
            cause = Message(
                "{name} at another time is a delay, which equations cannot have. In a map, keep "
                "the past in a second variable: y' = {name}. For a product, put * after it",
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
            cause = _not_callable(name)
        elif name in self.shorthands and inputs | {"t"} >= set(values):
            return
        else:
            cause = Message(
                "{name}({values}) is a call, but no line defines {name} with arguments, as in "
                "f(x) = x/(1 + x). For a product, put * after it",
                name=name,
                values=", ".join(values),
            )
        self.refuse(cause, token)

    def rest(self) -> Node:
        node = self.sum()
        if self.next.text in CLOSING.values():
            self.refuse(Message("this bracket was never opened"))
        if self.next.text in (",", "="):
            self.fail(Message("an operator, or ';' between equations"))
        if self.next.kind != "end":
            self.fail(Message("an operator"))
        return node

    def sum(self) -> Node:
        node = self.product()
        while sign := self.take("+", "-"):
            node = self.made(sign, sign.text, node, self.product())
        return node

    def product(self) -> Node:
        """A product without a sign binds as `*` does: 1/2x is x/2."""
        node, depth = self.signed(), self.depth
        while (sign := self.take("*", "/")) or self.at_factor():
            operation = sign.text if sign else "*"
            if operation == "/":  # each is typeset inside the next
                self.deeper()
            node = self.made(sign or self.next, operation, node, self.signed())
        self.depth = depth
        return node

    def at_factor(self) -> bool:
        """A number needs its sign, or 1 000 would be 0."""
        token = self.next
        opens_bars = token.text == "|" and not self.in_bars
        return token.kind in ("name", "function") or token.text in (*CLOSING, "√") or opens_bars

    def signed(self) -> Node:
        self.deeper()
        if sign := self.take("+", "-"):
            node = self.signed()
            node = self.made(sign, "neg", node) if sign.text == "-" else node
        elif sign := self.take("√"):
            node = self.made(sign, "sqrt", self.signed())
        else:
            euler, node = self.next.text == "e", self.atom()
            if sign := self.take("^"):
                power = self.signed()
                node = self.made(sign, "exp", power) if euler else self.made(sign, "^", node, power)
        self.depth -= 1
        return node

    def atom(self) -> Node:
        token = self.next
        if self.take(*CLOSING, "|"):
            [node] = self.enclosed(token)
            return self.made(token, "abs", node) if token.text == "|" else node
        if token.kind not in ("number", "name", "function"):
            self.fail(Message("a number, a name or '('"))
        self.index += 1
        if token.kind == "number":
            if math.isinf(float(token.text)):
                self.refuse(Message("this number overflows"), token)
            return Number(float(token.text))
        if token.text in FUNCTIONS or token.kind == "function":
            return self.function(token)
        if self.next.text == "'":
            cause = Message("{name}' can stand only on the left of '='", name=token.text)
            self.refuse(cause, token)
        self.uses.append(self.index - 1)
        arguments = None if token.text in self.arguments else self.shorthands.get(token.text)
        if arguments:
            return self.called(token, arguments)
        if bracket := bracket_like_a_call(self.text, self.tokens, self.index):
            if token.text in self.arguments:
                self.refuse(_not_callable(token.text), token)
            self.brackets[self.index - 1] = bracket
            if bracket.values:  # `check_call` refuses it, unless the name is a shorthand
                self.index += 2 * len(bracket.values) + 1
                return call(APPLY, *(Name(each.text) for each in (token, *bracket.values)))
        return Name(token.text)

    def called(self, name: Token, arguments: tuple[str, ...]) -> Node:
        """Of a shorthand with arguments. `beta` alone is `beta(t)`."""
        if opening := self.take("("):
            values = self.enclosed(opening, several=True)
        else:
            values = [Name("t")] if arguments == ("t",) else []
        if len(values) != len(arguments):
            cause = Message(
                "{name} takes {count} value, as in {name}({arguments})",
                "{name} takes {count} values, as in {name}({arguments})",
                name=name.text,
                count=len(arguments),
                arguments=", ".join(arguments),
            )
            self.refuse(cause, name)
        return call(APPLY, Name(name.text), *values)

    def function(self, name: Token) -> Node:
        opening = self.take(*CLOSING) or self.fail(Message("'(' after {name}", name=name.text))
        operation = (FUNCTIONS | SOFT_FUNCTIONS)[name.text]
        several = name.text in (*WITH_TWO_ARGUMENTS, "mod")
        arguments = self.enclosed(opening, several)
        if not several:
            return self.made(name, operation, *arguments)
        if len(arguments) < 2 or (name.text in ("pow", "mod") and len(arguments) > 2):
            cause = Message("{name} takes two values, with ',' between them", name=name.text)
            self.refuse(cause, name)
        if len(arguments) > 2 and re.search(
            r"\b\d+,\d", self.text[name.position : self.next.position]
        ):
            cause = Message(
                "in {name}, write decimals with a point and a space after ','", name=name.text
            )
            self.refuse(cause, name)
        if len(arguments) > DEEPEST:
            cause = Message("{name} takes at most {most} values", name=name.text, most=DEEPEST)
            self.refuse(cause, name)
        return reduce(partial(self.made, name, operation), arguments)

    def enclosed(self, opening: Token, several: bool = False) -> list[Node]:
        outside, self.in_bars = self.in_bars, opening.text == "|"
        found = [self.sum()]
        while several and self.take(","):
            found.append(self.sum())
        closing = CLOSING.get(opening.text, "|")
        if not self.take(closing):
            self.fail(repr(closing))
        self.in_bars = outside
        return found
