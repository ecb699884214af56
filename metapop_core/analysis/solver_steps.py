"""A flow at the solver's own steps, and the curve between them.

A run that is counted in steps holds about as many turns in any unit of time.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ..base import Array, Cost, total
from ..scenario import Batch
from ..systems.cost import one_step
from ..systems.coupling import ISOLATED
from ..systems.flows.system import FlowSystem
from ..systems.flows.timing import local_rates
from ..systems.lsoda_cost import landmark_count, paces
from ..systems.starts import ATTRACTOR_BOUND

ROUND = 128  # steps: enough for the solver to notice that a flow is stiff
LATEST = 1e250

_REACH = 1e6  # of a round, as a multiple of the time so far
_HALVINGS = 30
_STOPS = 24  # on the way to a set time, or one step might span a whole polynomial
_SECONDS_PER_STEP, _SECONDS_PER_VALUE = 120e-6, 60e-9


@dataclass(frozen=True)
class Steps:
    """`times[step, cell]`, and one site's `states` and `rates` as [step, component, cell].

    A cell repeats its last entry while it waits for others. A small difference that travels with
    the state is `tangents` × exp(`gains[step, cell]`).
    """

    times: Array
    states: Array
    rates: Array
    tangents: Array
    gains: Array

    def __getitem__(self, chosen: slice | Array) -> "Steps":
        return Steps(*(getattr(self, each.name)[chosen] for each in fields(self)))

    def within(self, step: Array, cell: Array, share: Array) -> tuple[Array, Array]:
        """The state and its rate as [point, component], that `share` of the way through a step.

        This is Hermite's cubic, which has the right value and slope at both ends.
        """
        length = (self.times[step + 1, cell] - self.times[step, cell])[:, None]
        first, share = self.states[step, :, cell], share[:, None]
        change = self.states[step + 1, :, cell] - first
        early, late = (length * self.rates[at, :, cell] for at in (step, step + 1))
        bend, twist = 3 * change - 2 * early - late, early + late - 2 * change
        state = first + share * (early + share * (bend + share * twist))
        return state, (early + share * (2 * bend + 3 * share * twist)) / length

    def at(self, times: Array) -> Array:
        """The states as [time, component, cell], and NaN from where a cell has failed."""
        found = np.full((len(times), *self.states.shape[1:]), np.nan)
        for cell, own in enumerate(self.times.T):
            reached = times <= own[-1]
            step = np.maximum(np.searchsorted(own, times[reached]) - 1, 0)
            if len(own) > 1:
                share = (times[reached] - own[step]) / (own[step + 1] - own[step])
                found[reached, :, cell] = self.within(step, 0 * step + cell, share)[0]
            found[times == own[0], :, cell] = self.states[0, :, cell]
        return found

    def rises(self, weights: Array, level: float, of_rate: bool = False) -> tuple[Array, ...]:
        """Where a weighted sum of the components, or of their rates, rises through a level.

        The cells, times and states[point, component] are in order of cell, and then of time.
        """
        values = self.rates if of_rate else self.states
        series = total(values.swapaxes(0, 1) * weights[:, None, None])
        cell, step = np.nonzero(((series[:-1] < level) & (series[1:] >= level)).T)
        share = np.full(len(step), 0.5)
        for halving in range(2, _HALVINGS):
            value = total(self.within(step, cell, share)[of_rate].T * weights[:, None])
            share += np.where(value < level, 1, -1) * 0.5**halving
        begins, ends = self.times[step, cell], self.times[step + 1, cell]
        return cell, begins + share * (ends - begins), self.within(step, cell, share)[0]

    def exponents(self, sizes: Array) -> Array:
        """By cell, the tangent's mean growth, where `sizes[component, cell]` are the units.

        The weights fade at both ends, so that it hardly matters where in a cycle those fall.
        """
        scaled = np.abs(self.tangents) / np.where(sizes > 0, sizes, 1)
        logs = np.log(total(scaled.swapaxes(0, 1))) + self.gains
        lengths, elapsed = np.diff(self.times, axis=0), self.times[1:] - self.times[0]
        weights = np.sin(np.pi * (elapsed - lengths / 2) / elapsed[-1]) ** 2
        gained = (weights * np.diff(logs, axis=0)).cumsum(axis=0)[-1]
        return gained / (weights * lengths).cumsum(axis=0)[-1]


def joined(parts: Sequence[Steps]) -> Steps:
    names = [each.name for each in fields(Steps)]
    return Steps(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def lone_site(
    batch: Batch, starts: Array, tolerance: float, tangent: bool = False, times: Array | float = 0
) -> FlowSystem:
    """One undisturbed site from `starts[component, cell]`."""
    system = FlowSystem(batch, ISOLATED, starts[:, None, None], ISOLATED if tangent else None)
    system.rates.accuracy.tolerance = tolerance
    system.solver.time = np.zeros(batch.size) + times
    if tangent:  # along no axis or diagonal, which are often eigenvectors
        units = np.where(starts != 0, np.abs(starts), np.abs(starts).max(axis=0) + ~starts.any(0))
        system.tangent[:, 0, 0] = units * np.sqrt(np.arange(1, len(starts) + 1))[:, None]
    return system


class Stepper:
    """Takes each cell of a system through a ROUND of its own steps at a time.

    It records one `site`, numbered across the clusters. `sizes[component, cell]` are that site's
    largest so far.
    """

    def __init__(self, system: FlowSystem, site: int = 0) -> None:
        self.system, batch = system, system.batch
        cluster, site = divmod(site, system.state.shape[1])
        self._site, self._began = np.s_[:, site, cluster], system.solver.time.copy()
        self._has_tangent = hasattr(system, "tangent")
        self._gain, self._shift = np.zeros((2, batch.size))
        self.sizes = np.abs(system.state[self._site])
        pace = local_rates(batch, np.nan_to_num(system.state[self._site]))[0]
        self._moment = 1 / np.where(pace > 0, pace, 1)

    def rounds(self, count: int = 1) -> Steps:
        return joined([self.round() for _ in range(count)])

    def through(self, end: float) -> Steps:
        """From time 0 to that time."""
        solver, parts = self.system.solver, []
        for stop in np.linspace(0, end, _STOPS + 1)[1:]:
            parts.append(self.round(stop))
            while np.any((solver.time < stop) & (solver.failure == 0)):
                parts.append(self.round(stop))
        return joined(parts)

    def round(self, until: Array | float = LATEST) -> Steps:
        system, solver = self.system, self.system.solver
        began, taken = solver.time.copy(), np.zeros(system.batch.size)
        end = np.minimum(began + _REACH * np.maximum(began - self._began, self._moment), until)
        state, tangent = system.state[self._site], np.empty((0, len(began)))
        rate = system.rates.shaped(solver.slope)[0][self._site]
        if self._has_tangent:
            tangent = system.tangent[self._site]
        seen = [(began, state.copy(), system.velocity()[self._site].copy(), tangent.copy())]

        def note() -> None:
            np.add(taken, solver.time > seen[-1][0], taken)
            seen.append((solver.time.copy(), state.copy(), rate.copy(), tangent.copy()))
            np.copyto(end, solver.time, where=taken >= ROUND)  # the solver reads it at each step

        system.watch = note
        system.flow_to(end)
        system.watch = None
        times, states, rates, tangents = (np.array(each) for each in zip(*seen, strict=True))
        gains = self._gain + self._shift * (times - began)
        self.sizes = np.fmax(self.sizes, np.fmax.reduce(np.abs(states)))
        if self._has_tangent:
            self._rescale(tangent, gains[-1])
        return Steps(times, states, rates, tangents, gains)

    def _rescale(self, tangent: Array, gain: Array) -> None:
        """The mean growth is taken out of the tangent's rate, or a fast decay would hold it up."""
        length = total(np.abs(tangent))
        tangent /= length
        self._gain = gain + np.log(length)
        elapsed = self.system.solver.time - self._began
        self._shift = np.nan_to_num(self._gain / elapsed, posinf=0, neginf=0)
        self.system.rates.shift[...] = self._shift

    def is_bounded(self) -> Array:
        """By cell, whether the solver still follows it, at a moderate size."""
        return (self.system.solver.failure == 0) & (self.sizes.max(axis=0) < ATTRACTOR_BOUND)


def through_cost(batch: Batch, time: float, copies: float) -> Cost:
    changing, turning = paces(batch)
    steps = np.maximum(4 * turning * time, np.minimum(2 * changing * time, 100))
    steps = steps + 3 * landmark_count(batch, time)
    return rounds_cost(batch, (3 * _STOPS + float(steps.max())) / ROUND, copies=copies)


def rounds_cost(batch: Batch, rounds: float, sites: float = 1, copies: float = 1) -> Cost:
    """A tangent counts as one more copy."""
    values, once = batch.components * batch.size * copies, one_step(batch, sites, copies)
    step = _SECONDS_PER_STEP + 6 * once.seconds + _SECONDS_PER_VALUE * values * sites
    return Cost(1.2 * ROUND * rounds * step, once.bytes + values * (250 * sites + 4000 * rounds))
