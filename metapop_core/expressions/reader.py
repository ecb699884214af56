"""Text to statements, one per line or between semicolons."""

from collections.abc import Callable, Iterable
from typing import Protocol

from .calls import bracket_like_a_call
from .equation import Equation, as_recurrence, read_equation
from .event import read_event
from .misreadings import check_names
from .parser import FUNCTIONS, Parser
from .processes import mean_field, read_process
from .tokens import tokens
from .tree import Node


class Statement(Protocol):
    """A line of any kind. `position` is where it begins, and it `reads` these names."""

    @property
    def position(self) -> int: ...

    @property
    def reads(self) -> frozenset[str]: ...


# Each reads a line of its kind up to its end, or gives None and takes no token.
_KINDS: tuple[Callable[[Parser], Statement | None], ...] = (read_event, read_process, read_equation)


def read_statements(text: str) -> tuple[Statement, ...]:
    """Processes are followed by the equations of their mean field."""
    parser, found = Parser(text), list[Statement]()
    while parser.index < len(parser.tokens):
        if parser.next.kind != "end":
            parser.arguments = ()
            found.append(next(filter(None, (read(parser) for read in _KINDS))))
        parser.index += 1
    equations = equations_among(found)
    found = [as_recurrence(x, equations) if isinstance(x, Equation) else x for x in found]
    found += mean_field(text, found)
    check_names(parser, equations_among(found))
    return tuple(found)


def equations_among(statements: Iterable[Statement]) -> tuple[Equation, ...]:
    return tuple(each for each in statements if isinstance(each, Equation))


def read_equations(text: str) -> tuple[Equation, ...]:
    return equations_among(read_statements(text))


def read_expression(text: str) -> Node:
    return Parser(text).rest()


def calls_in(text: str) -> list[int]:
    """The position of each bracket after a name that may be read or refused as a call."""
    listed = list(tokens(text))
    return [
        listed[index].position
        for index, name in enumerate(listed[:-1], start=1)
        if name.kind == "name" and name.text not in FUNCTIONS
        if bracket_like_a_call(text, listed, index)
    ]
