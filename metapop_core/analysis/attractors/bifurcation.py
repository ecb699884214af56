"""The points of a bifurcation diagram: what one site keeps visiting, in each cell of a batch.

A `source` is the `isolated` site, a site of an equal `cluster` or of the `network`, or the
`opening` site, which starts at x0 as on the One site page. Only the network has the scenario's
noise, threshold and unequal sites. Sites are numbered across the clusters.
"""

import numpy as np

from ...base import Array, Cost
from ...models.rule import TIME
from ...scenario import Batch
from ...scenario.keys import GIVEN_STARTS
from ...systems.cost import balancing, stepping
from ...systems.coupling import equal_clusters, whole_system
from ...systems.family import System, coupled, lone_site, running, started, step_times, with_tangent
from ...systems.noise.disturbances import is_noisy
from ...systems.noise.individuals import mean_field
from ...systems.recording import blocks
from ...systems.starts import settled_cluster, settled_site, settling_time
from ..equilibria.fixed_points import excess_growth
from ..lyapunov.exponents import averaged_time, largest_exponent
from ..series.measured import measure_of, parameters_at
from .classifier import End, Ends, classify, classifying_cost, dimension, is_driven, may_be_chaotic
from .hysteresis import Ramp
from .peaks import peaks_in
from .period import past_transient
from .record import Record
from .trajectories import starting_at_x0

MOST_PEAKS = 120

# A diagram's hundreds of runs are judged by eye, so they are shorter and coarser than a verdict's.
_TOLERANCE = 1e-5
_STRETCHES = (128, 256, 512, 1024)
_RUNAWAY = 1e6  # growth within one stretch
_SHORT_CYCLES = 60  # a multiple of their periods
_CLEARLY_UNSTABLE = 0.01
_WITH_NOISE = 2  # at each piece of noise, all cells wait for the slowest


def sites_of(batch: Batch, source: str) -> int:
    return {"cluster": batch.sites, "network": batch.sites * batch.clusters}.get(source, 1)


def _settled(batch: Batch, source: str) -> System:
    if source == "network":
        system = started(mean_field(batch))
    elif source == "cluster":
        system = coupled(batch, equal_clusters(batch), settled_cluster(batch))
    else:
        batch = starting_at_x0(batch) if source == "opening" else batch
        system = lone_site(batch, settled_site(batch)[:, 0, 0])
    # A map with seasons has had no time before 0 in which to settle from x0.
    if batch.rule.discrete and (source == "network" or batch.rule.keeps_time):
        system.advance_to(settling_time(batch))
    return system


def source_system(batch: Batch, state: Array | None, source: str) -> System:
    """From that state, or else from where the diagram's runs set out."""
    is_alone = source in ("isolated", "opening")
    if state is None and (batch.rule.discrete or not is_alone):
        return _settled(batch, source)
    if state is None or is_alone:  # a flow need not settle before it is classified
        return lone_site(batch, batch.start_densities if state is None else state[:, 0, 0])
    return coupled(batch, (whole_system if source == "network" else equal_clusters)(batch), state)


def kept_values(batch: Batch, source: str, site: int) -> Array:
    """As [cell, step]: `steps` generations or frames, once the run has settled."""
    return _kept(_settled(batch, source), source, site)[:, :-1]


def _kept(system: System, source: str, site: int) -> Array:
    """With a last column of NaN."""
    batch, (_, sites, clusters, _) = system.batch, system.state.shape
    points, done = np.empty((batch.scenario["steps"] + 1, batch.size)), 0
    measure, first = measure_of(batch.scenario), int(system.time[0])
    values = _parameters(batch, source, site)
    for block in blocks(system, first, len(points) - 1):
        chosen = block[:, :, site % sites, site // sites % clusters].swapaxes(0, 1)
        times = step_times(batch, first + done + np.arange(len(block)))
        points[done : done + len(block)] = measure.at(chosen, values | {TIME: times})
        done += len(block)
    points[-1] = np.nan
    return points.T


def _parameters(batch: Batch, source: str, site: int) -> dict[str, Array]:
    return parameters_at(batch, site if source == "network" else None)


def point_count(batch: Batch) -> int:
    return int(batch.scenario["steps"]) if batch.rule.discrete else MOST_PEAKS


def diagram_rows(batch: Batch, source: str, site: int, ramp: Ramp | None = None) -> Array:
    """As [cell, (*points, exponent)]: a map's generations, or a flow's peaks, padded with NaN.

    The Lyapunov exponent is given for a flow's `opening`, and for a map where the user's start has
    landed exactly on an unstable point or cycle. Elsewhere it is NaN, as it is where the runs start
    from a `ramp`.
    """
    system = ramp.system(batch) if ramp else source_system(batch, None, source)
    if batch.rule.discrete and ramp:
        system.advance_to(settling_time(batch))
        return _kept(system, source, site)
    if batch.rule.discrete:
        rows = _kept(system, source, site)
        if (source == "opening" or batch.scenario["start"] in GIVEN_STARTS) and not batch.rule.lags:
            rows[:, -1] = _exponents_if_stuck(system)
        return rows
    rows, ends = _late_peaks(past_transient(system), source, site)
    if source == "opening" and not ramp:
        rows[:, -1] = np.where(np.isnan(rows[:, 0]), np.nan, _exponents(batch, ends))
    return rows


def _late_peaks(system: System, source: str, site: int) -> tuple[Array, Ends]:
    """A site that rests or has no peaks has one point. One that escapes or stops has none."""
    batch, measure = system.batch, measure_of(system.batch.scenario)
    rows, runs_away = (
        np.full((batch.size, MOST_PEAKS + 1), np.nan),
        np.zeros(batch.size, dtype=bool),
    )

    def read(cells: Array, record: Record) -> None:
        series = record.measured(measure, _parameters(batch.take(cells), source, site))
        heights = peaks_in(series)[::-1][:MOST_PEAKS]
        rows[cells, : len(heights)] = heights.T
        first, _, last = record.sizes.max(axis=1)
        runs_away[cells] = last > _RUNAWAY * first

    ends = classify(system, site, _STRETCHES, _TOLERANCE, read)
    level = (
        ends.are(End.REST, End.EXTINCTION) | np.isnan(rows[:, 0]) | ends.gone[measure.reads].all(0)
    )
    rows[level] = np.nan
    rows[level, 0] = measure.at(ends.state, _parameters(batch, source, site) | {TIME: ends.time})[
        level
    ]
    rows[ends.are(End.ESCAPE, End.STOP) | (ends.are(End.UNKNOWN) & runs_away)] = np.nan
    return rows, ends


def _exponents(batch: Batch, ends: Ends) -> Array:
    """Without seasons it is an eigenvalue at rest, and exactly 0 on a cycle."""
    found = np.full(batch.size, np.nan)
    if not is_driven(batch):
        values = batch.rule.eigenvalues(ends.state, batch.parameters)
        at_rest = excess_growth(batch.rule, values).max(axis=-1)
        found = np.select(
            [ends.are(End.REST, End.EXTINCTION), ends.are(End.CYCLE)], [at_rest, 0], found
        )
    if len(cells := np.flatnonzero(np.isnan(found) & ~ends.are(End.ESCAPE, End.STOP))):
        own = batch.take(cells)
        span = np.minimum(averaged_time(with_tangent(own)), ends.time[cells])
        if batch.rule.lags:  # a state is not enough to go on from
            value = largest_exponent(own, own.start_densities, 0, span).value
        else:
            value = largest_exponent(own, ends.state[:, cells], ends.time[cells], span).value
        # Without chaos, growth is that of a transient.
        found[cells] = np.where((value <= 0) | may_be_chaotic(batch), value, np.nan)
    return found


def _exponents_if_stuck(system: System) -> Array:
    batch, state = system.batch, system.state[:, 0, 0].copy()
    found, alone = np.full(batch.size, np.nan), lone_site(batch, state, time=system.time)
    alone.advance_to(system.time + _SHORT_CYCLES)
    repeats = np.all(system.state == alone.state, axis=(0, 1, 2)) & (not batch.rule.is_linear)
    if len(cells := np.flatnonzero(repeats)):
        span = np.array([_SHORT_CYCLES])
        value = largest_exponent(batch.take(cells), state[:, cells], system.time[0], span).value
        found[cells] = np.where(value > _CLEARLY_UNSTABLE, value, np.nan)
    return found


def diagram_cost(batch: Batch, source: str) -> Cost:
    sites, steps = sites_of(batch, source), batch.scenario["steps"]
    if batch.rule.discrete and source == "network":
        return running(batch, settling_time(batch) + steps)
    start = balancing(batch) if source == "cluster" else Cost()
    if batch.rule.discrete:
        return start + stepping(batch, settling_time(batch) + steps, sites)
    steps = sum(_STRETCHES if dimension(batch) > 1 else _STRETCHES[:2])
    run = classifying_cost(batch, steps, sites)
    if source == "opening":
        return run * (2 if may_be_chaotic(batch) or is_driven(batch) else 1)
    if source == "network":
        return running(batch, 0) + run * (_WITH_NOISE if is_noisy(batch).any() else 1)
    return run if sites == 1 else start + stepping(batch, settling_time(batch), sites) + run
