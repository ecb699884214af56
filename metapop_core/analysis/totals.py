"""The period of a run, and statistics of the first component's total over all sites."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ..base import Array, Message, mean, total
from ..base.deadline import check_deadline
from ..scenario import Batch, Feature, offers
from .estimate import Estimate, segment_edges, standard_error, time_average
from .flow_period import flow_period
from .quantity import Quantity, Study

TOTAL = -1  # in place of a component: the sum of them all

_LONGEST_PERIOD = 1024
_REPEATS_WITHIN = 1e-6


def total_of(block: Array) -> Array:
    return total(block[:, 0].reshape(len(block), -1, block.shape[-1]).swapaxes(0, 1))


def fingerprint_of(block: Array) -> Array:
    """One number per state, so that no state is kept. The total would miss a flipping pattern."""
    densities = block.reshape(len(block), -1, block.shape[-1]).swapaxes(0, 1)
    weights = np.random.default_rng(0).standard_normal(len(densities))
    return total(densities * (weights / np.linalg.norm(weights))[:, None, None])


def _longest(series: Array) -> int:
    return min(len(series) // 2, _LONGEST_PERIOD)


def repeat_period(batch: Batch, series: Array) -> Array:
    """By cell, the shortest lag at which `series[generation, cell]` repeats, or NaN."""
    tolerance = _REPEATS_WITHIN * mean(np.abs(batch.typical))
    period = np.full(batch.size, np.nan)
    for lag in range(1, _longest(series) + 1):
        check_deadline()
        cells = np.flatnonzero(np.isnan(period) & (abs(series[-1] - series[-1 - lag]) <= tolerance))
        gaps = np.abs(series[lag:, cells] - series[:-lag, cells]).max(axis=0)
        period[cells[gaps <= tolerance[cells]]] = lag
    return period


def _period(study: Study) -> Estimate:
    batch = study.batch
    if not offers(batch.scenario, Feature.GENERATIONS):
        return flow_period(batch, fingerprint_of)
    series = study.series(fingerprint_of)
    period = repeat_period(batch, series)
    none = Message(
        "The kept states do not repeat with a period of up to {count}.", count=_longest(series)
    )
    return Estimate(period, reason=study.why_lost(none))


def _mean(study: Study) -> Estimate:
    return replace(time_average(study.series(total_of)), reason=study.why_lost())


def _minimum(study: Study) -> Estimate:
    return Estimate(study.series(total_of).min(axis=0), reason=study.why_lost())


def _cv(study: Study) -> Estimate:
    series = study.series(total_of)
    if len(series) == 1:
        return Estimate.missing(study.batch.size, Message("It needs two or more kept generations."))
    average, edges = mean(series), segment_edges(len(series))
    deviation = series / np.where(average == 0, np.nan, average) - 1
    sums, squares = (
        np.array([total(values[start:stop]) for start, stop in pairwise(edges)])
        for values in (deviation, deviation**2)
    )
    # The error is a jackknife's: how the value moves when one stretch is left out.
    rest = len(series) - np.diff(edges)[:, None]
    shift, square = (total(sums) - sums) / rest, (total(squares) - squares) / rest
    without_one = np.sqrt(np.maximum(square - shift**2, 0)) / (1 + shift)
    return Estimate(
        np.sqrt(total(squares) / len(series)),
        (len(without_one) - 1) * standard_error(without_one),
        reason=study.why_lost(Message("The mean population is 0.")),
    )


_of_densities = partial(Quantity, needs=Feature.DENSITIES)

QUANTITIES = (
    _of_densities("period", "Period", _period, probes=(fingerprint_of,), has_stderr=False),
    _of_densities("mean", "Mean total population", _mean, probes=(total_of,)),
    _of_densities(
        "minimum", "Lowest total population", _minimum, probes=(total_of,), has_stderr=False
    ),
    _of_densities("cv", "Variation of the total population", _cv, probes=(total_of,)),
)
