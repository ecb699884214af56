"""A stretch of a run at its own steps: a map's generations, or the steps of a flow's solver.

A stretch that is counted in steps holds about as many turns in any unit of time.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ...base import Array, total
from ...models.measures import Measure
from ...models.rule import TIME
from ...systems.driver import observed
from ...systems.family import ContinuousSystem, System

_HALVINGS = 24
_STEEPEST = 3  # a rate at a step's end, as a multiple of the chords on either side of it
_FEWEST_LATE = 6
_MOST_WAITING = 2**20  # values of whole states, before they are reduced to series


@dataclass(frozen=True)
class Record:
    """`times[step, cell]`, and `values[step, series, cell]` with their `rates`, if it is a flow.

    The series are one site's components. With several sites, a weighted mean of each follows.
    A cell that took fewer steps than the record holds repeats its first entry.
    A jump is a step of the shortest time that a float can tell.
    """

    times: Array
    values: Array
    rates: Array | None = None

    def take(self, cells: Array) -> "Record":
        if len(cells) == self.times.shape[1]:
            return self
        rates = None if self.rates is None else self.rates[..., cells]
        return Record(self.times[:, cells], self.values[..., cells], rates)

    def measured(self, measure: Measure, parameters: Mapping[str, Array]) -> "Record":
        """With one series: a measure of the site's own, given its `parameters` by cell."""
        own, values = np.s_[:, : len(measure.variables)], {**parameters, TIME: self.times}
        state = self.values[own].swapaxes(0, 1)
        rates = None
        if self.rates is not None:
            rates = measure.rate(state, self.rates[own].swapaxes(0, 1), values)[:, None]
        return Record(self.times, measure.at(state, values)[:, None], rates)

    def last(self, length: Array) -> "Record":
        """Only the steps of the last `length` of time, or all where that is NaN."""
        first = np.maximum((self.times < self.times[-1] - length).sum(axis=0) - 1, 0)
        return self.at(np.maximum(np.arange(len(self.times))[:, None], first))

    def at(self, steps: Array) -> "Record":
        """The entries `steps[step, cell]`."""
        values = np.take_along_axis(self.values, steps[:, None], 0)
        rates = None if self.rates is None else np.take_along_axis(self.rates, steps[:, None], 0)
        return Record(np.take_along_axis(self.times, steps, 0), values, rates)

    def since(self, time: Array) -> "Record":
        """The steps from that time on, each repeated alike so that all cells have equally many."""
        count = len(self.times)
        first = np.minimum((self.times <= time).sum(axis=0), count - _FEWEST_LATE) - 1
        first = np.maximum(first, (self.times == self.times[0]).sum(axis=0) - 1)
        if not first.any():
            return self
        return self.at(first + np.arange(count)[:, None] * (count - first) // count)

    @cached_property
    def thirds(self) -> list[slice]:
        length, count = len(self.times) // 3, len(self.times)
        return [slice(count - (index + 1) * length, count - index * length) for index in (2, 1, 0)]

    @cached_property
    def lows(self) -> Array:
        """As [third, series, cell], like `highs`, `sizes` and `spreads`."""
        return np.array([self.values[each].min(axis=0) for each in self.thirds])

    @cached_property
    def highs(self) -> Array:
        return np.array([self.values[each].max(axis=0) for each in self.thirds])

    @cached_property
    def sizes(self) -> Array:
        return np.maximum(self.highs, -self.lows)

    @cached_property
    def spreads(self) -> Array:
        return self.highs - self.lows

    @cached_property
    def span(self) -> tuple[Array, Array]:
        """The lowest and the highest value of each [series, cell]."""
        return self.lows.min(axis=0), self.highs.max(axis=0)

    @cached_property
    def inner(self) -> Array:
        """By [step, cell], whether the step to the next entry has steps on both sides."""
        moves = np.pad(np.diff(self.times, axis=0) > 0, ((1, 1), (0, 0)))
        return moves[:-2] & moves[2:]

    @cached_property
    def jumps(self) -> Array:
        """By [step, cell]."""
        return np.asarray(self.times[1:] == np.nextafter(self.times[:-1], np.inf))

    def cubics(self, step: Array, cell: Array) -> Array:
        """Hermite's cubic over each `inner` step, as [power, point, series] in a share from 0 to 1.

        In a stiff flow the solver's small error in a value is a vast one in its rate. So no rate
        may be much steeper than the values on either side of it show.
        """
        assert self.rates is not None
        around = step + np.arange(-1, 3)[:, None]
        lengths = np.diff(self.times[around, cell], axis=0)[..., None]
        changes = np.diff(self.values[around, :, cell], axis=0)
        chords = _STEEPEST * np.abs(changes / lengths)
        steepest = np.maximum(chords[:-1], chords[1:])
        early, late = lengths[1] * np.clip(self.rates[around[1:3], :, cell], -steepest, steepest)
        bend, twist = 3 * changes[1] - 2 * early - late, early + late - 2 * changes[1]
        return np.array([self.values[step, :, cell], early, bend, twist])


def value_at(coefficients: Array, share: Array) -> Array:
    return np.polynomial.polynomial.polyval(share, coefficients, tensor=False)


def upward_zero(coefficients: Array) -> Array:
    """Where polynomials `[power, point]` rise through 0, between the shares 0 and 1."""
    share = np.full(coefficients.shape[1], 0.5)
    for halving in range(2, _HALVINGS):
        share -= np.copysign(0.5**halving, value_at(coefficients, share))
    return share


def record_generations(system: System, count: int, site: int) -> Record:
    times = system.time[0] + np.arange(count + 1)[:, None]
    values = np.concatenate([series_of(block, site) for block in observed(system, times)])
    return Record(np.broadcast_to(times, (count + 1, system.batch.size)), values)


def record_steps(
    system: ContinuousSystem,
    count: int,
    site: int,
    until: Array,
    cells: Array | slice = slice(None),
) -> Record:
    """Take each cell through that many of its own steps, or fewer if it reaches its time first.

    The record holds only the `cells`.
    """
    times, taken = [system.time.copy()], np.zeros(system.batch.size, dtype=int)
    waiting, reduced = [system.state.copy(), system.velocity().copy()], []
    last, may_jump = system.state.copy(), bool(system.batch.rule.events)

    def reduce() -> None:
        reduced.append(series_of(np.array(waiting), site)[..., cells])
        waiting.clear()

    def note() -> Array:
        if len(waiting) * system.state.size > _MOST_WAITING:
            reduce()
        waiting.extend((system.state.copy(), system.slope.copy()))
        times.append(system.time.copy())
        if may_jump:
            changed, last[...] = (np.abs(system.state - last) > 0).any(axis=(0, 1, 2)), system.state
            least = np.where(changed, np.nextafter(times[-2], np.inf), times[-2])
            np.maximum(times[-1], least, out=times[-1])
        np.add(taken, times[-1] > times[-2], taken)
        return taken >= count

    system.advance_to(until, note)
    reduce()
    # A cell stays where it is while its step is tried again, or while it waits for others.
    kept = np.array([each[cells] for each in times])
    moved = np.diff(kept, axis=0) > 0
    own = np.sort(moved * np.arange(1, len(times))[:, None], axis=0)
    own = np.pad(own, ((count + 1, 0), (0, 0)))[-count - 1 :]
    series = np.concatenate(reduced)
    return Record(kept, series[::2], series[1::2]).at(own)


def series_of(block: Array, site: int) -> Array:
    """As [time, series, cell], from whole states. Sites are numbered across the clusters."""
    length, components, sites, clusters, cells = block.shape
    own = block[:, :, site % sites, site // sites % clusters]
    if sites * clusters == 1:
        return own
    every = np.moveaxis(block.reshape(length, components, -1, cells), 2, 0)
    return np.concatenate([own, total(every * _weights(len(every)))], axis=1)


@lru_cache(maxsize=16)
def _weights(sites: int) -> Array:
    """They are unequal, since a plain mean would miss a pattern that flips."""
    return np.random.default_rng(0).uniform(0.5, 1.5, (sites, 1, 1, 1)) / sites
