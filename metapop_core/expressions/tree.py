"""The nodes of an expression. Equal terms are one object, so that they are computed once.

A few lines of definitions can stand for a tree of 2^100 leaves. So nothing here walks a tree by
recursion: `terms` visits each distinct term once.
"""

import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from weakref import WeakValueDictionary


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True, eq=False)
class Call:
    """An operator (`+ - * / ^ neg`) or a function, with its arguments. Make one with `call`."""

    operation: str
    arguments: tuple["Node", ...] = field(repr=False)
    names: frozenset[str]

    def __reduce__(self) -> tuple[object, ...]:
        return call, (self.operation, *self.arguments)


Node = Number | Name | Call

APPLY = "apply"  # a shorthand's name and its values, until `definitions` writes them out
# The random draws, with the names of their arguments.
DRAWS = {
    "normal": (),
    "uniform": (),
    "poisson": ("mean",),
    "binomial": ("n", "p"),
    "negbin": ("mean", "k"),
}
SHARED = "shared"
JUMPS = ("sign", "floor", "mod")  # the functions that are not continuous

ZERO = Number(0.0)
ONE = Number(1.0)

_IN_USE: WeakValueDictionary[tuple[str, tuple[Node, ...]], Call] = WeakValueDictionary()
_ONE_AT_A_TIME = threading.Lock()


def call(operation: str, *arguments: Node) -> Call:
    made = Call(operation, arguments, frozenset().union(*map(names, arguments)))
    with _ONE_AT_A_TIME:
        return _IN_USE.setdefault((operation, arguments), made)


def names(node: Node) -> frozenset[str]:
    if isinstance(node, Call):
        return node.names
    return frozenset([node.name] if isinstance(node, Name) else [])


def terms(roots: Iterable[Node]) -> list[Node]:
    """Every distinct term from left to right, each after its arguments."""
    found: dict[Node, None] = {}
    pending = [(root, False) for root in roots][::-1]
    while pending:
        node, opened = pending.pop()
        if opened or not isinstance(node, Call):
            found[node] = None
        elif node not in found:
            pending.append((node, True))
            pending += [(each, False) for each in reversed(node.arguments)]
    return list(found)


def substitute(node: Node, replacements: Mapping[str, Node]) -> Node:
    new: dict[Node, Node] = {}
    for term in terms([node]):
        if isinstance(term, Call):
            new[term] = call(term.operation, *(new[each] for each in term.arguments))
        else:
            new[term] = replacements.get(term.name, term) if isinstance(term, Name) else term
    return new[node]
