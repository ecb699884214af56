"""Random draws in a map, such as poisson(r x), and their means.

A draw is a call whose first argument is its position in the text, so that no two are one term.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeGuard

from ..base import Message
from .derivative import derivatives, directional
from .times import lags_in, past_name, with_past_names
from .tokens import mistake
from .tree import DRAWS, SHARED, ZERO, Call, Name, Node, Number, call, substitute, terms


class Draw(NamedTuple):
    """`name` stands for its value in later trees. A `shared` one is made once for all sites."""

    name: str
    law: str
    arguments: tuple[Node, ...]
    shared: bool
    position: int


class Drawn(NamedTuple):
    """A map as its `draws`, each after those that it reads, and the `updates` that read them.

    `tangent_updates` follow a small difference with the draws held. A draw then changes as its mean
    does, which is what a rare population can expect.
    """

    draws: tuple[Draw, ...]
    updates: dict[str, Node]
    tangent_updates: dict[str, Node]


def is_random(term: Node) -> TypeGuard[Call]:
    """Whether it is a draw, or `shared`."""
    return isinstance(term, Call) and (term.operation in DRAWS or term.operation == SHARED)


def refuse_draws(text: str, trees: Iterable[Node], cause: str) -> None:
    for term in filter(is_random, terms(trees)):
        raise mistake(text, _position(term), cause)


def at_means(tree: Node) -> Node:
    new: dict[Node, Node] = {}
    for term in terms([tree]):
        new[term] = term
        if isinstance(term, Call):
            arguments = [new[each] for each in term.arguments]
            if is_random(term):
                new[term] = _mean(term.operation, *arguments[1:])
            else:
                new[term] = call(term.operation, *arguments)
    return new[tree]


def drawn(text: str, trees: Mapping[str, Node], lags: tuple[Node, ...]) -> Drawn:
    """Of each variable's tree. The `lags` are those that are left at the draws' means."""
    own_lags = lags_in(trees.values())
    refuse_draws(text, own_lags, Message("a lag cannot be drawn"))
    for term in terms(trees.values()):
        if is_random(term) and not {*lags_in([term])} <= {*lags}:
            raise mistake(
                text, _position(term), Message("the k of negbin cannot have a lag of its own")
            )
    densities = [*trees, *(past_name(name, lag) for lag in range(len(lags)) for name in trees)]
    trees = {name: with_past_names(tree, lags) for name, tree in trees.items()}
    ordered = terms(trees.values())
    wrapped = [term for term in ordered if is_random(term) and term.operation == SHARED]
    for term in wrapped:
        if inside := sorted(term.names.intersection(densities)):
            cause = Message(
                "what is shared is the same at all sites, so it cannot hold {name}",
                name=inside[0].partition("@")[0],
            )
            raise mistake(text, _position(term), cause)
    shared, draws = set(terms(wrapped)), list[Draw]()
    new: dict[Node, Node] = {}
    for term in ordered:
        new[term] = term
        if isinstance(term, Call):
            arguments = tuple(new[each] for each in term.arguments)
            if term.operation in DRAWS:
                name = f"(draw {len(draws)})"
                draws.append(
                    Draw(name, term.operation, arguments[1:], term in shared, _position(term))
                )
                new[term] = Name(name)
            else:
                is_wrapper = term.operation == SHARED
                new[term] = arguments[1] if is_wrapper else call(term.operation, *arguments)
    updates = {name: new[tree] for name, tree in trees.items()}
    moving, differences = list(densities), dict[str, Node]()

    def difference(tree: Node) -> Node:
        slopes = [derivatives([tree], name)[0] for name in moving]
        return substitute(directional(slopes, ["δ" + name for name in moving]), differences)

    for draw in draws:
        if (change := difference(_mean(draw.law, *draw.arguments))) != ZERO:
            differences["δ" + draw.name] = change
            moving.append(draw.name)
    return Drawn(tuple(draws), updates, {"δ" + x: difference(tree) for x, tree in updates.items()})


def _mean(law: str, *arguments: Node) -> Node:
    if law == "binomial":
        return call("*", *arguments)
    return arguments[0] if arguments else Number(0.5 if law == "uniform" else 0.0)


def _position(term: Call) -> int:
    assert isinstance(term.arguments[0], Number)
    return int(term.arguments[0].value)
