"""The statistics by which a table is compared with simulated ones.

Arrays are [time, site, table], with NaN for a gap. Each statistic gives a value for each table.
"""

from collections.abc import Iterator

import numpy as np

from ...base import Array, Message

Statistics = Iterator[tuple[Message, Array]]

_LEAST_VALUES = 4


def _mean(values: Array, axis: int | tuple[int, ...] = (0, 1)) -> Array:
    known = ~np.isnan(values)
    return np.asarray(np.add.reduce(values, axis, where=known) / np.count_nonzero(known, axis))


def _pooled(values: Array) -> Array:
    """The mean over times and sites, unless there are too few to tell anything."""
    enough = np.count_nonzero(~np.isnan(values), (0, 1)) >= _LEAST_VALUES
    return np.where(enough, _mean(values), np.nan)


def _spread(values: Array) -> Array:
    return np.asarray(np.sqrt(_mean(np.square(values - _mean(values)))))


def _correlation(first: Array, second: Array) -> Array:
    """Over the places that both have. It is 0 where one of them does not vary."""
    first, second = first + 0 * second, second + 0 * first
    first, second = first - _mean(first), second - _mean(second)
    sizes = np.sqrt(_mean(first * first) * _mean(second * second))
    return np.asarray(_pooled(first * second) / np.where(sizes > 0, sizes, np.inf))


def _pairs(values: Array, times: Array, lag: int) -> tuple[Array, Array]:
    """Values, and those that many generations later."""
    earlier = np.flatnonzero(np.isin(times + lag, times))
    return values[earlier], values[np.searchsorted(times, times[earlier] + lag)]


def _synchrony(values: Array) -> Array:
    """The mean product of two sites' standardized values at one time."""
    values = values - _mean(values, 0)
    sizes = np.sqrt(_mean(values * values, 0))
    known = np.count_nonzero(~np.isnan(values), axis=1)
    values = np.nan_to_num(values / np.where(sizes > 0, sizes, np.inf))
    products = np.square(values.sum(axis=1)) - np.square(values).sum(axis=1)
    return np.asarray(products.sum(axis=0) / (known * (known - 1)).sum(axis=0))


def of_series(values: Array, times: Array, nearest: Array | None) -> Statistics:
    """Of counts in whole generations, on the scale of their errors.

    `nearest` gives each site's nearest neighbour, where that is known.
    """
    by_site = _mean(values, 0)
    own = values - by_site
    now, then = _pairs(own, times, 1)
    growth, spread = then - now, _spread(own)
    yield Message("Mean"), _mean(values)
    yield Message("Spread over time"), spread
    yield Message("Spread of the changes"), _spread(growth)
    yield Message("Skewness"), _pooled(own * own * own) / np.where(spread > 0, spread, np.inf) ** 3
    yield Message("Autocorrelation at lag 1"), (memory := _correlation(now, then))
    yield Message("Autocorrelation at lag 2"), (older := _correlation(*_pairs(own, times, 2)))
    # The partial autocorrelation: what the generation before last adds to the last.
    unexplained = 1 - memory * memory
    partial = (older - memory * memory) / np.where(unexplained > 1e-9, unexplained, np.inf)
    yield Message("Delayed density dependence"), partial
    slope = np.nan_to_num(memory * _spread(then + 0 * now) / _spread(now + 0 * then))
    yield Message("Curvature of density dependence"), _correlation(then - slope * now, now * now)
    yield Message("Trend"), _correlation(own, times[:, None, None] * 1.0)
    if values.shape[1] > 1:
        yield Message("Spread between sites"), _spread(by_site[None])
        yield Message("Synchrony"), _synchrony(values)
        yield Message("Synchrony of the changes"), _synchrony(growth)
    if nearest is not None:
        yield Message("Synchrony of neighbours"), _correlation(growth, growth[:, nearest])


def of_residuals(residuals: Array, model: Array) -> Statistics:
    """About one run, whose values are the `model`. They should show no pattern."""
    yield Message("Mean residual"), _mean(residuals)
    yield Message("Spread of the residuals"), _spread(residuals)
    yield Message("Largest residual"), np.fmax.reduce(np.abs(residuals), (0, 1))
    yield Message("Autocorrelation of the residuals"), _correlation(residuals[:-1], residuals[1:])
    yield Message("Residuals against density"), _correlation(residuals, model)
    yield Message("Size of the residuals against density"), _correlation(np.abs(residuals), model)
    if residuals.shape[1] > 1:
        yield Message("Spread between sites"), _spread(_mean(residuals, 0)[None])
        yield Message("Synchrony of the residuals"), _synchrony(residuals)


def of_surveys(visits: Array, times: Array, areas: Array, nearest: Array | None) -> Statistics:
    """Of `visits[time, site, visit, table]`, where any value above 0 is a find."""
    counts, finds = np.count_nonzero(~np.isnan(visits), 2), np.count_nonzero(visits > 0, 2)
    found = np.where(counts, finds > 0, np.nan)
    now, then = _pairs(found, times, 1)
    both = ~np.isnan(now + then)
    yield Message("Share occupied"), _mean(found)
    yield Message("Share colonized"), _mean(np.where(both & (now == 0), then, np.nan))
    yield Message("Share lost"), _mean(np.where(both & (now == 1), 1 - then, np.nan))
    yield Message("Autocorrelation at lag 2"), _correlation(*_pairs(found, times, 2))
    yield Message("Trend"), _correlation(found, times[:, None, None] * 1.0)
    if found.shape[1] > 1:
        yield Message("Spread between sites"), _spread(_mean(found, 0)[None])
        yield Message("Spread over time"), _spread(_mean(found, 1)[None])
    if counts.max() > 1:
        mixed = np.where((counts > 1) & (finds > 0), finds < counts, np.nan)
        yield Message("Share where visits disagree"), _mean(mixed)
    if np.ptp(areas):
        ranks = np.searchsorted(np.sort(areas), areas) * 1.0
        yield Message("Occupancy against area"), _correlation(found, ranks[:, None])
    if nearest is not None:
        yield Message("Likeness of neighbours"), _correlation(found, found[:, nearest])
