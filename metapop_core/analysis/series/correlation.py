"""The mean correlation in time between two sites (Moran 1953).

With z the standard score of what `of` names at a site, the mean over all pairs of N sites is the
time average of ((Σz)² − Σz²) / (N (N − 1)). That costs O(N), and keeps no states: one pass finds
each site's mean and variance, and a second pass over the same generations finds z.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from ...base import Array, Cost, Message, mean, sentences, total
from ...scenario import Batch, state_width
from ...systems.family import running, started
from ...systems.recording import advance_to, blocks, dropped_steps
from ..estimate import TOO_LARGE, Estimate, time_average
from ..negatives import lowest_of, must_be_positive, negative_warnings
from ..quantity import Quantity, Study
from .measured import level_of, measured_blocks, measuring
from .statistics import ONE_SITE, STEADY_WITHIN

_STEADY = Message("Fewer than two sites change over the kept generations.")


def _standardizer(
    blocks: Iterable[Array], steps: int, origin: Array, usual: Array
) -> tuple[Callable[[Array], Array], Array]:
    """What turns [time, site, cluster, cell] into z, and by cell the count of sites that change."""
    unit = np.where((usual > 0) & np.isfinite(usual), usual, 1)
    sums, squares = np.zeros((2, *origin.shape))
    for block in blocks:
        for shift in (block - origin) / unit:  # one by one, to round the same in any batch
            sums += shift
            squares += shift * shift
    middle, variance = origin + unit * sums / steps, squares / steps - (sums / steps) ** 2
    deviation = unit * np.sqrt(np.maximum(variance, 0))
    changes = ~(deviation <= STEADY_WITHIN * np.abs(middle))
    weight = np.where(changes, np.where(np.isfinite(deviation), 1 / deviation, np.nan), 0)
    return lambda densities: (densities - middle) * weight, changes.sum(axis=(0, 1))


def _correlation(study: Study) -> Estimate:
    """Pearson's, over the kept generations. Sites that never change have none, and are left out."""
    batch, sites = study.batch, study.batch.sites * study.batch.clusters
    if sites == 1:
        return Estimate.missing(batch.size, ONE_SITE)
    first, system = dropped_steps(batch), started(batch)
    advance_to(system, first)
    opening = system.state.copy()
    origin, steps = measuring(batch, first)(opening[None])[0], batch.scenario["steps"]
    kept = measured_blocks(system, first, steps)
    scores, count = _standardizer(kept, steps, origin.copy(), level_of(batch, batch.typical))
    failures = system.failures()
    if batch.rule.discrete and not batch.rule.lags:
        system.set_state(opening, first)
    else:  # a solver's steps depend on those before them
        system = started(batch)
    pieces, lowest, of = [], [], measuring(batch, first)
    for block in blocks(system, first, steps):
        pieces.append(_sums(scores(of(block))))
        if must_be_positive(batch):
            lowest.append(lowest_of(block))
    found = _mean_correlation(np.concatenate(pieces, axis=1), count, sites, failures)
    if not lowest:
        return found
    negative = negative_warnings(np.concatenate(lowest), first)
    return replace(found, warning=np.array(list(map(sentences, found.warning, negative)), object))


def correlation_of(series: Array) -> Estimate:
    """The same for a kept `series[time, site, cluster, cell]` without gaps."""
    scores, count = _standardizer([series], len(series), series[0], abs(series).max(axis=(0, 1, 2)))
    return _mean_correlation(
        _sums(scores(series)), count, series[0, ..., 0].size, [""] * len(count)
    )


def _sums(scores: Array) -> Array:
    """(Σz)² and Σz² over the sites, each as [time, cell]."""
    z = scores.reshape(len(scores), -1, scores.shape[-1]).swapaxes(0, 1)
    return np.array([total(z) ** 2, total(z * z)])


def _mean_correlation(sums: Array, count: Array, sites: int, failures: list[str]) -> Estimate:
    together, apart = sums
    products = (together - apart) / (count * (count - 1))
    lost = (count < 2) | np.array(failures, dtype=bool)
    value = np.where(lost, np.nan, np.clip(mean(products), -1, 1))
    # A stretch of large swings raises the variances too, which to first order cancels this much.
    error = time_average(products - value * apart / count).stderr
    reasons = [
        failure or (_STEADY if changing < 2 else TOO_LARGE)
        for failure, changing in zip(failures, count.tolist(), strict=True)
    ]
    warnings = [
        Message(
            "{count} of {sites} sites does not change, and is left out.",
            "{count} of {sites} sites do not change, and are left out.",
            count=sites - changing,
            sites=sites,
        )
        if 2 <= changing < sites
        else ""
        for changing in count.tolist()
    ]
    return Estimate(value, error, None, np.array(reasons, object), np.array(warnings, object))


def _cost(batch: Batch) -> Cost:
    steps = batch.scenario["steps"]
    series = Cost(3e-6 * steps, 64 * steps * batch.size)
    return running(batch, dropped_steps(batch) + 4 * steps) + series


def _width(batch: Batch) -> int:
    return int(max(state_width(batch), batch.scenario["steps"] // 256))


QUANTITIES = (
    Quantity(
        "correlation", "Correlation between sites", _correlation, _cost, _width, follows_of=True
    ),
)
