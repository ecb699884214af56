"""Variables at another time, as in N(t - tau), and the lags that they leave in a tree."""

from collections.abc import Callable, Collection, Iterable

from ..base import Message
from .tokens import mistake
from .tree import APPLY, ZERO, Call, Name, Node, Number, call, names, terms

TIME = "t"
PAST = "past"  # a variable and its lag


def shifted(node: Node, time: Node, variables: Collection[str]) -> Node:
    """The tree at another `time`, which moves t and every variable."""
    new: dict[Node, Node] = {}
    for term in terms([node]):
        if term == Name(TIME):
            new[term] = time
        elif not isinstance(term, Call):
            new[term] = call(APPLY, term, time) if names(term) & {*variables} else term
        elif term.operation == APPLY:
            new[term] = call(APPLY, term.arguments[0], new[term.arguments[1]])
        else:
            new[term] = call(term.operation, *(new[each] for each in term.arguments))
    return new[node]


def lag_of(time: Node) -> Node | None:
    """How long before t that time is, or None unless it is t plus or minus other terms."""
    constant, others = 0.0, list[tuple[bool, Node]]()
    while time != Name(TIME):
        if not (isinstance(time, Call) and time.operation in ("+", "-")):
            return None
        rest, term = time.arguments
        if TIME in names(term) and time.operation == "+":
            rest, term = term, rest
        if TIME in names(term):
            return None
        if isinstance(term, Number):
            constant += term.value if time.operation == "-" else -term.value
        else:
            others.append((time.operation == "-", term))
        time = rest
    lag: Node = Number(constant)
    for is_added, term in others[::-1]:
        lag = term if is_added and lag == ZERO else call("+" if is_added else "-", lag, term)
    return lag


def one_before(time: Node) -> Node:
    """What t becomes in an equation for that `time`, when that is made the one for t + 1."""
    lag = lag_of(time)
    assert isinstance(lag, Number)
    shift = lag.value + 1
    return call("+" if shift > 0 else "-", Name(TIME), Number(abs(shift))) if shift else Name(TIME)


def with_lags(text: str, position: int, node: Node, variables: Collection[str]) -> Node:
    """The tree with a PAST for each variable at a time, or the plain variable where that is t."""

    def past(variable: Node, time: Node) -> Node:
        lag = lag_of(time)
        if lag is None or names(lag) & {*variables}:
            cause = Message(
                "write the past as {name}(t - lag), where the lag is a number or a formula of "
                "parameters",
                name=min(names(variable)),
            )
            raise mistake(text, position, cause)
        return variable if lag == ZERO else call(PAST, variable, lag)

    return _replaced(node, APPLY, past)


def lags_in(nodes: Iterable[Node]) -> tuple[Node, ...]:
    """Each distinct one, from left to right."""
    found = (x.arguments[1] for x in terms(nodes) if isinstance(x, Call) and x.operation == PAST)
    return tuple(dict.fromkeys(found))


def at_present(node: Node) -> Node:
    """With each past value equal to the present one, as at an equilibrium."""
    return _replaced(node, PAST, lambda variable, _: variable)


def past_name(variable: str, lag: int) -> str:
    """What stands for a variable at the lag with that index."""
    return f"{variable}@{lag}"


def with_past_names(node: Node, lags: tuple[Node, ...]) -> Node:
    """With each past value as a variable of its own."""
    return _replaced(node, PAST, lambda x, lag: Name(past_name(min(names(x)), lags.index(lag))))


def _replaced(node: Node, operation: str, replacement: Callable[[Node, Node], Node]) -> Node:
    ordered = terms([node])
    if not any(isinstance(term, Call) and term.operation == operation for term in ordered):
        return node
    new: dict[Node, Node] = {}
    for term in ordered:
        new[term] = term
        if isinstance(term, Call):
            arguments = [new[each] for each in term.arguments]
            is_chosen = term.operation == operation
            new[term] = replacement(*arguments) if is_chosen else call(term.operation, *arguments)
    return new[node]
