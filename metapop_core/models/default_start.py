"""Where a run starts if nobody says: in the model's own units, and off its fixed points."""

from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np

from ..base import Array
from ..expressions.derivative import derivatives
from ..expressions.tree import JUMPS, ONE, Call, names, terms
from .balance import middling_balance
from .rule import Rule

_DIGITS = 4  # so that the number on the page is the start itself
_AT_REST = 1e-9
_TRIED = 2.0 ** np.array(sorted(range(-60, 61), key=abs))

# Multiples of a size, as (a lone variable, the first of several, the others).
_OF_EQUILIBRIUM = (0.3, 0.8, 1)
_PAST_THRESHOLD = (0.6, 0.8, 0.9, 0.97, 0.99)
_OF_BALANCE_IN_MAP = (0.3, 0.3, 0.1)  # at the balance itself, the logistic map's 1 − x/k is 0
_OF_BALANCE_IN_FLOW = (0.3, 2, 0.1)  # an epidemic's terms balance at its threshold


def natural_start(
    rule: Rule, values: Mapping[str, Array], cells: int, equilibrium: Callable[[], Array]
) -> Array:
    """As [component, cell]: the rule's own `start`, or else a point off the `equilibrium`.

    Where there is neither, the sizes at which the rule's terms balance stand in.
    A linear rule has no size of its own, and starts at 1. So does a clock.
    """
    start = np.ones((len(rule.components), cells))
    if rule.start:
        start *= rule.state_from(rule.start, values)
    elif not _is_linear_but_for_time(rule):
        start *= _off_equilibrium(rule, values, start * equilibrium())
    if (missing := ~_is_usable(start[[x not in rule.absent_at_start for x in rule.updates]])).any():
        own = {key: np.broadcast_to(each, missing.shape)[missing] for key, each in values.items()}
        multiples = _multiples(rule, _OF_BALANCE_IN_MAP if rule.discrete else _OF_BALANCE_IN_FLOW)
        sizes = middling_balance(rule, own, int(missing.sum()))
        start[:, missing] = multiples * np.where(_is_usable(sizes), sizes, 1)
        start[[name in _clocks(rule) for name in rule.updates]] = 1
    return _short_of_events(rule, values, start) if rule.conditions else start


def _short_of_events(rule: Rule, values: Mapping[str, Array], start: Array) -> Array:
    """Its nearest multiple at which no `when` holds yet: one that does may act only once."""
    tries = rule.short_of_events(start[:, None] * _TRIED[:, None], values)
    return np.asarray(start * _TRIED[np.isfinite(tries[0]).argmax(axis=0)])


def default_start(rule: Rule, values: Mapping[str, Array], natural: Array) -> Array:
    """The `natural_start` as a short number, moved aside where it happens to be a fixed point."""
    start = _rounded(natural)
    if rule.forced or not (resting := _is_at_rest(rule, values, start)).any():
        return start
    aside = _rounded(natural * _multiples(rule, (0.8, 0.8, 1)))
    return np.where(resting & ~_is_at_rest(rule, values, aside), aside, start)


@lru_cache(maxsize=128)
def _clocks(rule: Rule) -> frozenset[str]:
    """The variables that change by the same amount whatever the state, as s' = s + 1 does."""
    variables = rule.updates.keys()
    return frozenset(
        name
        for name, update in rule.updates.items()
        if names(update) & variables == ({name} if rule.discrete else set())
        and (not rule.discrete or derivatives([update], name)[0] == ONE)
    )


@lru_cache(maxsize=128)
def _is_linear_but_for_time(rule: Rule) -> bool:
    others, updates = rule.updates.keys() - _clocks(rule), list(rule.updates.values())
    slopes = [slope for name in others for slope in derivatives(updates, name)]
    jumps = [x for x in terms(updates) if isinstance(x, Call) and x.operation in JUMPS]
    return not any(names(each) & others for each in (*slopes, *jumps))


def _off_equilibrium(rule: Rule, values: Mapping[str, Array], equilibrium: Array) -> Array:
    """A lone variable starts where it grows, past the threshold of an Allee effect or harvest."""
    start: Array = equilibrium * _multiples(rule, _OF_EQUILIBRIUM)
    if len(start) > 1:
        return start

    def falls(state: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(rule.linearized(state, values)[0] <= rule.neutral * state)

    below = falls(start)
    for share in _PAST_THRESHOLD if below.any() else ():
        past = below & ~falls(share * equilibrium)
        start, below = np.where(past, share * equilibrium, start), below & ~past
    return start


def _multiples(rule: Rule, multiples: tuple[float, float, float]) -> Array:
    lone, first, others = multiples
    count = len(rule.components)
    return np.array([lone] if count == 1 else [first, *[others] * (count - 1)])[:, None]


def _is_usable(state: Array) -> Array:
    return np.all(np.isfinite(state) & (state > 0), axis=0)


def _is_at_rest(rule: Rule, values: Mapping[str, Array], state: Array) -> Array:
    after, slopes = rule.linearized(state, values)
    with np.errstate(all="ignore"):
        terms = np.abs(slopes * state).max(axis=1) + rule.neutral * state
        return np.all(np.abs(after - rule.neutral * state) <= _AT_REST * terms, axis=0)


def _rounded(state: Array) -> Array:
    values, position = np.unique(state, return_inverse=True)
    short = np.array([float(f"{each:.{_DIGITS}g}") for each in values.tolist()])
    return short[position].reshape(state.shape)
