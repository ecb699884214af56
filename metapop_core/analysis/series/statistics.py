"""Statistics of a `series[time, cell]`, wherever it comes from. Its `mean` is `time_average`."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ...base import Array, Message, mean, total
from ..estimate import TOO_LARGE, Estimate, jackknife_error, segment_edges, time_average

STEADY_WITHIN = 1e-10  # as a share of the density: less is rounding
TOO_SHORT = Message("It needs two or more kept generations.")
ONE_SITE = Message("A single site has no other to be in step with.")
EMPTY = Message("The mean population is 0.")
_STEADY = Message("The total does not change over the kept states.")


def minimum(series: Array) -> Estimate:
    return Estimate(series.min(axis=0), reason=TOO_LARGE)


def maximum(series: Array) -> Estimate:
    return Estimate(series.max(axis=0), reason=TOO_LARGE)


def final(series: Array) -> Estimate:
    return Estimate(series[-1], reason=TOO_LARGE)


def average(series: Array) -> Estimate:
    found = time_average(series)
    return Estimate(found.value, found.stderr, reason=TOO_LARGE)


def cv(series: Array) -> Estimate:
    """The standard deviation over the mean."""
    if len(series) == 1:
        return Estimate.missing(series.shape[1], TOO_SHORT)
    middle = mean(series)
    deviation = series / np.where(middle == 0, np.nan, middle) - 1
    shift, square = _means_without_each_stretch(deviation, deviation**2)
    without_one = np.sqrt(np.maximum(square - shift**2, 0)) / (1 + shift)
    return Estimate(np.sqrt(mean(deviation**2)), jackknife_error(without_one), reason=EMPTY)


def autocorrelation(series: Array, follows: Array | slice = slice(None)) -> Estimate:
    """Pearson's correlation of each value with the next, where that `follows` without a gap."""
    if len(series[1:][follows]) < 2:
        return Estimate.missing(series.shape[1], Message("It needs three or more kept states."))
    size = np.abs(series).max(axis=0)
    deviation = series / size - mean(series / size)
    now, then = deviation[:-1][follows], deviation[1:][follows]
    terms = now, then, now * now, then * then, now * then

    def correlation(x: Array, y: Array, xx: Array, yy: Array, xy: Array) -> Array:
        spreads = np.sqrt(np.maximum([xx - x * x, yy - y * y], 0))
        value = np.clip((xy - x * y) / (spreads[0] * spreads[1]), -1, 1)
        return np.where(spreads.min(axis=0) > STEADY_WITHIN, value, np.nan)

    error = jackknife_error(correlation(*_means_without_each_stretch(*terms)))
    return Estimate(correlation(*map(mean, terms)), error, reason=_STEADY)


def _means_without_each_stretch(*all_series: Array) -> list[Array]:
    """Each as [stretch, cell]."""
    edges = segment_edges(len(all_series[0]))
    sums = (np.array([total(each[a:b]) for a, b in pairwise(edges)]) for each in all_series)
    return [(total(each) - each) / (edges[-1] - np.diff(edges)[:, None]) for each in sums]


STATISTICS: dict[str, Callable[[Array], Estimate]] = {
    "mean": average,
    "minimum": minimum,
    "maximum": maximum,
    "final": final,
    "cv": cv,
    "autocorrelation": autocorrelation,
}
