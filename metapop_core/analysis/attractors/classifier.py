"""Run a batch until the end of each cell is known, for maps and flows, at one site or many.

The run goes in ever longer stretches of its own steps, and each is judged by itself. A cell stops
once its end is known, and its stretches are the same in any batch.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from ...base import Array, Cost
from ...expressions.tree import names
from ...scenario import Batch
from ...systems.cost import one_step
from ...systems.coupling import whole_system
from ...systems.family import Failure, System, coupled, is_continuous
from ...systems.forcing import forcing_of
from ...systems.noise.disturbances import is_noisy
from ...systems.starts import ATTRACTOR_BOUND
from ...systems.time_scale import time_scale
from ..lyapunov.exponents import largest_exponent
from .record import Record, record_generations, record_steps, series_of
from .rest import (
    creeping_to_a_halt,
    equilibrium_ahead,
    follows_rule,
    leaves_for_good,
    standing_still,
    vanishing,
)
from .returns import Returns, returns_of, swings

STRETCHES = (128, 128, 256, 384, 512, 768, 1024, 1536, 2048)
TOLERANCE = 1e-6

# A relaxation cycle may take so many steps that the last stretch holds too few turns to compare.
_FOR_LONG_TURNS, _TOO_FEW_RETURNS = 3 * STRETCHES[-1], 2
_DRIVEN_STEPS = 800  # before any verdict: a quiet spell may only be the time between two seasons
_PATIENCE = 1100  # steps, before a run may count as irregular
_MANY_RETURNS, _SOME_RETURNS, _SLOW_TURNS = 32, 6, 3
_CYCLES_READ, _LAGS_SEEN = 2.5, 1.2
_REACH = 1e6  # of a stretch, as a multiple of the time so far
_VERY_OLD = 1e5  # time scales
_NOISY_STEPS_PER_RADIAN = 8
_LEAST_SWING = 1e-5
_CLEAR_GAIN = 4  # in the logarithm of a difference. Shear alone adds less.
_SECONDS_PER_STEP, _SECONDS_PER_VALUE = 70e-6, 40e-9


class End(IntEnum):
    """A run is IRREGULAR if it keeps swinging, and does not repeat: see `with_exponents`."""

    UNKNOWN = 0
    REST = 1
    EXTINCTION = 2
    CYCLE = 3
    IRREGULAR = 4
    CHAOS = 5
    ESCAPE = 6
    STOP = 7  # the equations have no value, or the solver gives up


# The periods of its slowest event that a stretch must hold, to show each end.
_PULSES_SEEN = {End.ESCAPE: 0, End.REST: 1, End.CYCLE: 1, End.IRREGULAR: 8}


@dataclass(frozen=True)
class Ends:
    """By cell: the `kind` of `End`, the `time` at which it was known, and the `period`.

    That is NaN without a cycle, but 1 for a map at rest. `state[component, cell]` is where one
    site rests, or else where it was last. The components that are `gone` vanish at every site.
    `failure` is what a system that has failed says of it.
    """

    kind: Array
    time: Array
    period: Array
    state: Array
    gone: Array
    failure: Array

    def are(self, *kinds: End) -> Array:
        return np.isin(self.kind, kinds)

    def with_exponents(self, exponent: Array, stderr: Array) -> "Ends":
        """An irregular run is chaos if its Lyapunov exponent is clearly above 0."""
        parts = (exponent > 3 * np.nan_to_num(stderr)) & (exponent * self.time > _CLEAR_GAIN)
        return replace(self, kind=np.where(self.are(End.IRREGULAR) & parts, End.CHAOS, self.kind))


# Is given some cells, and the stretch by which their ends were judged: of a cycle, the last turns.
Reader = Callable[[Array, Record], object]


def driving_clocks(batch: Batch) -> Array:
    """By component, whether it changes steadily and drives another, and so stands for the time."""
    updates = batch.rule.updates
    if batch.rule.discrete:
        return np.zeros(len(updates), dtype=bool)
    used = [any(name in names(rate) for rate in updates.values()) for name in updates]
    drift = forcing_of(batch.rule.with_clock).drift(batch.parameters)
    return np.array(used) & (drift[: len(updates)] != 0)


def is_driven(batch: Batch) -> bool:
    return batch.rule.forced or bool(driving_clocks(batch).any())


def is_autonomous(batch: Batch) -> bool:
    """Whether the rule and the state alone decide what comes next: no time, past or events."""
    return not (is_driven(batch) or batch.rule.events or batch.rule.lags)


def dimension(batch: Batch) -> float:
    """Of the space in which one site moves. The time adds one, and a past makes it endless."""
    return np.inf if batch.rule.lags else batch.components + batch.rule.forced


def may_be_chaotic(batch: Batch) -> bool:
    """With one or two variables, a flow ends at rest or on a cycle (Poincaré-Bendixson).

    Jumps count as one more, since they can fold orbits over one another.
    """
    return batch.rule.discrete or dimension(batch) + batch.rule.has_resets > 2


def classify(
    system: System,
    site: int = 0,
    stretches: Sequence[int] = STRETCHES,
    tolerance: float = TOLERANCE,
    read: Reader | None = None,
    among: Array | bool = True,
) -> Ends:
    """The ends of the runs from the system's state. A map's system must be its scenario's whole,
    with any draws at their means.

    Only the components that are `among` those of interest are judged. No other may act on them.
    """
    batch, size = system.batch, system.batch.size
    if (last_date := batch.rule.last_date(batch.parameters)).any():  # no end is known before it
        system.advance_to(last_date.max() if batch.rule.discrete else last_date)
    run, judge = _Run(system, site, tolerance), _Judge(system, site, among)
    kinds, states = np.zeros(size, dtype=int), np.zeros((batch.components, size))
    ends = Ends(kinds, np.zeros(size), np.zeros(size), states, states > 0, kinds.astype(object))
    may_go_on = is_continuous(system) and stretches[-1] == STRETCHES[-1]
    for index, count in enumerate([*stretches, _FOR_LONG_TURNS]):
        cells, record, is_last = run.cells, run.record(count), index >= len(stretches) - 1
        with np.errstate(all="ignore"):
            found, swing, returns = judge(cells, record, *run.losses(), is_last)
        is_open = found.are(End.UNKNOWN)
        if is_last:
            has_long_turns = (returns > 0) & (returns <= _TOO_FEW_RETURNS)
            is_open &= has_long_turns & (may_go_on and index < len(stretches))
        done = np.flatnonzero(~is_open)
        for name, values in vars(found).items():
            getattr(ends, name)[..., cells[done]] = values[..., done]
        if read is not None and len(done):
            cycles = np.where(found.are(End.CYCLE), _CYCLES_READ * found.period, np.nan)
            read(cells[done], record.take(done).last(cycles[done]))
        if len(done) == len(cells):
            break
        run.go_on(np.flatnonzero(is_open), swing)
    return ends


def lost_ends(system: System) -> Array:
    """By cell, ESCAPE or STOP where the system has failed, and otherwise UNKNOWN."""
    kinds = np.where(system.failed, End.ESCAPE, End.UNKNOWN)
    if is_continuous(system):
        grows = np.isin(system.failure, (Failure.BLOWS_UP, Failure.RUNS_AWAY))
        kinds[system.failed & ~grows] = End.STOP
    return kinds


class _Run:
    """The `cells` of a system whose ends are still open."""

    def __init__(self, system: System, site: int, tolerance: float) -> None:
        self._system, self._site, self._tolerance = system, site, tolerance
        self.cells = self._places = np.arange(system.batch.size)
        self._began = system.time.copy()
        if is_continuous(system):
            system.tolerance, self._scale = tolerance, time_scale(system.batch)

    def record(self, count: int) -> Record:
        system = self._system
        if not is_continuous(system):
            return record_generations(system, count, self._site)
        length = _REACH * np.maximum(system.time - self._began, self._scale)
        if system.is_disturbed:  # cells that keep one time share their draws of the noise
            noisy = self._scale * count / _NOISY_STEPS_PER_RADIAN
            length = np.where(is_noisy(system.batch), noisy, length)
        until = system.time.copy()
        until[self.cells] += length[self.cells]
        return record_steps(system, count, self._site, until, self.cells)

    def losses(self) -> tuple[Array, Array]:
        """By open cell, its `lost_ends`, and what the system says of them."""
        failures = np.array(self._system.failures(), dtype=object)
        return lost_ends(self._system)[self._places], failures[self._places]

    def go_on(self, kept: Array, swing: Array) -> None:
        system = self._system
        if is_continuous(system):
            # In a small swing, the solver's error would pass for a slow spiral.
            tolerance = np.full(system.batch.size, self._tolerance)
            tolerance[self.cells] *= np.clip(swing, _LEAST_SWING, 1)
            system.tolerance, self._places = tolerance, self.cells[kept]
        elif len(kept) < len(self.cells):  # no cell of a map can wait, so the others go on alone
            batch, state = system.batch.take(kept), system.state[..., kept]
            coupling = replace(whole_system(batch), at_means=True)
            self._system = coupled(batch, coupling, state, time=system.time[0])
            if self._system.past is not None and system.past is not None:
                self._system.past.adopt(system.past, kept)
            self._places = np.arange(len(kept))
        self.cells = self.cells[kept]


class _Judge:
    """Judges one stretch after another. It keeps each series' largest size so far."""

    def __init__(self, system: System, site: int, among: Array | bool = True) -> None:
        self._batch = batch = system.batch
        self._began, self._driven = system.time * is_continuous(system), is_driven(batch)
        self._steps = 0 if is_continuous(system) else int(system.time[0])
        self._old_age = _VERY_OLD * time_scale(batch)
        now = series_of(system.state[None], site)[0]
        series = np.arange(len(now)) % batch.components
        self._largest = np.maximum(np.abs(now), np.abs(batch.start_densities[series]))
        self._judged = (~driving_clocks(batch) & among)[series, None]
        self._typical = np.where(batch.typical != 0, np.abs(batch.typical), np.inf)[series]

    def __call__(
        self, cells: Array, record: Record, kind: Array, failure: Array, is_last: bool
    ) -> tuple[Ends, Array, Array]:
        """The ends so far, given the `kind` of any that are lost.

        With them come each cell's widest swing, and the count of its returns.
        """
        self._steps += len(record.times) - 1
        batch, now, began = self._batch.take(cells), record.times[-1], self._began[cells]
        late = record if batch.rule.discrete else record.since(began / 2 + now / 2)
        is_old = now - began > self._old_age[cells]
        largest = self._largest[:, cells] = np.fmax(self._largest[:, cells], record.sizes.max(0))
        gone = vanishing(late, np.minimum(largest, self._typical[:, cells]), is_old) & self._judged
        judged, state = self._judged & ~gone, np.where(gone, 0, record.values[-1])
        period, swing = np.full(len(cells), np.nan), np.ones(len(cells))
        counts = np.zeros(len(cells), dtype=int)
        seen, pulse = now - late.times[0], batch.rule.longest_period(batch.parameters)
        # Jumps that shrink to nothing are piling up, which the system has yet to find out.
        bounces = np.asarray(late.jumps.any(axis=0) & bool(batch.rule.conditions))

        def mark(end: End, where: Array, among: Array | slice = slice(None)) -> None:
            where = where & (seen >= _PULSES_SEEN[end] * pulse)[among]
            where = where & (end != End.REST or ~bounces[among])
            kind[among] = np.where(where & (kind[among] == End.UNKNOWN), end, kind[among])

        def still_open(where: Array | bool = True) -> Array:
            return np.flatnonzero((kind == End.UNKNOWN) & where)

        mark(End.ESCAPE, np.any((largest >= ATTRACTOR_BOUND) & judged, axis=0))
        if not self._driven or self._steps >= _DRIVEN_STEPS:
            mark(End.REST, np.all(standing_still(late, is_old) | ~judged, axis=0))
            if not self._driven and len(own := still_open(follows_rule(batch, record))):
                sites, stretch = batch.take(own), late.take(own)
                point = equilibrium_ahead(sites, stretch, gone[:, own], (now - began)[own])
                point = batch.rule.short_of_events(point, sites.parameters)
                mark(End.REST, ~np.isnan(point[0]), own)
                mark(End.ESCAPE, leaves_for_good(sites, stretch), own)
                state[:, own] = np.where(np.isnan(point), state[:, own], point)
            if (
                self._driven
                and is_last
                and record.rates is not None
                and len(state) == batch.components
            ):
                # Seasons keep the steps short, so a slow approach may outlast all the stretches.
                halting = np.all(creeping_to_a_halt(late) | ~judged, axis=0)
                if len(own := still_open(halting)):
                    span = (now - late.times[0])[own] / 4
                    growth = largest_exponent(batch.take(own), state[:, own], now[own], span)
                    mark(End.REST, growth.value <= growth.stderr, own)
            # Sites may take many turns to drift apart from a cycle that they share at first.
            may_part = len(state) > batch.components and record.rates is not None
            if len(own := still_open(not may_part or self._steps >= _PATIENCE)):
                returns = returns_of(record.take(own), judged[:, own], batch.rule.pulsed)
                period[own], counts[own] = returns.periods(), returns.counts
                swing[own] = np.where(returns.counts > 0, swings(late, judged).max(axis=0)[own], 1)
                # A map that repeats every generation is at rest, or else it drifts.
                mark(End.CYCLE, period[own] > batch.rule.neutral, own)
                if is_last or self._steps >= _PATIENCE:
                    steady = _is_steady(late, judged)[own]
                    mark(End.IRREGULAR, steady & _never_repeats(returns, is_last), own)
        if batch.rule.lags and not batch.rule.discrete:  # a quiet spell may end when its lag does
            is_short = now - late.times[0] < _LAGS_SEEN * batch.rule.longest_lag(batch.parameters)
            kind[is_short & np.isin(kind, (End.REST, End.CYCLE, End.IRREGULAR))] = End.UNKNOWN
        rests = kind == End.REST
        gone = np.where(rests, state == 0, gone)[-batch.components :]
        kind[rests & np.all(gone | ~self._judged[: len(gone)], axis=0)] = End.EXTINCTION
        period = np.where(
            rests & batch.rule.discrete, 1, np.where(kind == End.CYCLE, period, np.nan)
        )
        found = Ends(kind, now, period, state[: batch.components], gone, failure)
        return found, swing, counts


def _never_repeats(returns: Returns, is_last: bool) -> Array:
    """The many spikes of a single burst do not repeat either, so slow series must turn too."""
    enough = returns.counts >= _SOME_RETURNS
    if not is_last:
        enough = (returns.counts >= _MANY_RETURNS) & returns.are_far_from_repeating()
    return enough & (returns.slowest >= _SLOW_TURNS)


def _is_steady(late: Record, judged: Array) -> Array:
    """Runs also fail to repeat as they spiral in or out, or pass through ever deeper troughs."""
    spreads, depths = late.spreads, np.log(late.sizes.max(axis=0) / late.lows)
    narrows = np.all(spreads[1:] < 0.99 * spreads[:-1], axis=0)
    widens = np.all(spreads[1:] > 1.5 * spreads[:-1], axis=0)
    deepens = np.all(depths[1:] > 1.15 * depths[:-1] + 1, axis=0)
    one_way = (late.lows[1:] >= late.highs[:-1]) | (late.highs[1:] <= late.lows[:-1])
    settles = np.all(narrows | one_way.all(axis=0) | ~judged, axis=0)
    return ~settles & ~np.any((widens | deepens) & judged, axis=0)


def usual_steps(batch: Batch, sites: int) -> int:
    """For a price. One that will not settle takes all the STRETCHES, and a scan usually has one."""
    if dimension(batch) == sites == 1 and not batch.rule.discrete:
        return sum(STRETCHES[:2])
    return sum(STRETCHES[: 8 if batch.size > 1 else 6 if may_be_chaotic(batch) or sites > 1 else 4])


def classifying_cost(batch: Batch, steps: float, sites: float = 1) -> Cost:
    """Of that many steps in all, with their record."""
    once, values = one_step(batch, sites), batch.components * batch.size
    if batch.rule.discrete:  # most cells drop out after the first stretch
        first = max(batch.scenario["steps"], STRETCHES[0])
        step = one_step(batch.take(np.array([0])), sites).seconds
        seconds = steps * step + first * (once.seconds + 5e-9 * values * (sites + 8))
        return Cost(5e-3 + seconds, once.bytes + 100 * values * first)
    step = 1.15 * (_SECONDS_PER_STEP + 6 * once.seconds + _SECONDS_PER_VALUE * values * sites)
    step *= 2 if batch.rule.lags else 1
    return Cost(5e-3 + steps * step, once.bytes + values * (250 * sites + 50 * steps))
