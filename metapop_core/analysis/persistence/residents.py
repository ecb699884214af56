"""What an invader meets: the other variables, on the attractor that they reach without it."""

from copy import copy
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...base import Array, Cost
from ...expressions.tree import ZERO, substitute
from ...models.residents import with_equations
from ...models.rule import Rule
from ...scenario import Batch, as_at, given_keys, scan_base
from ...scenario.keys import NOISES, stem
from ...systems.cost import stepping
from ...systems.coupling import whole_system
from ...systems.driver import observed
from ...systems.family import System, TangentSystem, coupled, with_tangent
from ...systems.noise.disturbances import without_chance
from ...systems.starts import initial_state, settling_time
from ...systems.streams import Stream, draws

_NUDGE = 1e-6  # it takes a run off an unstable point, and equal sites apart
_AT_REST, _VANISHED = 1e-4, 1e-9  # shares of a variable's size, and of its size at the start
_DOUBLINGS, _DOUBLINGS_IN_TIME = 5, 10  # a solver's steps grow as a flow slows down
_SLOWING = 0.7
# Unevenly spaced, so that no cycle can pass for rest.
_LOOKS = np.array([0.5, 0.533, 0.611, 0.67, 0.75, 0.787, 0.859, 0.931, 1])[:, None]


def as_theory_has_it(batch: Batch, **changes: object) -> Batch:
    """On a network, with its last values, and with no threshold and no whole individuals."""
    last = with_tangent(Batch(as_at(batch.scenario, np.inf), batch.varied, batch.replica))
    changes |= {"individuals": 0, "threshold": 0, "of": given_keys(batch.scenario).get("of")}
    varied = {key: values for key, values in last.varied.items() if key not in changes}
    return Batch(scan_base(last.scenario, changes), varied, batch.replica, batch.initial)


def calm(batch: Batch) -> Batch:
    """Without noise."""
    scanned = {key: 0 for key in batch.varied if stem(key) in NOISES}
    return as_theory_has_it(batch, **without_chance(batch.scenario) | scanned)


def without(
    batch: Batch, absent: Array, tangent: bool = False, rest: Array | float = np.nan
) -> TangentSystem:
    """The whole system without the `absent[component, cell]`, from their `resting_state` where that
    is known, and otherwise from x0 at every site.

    Events that happen only once are left out, as they would bring the invader in. Draws are at
    their means, unless it has a `tangent`.
    """
    state = np.zeros((batch.components, 1, 1, 1))
    if not absent.all():
        state = np.where(absent[:, None, None], 0, _start(batch, rest))
    return _system(batch, _lasting(batch.rule, with_draws=tangent), state, tangent)


def _start(batch: Batch, rest: Array | float = np.nan) -> Array:
    state = batch.initial
    if state is None:
        state = initial_state(as_theory_has_it(batch, start="uniform"))
    state = np.where(np.isnan(rest), state, rest)
    return state * draws(batch, Stream.SETTLING, (batch.sites, batch.clusters), 1 - _NUDGE, 1)


def _system(batch: Batch, rule: Rule, state: Array, tangent: bool = False) -> TangentSystem:
    if rule is not batch.rule:
        batch, typical = copy(batch), batch.typical
        batch.rule, batch.typical = rule, typical
    coupling = whole_system(batch)
    return coupled(batch, coupling, state, coupling if tangent else None)


@lru_cache(maxsize=64)
def _lasting(rule: Rule, with_draws: bool) -> Rule:
    events = tuple(each for each in rule.events if each.period or each.condition)
    drawn = rule.drawn if with_draws else None
    is_same = events == rule.events and drawn is rule.drawn
    return rule if is_same else replace(rule, events=events, drawn=drawn)


def _looks(system: System, until: Array) -> Array:
    """States over the second half of the way there, as [look, component, site, cluster, cell]."""
    times = _LOOKS * until
    times = np.round(times) if system.batch.rule.discrete else times
    return np.concatenate(
        list(observed(system, np.broadcast_to(times, (len(times), system.batch.size))))
    )


def resting_state(batch: Batch, absent: Array) -> Array:
    """By cell, where the system `without` them comes to rest, or NaN. Noise is left out."""
    system, until = without(calm(batch), absent), settling_time(batch)
    least = _VANISHED * np.abs(system.state).max(axis=(1, 2))
    found, is_open = np.full(system.state.shape, np.nan), np.ones(batch.size, dtype=bool)
    spread = np.full(batch.size, np.inf)
    for doubling in range(_DOUBLINGS if batch.rule.discrete else _DOUBLINGS_IN_TIME):
        looks = _looks(system, until * 2**doubling)
        early, late = (np.ptp(half, axis=0).max(axis=(1, 2)) for half in (looks[:5], looks[4:]))
        allowed = _AT_REST * np.abs(looks[-1]).max(axis=(1, 2)) + least
        rests = is_open & np.all(early + late <= allowed, axis=0)
        found[..., rests] = looks[-1][..., rests]
        one_way = np.abs(looks[-1] - looks[0]).max(axis=(1, 2)) >= 0.99 * (early + late)
        before, spread = spread, np.nanmax((early + late) / allowed, axis=0, initial=0)
        is_open &= ~rests & (
            np.all(one_way | (late <= allowed), axis=0) | (spread < _SLOWING * before)
        )
        if not is_open.any():
            break
    return found


def resting_cost(batch: Batch) -> Cost:
    return stepping(batch, 2 * settling_time(batch), batch.sites * batch.clusters)


def dying_without(batch: Batch, held: Array) -> Array:
    """By [component, cell], whether it dies out at every site while the `held` ones are 0."""
    state = np.where(held[:, None, None, None], 0, _start(batch))
    system = _system(batch, _holding(batch.rule, tuple(held.tolist())), state)
    sizes = np.abs(_looks(system, settling_time(batch))).max(axis=(2, 3))
    # One that is slow to vanish keeps its pace, where one that is bound for a level slows down.
    early, late = np.log(sizes[0] / sizes[4]), np.log(sizes[4] / sizes[-1])
    fades = np.all(np.diff(sizes, axis=0) < 0, axis=0) & (np.abs(late - early) < 0.02 * early)
    return np.asarray(fades | (sizes[-1] <= _VANISHED * np.abs(state).max(axis=(1, 2))))


@lru_cache(maxsize=64)
def _holding(rule: Rule, held: tuple[bool, ...]) -> Rule:
    """Its bare equations, with those variables at 0."""
    zeros = {name: ZERO for name, is_held in zip(rule.updates, held, strict=True) if is_held}
    trees = {name: substitute(tree, zeros) for name, tree in rule.updates.items()}
    return with_equations(rule, trees | zeros)
