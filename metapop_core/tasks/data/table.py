"""What a scenario's table shows before any model, as priced work."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...analysis.series.observed import growth_rates, steps_of
from ...analysis.spatial.observed_correlogram import (
    MOST_PAIRS_RESAMPLED,
    RESAMPLES,
    ObservedCorrelogram,
    observed_correlogram,
)
from ...base import Array, Cost, Message, ScenarioError
from ...networks.distances import Positions, has_distances, positions_of
from ...reading.observations import Observations
from ...scenario import Batch, Scenario, matched
from ...scenario.matching import required_data
from ...scenario.places import places_of
from ..work import Work, in_one_part

MOST_DRAWN = 400  # times, and sites
MOST_POINTS = 4000

_NO_RATES = Message("No site has values above 0 at two times in a row, so there is no growth rate.")
_PRESENCE = Message("The table says only where the species was seen, so there is no growth rate.")


@dataclass(frozen=True)
class TableSeries:
    """`values[time, site, variable]`, with the mean of repeated visits, and NaN for a gap.

    `times` are the table's own, by its `timing`, and `rows` gives each one's index in the table. A
    missing generation has a time too, with the row -1 and no label. Of a large table this holds an
    even sample, and `site_indices` says of which sites. `shown` is the variable that `of` names.
    """

    times: Array
    timing: str
    time_labels: tuple[str, ...]
    rows: Array
    sites: tuple[str, ...]
    site_indices: Array
    variables: tuple[str, ...]
    values: Array
    shown: int
    is_presence: bool
    is_thinned: bool


@dataclass(frozen=True)
class GrowthPoints:
    """Each `rate`, ln(next / now) per step, against the `density` now, at its `site` and `row`.

    They are a sample if their `count` is large. `zeros` counts the steps that are left out for a
    value of 0 or less, and `failure` says why there are no points.
    """

    density: Array
    rate: Array
    site: Array
    row: Array
    count: int
    zeros: int
    failure: str


def shown_variable(scenario: Scenario) -> int:
    """The table's variable that `of` names, or else its first."""
    with suppress(ScenarioError):
        found = matched(scenario)
        for column, measure in zip(found.columns, found.measures, strict=True):
            if measure.name == scenario["of"]:
                return found.data.variables.index(column)
        return found.data.variables.index(found.columns[0])
    return 0


def table_series(scenario: Scenario) -> Work[TableSeries]:
    data = required_data(scenario)
    return in_one_part(
        partial(_series, data, shown_variable(scenario)), _cost(data), *_command(scenario)
    )


def _cost(data: Observations) -> Cost:
    return Cost(2e-3 + 4e-8 * data.values.size, 60 * data.values.size)


def _command(scenario: Scenario) -> tuple[str, ...]:
    return "measure", str(scenario), "log_likelihood"


def _evenly(count: int, most: int) -> Array:
    return np.arange(0, count, -(-count // most))


def _series(data: Observations, shown: int) -> TableSeries:
    steps, rows = steps_of(data), np.arange(len(data.times))
    times = data.times
    if not (steps % 1).any() and steps.sum() <= 20 * len(rows):
        at = np.concatenate([[0], np.cumsum(steps)]).astype(int)
        times, rows = np.interp(np.arange(at[-1] + 1), at, times), np.full(at[-1] + 1, -1)
        rows[at] = np.arange(len(at))
    sites = _evenly(len(data.sites), MOST_DRAWN)
    # A few sites are drawn as lines, which can be long.
    kept = _evenly(len(rows), max(MOST_DRAWN, 20_000 // (len(sites) * len(data.variables))))
    is_thinned = len(kept) < len(rows) or len(sites) < len(data.sites)
    times, rows = times[kept], rows[kept]
    return TableSeries(
        times,
        data.timing,
        tuple(data.time_label(row) if row >= 0 else "" for row in rows.tolist()),
        rows,
        tuple(data.sites[site] for site in sites),
        sites,
        data.variables,
        np.where(rows[:, None, None] >= 0, data.means[rows][:, sites], np.nan),
        shown,
        data.is_presence,
        is_thinned,
    )


def table_distances(scenario: Scenario) -> str:
    """Where the sites' distances come from: a "map", the scenario's "grid", or "none"."""
    return table_positions(scenario)[1]


def table_positions(scenario: Scenario) -> tuple[Positions, str]:
    """Of the table's sites. Without distances, all pairs make one class, at the distance 0."""
    data = required_data(scenario)
    if data.network is not None and data.network.coordinates is not None:
        return Positions(data.network.coordinates), "map"
    with suppress(ScenarioError):
        if (points := places_of(scenario).coordinates) is not None and scenario[
            "network"
        ] == "file":
            return Positions(points[matched(scenario).sites]), "map"
        if has_distances(batch := Batch(scenario)) and len(data.sites) <= batch.sites:
            whole = positions_of(batch)
            own = Positions(whole.points[: len(data.sites)], whole.grid, whole.wraps)
            return own, "grid" if whole.grid else "map"
    return Positions(np.zeros((len(data.sites), 1))), "none"


def table_correlogram(scenario: Scenario, of_growth: bool = False) -> Work[ObservedCorrelogram]:
    data = required_data(scenario)
    times, sites = data.values.shape[:2]
    pairs = min(sites**2, 250_000)
    resampled = min(pairs / 2, 15 * min(MOST_PAIRS_RESAMPLED, 200_000 / times + 1))
    seconds = pairs * (3e-7 + 6e-10 * times) + resampled * RESAMPLES * (6e-8 + 8e-10 * times)
    cost = _cost(data) + Cost(5e-3 + seconds, 150 * pairs + 60 * data.values.size + 1e8)
    parts = data, shown_variable(scenario), table_positions(scenario)[0], bool(of_growth)
    return in_one_part(partial(_correlogram, *parts), cost, *_command(scenario))


def _correlogram(
    data: Observations, variable: int, positions: Positions, of_growth: bool
) -> ObservedCorrelogram:
    if of_growth and data.is_presence:
        return ObservedCorrelogram.missing(_PRESENCE)
    series = growth_rates(data, variable) if of_growth else data.means[:, :, variable]
    return observed_correlogram(series, positions)


def growth_against_density(scenario: Scenario) -> Work[GrowthPoints]:
    data = required_data(scenario)
    return in_one_part(
        partial(_growth, data, shown_variable(scenario)), _cost(data), *_command(scenario)
    )


def _growth(data: Observations, variable: int) -> GrowthPoints:
    series, rates = data.means[:, :, variable], growth_rates(data, variable)
    known = np.flatnonzero(~np.isnan(rates) & (not data.is_presence))
    some = np.sort(np.random.default_rng(0).permutation(known)[:MOST_POINTS])
    row, site = np.divmod(some, len(data.sites))
    zeros = int((np.minimum(series[1:], series[:-1]) <= 0)[steps_of(data) < 1.5].sum())
    failure = "" if len(known) else _PRESENCE if data.is_presence else _NO_RATES
    return GrowthPoints(series[row, site], rates[row, site], site, row, len(known), zeros, failure)


def thumbnail(data: Observations, most: int) -> list[list[float | None]]:
    """The first variable as [site][time], from 0 to 1 and with None for a gap."""
    values = data.means[:, :, 0][_evenly(len(data.times), most)][:, _evenly(len(data.sites), most)]
    known = np.unique(values[~np.isnan(values)])
    ranks = (np.searchsorted(known, values) / max(len(known) - 1, 1)).round(2)
    return [
        [None if np.isnan(x) else x for x in row]
        for row in np.where(np.isnan(values), np.nan, ranks).T.tolist()
    ]
