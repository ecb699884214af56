"""A table's correlation between two sites against their distance, with a bootstrap band.

Times are resampled in circular blocks (Politis and Romano 1992), the same for all sites, which
keeps both the weather that sites share and their memory from one time to the next.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ...base import Array
from ...base.deadline import check_deadline
from ...networks.distances import Positions
from ..series.observed import NO_PAIRS, pair_correlations, pearson, standardized
from ..series.statistics import ONE_SITE
from .correlogram import Pairs

RESAMPLES = 400
LEAST_TIMES = 8  # for a band
MOST_PAIRS_RESAMPLED = 300  # in each class of distance

_MOST_TERMS = 200_000  # times × pairs
_MOST_WEIGHTS = 4_000_000  # times × resamples


@dataclass(frozen=True)
class ObservedCorrelogram:
    """By class of distance, the mean correlation `values` of its `pairs`, and a 95% band.

    `mean` is that of all pairs. `failure` says why there are no classes. The band is NaN where
    there are too few times for one.
    """

    distances: Array
    values: Array
    low: Array
    high: Array
    pairs: Array
    mean: float
    failure: str = ""

    @staticmethod
    def missing(failure: str) -> "ObservedCorrelogram":
        empty = np.empty(0)
        return ObservedCorrelogram(empty, empty, empty, empty, empty, np.nan, failure)


def observed_correlogram(
    series: Array, positions: Positions, with_band: bool = True
) -> ObservedCorrelogram:
    """Of `series[time, site]`, with NaN for a gap."""
    if series.shape[1] < 2:
        return ObservedCorrelogram.missing(ONE_SITE)
    pairs = Pairs(positions)
    found = np.concatenate(list(pair_correlations(series, pairs.sites)))[pairs.others]
    rows, seconds = np.nonzero(pairs.others)
    firsts, distances = pairs.sites[rows], pairs.distances[pairs.others]
    is_once = (firsts < seconds) | ~np.isin(seconds, pairs.sites)
    if not (known := is_once & ~np.isnan(found)).any():
        return ObservedCorrelogram.missing(NO_PAIRS)
    scores, random = standardized(series), np.random.default_rng(0)
    scores = scores[~np.isnan(scores).all(axis=1)]
    weights, columns = _resampled_times(len(scores), random) if with_band else None, []
    most = min(MOST_PAIRS_RESAMPLED, max(1, _MOST_TERMS // len(scores)))
    for each in np.unique(pairs.classes[known]):
        check_deadline()
        own = np.flatnonzero(known & (pairs.classes == each))
        some, value = random.permutation(own)[:most], found[own].mean()
        below, above = np.nan, np.nan
        if weights is not None:
            below, above = _band(scores[:, firsts[some]], scores[:, seconds[some]], weights)
        ends = np.tanh(_fisher(value) + np.array([below, above]))
        band = np.minimum(ends[0], value), np.maximum(ends[1], value)
        columns.append((distances[own].mean(), value, *band, len(own)))
    distance, values, low, high, counts = np.array(columns).T
    return ObservedCorrelogram(distance, values, low, high, counts, float(found[known].mean()))


def _block_length(times: int) -> int:
    return max(1, round(times ** (1 / 3)))


def _resampled_times(times: int, random: np.random.Generator) -> Array:
    """How often each time is drawn, as [resample, time]. The first is the table itself."""
    length, count = _block_length(times), min(RESAMPLES, _MOST_WEIGHTS // times)
    starts = random.integers(times, size=(count, -(-times // length), 1))
    drawn = (starts + np.arange(length)).reshape(count, -1)[:, :times] % times
    return np.array([np.ones(times), *(np.bincount(each, minlength=times) for each in drawn)])


def _fisher(correlation: Array) -> Array:
    return np.asarray(np.arctanh(np.clip(correlation, -1 + 1e-12, 1 - 1e-12)))


def _band(first: Array, second: Array, weights: Array) -> tuple[float, float]:
    """How far the mean over these pairs [time, pair] may be off, on Fisher's scale."""
    both = ~np.isnan(first + second)
    if (times := int(both.any(axis=1).sum())) < LEAST_TIMES:
        return np.nan, np.nan
    x, y = np.where(both, first, 0), np.where(both, second, 0)
    found = pearson(*(weights @ term for term in (1.0 * both, x, y, x * x, y * y, x * y)))
    counts = (~np.isnan(found)).sum(axis=1)
    means = _fisher(np.nansum(found, axis=1)[counts > 0] / counts[counts > 0])
    # A few blocks understate the spread, and know it only roughly: hence Student's quantile.
    blocks, z = times / _block_length(times), NormalDist().inv_cdf(0.975)
    student = z + (z**3 + z) / (4 * (blocks - 1))
    half = float(student * means[1:].std() * np.sqrt(blocks / (blocks - 1)))
    return -half, half
