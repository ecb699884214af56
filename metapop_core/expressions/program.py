"""Trees flattened to in-place NumPy calls, with shared and constant terms computed once."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import TypeGuard

import numpy as np

from ..base import Array, Tape, buffer, filled, operand
from ..base.deadline import check_deadline
from .tree import Call, Name, Node, Number, call, names, terms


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


def _gated(gate: Array, factor: Array, out: Array | None = None) -> Array:
    return np.multiply(gate, np.where(gate == 0, 0, factor), out)


_OPERATIONS: dict[str, Callable[..., Array]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": _power,
    "neg": np.negative,
    "exp": np.exp,
    "ln": np.log,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "atan": np.arctan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "floor": np.floor,
    "mod": np.remainder,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "abs": np.absolute,
    "min": _minimum,
    "max": _maximum,
    "sign": np.sign,
    "step": _step,
    "gated": _gated,
}


def _is_square(term: Node) -> TypeGuard[Call]:
    """With AVX-512, np.power is a hundred times slower on a negative base."""
    return isinstance(term, Call) and term.operation == "^" and term.arguments[1] == Number(2.0)


def is_plain(node: Node) -> bool:
    """Whether its value follows from those of its names alone."""
    return all(each.operation in _OPERATIONS for each in terms([node]) if isinstance(each, Call))


def evaluate(node: Node, values: Mapping[str, Array]) -> Array:
    """The value of `node`, by a plain walk. For what is computed once."""
    return evaluate_all(terms([node]), values)[node]


def evaluate_all(ordered: Sequence[Node], values: Mapping[str, Array]) -> dict[Node, Array]:
    """The value of each term of a list that `terms` gave."""
    check_deadline()
    known: dict[Node, Array] = {}
    with np.errstate(all="ignore"):
        for term in ordered:
            if not isinstance(term, Call):
                known[term] = (
                    values[term.name] if isinstance(term, Name) else np.array([term.value])
                )
            elif term.operation == "^" and _is_square(term):
                known[term] = np.square(known[term.arguments[0]])
            else:
                known[term] = _OPERATIONS[term.operation](*map(known.__getitem__, term.arguments))
    return known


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
    trees = tuple(node for node, _ in outputs)
    roots, order, steady = _schedule(trees, frozenset(variables), ones)
    fixed = evaluate_all(steady, constants)
    if not all(np.isfinite(fixed[term]).all() for term in steady if isinstance(term, Call)):
        # A run learns of overflow from the processor's flags, which a constant would never raise.
        tape.record(np.divide, 0.0, 0.0)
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
        # A constant that differs between sites widens a term of the time alone.
        arrays = (held[each] if each in held else fixed[each] for each in node.arguments)
        shape = np.broadcast_shapes(*(each.shape for each in arrays))
        dtype = np.result_type(*inputs)
        prepare = filled if node.operation == "^" else operand
        arguments = [
            held[each] if each in held else prepare(fixed[each], shape) for each in node.arguments
        ]
        for each in dict.fromkeys(node.arguments):
            if isinstance(each, Call) and each in held and last_read[each] == turn:
                spare[held[each].shape, held[each].dtype].append(held[each])
        target = targets[roots.index(node)] if node in roots else None
        if target is not None and target.shape == shape and is_free(target, turn):
            held[node] = target
        else:
            pool = spare[shape, dtype]
            # NumPy takes three times as long to overwrite an argument that is a single value.
            held[node] = pool.pop() if pool and pool[-1].size > 1 else buffer(shape, dtype)
        if _is_square(node):
            tape.record(np.square, arguments[0], held[node])
            continue
        direct = node.operation == "^" and held[node].size > 1
        tape.record(np.power if direct else _OPERATIONS[node.operation], *arguments, held[node])

    results = [held[root] if root in held else fixed[root] for root in roots]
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
) -> tuple[tuple[Node, ...], tuple[Call, ...], tuple[Node, ...]]:
    """The roots without factors of 1, and their varying and constant terms, each in order."""
    plain: dict[Node, Node] = {}
    for node in terms(roots):
        plain[node] = node
        if isinstance(node, Call) and node.names & variables:
            arguments = [plain[each] for each in node.arguments]
            is_one = [isinstance(each, Name) and each.name in ones for each in arguments]
            if node.operation in ("*", "/") and is_one[1]:
                plain[node] = arguments[0]
            elif node.operation == "*" and is_one[0]:
                plain[node] = arguments[1]
            else:
                plain[node] = call(node.operation, *arguments)
    roots = tuple(plain[root] for root in roots)
    ordered = terms(roots)
    varying = tuple(each for each in ordered if isinstance(each, Call) and each.names & variables)
    return roots, varying, tuple(each for each in ordered if not names(each) & variables)
