"""The nodes of an expression. Equal terms compare equal, so that they are computed once."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Call:
    """An operator (`+ - * / ^ neg`) or a function, with its arguments."""

    operation: str
    arguments: tuple["Node", ...]

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Kept, because a derivative holds the same large terms many times over."""
        return hash((self.operation, self.arguments))

    def __reduce__(self) -> tuple[object, ...]:
        """Without the hash, which differs in another process."""
        return Call, (self.operation, self.arguments)


Node = Number | Name | Call

ZERO = Number(0.0)
ONE = Number(1.0)


def call(operation: str, *arguments: Node) -> Call:
    return Call(operation, arguments)


def names(node: Node) -> set[str]:
    if isinstance(node, Call):
        return set().union(*map(names, node.arguments))
    return {node.name} if isinstance(node, Name) else set()


def substitute(node: Node, replacements: Mapping[str, Node]) -> Node:
    if isinstance(node, Call):
        return call(node.operation, *(substitute(each, replacements) for each in node.arguments))
    return replacements.get(node.name, node) if isinstance(node, Name) else node
