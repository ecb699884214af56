"""The densities that one site keeps visiting, against a parameter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..analysis.attractors.bifurcation import (
    diagram_cost,
    diagram_rows,
    point_count,
    sites_of,
    source_system,
)
from ..analysis.attractors.hysteresis import Ramp, ramp_cost
from ..analysis.scans.cells import ScanCells
from ..analysis.series.measured import level_of
from ..base import Array, Cost, Message, keeping
from ..scenario import Batch, Scenario, is_automatic, scan_base, usual_factors
from ..scenario.keys import GIVEN_STARTS
from ..scenario.lists import FACTOR_PREFIX
from ..systems.noise.disturbances import without_disturbances
from ..systems.starts import lone_start
from .axes import Axis
from .sweeps import affordable, along, stacked
from .work import Work, perform_all

Span = tuple[float, float]

_VANISHED, _RUNAWAY = 1e-12, 1e15
_FARTHEST = 5
_MAP_STAYS, _FLOW_STAYS = 101, 41  # the values at which a ramp stays
_APART, _SCATTER = 0.02, 0.25  # as shares of the axis, and of a column's own range
_JUMP = 0.08  # of the axis


@dataclass(frozen=True)
class Samples:
    """`points[value, generation]`, along the swept `values`. See `diagram_rows` for `exponents`.

    With two `ways`, the first half of each row is from the way up, and the rest from the way down.
    """

    values: Array
    points: Array
    exponents: Array | None = None
    ways: int = 1

    @property
    def by_way(self) -> Array:
        """The points as [way, value, generation]."""
        return self.points.reshape(len(self.values), self.ways, -1).swapaxes(0, 1)


def alone(scenario: Scenario) -> Scenario:
    """The scenario of one isolated site, as theory has it: without noise or a threshold."""
    changes: dict[str, object] = without_disturbances(scenario)
    changes |= {"network": "ring", "sites": 1, "clusters": 1, "start": "near_sync", "spread": 0}
    changes |= {FACTOR_PREFIX + key: repr(x) for key, x in usual_factors(scenario).items()}
    if scenario["start"] in GIVEN_STARTS:
        changes["start"] = "uniform"
        for index, density in enumerate(lone_start(Batch(scenario))[:, 0].tolist(), start=1):
            if not is_automatic(scenario, f"x0_{index}"):  # or else it follows the swept key
                changes[f"x0_{index}"] = density
    return scan_base(scenario, changes)


def samples_needed(source: str, zoomed: bool) -> int:
    """Generations enough to fill a column. A zoom shows only some of them."""
    return (200 if source in ("cluster", "network") else 400) * (5 if zoomed else 1)


def _cost(batch: Batch, source: str) -> Cost:
    kept = keeping(point_count(batch) * batch.size, Message("The diagram"), "steps")
    return kept + diagram_cost(batch, source)


def diagram(
    scenario: Scenario,
    axis: Axis,
    source: str,
    site: int,
    both_ways: Span | None = None,
) -> Work[Samples]:
    """A map's late densities or a flow's late peaks, at as many of the values as is quick.

    With `both_ways`, the key sets out from each end of that range, of which the axis may show a
    part, and each value starts where the last one ended.
    """
    compute = partial(diagram_rows, source=source, site=site)
    cost, width = partial(_cost, source=source), partial(sites_of, source=source)

    def samples(work: Work[tuple[Array, list[Array | None]]]) -> Work[Samples]:
        return as_samples(work, point_count(Batch(scenario)) + 1).then(
            lambda rows: Samples(rows.values, rows.points[:, :-1], rows.points[:, -1])
        )

    if both_ways is None:
        return samples(affordable(lambda each: along(scenario, each, compute, cost, width), axis))
    cells = _stays(scenario, axis, both_ways)
    ramps = [
        Ramp(cells[::step], axis.key, step > 0, partial(source_system, source=source))
        for step in (1, -1)
    ]

    def up_and_down(each: Axis) -> Work[Samples]:
        ways = (along(scenario, each, partial(compute, ramp=x), cost, width) for x in ramps)
        return _side_by_side(list(map(samples, ways)))

    work = affordable(up_and_down, axis)
    return replace(work, cost=work.cost + ramp_cost(cells, width(Batch(scenario))) * 2)


def _stays(scenario: Scenario, axis: Axis, whole: Span) -> list[Batch]:
    """In rising order, the allowed cells along the axis, and beyond it to the ends of the whole."""
    count = _MAP_STAYS if Batch(scenario).rule.discrete else _FLOW_STAYS
    beyond = Axis(axis.key, *whole, count).values(scenario)
    beyond = beyond[(beyond < axis.low) | (beyond > axis.high)]
    values = np.union1d(replace(axis, count=count).values(scenario), beyond)
    groups = ScanCells(scenario, {axis.key: values}).groups
    cells = (cell for group in groups for cell in group.batch.cells())
    return sorted(cells, key=lambda cell: float(cell[axis.key][0]))


def _side_by_side(ways: Sequence[Work[Samples]]) -> Work[Samples]:
    """Each way is one part, so that all its chunks share one run of its ramp."""

    def combine(results: Sequence[Sequence[Array] | None]) -> Samples:
        pairs = zip(ways, results, strict=True)
        found = [way.combine(done or [None] * len(way.parts)) for way, done in pairs]
        return Samples(found[0].values, np.hstack([each.points for each in found]), ways=len(ways))

    parts = [partial(perform_all, way.parts) for way in ways]
    return Work(parts, sum((way.cost for way in ways), Cost()), combine, ways[0].command)


def ways_differ(samples: Samples, span: Span) -> Array:
    """By value, whether the ways up and down visibly differ, on an axis with that span."""
    ends = _ends(samples)
    allowed = _APART * (span[1] - span[0]) + _SCATTER * np.diff(ends, axis=0)[0].min(axis=0)
    one_is_lost = np.isnan(ends[0]).sum(axis=0) == 1
    return np.asarray((np.abs(ends[:, 0] - ends[:, 1]).max(axis=0) > allowed) | one_is_lost)


def jumps(samples: Samples, span: Span) -> list[tuple[int, float, float, float]]:
    """Where one way leaps to join the other: which way, the value, and from and to what height."""
    (lows, highs), differ, found = _ends(samples), ways_differ(samples, span), []
    for left in np.flatnonzero(np.diff(differ)).tolist():
        way, old, new = (0, left, left + 1) if differ[left] else (1, left + 1, left)
        value = float(samples.values[[old, new]].mean())
        if lows[way, new] - highs[way, old] > _JUMP * (span[1] - span[0]):
            found.append((way, value, float(highs[way, old]), float(lows[way, new])))
        elif lows[way, old] - highs[way, new] > _JUMP * (span[1] - span[0]):
            found.append((way, value, float(lows[way, old]), float(highs[way, new])))
    return found


def _ends(samples: Samples) -> Array:
    """As [(lowest, highest), way, value]."""
    return np.array([pick.reduce(samples.by_way, axis=2) for pick in (np.fmin, np.fmax)])


def evenly_inked(samples: Samples) -> Samples:
    """Each row's peaks repeat to fill it, so that a slow cycle is as dark as a quick one."""
    rows = samples.by_way
    repeated = np.arange(rows.shape[2]) % np.maximum(np.isfinite(rows).sum(2, keepdims=True), 1)
    return replace(samples, points=np.hstack(list(np.take_along_axis(rows, repeated, axis=2))))


def as_samples(work: Work[tuple[Array, list[Array | None]]], length: int) -> Work[Samples]:
    return work.then(lambda found: Samples(found[0], stacked(found[1], length)))


def usual_sizes(batch: Batch) -> Array:
    """By variable: at the equilibrium, or at a start that the user has set."""
    with np.errstate(all="ignore"):
        sizes = np.abs(batch.typical[:, 0])
    starts = np.abs(batch.start_densities[:, 0])
    return np.maximum(sizes, np.where(starts == 1, 0, starts))


def usual_size(scenario: Scenario) -> float:
    """Of what `of` names."""
    batch = Batch(scenario)
    size = abs(level_of(batch, usual_sizes(batch)[:, None])[0])
    return float(size) if 0 < size < np.inf else 1.0


def span_of(orbits: Array, size: float) -> Span:
    """From 0 to the ends of `orbits[value, point]`, unless a few vast ones would flatten the rest.

    An orbit within a few times the `usual_size` is never vast. It is (0, 0) if all vanish.
    """
    peaks = np.fmax.reduce(np.abs(orbits), axis=1, initial=0)
    peaks = peaks[(peaks > _VANISHED * size) & (peaks < _RUNAWAY * size)]
    if not peaks.size:
        return 0.0, 0.0
    reach = peaks[peaks <= _FARTHEST * max(np.quantile(peaks, 0.75), size)].max()
    ends = np.fmin.reduce(orbits, None, initial=0), np.fmax.reduce(orbits, None, initial=0)
    low, high = np.clip(ends, -reach, reach).tolist()
    return low, high


def padded(size: float, *spans: Span, minor: Span = (0, 0)) -> Span:
    """An axis that holds all of the spans, and each end of a `minor` one that is not far off."""
    low, high = min(each[0] for each in spans), max(each[1] for each in spans)
    if low == high:
        low, high = minor if minor[1] > minor[0] else (0, size)
    width = max(high - low, size)
    low = min(low, minor[0]) if minor[0] >= low - width else low - width / 4
    high = max(high, minor[1]) if minor[1] <= high + width else high + width / 4
    return low - 0.03 * (high - low), high + 0.04 * (high - low)


def raster(samples: Samples, span: tuple[float, float], rows: int) -> Array:
    """How dark each pixel is, from 0 to 1, as [row from the top, value].

    A column's darkness follows the logarithm of its visits, so that rare ones still show.
    """
    columns, count = samples.points.shape
    with np.errstate(all="ignore"):
        height = (span[1] - samples.points) / (span[1] - span[0])
    inside = (height >= 0) & (height <= 1)
    row = np.minimum(height[inside] * rows, rows - 1).astype(np.intp)
    visits = np.bincount(row * columns + np.nonzero(inside)[0], minlength=rows * columns)
    visits = visits.reshape(rows, columns)
    full = np.maximum(6, 8 * visits.sum(axis=0) / rows)
    return np.minimum(np.log1p(visits) / np.log1p(np.minimum(full, count)), 1)
