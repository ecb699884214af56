"""A key that is turned slowly one way, so that each value starts where the last one ended."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ...base import Array, Cost
from ...scenario import Batch
from ...systems.family import System, is_continuous
from ...systems.time_scale import time_scale
from .classifier import classifying_cost
from .record import record_generations, record_steps

# Makes a cell's system from a state, or from the scenario's own start.
Starter = Callable[[Batch, Array | None], System]

_GENERATIONS, _STEPS = 150, 24  # of one stay at a value
_FIRST_STAYS, _MOST_STAYS = 8, 12
_TOLERANCE = 1e-4
_LONGEST = 1e4  # time scales, since the solver's steps grow without end at rest
_NUDGE, _FEW = 1e-3, 1e-6
_SECONDS_PER_VALUE = 2e-3


def nudged(batch: Batch, state: Array) -> Array:
    """A little off the state, or else a run would stay on one that has become unstable.

    So what has died out returns as a millionth of x0, and equal sites come to differ.
    """
    shares = np.random.default_rng(0).uniform(0.5, 1, (*state.shape[:3], 1))
    few = _FEW * batch.start_densities[:, None, None]
    return np.where(np.abs(state) < np.abs(few), few * shares, state * (1 - _NUDGE * shares))


class Ramp:
    """One run that stays at each of the `cells` in turn. Their `key` only rises, or only falls."""

    def __init__(self, cells: Sequence[Batch], key: str, rises: bool, start: Starter) -> None:
        self._cells, self._key, self._sign, self._start = cells, key, 1 if rises else -1, start

    def system(self, batch: Batch) -> System:
        """Each of its cells starts where the run last was before it came to that cell's value."""
        values = self._sign * np.concatenate([cell[self._key] for cell in self._cells])
        before = np.maximum(np.searchsorted(values, self._sign * batch[self._key]) - 1, 0)
        state = nudged(batch, self._ends[..., before])
        if (lost := ~np.isfinite(state).all(axis=(0, 1, 2))).any():
            state = np.where(lost, self._start(batch, None).state, state)
        return self._start(batch, state)

    @cached_property
    def _ends(self) -> Array:
        """After a run has diverged, the next has the scenario's own start."""
        ends: list[Array] = []
        for cell in self._cells:
            goes_on = bool(ends) and np.isfinite(ends[-1]).all()
            system = self._start(cell, nudged(cell, ends[-1]) if goes_on else None)
            _stay(system, 1 if goes_on else _FIRST_STAYS)
            ends.append(system.state)
        return np.concatenate(ends, axis=-1)


def _stay(system: System, least: int) -> None:
    """For longer while its motion grows, since it is then leaving a state that has given way."""
    for count in range(1, _MOST_STAYS + 1):
        if is_continuous(system):
            system.tolerance, until = _TOLERANCE, system.time + _LONGEST * time_scale(system.batch)
            spreads = record_steps(system, _STEPS, 0, until).spreads
        else:
            spreads = record_generations(system, _GENERATIONS, 0).spreads
        if count >= least and not np.all(spreads[1:] > 1.05 * spreads[:-1], axis=0).any():
            return


def ramp_cost(cells: Sequence[Batch], sites: int) -> Cost:
    if not cells:
        return Cost()
    steps = (_GENERATIONS if cells[0].rule.discrete else _STEPS) * (1.5 * len(cells) + _FIRST_STAYS)
    return classifying_cost(cells[0], steps, sites) + Cost(_SECONDS_PER_VALUE * len(cells))
