"""Exact derivatives of trees. They reuse the original's terms, which are then computed once."""

from collections.abc import Sequence
from functools import reduce

from .tree import ONE, ZERO, Call, Name, Node, Number, call


def derivative(node: Node, name: str) -> Node:
    """The partial derivative of `node` with respect to `name`."""
    if not isinstance(node, Call):
        return ONE if node == Name(name) else ZERO
    u, v = node.arguments[0], node.arguments[-1]
    du = derivative(u, name)
    dv = derivative(v, name) if len(node.arguments) > 1 else ZERO
    if du == ZERO and dv == ZERO:
        return ZERO
    match node.operation:
        case "+":
            return _plus(du, dv)
        case "-":
            return _minus(du, dv)
        case "neg":
            return _minus(ZERO, du)
        case "*" if isinstance(v, Call) and v.operation == "exp":
            return _plus(_times(du, v), _times(node, derivative(v.arguments[0], name)))
        case "*":
            return _plus(_times(du, v), _times(u, dv))
        case "/":
            return call("/", _minus(du, _times(node, dv)), v)
        case "^":
            lowered = Number(v.value - 1) if isinstance(v, Number) else call("-", v, ONE)
            by_base = _times(_times(v, du), u if lowered == ONE else call("^", u, lowered))
            return _plus(by_base, _times(_times(node, call("ln", u)), dv))
        case "exp":
            return _times(node, du)
        case "ln":
            return call("/", du, u)
        case "sqrt":
            return call("/", du, _times(Number(2.0), node))
        case "abs":
            return _times(call("sign", u), du)
        case "min" | "max":
            gap = call("-", u, v) if node.operation == "max" else call("-", v, u)
            first = call("step", gap)
            return _plus(_times(first, du), _times(call("-", ONE, first), dv))
    return ZERO  # `sign` and `step` are flat wherever they have a slope


def directional(node: Node, variables: Sequence[str], directions: Sequence[str]) -> Node:
    """The change in `node` when each variable moves by the direction of that name."""
    terms = (
        _times(derivative(node, variable), Name(direction))
        for variable, direction in zip(variables, directions, strict=True)
    )
    return reduce(_plus, terms)


def _plus(first: Node, second: Node) -> Node:
    if ZERO in (first, second):
        return second if first == ZERO else first
    return call("+", first, second)


def _minus(first: Node, second: Node) -> Node:
    if second == ZERO:
        return first
    return call("neg", second) if first == ZERO else call("-", first, second)


def _times(first: Node, second: Node) -> Node:
    if ZERO in (first, second):
        return ZERO
    if ONE in (first, second):
        return second if first == ONE else first
    return call("*", first, second)
