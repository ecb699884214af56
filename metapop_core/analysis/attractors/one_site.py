"""The attractor of one undisturbed site, with all that its verdict and its portraits show."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...base import Array, Cost, Message
from ...models import newton
from ...scenario import Batch
from ...systems.family import is_continuous, lone_site, with_tangent
from ...systems.field import least_values
from ...systems.starts import ATTRACTOR_BOUND
from ..equilibria.fixed_points import (
    Equilibrium,
    equilibria_cost,
    equilibria_of,
    equilibrium_at,
    excess_growth,
)
from ..estimate import standard_error
from ..lyapunov.exponents import averaged_time, largest_exponent
from ..quantity import Study
from ..series.measured import measure_of
from ..synchrony.synchronous_orbits import site_growth
from .classifier import End, Ends, classifying_cost, driving_clocks, is_driven, may_be_chaotic
from .peaks import peaks_in
from .period import ends_cost, ends_of
from .record import Record, record_steps, value_at
from .trajectories import followed, site_times

Trend = Literal["", "up", "down", "swinging"]

_SAME_POINT = 1e-3
_NEARBY = 1 - 1e-5
_MOST_DRAWN, _MOST_REPLAYED = 1500, 20_000
_ARRIVED = 0.04  # a distance from the attractor, as a share of the range of the run
_AVERAGED = 4  # the longest time for an exponent, as a multiple of the time that was judged
_RUNS, _NUDGE, _DROPPED, _KEPT, _TOLERANCE = 48, 1e-3, 256, 512, 1e-5


@dataclass(frozen=True)
class Attractor:
    """`period` is the quantity of that name, and `exponent` is the logarithm of the quantity `L`.

    The run went on `until` that time, reached the state `last`, and lost the `extinct` components.
    `point` is the equilibrium at which it rests. `trend` is the way in which it escapes, or still
    drifts. A map has `crashed` if it falls to exactly 0 although 0 repels, as a nearby start does.
    `arrival` is the time from which it is seen to rest or cycle: infinity if a flow's plot ends
    before that.

    `path[point, component]` is its last stretch. For a flow, `peak_pairs` holds
    [pair, (a peak, the next)] of what `of` names.
    """

    kind: End
    period: float
    until: float
    last: Array
    exponent: float = np.nan
    stderr: float = 0
    extinct: tuple[int, ...] = ()
    point: Equilibrium | None = None
    trend: Trend = ""
    failure: str = ""
    crashed: bool = False
    arrival: float = 0
    path: Array | None = None
    peak_pairs: Array | None = None


def attractor_cost(batch: Batch, cost_of_l: Cost) -> Cost:
    cost = ends_cost(batch) + equilibria_cost(batch)
    if batch.rule.discrete:
        return cost + cost_of_l
    if not (may_be_chaotic(batch) or is_driven(batch)):
        return cost
    ensemble = classifying_cost(batch.replicated(_RUNS), _DROPPED + _KEPT)
    return cost + ensemble + Cost(min(cost_of_l.seconds, _AVERAGED * cost.seconds), cost_of_l.bytes)


def attractor_of(batch: Batch) -> Attractor:
    """Of a batch of one cell and one site, which starts at x0."""
    records: list[Record] = []
    ends = ends_of(batch, lambda _, record: records.append(record))
    end = Attractor(End(ends.kind[0]), ends.period[0], ends.time[0], ends.state[:, 0])
    if end.kind not in (End.UNKNOWN, End.ESCAPE, End.STOP):
        end = _with_losses(batch, end, ends)
    if end.kind in (End.REST, End.EXTINCTION):
        return _at_rest(batch, end, records[0])
    exponent, stderr = _exponent(batch, end, records[0])
    kind = End(ends.with_exponents(np.array([exponent]), np.array([stderr])).kind[0])
    end = replace(end, kind=kind, exponent=exponent, stderr=stderr)
    if kind in (End.ESCAPE, End.STOP):
        return _lost(batch, replace(end, failure=ends.failure[0]))
    return _in_motion(batch, end, records[0])


def _exponent(batch: Batch, end: Attractor, record: Record) -> tuple[float, float]:
    """With its standard error. A flow's is not measured where its end decides it, or is unknown."""
    if end.kind in (End.ESCAPE, End.STOP) and not batch.rule.is_linear:
        return np.nan, np.nan
    if not (batch.rule.discrete or batch.rule.is_linear):
        if end.kind == End.UNKNOWN:
            return np.nan, np.nan
        if end.kind == End.CYCLE and not is_driven(batch):
            return 0, 0
        # With fast spikes in a slow rhythm, the usual time for an average would take minutes.
        if averaged_time(with_tangent(batch))[0] > _AVERAGED * end.until and not batch.rule.lags:
            runs, starts, times = _along(batch, record)
            found = largest_exponent(runs, starts, times, np.array([end.until])).value
            return float(found.mean()), float(standard_error(found))
    growth = site_growth(Study(batch))
    return float(growth.value[0, 0]), float(growth.stderr[0, 0])


def _with_losses(batch: Batch, end: Attractor, ends: Ends) -> Attractor:
    """A variable that can fall through 0 is no density, and does not die out."""
    gone = ends.gone[:, 0] & (batch.rule.discrete or least_values(batch) == 0)
    survives = end.kind == End.EXTINCTION and not np.all(gone | driving_clocks(batch))
    extinct = tuple(np.flatnonzero(gone).tolist())
    return replace(end, kind=End.REST if survives else end.kind, extinct=extinct)


def _at_rest(batch: Batch, end: Attractor, record: Record) -> Attractor:
    end, start = replace(end, arrival=_arrival(batch, end, end.last[None])), batch.start_densities
    if is_driven(batch):
        return replace(end, exponent=_exponent(batch, end, record)[0])
    near = _SAME_POINT * np.abs(end.last)
    listed = _equilibria_near(batch, end.last)
    point = next((x for x in listed if np.all(np.abs(x.state - end.last) <= near)), None)
    if point is not None and not (point.unstable or batch.rule.discrete):
        exponent = float(excess_growth(batch.rule, point.eigenvalues).max())
        return replace(end, point=point, exponent=exponent)
    end = replace(end, exponent=_exponent(batch, end, record)[0])
    if point is None and batch.rule.has_resets and batch.rule.discrete:  # events may hold it there
        return end
    point = point or equilibrium_at(batch, end.last)
    if point.unstable and end.exponent < 0:  # it is held on a jump of the rates
        return end
    crashed = batch.rule.discrete and point.unstable and start.all() and not end.last.any()
    crashed = (
        crashed and not followed(batch, start * _NEARBY, np.array([end.until + 1000]))[0].any()
    )
    return replace(end, point=point, crashed=bool(crashed))


def _equilibria_near(batch: Batch, state: Array) -> tuple[Equilibrium, ...]:
    """With many variables, the search for all of them is slow, and misses most."""
    if batch.components <= newton.MOST_ON_ALL_EDGES or not state.any():
        return equilibria_of(batch)
    with np.errstate(all="ignore"):
        found = newton.solved(batch.rule, batch.parameters, state[:, None])
    found = batch.rule.short_of_events(found, batch.parameters)[:, 0]
    return () if np.isnan(found).any() else (equilibrium_at(batch, found),)


def _in_motion(batch: Batch, end: Attractor, record: Record) -> Attractor:
    if batch.rule.discrete:
        cycle = int(end.period) if end.kind == End.CYCLE else 0
        end = replace(end, path=record.values[-cycle:, :, 0])
    else:
        record = _ensemble(batch, record, end) if end.kind == End.CHAOS else record
        end = replace(end, path=_path(record, end.period), peak_pairs=_peak_pairs(batch, record))
    assert end.path is not None
    if end.kind == End.CYCLE:
        return replace(end, arrival=_arrival(batch, end, end.path))
    steps = np.diff(record.values[:, ~driving_clocks(batch), 0], axis=0)
    drifts = np.all(np.all(steps >= 0, axis=0) | np.all(steps <= 0, axis=0))
    return replace(end, trend=_trend(record.values[..., 0])) if drifts else end


def _arrival(batch: Batch, end: Attractor, orbit: Array) -> float:
    """From a plain run, as the page plots it. A map's goes on for as long as it was judged."""
    times = site_times(batch)
    if batch.rule.discrete:
        times = np.arange(min(max(end.until, len(times)), _MOST_REPLAYED))
    else:
        times = times[:: len(times) // 200]
    judged = ~driving_clocks(batch)
    run = followed(batch, batch.start_densities, times)[0][:, judged, 0]
    ranges = np.maximum(np.ptp(np.vstack([run, orbit[:, judged]]), axis=0), np.abs(run[-1]) / 4)
    far = np.ones(len(run), dtype=bool)
    for points in np.array_split(orbit[:, judged], -(-len(orbit) // 64)):
        far[far] = np.any(np.abs(run[far, None] - points) > _ARRIVED * ranges, axis=2).all(axis=1)
    first = np.flatnonzero(far).max(initial=-1) + 1
    return float(times[first]) if first < len(times) else np.inf


def _along(batch: Batch, record: Record) -> tuple[Batch, Array, Array]:
    """Many runs, with their starts and times, which set out from along one, a little off it."""
    chosen = np.linspace(0, len(record.times) - 1, _RUNS).astype(int)
    starts, (low, high) = record.values[chosen, :, 0].T, record.span
    reach = _NUDGE * ~driving_clocks(batch)[:, None] * np.minimum(np.abs(starts), high - low)
    starts = starts + reach * np.random.default_rng(0).uniform(-1, 1, starts.shape)
    return batch.replicated(_RUNS), starts, record.times[chosen, 0]


def _ensemble(batch: Batch, record: Record, end: Attractor) -> Record:
    """One run has too few peaks for a return map of chaos."""
    runs, starts, times = _along(batch, record)
    system = lone_site(runs, starts, time=times, tolerance=_TOLERANCE)
    if batch.rule.lags:  # a state without its past is off the attractor
        nudges = 1 - _NUDGE * np.linspace(0, 1, _RUNS)
        system.set_state((batch.start_densities * nudges)[:, None, None], 0)
        system.advance_to(end.until / 4)
    assert is_continuous(system)
    record_steps(system, _DROPPED, 0, system.time + end.until)
    return record_steps(system, _KEPT, 0, system.time + end.until)


def _path(record: Record, period: float) -> Array:
    """The last cell's last steps, or its last cycle, with more points within each step."""
    times = record.times[:, -1]
    steps = np.flatnonzero(record.inner[:, -1] & (np.diff(times) > 0))[-_MOST_DRAWN:]
    if not len(steps):
        return record.values[..., -1]
    steps = steps[~(times[steps + 1] < times[steps[-1] + 1] - period)]
    shares = np.linspace(0, 1, max(_MOST_DRAWN // len(steps), 3), endpoint=False)
    cubics = record.cubics(steps, np.full(len(steps), -1))
    return value_at(cubics[:, :, None], shares[:, None]).reshape(-1, cubics.shape[-1])


def _peak_pairs(batch: Batch, record: Record) -> Array:
    peaks = peaks_in(record.measured(measure_of(batch.scenario), batch.parameters))
    pairs = np.column_stack([peaks[:-1].ravel(), peaks[1:].ravel()])
    return pairs[~np.isnan(pairs).any(axis=1)]


def _lost(batch: Batch, end: Attractor) -> Attractor:
    """It is run again from the start, for the way that it went while it was finite."""
    start = batch.start_densities
    if is_continuous(system := lone_site(batch, start)):
        record = record_steps(system, _MOST_REPLAYED, 0, np.array([end.until]))
        states = record.values[np.diff(record.times[:, 0], append=np.inf) > 0, :, 0]
    else:
        states = followed(batch, start, np.arange(min(end.until, _MOST_REPLAYED)))[0][..., 0]
    states = states[np.isfinite(states).all(axis=1)]
    end = replace(end, last=states[-1])
    if batch.rule.lags or not batch.rule.discrete:
        return replace(end, trend=_trend(states))
    step = lone_site(batch, states[-1:].T, time=len(states) - 1)
    step.step()
    after = step.state.ravel()
    if np.isinf(after).any():
        states = np.vstack([states, np.where(np.isnan(after), 0, after)])
    elif np.isnan(after).any() and np.abs(end.last).max() < ATTRACTOR_BOUND:
        why = Message(
            "The equations have no real value for the next generation: look for 0/0, or for a "
            "root, power or logarithm of a negative number."
        )
        return replace(end, kind=End.STOP, failure=why)
    return replace(end, trend=_trend(states[-8:]))


def _trend(states: Array) -> Trend:
    """Of the variable that ends farthest from 0."""
    series = states[:, np.abs(states[-1]).argmax()]
    recent = series[-max(4, len(series) // 2) :]
    if np.count_nonzero(np.diff(recent < 0)) > 1:
        return "swinging"
    return "up" if series[-1] > series[max(-2, -len(series))] else "down"
