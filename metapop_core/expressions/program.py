"""Trees flattened to in-place NumPy calls, with shared and constant terms computed once."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from ..tape import Array, Tape, buffer, filled, operand
from .tree import Call, Name, Node, Number, names


def _power(base: Array, exponent: Array, out: Array | None = None) -> Array:
    # NumPy takes short cuts, which round differently, when it sees a lone exponent such as 2.
    # Spelling out at least two exponents keeps a single run equal to its cell in a scan.
    shape = np.broadcast_shapes(base.shape, exponent.shape)
    if exponent.shape == shape and exponent.size > 1 and base.shape == shape:
        return np.power(base, exponent, out)
    twice = (2, *shape)
    result = np.power(filled(base, twice), filled(exponent, twice))[0]
    if out is not None:
        out[...] = result
    return result


def _minimum(first: Array, second: Array, out: Array | None = None) -> Array:
    return np.minimum(first, second, out=out)  # NumPy wants this `out` by keyword


def _maximum(first: Array, second: Array, out: Array | None = None) -> Array:
    return np.maximum(first, second, out=out)


def _step(value: Array, out: Array | None = None) -> Array:
    return np.heaviside(value, 0.5, out)


_OPERATIONS: dict[str, Callable[..., Array]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": _power,
    "neg": np.negative,
    "exp": np.exp,
    "ln": np.log,
    "sqrt": np.sqrt,
    "abs": np.absolute,
    "min": _minimum,
    "max": _maximum,
    "sign": np.sign,
    "step": _step,
}


def evaluate(node: Node, values: Mapping[str, Array]) -> Array:
    """The value of `node`, by a plain walk. For what is computed once."""
    known: dict[Node, Array] = {}

    def walk(term: Node) -> Array:
        if isinstance(term, Number):
            return np.array([term.value])
        if isinstance(term, Name):
            return values[term.name]
        if term not in known:
            known[term] = _OPERATIONS[term.operation](*map(walk, term.arguments))
        return known[term]

    with np.errstate(all="ignore"):
        return walk(node)


def record(
    tape: Tape,
    outputs: Sequence[tuple[Node, Array]],
    variables: Mapping[str, Array],
    constants: Mapping[str, Array],
) -> None:
    """Record the calls that write each tree's value into its array.

    An output may be the very array of a variable: it is written only once nothing reads that.
    """
    ones = frozenset(name for name, value in constants.items() if np.all(value == 1))
    roots, order = _schedule(tuple(node for node, _ in outputs), frozenset(variables), ones)
    targets = [target for _, target in outputs]
    last_read = {argument: turn for turn, node in enumerate(order) for argument in node.arguments}
    last_read.update(dict.fromkeys(roots, len(order)))
    held: dict[Node, Array] = {Name(name): array for name, array in variables.items()}
    spare: dict[object, list[Array]] = defaultdict(list)

    def is_free(target: Array, turn: int) -> bool:
        return all(
            last_read.get(Name(name), -1) <= turn
            for name, array in variables.items()
            if np.may_share_memory(array, target)
        )

    for turn, node in enumerate(order):
        inputs = [held[each] for each in node.arguments if each in held]
        shape = np.broadcast_shapes(*(each.shape for each in inputs))
        dtype = np.result_type(*inputs)
        prepare = filled if node.operation == "^" else operand
        arguments = [
            held[each] if each in held else prepare(evaluate(each, constants), shape)
            for each in node.arguments
        ]
        for each in dict.fromkeys(node.arguments):
            if isinstance(each, Call) and each in held and last_read[each] == turn:
                spare[held[each].shape, held[each].dtype].append(held[each])
        target = targets[roots.index(node)] if node in roots else None
        if target is not None and target.shape == shape and is_free(target, turn):
            held[node] = target
        else:
            pool = spare[shape, dtype]
            held[node] = pool.pop() if pool else buffer(shape, dtype)
        direct = node.operation == "^" and held[node].size > 1
        tape.record(np.power if direct else _OPERATIONS[node.operation], *arguments, held[node])

    results = [held[root] if root in held else evaluate(root, constants) for root in roots]
    for index, root in enumerate(roots):
        if isinstance(root, Name) and root in held:  # a variable that another output may overwrite
            results[index] = buffer(held[root].shape, held[root].dtype)
            tape.copy(held[root], results[index])
    for result, target in zip(results, targets, strict=True):
        if result is not target:
            tape.copy(result, target)


@lru_cache(maxsize=256)
def _schedule(
    roots: tuple[Node, ...], variables: frozenset[str], ones: frozenset[str]
) -> tuple[tuple[Node, ...], tuple[Call, ...]]:
    """The roots without factors of 1, and their varying terms in the order of computation."""
    order: dict[Call, None] = {}

    def visit(node: Node) -> Node:
        if not isinstance(node, Call) or not names(node) & variables:
            return node
        arguments = tuple(map(visit, node.arguments))
        is_one = [isinstance(each, Name) and each.name in ones for each in arguments]
        if node.operation in ("*", "/") and is_one[1]:
            return arguments[0]
        if node.operation == "*" and is_one[0]:
            return arguments[1]
        node = Call(node.operation, arguments)
        order[node] = None
        return node

    return tuple(map(visit, roots)), tuple(order)
