"""Tokens to the tree of an expression, by recursive descent. The text is never run as code."""

import math
import re
from functools import partial, reduce
from itertools import takewhile
from typing import NoReturn

import numpy as np

from ..base import Array, Message, quoted
from .calls import Bracket, bracket_like_a_call
from .program import evaluate
from .times import TIME
from .tokens import CLOSING, SOFT_FUNCTIONS, WITH_TWO_ARGUMENTS, Token, mistake, tokens
from .tree import APPLY, DRAWS, SHARED, Name, Node, Number, call

DEEPEST = 40

_OF_ONE = ("exp", "ln", "log10", "sqrt", "abs", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
FUNCTIONS = {name: name for name in (*_OF_ONE, "min", "max")}
FUNCTIONS |= {"log": "ln", "arctan": "atan", "pow": "^"}
_LEFT_SIDE = re.compile(r"(\w+) (?:'|[(\[] t [-+] \S+ [)\]] =)|d ?(\w+) (?:\( t \) )?/ d")


def not_callable(name: str) -> Message:
    return Message(
        "{name} is a variable, and cannot be called. For a product, put * after it", name=name
    )


class Parser:
    """A place in the tokens of a text. `sum` reads an expression, and `rest` a line's last."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = list(tokens(text))
        self.index = 0
        self.depth = 0
        self.in_bars = False
        self.uses: list[int] = []  # the index of each name on a right side
        self.constants: dict[Node, Array] = {}
        self.shorthands = dict(filter(None, map(self.shorthand_at, range(len(self.tokens)))))
        self.variables = set(filter(None, map(self.variable_at, range(len(self.tokens)))))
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

    def variable_at(self, index: int) -> str | None:
        """That of an equation that begins there: x' =, dx/dt =, dx(t)/dt = or x(t + 1) =."""
        if self.tokens[index].kind != "name" or self.tokens[index - 1].kind != "end":
            return None
        begins = " ".join(each.text for each in self.tokens[index : index + 7])
        match = _LEFT_SIDE.match(begins)
        return match and (match[1] or match[2])

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    @property
    def line(self) -> list[Token]:
        """The tokens from the `next` one to the end of its statement."""
        return list(takewhile(lambda token: token.kind != "end", self.tokens[self.index :]))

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
        if all(isinstance(each, Number) or each in self.constants for each in arguments):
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
                self.refuse(not_callable(token.text), token)
            if self.is_at_a_time(token, bracket):
                self.index += 1
                return call(APPLY, Name(token.text), *self.enclosed(self.tokens[self.index - 1]))
            self.brackets[self.index - 1] = bracket
            if bracket.values:  # `check_call` refuses it, unless the name is a shorthand
                self.index += 2 * len(bracket.values) + 1
                return call(APPLY, *(Name(each.text) for each in (token, *bracket.values)))
        return Name(token.text)

    def is_at_a_time(self, name: Token, bracket: Bracket) -> bool:
        """Whether it is a variable's, as in N(t) or N(t - tau). The time may have no equation."""
        is_time = [each.text for each in bracket.values] in ([], [TIME])
        is_taken = TIME in self.variables or TIME in self.shorthands
        return is_time and name.text in self.variables and not is_taken

    def called(self, name: Token, arguments: tuple[str, ...]) -> Node:
        """Of a shorthand with arguments. `beta` alone is `beta(t)`."""
        if opening := self.take("("):
            values = self.enclosed(opening, several=True)
        else:
            values = [Name("t")] if arguments == ("t",) else []
        self.check_count(name, values, arguments)
        return call(APPLY, Name(name.text), *values)

    def check_count(self, name: Token, values: list[Node], arguments: tuple[str, ...]) -> None:
        if len(values) != len(arguments):
            cause = Message(
                "{name} takes {count} value, as in {name}({arguments})",
                "{name} takes {count} values, as in {name}({arguments})",
                name=name.text,
                count=len(arguments),
                arguments=", ".join(arguments),
            )
            self.refuse(cause, name)

    def function(self, name: Token) -> Node:
        opening = self.take(*CLOSING) or self.fail(Message("'(' after {name}", name=name.text))
        operation = (FUNCTIONS | SOFT_FUNCTIONS)[name.text]
        if operation in DRAWS or operation == SHARED:
            return self.draw(name, opening)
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

    def draw(self, name: Token, opening: Token) -> Node:
        wanted = DRAWS.get(name.text, ("normal()",))
        values = [] if self.take(CLOSING[opening.text]) else self.enclosed(opening, several=True)
        if values and not wanted:
            cause = Message(
                "{name}() takes no values: scale it outside, as in a + b {name}()", name=name.text
            )
            self.refuse(cause, name)
        self.check_count(name, values, wanted)
        return call(name.text, Number(float(name.position)), *values)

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
