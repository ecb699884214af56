"""A flow at one site, on a network or on a grid, as a system."""

from functools import cache, partial

import numpy as np

from ...base import Array
from ...expressions.tree import names
from ...models.balance import largest_balance
from ...models.rule import TIME
from ...scenario import Batch
from ...solvers.adaptive import Failure, Scales, Solver
from ...solvers.diffusion import Diffusion
from ..coupling import Coupling, whole_system
from ..driver import Event, drive, observed
from ..events import Events
from ..failures import why_stopped
from ..forcing import clocked, forcing_of
from ..noise.disturbances import is_noisy
from ..past import held
from ..solved import Solved
from ..system import STILL_FINITE, ContinuousSystem, Watch
from ..time_scale import time_scale
from .noise import RandomWalk
from .pulses import Pulses, has_pulses
from .rates import FlowRates
from .timetable import Timetable

_SCALES_PER_RUN = 100  # at least, for the budget of steps
_LOOKS_WITH_CORNERS = 256  # in a run, since a rate that is flat gives no sign of the next corner


class FlowSystem(ContinuousSystem):
    """A state that advances in place, and optionally small differences that travel with it.

    The differences may have a coupling of their own, such as one block per mode. For a single cell
    there may be several `columns` of them. With `diffusion`, the sites are a grid's points.
    """

    def __init__(
        self,
        batch: Batch,
        coupling: Coupling,
        state: Array,
        modes: Coupling | None = None,
        columns: int | None = None,
        time: Array | float = 0,
        diffusion: Diffusion | None = None,
    ) -> None:
        self._diffusion = diffusion
        self.batch, self._coupling, self._modes, self._columns = batch, coupling, modes, columns
        self.has_own_tangent, self.is_disturbed = modes is coupling, coupling.disturbed
        self._set_out(state, np.full(batch.size, time, dtype=float))
        self._start_events()

    def _set_out(self, state: Array, time: Array) -> None:
        batch, coupling = self.batch, self._coupling
        noisy = coupling.disturbed and is_noisy(batch).any()
        self._walk = RandomWalk(batch, time) if noisy else None
        growth = self._walk.rate if self._walk else None
        self.rates = FlowRates(batch, coupling, self._modes, self._columns, growth, self._diffusion)
        on_square = self._diffusion is not None and self._diffusion.dimensions == 2
        earlier, scales = self.past, _scales(batch, on_square)
        self.past = past = self.rates.past
        self.solver = Solver(self.rates, time, scales, past.history if past else None)
        # What happens at set times, to the state or to a tangent, needs a step that ends there.
        # So does a square, which has no dense output.
        self._lands = np.full(batch.size, self._modes is not None or on_square)
        if coupling.disturbed:
            self._lands |= is_noisy(batch) | (batch["threshold"] > 0)
        self.state, *tangent = self._arrays = self.rates.shaped(self.solver.values)
        if tangent:
            self.tangent = tangent[0]
        self._lost, self._threshold = coupling.lost, None
        if coupling.disturbed and batch["threshold"].any():
            self._threshold = np.where(batch["threshold"] > 0, batch["threshold"], -np.inf)
        self.events = Events(batch, coupling, self.state.shape[1:]) if batch.rule.events else None
        if self.events is not None and self.rates.switches is not None:
            self.rates.switches.set_off(self.events, scales.time)
        if past is not None:
            past.solver, self.state[...] = self.solver, state
            self._clear_lost_sites()
            past.begin() if earlier is None else past.adopt(earlier)
        self.set_state(state)
        self._find_pulses()

    def _start_events(self) -> None:
        if self.events is not None:
            self.events.start(self._arrays, self.time)
            self._stop_by_events()

    def _check_conditions(self) -> None:
        """A change from outside may make one true."""
        if self.events is not None:
            self.events.happen(self._arrays, self.time)
            self._stop_by_events()

    def _stop_by_events(self) -> None:
        assert self.events is not None
        self.solver.give_up(self.events.failed, Failure.BY_EVENT)
        self.diverged_at = np.where(self.failed, self.time, STILL_FINITE)

    def _find_pulses(self) -> None:
        give_up = partial(self.solver.give_up, why=Failure.TOO_MANY_STOPS)
        self._breakpoints: list[Event] = []
        if has_pulses(self.batch):
            self._breakpoints.append(Pulses(self.batch, self.state, give_up))
        if self.events is not None and any(each.times for each in self.events.lines):
            timetable = Timetable(self.events, self._arrays, self.time, self._stop_by_events)
            self._breakpoints.append(timetable)

    @property
    def time(self) -> Array:
        return self.solver.time

    @property
    def failure(self) -> Array:
        return self.solver.failure

    @property
    def failed(self) -> Array:
        return np.asarray(self.solver.failure != 0)

    @property
    def feels_stops(self) -> bool:
        return bool(self._lands.any())

    @property
    def tolerance(self) -> Array | float:
        return self.rates.accuracy.tolerance

    @tolerance.setter
    def tolerance(self, tolerance: Array | float) -> None:
        self.rates.accuracy.tolerance = tolerance

    @property
    def slope(self) -> Array:
        return self.solver.slope[: self.state.size].reshape(self.state.shape)

    @property
    def shift(self) -> Array:
        return self.rates.shift

    def ignore_differences(self, where: Array) -> None:
        self.rates.ignore_differences(where)

    def ignore_uniform_shift(self) -> None:
        self.rates.ignore_uniform_shift()

    def advance_to(self, time: Array | float, watch: Watch | None = None) -> None:
        if not np.any(self.time < time):
            return
        solved = self._solved(self._lands | (watch is not None))
        drive(solved, time, events=[x for x in (self._walk, *self._breakpoints) if x], watch=watch)
        self.diverged_at = solved.diverged_at
        if self._threshold is not None:
            self._empty(self.state < self._threshold)

    def states_at(self, times: Array) -> Array:
        if self._lands.any():
            return super().states_at(times)
        solved, times = (
            self._solved(self._lands),
            np.broadcast_to(times, (len(times), self.batch.size)),
        )
        blocks = list(observed(solved, times, self._breakpoints))
        self.diverged_at = solved.diverged_at
        return np.concatenate(blocks) if len(blocks) > 1 else blocks[0]

    def hurry(self, tolerance: float, sure_steps: float, most_steps: float) -> None:
        self.tolerance, self.solver.sure_steps = np.maximum(self.tolerance, tolerance), sure_steps
        self.solver.most_steps = most_steps

    def jumps_until(self, time: float) -> Array:
        log = [np.empty(0)]
        if self.events is not None:
            self.events.log = log
        self.advance_to(time)
        return np.unique(np.concatenate(log))

    def _solved(self, lands: Array) -> Solved:
        solved, self.solver.lands = (
            Solved(self.batch, self.solver, self.state, self._breakpoints),
            lands,
        )
        solved.after_step = None if self._threshold is None else self._end_falling
        self._clear_lost_sites()
        return solved

    def set_state(self, state: Array, time: Array | float | None = None) -> None:
        self.state[...] = state
        self._clear_lost_sites()
        lost = np.asarray(~np.isfinite(self.state).all(axis=(0, 1, 2)))
        self.solver.give_up(lost, Failure.BLOWS_UP)
        self.solver.revive(~lost)
        if time is not None:
            self.solver.time = np.full(self.batch.size, time, dtype=float)
            if self.past is not None:
                self.past.begin()
            self._find_pulses()
            if self._walk is not None:
                self._walk.go_to(self.time)
        self.diverged_at = np.where(lost, self.time, STILL_FINITE)
        if time is None:
            self._check_conditions()
        else:
            self._start_events()

    def set_key(self, key: str, value: object) -> None:
        old, arrays, tolerance, failure = self._coupling, self._arrays, self.tolerance, self.failure
        self.batch, events = self.batch.with_key(key, value), self.events
        self._coupling = whole_system(self.batch) if old.disturbed else old
        self._modes = self._coupling if self.has_own_tangent else self._modes
        solver = self.solver
        self._set_out(self.state, self.time)
        self.solver.take_over(solver)
        self.tolerance = tolerance
        self.solver.failure = failure  # those cells are NaN, and so have stopped again
        if self._modes is not None:
            self.tangent[...] = arrays[1]
        if self.events is not None and events is not None:
            self.events.take_over(events)
            self._check_conditions()

    def velocity(self) -> Array:
        self.solver.evaluate()
        return self.rates.shaped(self.rates.rates)[0]

    def step(self) -> None:
        """Add the rates themselves. That map has the flow's equilibria, and its Jacobian plus 1."""
        with held(self.past):
            self.velocity()
        self.solver.values += self.rates.rates

    def failures(self) -> list[str]:
        stops = zip(self.solver.failure.tolist(), self.solver.time.tolist(), strict=True)
        found = [why_stopped(*each, self.past is not None) for each in stops]
        return found if self.events is None else self.events.explained(found)

    def _end_falling(self, moved: Array) -> None:
        """A density that falls below the threshold ends at once. Arrivals have until the frame."""
        self._empty((self.state < self._threshold) & (self.slope < 0) & moved)

    def _clear_lost_sites(self) -> None:
        """Their rates are 0, so that whatever was put there from outside would stay."""
        if self._lost is not None:
            self._empty(self._lost[:, None] & ~np.isnan(self.state))

    def _empty(self, where: Array) -> None:
        for array in self._arrays:
            np.copyto(array, 0, where=where)


def _scales(batch: Batch, on_square: bool) -> Scales:
    forcing = forcing_of(batch.rule.with_clock)
    span = cache(lambda: batch["transient"] + batch["duration"])
    season = np.array(np.inf)
    has_corners = forcing.has_corners or any(TIME in names(x) for x in batch.rule.conditions)
    if on_square and forcing.terms:  # a square's even steps could fall in step with a season
        start = clocked(batch.rule.updates, batch.start_densities)[1]
        season = 0.5 / (forcing.frequency(batch.parameters, start) + np.finfo(float).tiny)

    def longest_gap(time: Array) -> Array:
        share = 1 / _LOOKS_WITH_CORNERS if has_corners else np.inf
        return np.asarray(np.minimum(share * np.maximum(span(), np.abs(time)), season))

    return Scales(
        cache(partial(largest_balance, batch.rule, batch.parameters, batch.size)),
        cache(lambda: np.minimum(time_scale(batch), span() / _SCALES_PER_RUN)),
        longest_gap if has_corners or on_square else None,
    )
