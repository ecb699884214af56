"""States at which the terms of a rule are of one size, whatever its units.

At an equilibrium the largest terms of an equation cancel. The logarithm of a term's size is linear
in those of the variables, so asking the two sides of every sum to match is a least-squares problem.
Not all can match at once. Each start weighs them differently, and so finds another balance.
"""

from collections.abc import Mapping

import numpy as np

from ..base import Array
from ..expressions.program import evaluate_all
from ..expressions.tree import Call, Name, Node, names, terms
from .elimination import eliminated
from .rule import TIME, Rule

_DECADES_OF_WEIGHT = 4
_TRIES = 16
_PULL_TO_ONE = 1e-9  # settles the scales that the equations leave open
_PULL_TOGETHER = 1e-6


def balanced(
    rule: Rule, values: Mapping[str, Array], present: Array, start: Array, alike: bool = False
) -> Array:
    """Sizes as [component, lane]. `start` numbers each lane's weights.

    Variables that are not `present` count as 0. A size that the equations leave open is 1, or with
    `alike` that of the other variables.
    """
    count, lanes = present.shape
    ordered = terms(rule.updates.values())
    fixed = evaluate_all([x for x in ordered if not names(x) & rule.updates.keys()], values)
    # A size is [*the powers of the variables, the logarithm of a factor], by lane.
    sizes: dict[Node, Array] = {}
    one = np.zeros((count + 1, lanes))
    for term, value in fixed.items():
        sizes[term] = one.copy()
        sizes[term][-1] = np.log(np.abs(value))
    for index, name in enumerate(rule.updates):
        own = sizes[Name(name)] = one.copy()
        own[index], own[-1] = 1, np.where(present[index], 0, -np.inf)
    system = (
        np.zeros((count, count + 1, lanes)) + _PULL_TO_ONE * np.eye(count, count + 1)[..., None]
    )
    if alike:
        system[:, :-1] += _PULL_TOGETHER * (np.eye(count) - 1 / count)[..., None]
    random, starts = np.random.default_rng(0), int(start.max()) + 1

    def match(first: Array, second: Array) -> Array:
        """Ask for equal sizes, and return that of their sum."""
        weight = (10 ** (-_DECADES_OF_WEIGHT * random.random(starts)))[start]
        share = np.clip(random.uniform(-1, 2, starts), 0, 1)[start]
        gap = first - second
        both = np.isfinite(gap).all(axis=0)
        gap = np.where(both, gap, 0)
        system[...] += weight * gap[:-1, None] * gap
        return np.where(both, second + share * gap, np.where(np.isfinite(first[-1]), first, second))

    for term in ordered:
        if term in sizes or not isinstance(term, Call):
            continue
        first, last = sizes[term.arguments[0]], sizes[term.arguments[-1]]
        match term.operation:
            case "+" | "-" | "min" | "max" | "mod":
                sizes[term] = match(first, last)
            case "*":
                sizes[term] = first + last
            case "/":
                sizes[term] = first - last
            case "neg" | "abs":
                sizes[term] = first
            case "sign":
                sizes[term] = one
            case "sqrt":
                sizes[term] = first / 2
            case "^" if term.arguments[1] in fixed:
                sizes[term] = first * fixed[term.arguments[1]]
            case _:  # a function bends where its argument is near 1
                match(last, one)
                sizes[term] = one
    if rule.discrete:
        for name, update in rule.updates.items():
            match(sizes[update], sizes[Name(name)])
    return np.exp(-eliminated(system))


def largest_balance(rule: Rule, values: Mapping[str, Array], cells: int) -> Array:
    """By cell, the largest size at which terms were found to balance. Growth may end there."""
    return np.fmax.reduce(_tried(rule, values, cells, alike=False).reshape(-1, cells))


def middling_balance(rule: Rule, values: Mapping[str, Array], cells: int) -> Array:
    """As [component, cell], the median of the sizes at which terms were found to balance."""
    table = np.array(np.broadcast_arrays(np.zeros(cells), *values.values()))
    distinct, position = np.unique(table, axis=1, return_inverse=True)
    own = dict(zip(values, distinct[1:], strict=True))
    with np.errstate(all="ignore"):
        sizes = _tried(rule, own, distinct.shape[1], alike=True)
    return np.sort(sizes, axis=1)[:, (_TRIES - 1) // 2, position.ravel()]


def _tried(rule: Rule, values: Mapping[str, Array], cells: int, alike: bool) -> Array:
    """As [component, try, cell]."""
    start, cell = np.divmod(np.arange(_TRIES * cells), cells)
    lanes = {key: np.broadcast_to(each, cells)[cell] for key, each in values.items()}
    present = np.ones((len(rule.updates), len(cell)), dtype=bool)
    sizes = balanced(rule, {TIME: np.ones(len(cell)), **lanes}, present, start, alike)
    return sizes.reshape(-1, _TRIES, cells)
