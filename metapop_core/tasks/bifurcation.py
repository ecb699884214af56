"""The densities that one site keeps visiting, against a parameter."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..analysis.attractors.bifurcation import diagram_cost, diagram_rows, point_count, sites_of
from ..analysis.series.totals import TOTAL
from ..base import Array, Cost, Message, keeping
from ..scenario import Batch, Scenario, is_automatic, scan_base, usual_factors
from ..scenario.keys import GIVEN_STARTS
from ..scenario.lists import FACTOR_PREFIX
from ..systems.noise.disturbances import UNDISTURBED
from ..systems.starts import lone_start
from .axes import Axis
from .sweeps import affordable, along, stacked
from .work import Work

Span = tuple[float, float]

_VANISHED, _RUNAWAY = 1e-12, 1e15
_FARTHEST = 5


@dataclass(frozen=True)
class Samples:
    """`points[value, generation]`, along the swept `values`. See `diagram_rows` for `exponents`."""

    values: Array
    points: Array
    exponents: Array | None = None


def alone(scenario: Scenario) -> Scenario:
    """The scenario of one isolated site, as theory has it: without noise or a threshold."""
    changes: dict[str, object] = dict(UNDISTURBED)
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
    scenario: Scenario, axis: Axis, source: str, site: int, component: int
) -> Work[Samples]:
    """A map's late densities or a flow's late peaks, at as many of the values as is quick."""
    compute = partial(diagram_rows, source=source, site=site, component=component)
    cost, width = partial(_cost, source=source), partial(sites_of, source=source)
    work = affordable(lambda each: along(scenario, each, compute, cost, width), axis)
    return as_samples(work, point_count(Batch(scenario)) + 1).then(
        lambda rows: Samples(rows.values, rows.points[:, :-1], rows.points[:, -1])
    )


def evenly_inked(samples: Samples) -> Samples:
    """Each row's peaks repeat to fill it, so that a slow cycle is as dark as a quick one."""
    counts = np.maximum(np.isfinite(samples.points).sum(axis=1, keepdims=True), 1)
    repeated = np.arange(samples.points.shape[1]) % counts
    return Samples(samples.values, np.take_along_axis(samples.points, repeated, axis=1))


def as_samples(work: Work[tuple[Array, list[Array | None]]], length: int) -> Work[Samples]:
    return work.then(lambda found: Samples(found[0], stacked(found[1], length)))


def usual_size(scenario: Scenario, component: int) -> float:
    """Of a component or their TOTAL: its equilibrium, or a start that the user has set."""
    batch = Batch(scenario)
    with np.errstate(all="ignore"):
        sizes = np.abs(batch.typical[:, 0])
    starts = np.abs(batch.start_densities[:, 0])
    sizes = np.maximum(sizes, np.where(starts == 1, 0, starts))
    return float(sizes.sum() if component == TOTAL else sizes[component]) or 1.0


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
