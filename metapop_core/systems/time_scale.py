"""A model's own time scale, which whatever is counted in units of time must follow.

It comes from the Jacobian with no term cancelling another. Births and deaths then set the pace even
where they balance, so it changes smoothly through a bifurcation, where an eigenvalue passes 0.
"""

from collections.abc import Mapping
from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np

from ..base import Array, eigenvalues
from ..expressions.derivative import derivatives
from ..expressions.program import evaluate_all
from ..expressions.tree import Call, Node, call, terms
from ..models.rule import TIME, Rule
from ..scenario import Batch, Feature, distinct_sites, offers
from .forcing import clocked, forcing_of

_NEUTRAL = 1e-9  # a rate below this share of the fastest belongs to a clock or a conserved sum
_LOW = 0.1  # as a share of the equilibrium
_MOST_RADIANS = 16  # of the fastest rhythm in one time scale, since a solver must follow them all
_COUPLING_PER_WIDTH = 3  # about where oscillators lock
_RADIANS_PER_LAG = 2  # a cycle that a delay brings lasts two to four lags
_SLOWEST = 1e-100

_KNOWN: WeakKeyDictionary[Batch, Array] = WeakKeyDictionary()


def time_scale(batch: Batch) -> Array:
    """By cell, about the time in which a site's slowest process turns by a radian, or changes it
    by a factor of e. It is 1 for a map, and where nothing changes.
    """
    if (known := _KNOWN.get(batch)) is None:
        known = _KNOWN[batch] = np.broadcast_to(_time_scale(batch), batch.size)
    return known


def _time_scale(batch: Batch) -> Array:
    if offers(batch.scenario, Feature.GENERATIONS):
        return np.ones(1)
    if offers(batch.scenario, Feature.PHASES):
        rate = np.maximum(batch["width"], batch["coupling"] / _COUPLING_PER_WIDTH)
    else:
        _, cells, position = distinct_sites(Batch(batch.scenario, batch.varied))
        with np.errstate(all="ignore"):
            shared = len(cells) < batch.size
            rate = _local_pace(batch.take(cells))[position] if shared else _local_pace(batch)
    return 1 / np.where(rate > _SLOWEST, rate, 1)


def local_rates(batch: Batch, state: Array) -> tuple[Array, Array]:
    """By cell, how fast one site changes and how fast it turns, at `state[component, cell]`."""
    with np.errstate(all="ignore"):
        values = np.nan_to_num(eigenvalues(batch.rule.jacobian(state, batch.parameters)))
    return np.abs(values).max(axis=-1), np.abs(values.imag).max(axis=-1)


def fastest_rhythm(batch: Batch) -> Array:
    """By cell, the angular frequency of a site's quickest oscillation, or of its seasons."""
    start = clocked(batch.rule.updates, batch.start_densities)[1]
    seasons = forcing_of(batch.rule.with_clock).frequency(batch.parameters, start)
    return np.asarray(np.maximum(local_rates(batch, batch.typical)[1], seasons))


def _local_pace(batch: Batch) -> Array:
    rule, state, parameters = batch.rule, batch.typical, batch.parameters
    rate, unsettled = _slowest_rate(rule, state, parameters), np.isnan(batch.equilibrium[0])
    # Growth from low densities may be much slower than the return to the equilibrium.
    turnover = (_gross_at(rule, _LOW * state, parameters)[0] / (_LOW * state)).min(axis=0)
    rate = np.where(~unsettled & (turnover > 0), np.minimum(rate, turnover), rate)
    if unsettled.any():
        # One that is rare at the start, as the infected are, hardly touches the others yet.
        common = np.broadcast_to(np.abs(state).max(axis=0), state.shape)
        rate = np.maximum(rate, unsettled * _slowest_rate(rule, common, parameters))
    if rule.lags:
        lagged = _RADIANS_PER_LAG / rule.longest_lag(parameters)
        rate = np.where(np.isfinite(lagged) & ((lagged < rate) | (rate == 0)), lagged, rate)
    seasons = np.zeros(1)
    if (forcing := forcing_of(rule.with_clock)).terms:
        seasons = forcing.frequency(parameters, clocked(rule.updates, batch.start_densities)[1])
    seasons = seasons + rule.pulse_rate(parameters)
    rate = np.where((seasons > 0) & ((seasons < rate) | (rate == 0)), seasons, rate)
    return np.maximum(rate, np.maximum(local_rates(batch, state)[1], seasons) / _MOST_RADIANS)


def _slowest_rate(rule: Rule, state: Array, parameters: Mapping[str, Array]) -> Array:
    """By cell, or 0. The signs are those of a food chain, whose feedback loops all add up."""
    sizes, signs = _gross_at(rule, state, parameters)[1:].T, 1 - 2 * np.tri(len(state))
    moduli = np.abs(eigenvalues(np.array([sizes * signs, sizes * signs.T])))
    fastest = moduli.max(axis=-1, keepdims=True)
    return np.where(moduli > _NEUTRAL * fastest, moduli, fastest).min(axis=-1).max(axis=0)


def _gross_at(rule: Rule, state: Array, parameters: Mapping[str, Array]) -> Array:
    """The rates and then each column of the Jacobian, as [1 + column, row, cell]."""
    wanted, ordered = _gross_trees(rule)
    values = {TIME: np.ones(1), **parameters, **dict(zip(rule.updates, state, strict=True))}
    known = evaluate_all(ordered, values)
    sizes = np.array(np.broadcast_arrays(state[0], *(known[each] for each in wanted))[1:])
    return np.nan_to_num(sizes, posinf=0).reshape(-1, *state.shape)


@lru_cache(maxsize=64)
def _gross_trees(rule: Rule) -> tuple[list[Node], list[Node]]:
    """The same as trees in which each sum's terms count as positive, and all their terms."""
    rates = list(rule.updates.values())
    slopes = rates + [each for name in rule.updates for each in derivatives(rates, name)]
    gross: dict[Node, Node] = {}
    for term in terms(slopes):
        match term:
            case Call("+" | "-", (first, second)):
                gross[term] = call("+", gross[first], gross[second])
            case Call("*", (first, second)):
                gross[term] = call("*", gross[first], gross[second])
            case Call("/", (first, second)):
                gross[term] = call("/", gross[first], call("abs", second))
            case Call("neg", (first,)):
                gross[term] = gross[first]
            case _:
                gross[term] = call("abs", term)
    found = [gross[each] for each in slopes]
    return found, terms(found)
