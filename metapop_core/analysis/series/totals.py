"""Statistics of the first component's total over all sites."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ...base import Array, Message, mean, total
from ...scenario import Feature
from ..estimate import Estimate, segment_edges, standard_error, time_average
from ..quantity import Quantity, Study

TOTAL = -1  # in place of a component: the sum of them all


def total_of(block: Array) -> Array:
    return total(block[:, 0].reshape(len(block), -1, block.shape[-1]).swapaxes(0, 1))


def weights_of(components: int, component: int) -> Array:
    """Of a sum that is one component, or their TOTAL."""
    return np.ones(components) if component == TOTAL else np.eye(components)[component]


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
    _of_densities("mean", "Mean total population", _mean, probes=(total_of,)),
    _of_densities(
        "minimum", "Lowest total population", _minimum, probes=(total_of,), has_stderr=False
    ),
    _of_densities("cv", "Variation of the total population", _cv, probes=(total_of,)),
)
