"""The model beside a table, with its score. It is quick enough to follow a slider."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ...analysis.fitting.exact_run import ExactRun
from ...analysis.fitting.likelihood import Likelihood, likelihood_of
from ...base import Array, Cost
from ...scenario import Batch, Scenario
from ...scenario.data_keys import DAYS_IN
from ..work import Work, in_one_part

_CURVE_POINTS = 400
_MOST_CURVE_VALUES = 40_000


class Curve(NamedTuple):
    """A flow's run and its band between the observations. `times` are counted as the table's."""

    times: Array
    middle: Array
    low: Array
    high: Array


@dataclass(frozen=True, eq=False)
class Prediction:
    """Arrays are [time, site, column], as the values of `matched` are.

    `middle` is the run, or the prediction from the times before, or the chance of finding a patch
    occupied. 95% of observations should fall from `low` to `high`. `residuals` are in standard
    deviations, and NaN where no observation counts. `count` of them do, and `counted` is a token
    for which. `doubt` says why the score is −∞, or why it may mislead.
    """

    method: str
    log_likelihood: float
    count: int
    counted: str
    doubt: str
    observation_noise: float
    middle: Array
    low: Array
    high: Array
    residuals: Array
    curve: Curve | None


def prediction(scenario: Scenario) -> Work[Prediction]:
    likelihood = likelihood_of(scenario)
    cost = likelihood.cost(1) * (3 if isinstance(likelihood.computed_by, ExactRun) else 2.5)
    cost += Cost(1e-7 * likelihood.counted_mask.size, 80 * likelihood.counted_mask.size)
    cost.check("The prediction", "sites")
    return in_one_part(
        partial(_predicted, scenario), cost, "measure", str(scenario), "log_likelihood"
    )


def _predicted(scenario: Scenario) -> Prediction:
    likelihood, batch = likelihood_of(scenario), Batch(scenario)
    score = likelihood.score(batch)
    return Prediction(
        likelihood.method,
        float(score.log_likelihood[0]),
        likelihood.counted,
        likelihood.token,
        likelihood.doubts(batch, score)[0],
        float(score.observation_noise[0]),
        *_expected_and_curve(likelihood, batch),
    )


def _expected_and_curve(
    likelihood: Likelihood, batch: Batch
) -> tuple[Array, Array, Array, Array, Curve | None]:
    method, table = likelihood.computed_by, likelihood.computed_by.table
    if not isinstance(method, ExactRun):
        return (*method.expected(batch), None)
    count = min(_CURVE_POINTS, _MOST_CURVE_VALUES // method.values[0].size)
    between = np.linspace(0, table.times[-1], count) if not batch.rule.discrete else table.times
    times = np.union1d(table.times, between)
    whole, rows = method.expected(batch, times), np.searchsorted(times, table.times)
    own_times = table.data.times[0] + times * DAYS_IN.get(table.unit, 1)
    middle, low, high, residuals = (each[rows] for each in whole)
    return (
        middle,
        low,
        high,
        residuals,
        None if batch.rule.discrete else Curve(own_times, *whole[:3]),
    )
