"""The lines S -> I: beta S I, and the flow that is their sum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ..base import Message
from .definitions import writer
from .equation import Equation
from .parser import FUNCTIONS, Parser
from .times import lags_in
from .tokens import mistake
from .tree import ZERO, Name, Node, Number, call, names, substitute

_LARGEST_FACTOR = 1_000_000


@dataclass(frozen=True)
class Process:
    """At that `rate`, the individuals that it `needs` turn into those that it `leaves`."""

    needs: Mapping[str, int]
    leaves: Mapping[str, int]
    rate: Node
    position: int

    @property
    def reads(self) -> frozenset[str]:
        return names(self.rate)

    @property
    def changes(self) -> dict[str, int]:
        """By variable, in the order written."""
        involved = {**self.needs, **self.leaves}
        return {name: self.leaves.get(name, 0) - self.needs.get(name, 0) for name in involved}

    def with_names(self, renamed: Mapping[str, str]) -> "Process":
        sides = (self.needs, self.leaves)
        needs, leaves = ({renamed.get(x, x): count for x, count in side.items()} for side in sides)
        rate = substitute(self.rate, {old: Name(new) for old, new in renamed.items()})
        return Process(needs, leaves, rate, self.position)


def read_process(parser: Parser) -> Process | None:
    first = parser.next
    if all(token.text != "->" for token in parser.line):
        return None
    needs = _side(parser)
    if not parser.take("->"):
        parser.fail(Message("'+' or '->', as in S + I -> 2 I: beta S I"))
    leaves = _side(parser)
    if not parser.take(":"):
        parser.fail(Message("':' and a rate, as in S -> I: beta S I"))
    if needs == leaves:
        parser.refuse(Message("this process changes nothing"), first)
    return Process(needs, leaves, parser.rest(), first.position)


def _side(parser: Parser) -> dict[str, int]:
    found: dict[str, int] = {}
    if parser.take("0"):
        return found
    while not found or parser.take("+"):
        factor = 1.0
        if parser.next.kind == "number":
            factor = float(parser.next.text)
            if not (factor.is_integer() and 1 <= factor <= _LARGEST_FACTOR):
                cause = Message(
                    "a process takes whole individuals, from 1 to {most:,}", most=_LARGEST_FACTOR
                )
                parser.refuse(cause)
            parser.index += 1
            parser.take("*")
        name = parser.next.text
        if parser.next.kind != "name" or name in (*FUNCTIONS, "t"):
            parser.fail(Message("a variable, or 0 for nobody"))
        found[name] = found.get(name, 0) + int(factor)
        parser.index += 1
    return found


def written_out(text: str, statements: Sequence[object]) -> tuple[Process, ...]:
    """The processes among them, with the shorthands in their rates replaced."""
    in_full = writer(text, tuple(each for each in statements if isinstance(each, Equation)))
    found = (each for each in statements if isinstance(each, Process))
    processes = tuple(replace(each, rate=in_full(each.rate, each.position)) for each in found)
    for each in processes:
        if lags_in([each.rate]):
            cause = Message("a process cannot read the past: write a delay in dx/dt = … lines")
            raise mistake(text, each.position, cause)
    return processes


def mean_field(text: str, statements: Sequence[object]) -> list[Equation]:
    """The flow of the processes among them, with its variables in order of first appearance."""
    processes = [each for each in statements if isinstance(each, Process)]
    for each in statements if processes else ():
        if isinstance(each, Equation) and each.primed:
            cause = Message("give a model either as processes or as equations, and not as both")
            raise mistake(text, max(each.position, processes[0].position), cause)
    sums: dict[str, Node] = {}
    positions: dict[str, int] = {}
    for process in processes:
        for name, change in process.changes.items():
            positions.setdefault(name, process.position)
            before, size = sums.setdefault(name, ZERO), Number(float(abs(change)))
            term = process.rate if size.value == 1 else call("*", size, process.rate)
            if change and before != ZERO:
                sums[name] = call("+" if change > 0 else "-", before, term)
            elif change:
                sums[name] = term if change > 0 else call("neg", term)
    return [Equation(name, True, value, True, positions[name]) for name, value in sums.items()]
