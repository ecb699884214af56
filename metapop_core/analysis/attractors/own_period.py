"""The period of what `of` names, which may repeat sooner than the whole state does."""

import numpy as np

from ...base import Array
from ...expressions.tree import names
from ...scenario import Batch
from ..series.measured import measure_of, parameters_at
from .record import Record, value_at

_MAP_TOLERANCE, _FLOW_TOLERANCE = 1e-6, 5e-4  # shares of a size, and of a range
_STILL = 1e-5  # a range, as a share of the size
_MOST_TURNS = 8  # of a flow's measure, within one cycle of its state
_PHASES = np.linspace(0.02, 0.98, 97)


def acting_on_measure(batch: Batch) -> Array:
    """By component, whether it acts on what `of` names, directly or through others."""
    measure, updates = measure_of(batch.scenario), batch.rule.updates
    acting = names(measure.tree) & updates.keys()
    if batch.rule.events or not acting:
        return np.ones(batch.components, dtype=bool)
    for _ in updates:
        acting = acting.union(*(names(updates[name]) & updates.keys() for name in acting))
    return np.array([name in acting for name in updates])


def repeats_within(cell: Batch, record: Record, period: float) -> float:
    """How often it repeats in the cycle that ends the record. Infinity if it is still."""
    measure, count = measure_of(cell.scenario), cell.components
    parameters, found = parameters_at(cell, 0), []
    for first in range(0, record.values.shape[1], count):  # a site, and then the sites' mean
        own = np.s_[:, first : first + count]
        rates = None if record.rates is None else record.rates[own]
        series = Record(record.times, record.values[own], rates).measured(measure, parameters)
        found.append(_in_map(series, int(period)) if rates is None else _in_flow(series, period))
    return max(set.intersection(*found))


def _in_map(record: Record, period: int) -> set[float]:
    """The counts of repeats that hold."""
    cycle = record.values[-period:, 0, 0]
    allowed = _MAP_TOLERANCE * np.abs(cycle).max()
    shifts = (shift for shift in range(1, period) if period % shift == 0)
    return {1, *(period / x for x in shifts if np.abs(cycle - np.roll(cycle, x)).max() <= allowed)}


def _in_flow(record: Record, period: float) -> set[float]:
    times, steps = record.times[:, 0], np.flatnonzero(record.inner[:, 0])
    steps = steps[times[steps + 1] > times[steps]]
    if not len(steps) or (begin := times[steps[-1] + 1] - 1.5 * period) < times[steps[0]]:
        return {1}

    def at(phases: Array) -> Array:
        wanted = begin + period * phases
        step = steps[np.searchsorted(times[steps], wanted, side="right") - 1]
        share = (wanted - times[step]) / (times[step + 1] - times[step])
        return value_at(record.cubics(step, np.zeros_like(step))[..., 0], share)

    cycle, turns = at(_PHASES), range(2, _MOST_TURNS + 1)
    if np.ptp(values := record.values[steps]) <= _STILL * np.abs(values).max():
        return {1, *turns, np.inf}
    allowed = _FLOW_TOLERANCE * np.ptp(cycle)
    return {1, *(x for x in turns if np.abs(at(_PHASES + 1 / x) - cycle).max() < allowed)}
