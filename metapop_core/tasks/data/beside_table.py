"""The model in the table's own order of sites and variables, and on the axes of its statistics."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...analysis.fitting.likelihood import likelihood_of
from ...analysis.fitting.simulated import simulated_values, simulating
from ...analysis.series.observed import growth_rates, steps_of
from ...analysis.spatial.observed_correlogram import observed_correlogram
from ...base import Array, Cost, Message, ScenarioError
from ...reading.observations import Observations
from ...scenario import Matched, Scenario
from ...scenario.likelihood_keys import RUN
from ..work import Work, in_one_part
from .prediction import Curve, Prediction
from .table import GrowthPoints, TableSeries, shown_variable, table_positions

_MOST_TABLES, _FEWEST_TABLES = 40, 3
_USUAL_TERMS = 2e7  # pairs of sites × times × tables


def as_table(table: Matched, values: Array) -> Array:
    """From [time, site, column] as they are matched. A variable that is not used has NaN."""
    found = np.full(
        (len(values), len(table.sites), len(table.data.variables), *values.shape[3:]), np.nan
    )
    found[:, :, [table.data.variables.index(each) for each in table.columns]] = values[
        :, table.sites
    ]
    return found


def as_drawn(drawn: TableSeries, table: Matched, values: Array) -> Array:
    """As `as_table`, at the times and sites that are drawn."""
    own = as_table(table, values[drawn.rows])[:, drawn.site_indices]
    return np.where(drawn.rows[:, None, None] >= 0, own, np.nan)


def model_curve(drawn: TableSeries, table: Matched, found: Prediction) -> Curve:
    if found.curve:
        times, *parts = found.curve
        return Curve(times, *(as_table(table, each)[:, drawn.site_indices] for each in parts))
    parts = [found.middle, found.low, found.high]
    return Curve(drawn.times, *(as_drawn(drawn, table, each) for each in parts))


def model_growth(
    points: GrowthPoints, table: Matched, found: Prediction, variable: int
) -> tuple[Array, Array]:
    """Densities and rates over the same steps: from each count, or else along the run."""
    middle = as_table(table, found.middle)[..., variable]
    now = middle[points.row, points.site] if found.method == RUN else points.density
    with np.errstate(all="ignore"):
        return now, np.log(middle[points.row + 1, points.site] / now) / steps_of(table.data)[
            points.row
        ]


def share_found(table: Array, values: Array) -> Array:
    """By time, the mean of `values[time, site]` over the sites that the `table` has then."""
    is_seen = ~np.isnan(table)
    count = is_seen.sum(axis=1)
    return np.asarray(np.where(is_seen, values, 0).sum(axis=1) / np.where(count, count, np.nan))


def model_correlogram(scenario: Scenario, of_growth: bool) -> Work[Array]:
    """At the distances of the table's own, the mean over tables simulated from the model."""
    likelihood = likelihood_of(scenario)
    times, sites = likelihood.counted_mask.shape[:2]
    pairs = min(sites**2, 250_000)
    count = int(np.clip(_USUAL_TERMS // (pairs * times), _FEWEST_TABLES, _MOST_TABLES))
    each = Cost(1e-3 + pairs * (3e-7 + 6e-10 * times), 150 * pairs)
    cost = simulating(likelihood, count) + Cost(count * each.seconds, each.bytes)
    part = partial(_model_correlogram, scenario, of_growth, count)
    return in_one_part(part, cost, "measure", str(scenario), "log_likelihood")


def _model_correlogram(scenario: Scenario, of_growth: bool, count: int) -> Array:
    likelihood, variable = likelihood_of(scenario), shown_variable(scenario)
    table, positions = likelihood.computed_by.table, table_positions(scenario)[0]

    def correlations(data: Observations) -> tuple[Array, Array]:
        series = growth_rates(data, variable) if of_growth else data.means[:, :, variable]
        found = observed_correlogram(series, positions, with_band=False)
        return found.distances, found.values

    distances, curves = correlations(table.data)[0], []
    for some in simulated_values(likelihood, count):
        for values in np.moveaxis(as_table(table, some), -1, 0):
            own = correlations(replace(table.data, values=values, alias=""))
            curves += [np.interp(distances, *own)] if len(own[0]) else []
    if not curves:
        raise ScenarioError(Message("No table simulated from the model has a correlation."))
    return np.asarray(np.mean(curves, axis=0))
