"""Statistics of `series[time, site]` with NaN for a gap, as a table has them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...base import Array, Message, ScenarioError
from ...base.deadline import check_deadline
from ...reading.data.timing import generations, usual_step
from ...reading.observations import Observations
from ..estimate import Estimate
from .correlation import correlation_of
from .measured import total_of
from .statistics import ONE_SITE, STATISTICS, STEADY_WITHIN, TOO_SHORT, autocorrelation
from .variability import VARIABILITY, moments

OF_SERIES = (*STATISTICS, *VARIABILITY, "correlation")
LEAST_SHARED = 3  # times of a pair of sites: two would always give a correlation of ±1
NO_PAIRS = Message("No two sites that change were both observed at three or more times.")

_SITES_AT_ONCE = 250
_NEVER_COMPLETE = Message("It needs the total, and there is no time at which no site has a gap.")


def steps_of(data: Observations) -> Array:
    """From each time to the next, in generations. Uneven times count in their usual step."""
    with suppress(ScenarioError):
        return np.diff(generations(data))
    return np.diff(data.times) / usual_step(data)


def growth_rates(data: Observations, variable: int) -> Array:
    """ln(next / now) per step, as [time, site]. A 0 has none, and a missing generation neither."""
    series, steps = data.means[:, :, variable], steps_of(data)
    logs = np.log(np.where(series > 0, series, np.nan))
    return np.asarray(np.diff(logs, axis=0) / np.where(steps < 1.5, steps, np.nan)[:, None])


def statistic(name: str, series: Array, steps: Array | None = None) -> Estimate:
    """One `OF_SERIES`, as one cell. Those of the total use the times at which it is known."""
    series = series[:, ~np.isnan(series).all(axis=0)]
    complete = np.asarray(~np.isnan(series).any(axis=1) & bool(series.size))
    if name == "correlation":
        if series.shape[1] < 2:
            return Estimate.missing(1, ONE_SITE)
        return correlation_of(series[:, :, None, None]) if complete.all() else _pairwise(series)
    if not complete.any():
        return Estimate.missing(1, _NEVER_COMPLETE)
    block = series[complete, :, None, None]
    if name == "autocorrelation":
        follows = np.diff(np.flatnonzero(complete)) == 1
        if steps is not None:
            follows &= abs(steps[np.flatnonzero(complete)[:-1]] - 1) < 0.5
        found = autocorrelation(total_of(block), follows)
    elif name in STATISTICS:
        found = STATISTICS[name](total_of(block))
    elif len(block) == 1:
        found = Estimate.missing(1, TOO_SHORT)
    else:
        found = VARIABILITY[name](moments([block], len(block)), [""])
    if complete.all():
        return found
    warning = Message(
        "It leaves out {count:,} of {times:,} times, at which a site has a gap.",
        count=int((~complete).sum()),
        times=len(complete),
    )
    return replace(found, warning=warning)


def standardized(series: Array) -> Array:
    """Each site's standard scores, or NaN if it never changes."""
    count = np.maximum((~np.isnan(series)).sum(axis=0), 1)
    middle = np.nansum(series, axis=0) / count
    deviation = np.sqrt(np.nansum((series - middle) ** 2, axis=0) / count)
    return np.asarray(
        (series - middle) / np.where(deviation > STEADY_WITHIN * abs(middle), deviation, np.nan)
    )


def pearson(count: Array, x: Array, y: Array, xx: Array, yy: Array, xy: Array) -> Array:
    """From sums of standard scores over the shared times. NaN if either is steady over those."""
    count = np.where(count >= LEAST_SHARED, count, np.nan)
    of_x, of_y = xx - x * x / count, yy - y * y / count
    varies = np.minimum(of_x, of_y) > 1e-10 * count
    scale = np.sqrt(np.where(varies, of_x * of_y, np.nan))
    return np.asarray(np.clip((xy - x * y / count) / scale, -1, 1))


def pair_correlations(series: Array, sites: Array) -> Iterator[Array]:
    """For some of these sites at a time, as [site, any site]. A site has none with itself."""
    scores = standardized(series)
    seen, z = 1.0 * ~np.isnan(scores), np.nan_to_num(scores)
    for start in range(0, len(sites), _SITES_AT_ONCE):
        check_deadline()
        some = sites[start : start + _SITES_AT_ONCE]
        had, own = seen[:, some].T, z[:, some].T
        found = pearson(had @ seen, own @ seen, had @ z, own**2 @ seen, had @ z**2, own @ z)
        found[np.arange(len(some)), some] = np.nan
        yield found


def _pairwise(series: Array) -> Estimate:
    """The mean over pairs of sites, each over the times that both have."""
    sites = series.shape[1]
    blocks = pair_correlations(series, np.arange(sites))
    summed, count = np.sum([(np.nansum(x), (~np.isnan(x)).sum()) for x in blocks], axis=0)
    if not count:
        return Estimate.missing(1, NO_PAIRS)
    pairs = sites * (sites - 1) // 2
    warning = Message(
        "It leaves out {count:,} of {pairs:,} pairs of sites, which share too few times or do not "
        "change in them.",
        count=pairs - round(count / 2),
        pairs=pairs,
    )
    return Estimate(np.array([summed / count]), warning=warning if count < 2 * pairs else "")
