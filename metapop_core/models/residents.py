"""What an invader meets: a rule's other components, living without its last."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from ..base import Array
from ..expressions.tree import ZERO, Node, substitute
from . import newton
from .rule import TIME, Rule
from .typed import TypedFlow, TypedMap

_OTHER_TIMES = (0.1234, 0.777, 61.8)
_AT_REST = 1e-8


@lru_cache(maxsize=64)
def _without_last(rule: Rule) -> Rule:
    """A forced rule is taken at time 0."""
    *others, last = rule.updates
    gone = {last: ZERO} | ({TIME: ZERO} if rule.forced else {})
    return with_equations(rule, {name: substitute(rule.updates[name], gone) for name in others})


def with_equations(rule: Rule, trees: dict[str, Node]) -> Rule:
    """A bare rule with the same parameters, and these updates of its first variables."""
    return (TypedMap if rule.discrete else TypedFlow)(
        name=rule.name,
        label=rule.label,
        summary=rule.summary,
        equations="",
        parameters=rule.parameters,
        components=rule.components[: len(trees)],
        trees=trees,
    )


def resident_state(rule: Rule, values: Mapping[str, Array], start: Array) -> Array:
    """As [component, cell]: the others' one positive equilibrium, or else `start`, and then 0."""
    state = start.copy()
    state[-1] = 0
    if len(state) == 1:
        return state
    with np.errstate(all="ignore"):
        found = newton.all_equilibria(_without_last(rule), values)
        positive = np.all(found > 0, axis=1)
        sole = state.copy()
        sole[:-1] = np.where(positive[:, None], found, 0).sum(axis=0)
        holds = positive.sum(axis=0) == 1
        if rule.forced:
            holds = holds & is_at_rest(rule, values, sole)
    return np.where(holds, sole, state)


def is_at_rest(rule: Rule, values: Mapping[str, Array], state: Array) -> Array:
    """By cell, whether the others stay at `state[component, cell]`, in any season."""
    resting = np.ones(state.shape[1], dtype=bool)
    for time in _OTHER_TIMES if rule.forced else (0.0,):
        at = {**values, TIME: np.array([time])}
        slopes = np.nan_to_num(np.abs(rule.jacobian(state, at)), posinf=0)
        size = (slopes * np.abs(state.T)[:, None]).max(axis=-1).T
        resting &= np.all((np.abs(rule.change(state, at)) <= _AT_REST * size)[:-1], axis=0)
    return resting


def search_seconds(rule: Rule, values: Mapping[str, Array]) -> float:
    if len(rule.components) == 1:
        return 0
    return newton.seconds(_without_last(rule), max(map(len, values.values()), default=1), True)
