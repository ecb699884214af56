"""Whether a table could have come from the model: a parametric bootstrap.

Each statistic of the table is ranked among those of simulated tables. Some one of many lies outside
its band by chance, so the verdict asks how many simulated tables have a statistic as extreme as the
table's most extreme (after Myllymäki and others 2017).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...base import Array, Cost, Message, Verbatim
from ...base.deadline import check_deadline
from ...networks.distances import has_distances, positions_of
from ...reading.kernels import rounded
from ...scenario import Batch
from ...scenario.places import areas_of, places_of
from . import table_statistics
from .densities import OfDensities
from .exact_run import ExactRun
from .likelihood import Likelihood
from .simulated import are_sound, simulated_values, simulating

LEVEL = 0.02  # at most this share of the tables that the model did give are called bad

_FEWEST_TABLES, _MOST_TABLES = 199, 999
_USUAL_VALUES = 1_000_000
_MOST_NEIGHBOURS = 2000


class Compared(NamedTuple):
    """A statistic of the table, and the middle and the 95% band of the simulated tables'."""

    label: str
    observed: float
    low: float
    middle: float
    high: float

    @property
    def is_outside(self) -> bool:
        return not self.low <= self.observed <= self.high


@dataclass(frozen=True)
class Checks:
    """`p_value` is the share of the simulated `tables` that are as extreme as the real one.

    `worst` is the row that is most so. Where nothing can be compared, there are no `rows`.
    """

    verdict: str
    is_bad: bool
    rows: tuple[Compared, ...] = ()
    worst: Compared | None = None
    p_value: float = np.nan
    tables: int = 0


def table_count(likelihood: Likelihood) -> int:
    size = likelihood.computed_by.table.values.size
    return int(np.clip(_USUAL_VALUES // size, _FEWEST_TABLES, _MOST_TABLES))


def checking(likelihood: Likelihood) -> Cost:
    count, size = table_count(likelihood), likelihood.computed_by.table.values.size
    return simulating(likelihood, count) + likelihood.cost(1) + Cost(5e-3 + 3e-7 * count * size)


@np.errstate(all="ignore")
def check_fit(likelihood: Likelihood, count: int | None = None) -> Checks:
    count, statistics = count or table_count(likelihood), _statistics_of(likelihood)
    sound = (x[..., are_sound(likelihood, x)] for x in simulated_values(likelihood, count))
    found = [statistics(each)[1] for each in sound if each.size]
    if 2 * sum(each.shape[1] for each in found) < count:
        text = Message("A bad fit: most runs of the model die out or diverge within the table.")
        return Checks(text, is_bad=True)
    labels, observed = statistics(likelihood.computed_by.table.values[..., None])
    simulated = np.hstack(found)
    known = np.isfinite(observed[:, 0]) & (np.isfinite(simulated).mean(axis=1) > 0.5)
    if not known.any():
        return Checks(Message("The table is too small to check the fit."), is_bad=False)
    labels = [labels[each] for each in np.flatnonzero(known)]
    # Rounded, so that statistics which only rounding sets apart are tied.
    values = rounded(np.hstack([observed, simulated])[known])
    values[~np.isfinite(values)] = np.nan
    bands = np.nanquantile(values[:, 1:], [0.025, 0.5, 0.975], axis=1).T.tolist()
    rows = [Compared(x, float(y), *z) for x, y, z in zip(labels, values[:, 0], bands, strict=True)]
    p_value, worst = _most_extreme(values)
    tables, is_bad = simulated.shape[1], p_value <= LEVEL
    verdict = _verdict(rows[worst], tables, is_bad)
    return Checks(verdict, is_bad, tuple(rows), rows[worst], p_value, tables)


def _verdict(worst: Compared, tables: int, is_bad: bool) -> Message:
    if is_bad:
        return Message(
            "A bad fit: “{statistic}” is {value:.3g} in the table, and from {low:.3g} to "
            "{high:.3g} in 95% of {tables:,} tables simulated from the model.",
            statistic=worst.label,
            value=worst.observed,
            low=worst.low,
            high=worst.high,
            tables=tables,
        )
    return Message(
        "No misfit found: by these statistics together, the table does not stand out among "
        "{tables:,} simulated from the model. Other models may pass too.",
        tables=tables,
    )


def _most_extreme(values: Array) -> tuple[float, int]:
    """Of `values[statistic, table]`: the first table's p-value, and its most extreme statistic.

    Tables are ordered by their most extreme rank, and then by their farthest standard score.
    """
    ranks = np.full(values.shape, np.inf)
    for rank, own in zip(ranks, values, strict=True):
        known = np.isfinite(own)
        ordered = np.sort(own[known])
        at_most = np.searchsorted(ordered, own[known], side="right")
        rank[known] = np.minimum(at_most, len(ordered) - np.searchsorted(ordered, own[known]))
    spread = np.nanstd(values, axis=1, keepdims=True)
    gaps = np.abs(values - np.nanmean(values, axis=1, keepdims=True))
    scores = np.nan_to_num(gaps / np.where(spread > 0, spread, np.inf))
    orders = ranks + 1 / (1 + scores)
    extreme = orders.min(axis=0)
    return float(np.mean(extreme <= extreme[0])), int(orders[:, 0].argmin())


def _statistics_of(likelihood: Likelihood) -> Callable[[Array], tuple[list[str], Array]]:
    """What gives the labels and [statistic, table] of `simulated_values`."""
    method, batch = likelihood.computed_by, Batch(likelihood.scenario)
    table, nearest = method.table, _nearest(batch)
    counted = method.counted[..., None, None]
    run = method.run(batch, table.times)[0] if isinstance(method, ExactRun) else None

    def named(values: Array) -> table_statistics.Statistics:
        if not isinstance(method, OfDensities):
            visits = np.where(counted, values, np.nan).reshape(*values.shape[:2], -1, len(values.T))
            areas = areas_of(batch.scenario, batch.sites)
            yield from table_statistics.of_surveys(visits, table.times, areas, nearest)
            return
        scaled = method.errors.scale(np.fmax.reduce(values, axis=3))
        for column, name in enumerate(table.columns):
            own = np.where(method.counted[:, :, column, None], scaled[:, :, column], np.nan)
            if run is None:
                found = table_statistics.of_series(own, table.times, nearest)
            else:
                model = method.errors.scale(run[:, :, column])
                found = table_statistics.of_residuals(own - model, model)
            for label, statistic in found:
                if len(table.columns) > 1:
                    label = Message("{label}: {component}", label=label, component=Verbatim(name))
                yield label, statistic

    def statistics(values: Array) -> tuple[list[str], Array]:
        check_deadline()
        labels, found = zip(*named(values), strict=True)
        return list(labels), np.array(found)

    return statistics


def _nearest(batch: Batch) -> Array | None:
    """Each site's nearest other, where there are distances and it is not the only other."""
    has_places = has_distances(batch) or places_of(batch.scenario).coordinates is not None
    if not (has_places and 3 < batch.sites <= _MOST_NEIGHBOURS):
        return None
    distances = positions_of(batch).distances()
    np.fill_diagonal(distances, np.inf)
    # Of several that are as near, the next in order: on a ring, each link is then taken once.
    turned = (np.arange(batch.sites)[:, None] + np.arange(batch.sites)) % batch.sites
    return np.asarray(
        turned[range(batch.sites), np.take_along_axis(distances, turned, 1).argmin(1)]
    )
