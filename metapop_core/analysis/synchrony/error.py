"""How far a run is from synchrony (Manica 2008, eqs. 4.5 and 4.9 to 4.12)."""

from dataclasses import dataclass, replace

import numpy as np

from ...base import Array, Message, mean
from ...scenario import Batch
from ..estimate import Estimate, time_average
from ..quantity import Probe, Quantity, Study
from ..series.statistics import ONE_SITE

_TREND_OVER = 400
_GROWN = 1.05
IN_STEP = 1e-6  # an error below this share of x* counts as synchrony
ONE_CLUSTER = Message("It needs two or more clusters.")


def _mean_gap(block: Array, axis: int) -> Array:
    gaps = np.abs(block - np.roll(block, -1, axis))
    return mean(gaps.reshape(len(block), -1, block.shape[-1]).swapaxes(0, 1))


def cluster_error_of(block: Array) -> Array:
    """The mean of |x[j,i] − x[j+1,i]| round the clusters."""
    return _mean_gap(block, 3)


def error_of(block: Array) -> Array:
    """The mean of |x[i] − x[i+1]| round the sites, at two scales averaged with cluster_error."""
    within = _mean_gap(block, 2)
    return within if block.shape[3] == 1 else (within + cluster_error_of(block)) / 2


def in_step_below(batch: Batch) -> Array:
    """By cell, the error under which sites count as equal."""
    return IN_STEP * np.maximum(mean(np.abs(batch.typical)), np.finfo(float).tiny)


@dataclass(frozen=True)
class Course:
    """How one error went. `since` is when it last fell into step, and None if it is not in step.

    It is `shrinking` of late, and has `grown` since the start or the last kick.
    """

    since: int | None
    shrinking: bool
    grown: bool


def course_of(series: Array, threshold: float, last_kick: int) -> Course:
    apart = np.flatnonzero(~(series < threshold))
    since = 0 if not len(apart) else int(apart[-1]) + 1
    recent = series[last_kick:][-_TREND_OVER:]
    half = len(recent) // 2
    shrinking = half > 0 and bool(np.median(recent[half:]) < 0.5 * np.median(recent[:half]))
    third = len(series[last_kick:]) // 3
    grown = third > 0 and bool(series[-third:].mean() > _GROWN * series[last_kick:][:third].mean())
    return Course(since if since < len(series) else None, shrinking, grown)


@dataclass(frozen=True)
class MeanError:
    """The mean over the generations `first` to `last`. Over the kept ones, it is `error`."""

    value: float
    first: int
    last: int


def mean_error(series: Array, first: int) -> MeanError:
    """Of the errors in consecutive generations from `first`."""
    return MeanError(float(mean(series[:, None])[0]), first, first + len(series) - 1)


def _averaged(study: Study, probe: Probe) -> Estimate:
    return replace(time_average(study.series(probe)), reason=study.why_lost())


def _error(study: Study) -> Estimate:
    if study.batch.sites * study.batch.clusters == 1:
        return Estimate.missing(study.batch.size, ONE_SITE)
    return _averaged(study, error_of)


def _cluster_error(study: Study) -> Estimate:
    if study.batch.clusters == 1:
        return Estimate.missing(study.batch.size, ONE_CLUSTER)
    return _averaged(study, cluster_error_of)


QUANTITIES = (
    Quantity("error", "Synchronization error", _error, probes=(error_of,)),
    Quantity("cluster_error", "Error between clusters", _cluster_error, probes=(cluster_error_of,)),
)
