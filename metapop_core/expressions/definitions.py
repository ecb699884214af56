"""Equations taken together: the variables' trees, with every shorthand written out."""

from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter

from ..base import Message
from .equation import Equation
from .times import TIME, one_before, shifted, with_lags
from .tokens import WITHOUT_TIME, mistake
from .tree import APPLY, Call, Name, Node, call, names, substitute, terms

_MOST_TERMS = 20_000  # of all calls together: each line of g(x) = f(f(x)) doubles them


def expanded(text: str, equations: tuple[Equation, ...]) -> dict[str, Node]:
    """Each primed name's tree."""
    written_out = writer(text, equations)
    return {x.name: written_out(x.value, x.position, x.time) for x in equations if x.primed}


def writer(text: str, equations: tuple[Equation, ...]) -> Callable[..., Node]:
    """What writes out the shorthands in a tree, given its line's position and time.

    A shorthand may be defined above or below its use.
    """
    by_name: dict[str, Equation] = {}
    for equation in equations:
        if by_name.setdefault(equation.name, equation) is not equation:
            cause = Message("{name} has an equation already", name=equation.name)
            raise mistake(text, equation.position, cause)
    trees: dict[str, Node] = {}
    variables = {each.name for each in equations if each.primed}
    spent = 0

    def written_out(value: Node, position: int, arguments: tuple[str, ...] = ()) -> Node:
        """Its arguments become #0, #1…, so that a shorthand that it calls cannot capture them."""
        nonlocal spent
        own: dict[str, Node] = {name: Name(f"#{at}") for at, name in enumerate(arguments)}
        time = None if TIME in by_name else own.pop(TIME, None)  # which moves the variables too
        known = trees | own
        new: dict[Node, Node] = {}
        for term in terms([value]):
            if not isinstance(term, Call):
                new[term] = known.get(term.name, term) if isinstance(term, Name) else term
            elif term.operation != APPLY or names(term.arguments[0]) <= variables:
                new[term] = call(term.operation, *(new[each] for each in term.arguments))
            else:
                [name], values = names(term.arguments[0]), term.arguments[1:]
                if (spent := spent + len(terms([trees[name]]))) > _MOST_TERMS:
                    cause = Message("the calls of shorthands are too many: simplify them")
                    raise mistake(text, position, cause)
                places = [f"#{at}" for at in range(len(values))]
                # A plain shorthand is called with names that it reads, as in beta(t).
                places = places if by_name[name].arguments else [min(names(x)) for x in values]
                actual = {place: new[each] for place, each in zip(places, values, strict=True)}
                new[term] = substitute(trees[name], actual)
        return new[value] if time is None else shifted(new[value], time, variables)

    def in_full(value: Node, position: int, time: Node | None = None) -> Node:
        tree = written_out(value, position)
        if time is not None:  # as if its left side were at t + 1
            tree = shifted(tree, one_before(time), variables)
        return with_lags(text, position, tree, variables)

    for name in _in_order(text, by_name):
        each = by_name[name]
        trees[name] = written_out(each.value, each.position, each.arguments)
    return in_full


def _in_order(text: str, by_name: dict[str, Equation]) -> list[str]:
    """The shorthands, each after those that it uses."""
    own = {name: each for name, each in by_name.items() if not each.primed}
    uses = {name: sorted(each.reads & own.keys()) for name, each in own.items()}
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        name = error.args[1][0]
        cause = Message(
            "{name} is defined by itself. For its next value, write {name}' =", name=name
        )
        if own[name].arguments:  # as in N(t) = r N(t - 1)
            cause = Message("{name} is defined by itself. {advice}", name=name, advice=WITHOUT_TIME)
        raise mistake(text, own[name].position, cause) from None
