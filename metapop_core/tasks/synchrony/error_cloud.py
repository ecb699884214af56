"""The synchronization error of each kept generation, against a parameter."""

from functools import partial

import numpy as np

from ...analysis.quantity import Study, run_cost
from ...analysis.synchrony.error import cluster_error_of, error_of, in_step_below
from ...base import Array, keeping, mean
from ...scenario import Batch, Scenario, state_width
from ..axes import Axis
from ..bifurcation import Samples, as_samples, usual_sizes
from ..sweeps import affordable, along
from ..work import Work

_RUNAWAY = 100  # times the usual size of a component
_FARTHEST = 10  # times that size, or the usual error of sites that are out of step


def _series(batch: Batch, name: str) -> Array:
    probe = error_of if name == "error" else cluster_error_of
    series = Study(batch, [probe]).series(probe).T
    defined = batch.clusters > 1 or (name == "error" and batch.sites > 1)
    return series if defined else series * float("nan")


def error_cloud(scenario: Scenario, axis: Axis, name: str) -> Work[Samples]:
    """`error` or `cluster_error` before it is averaged over time."""
    keeping(scenario["steps"] * axis.count, "The error plot", "steps")
    compute = partial(_series, name=name)
    work = affordable(lambda each: along(scenario, each, compute, run_cost, state_width), axis)
    return as_samples(work, scenario["steps"])


def plot_height(scenario: Scenario, errors: Array) -> float:
    """For `errors[value, time]`. Those that count as in step lie flat, and runs that blow up leave
    the plot, since they would flatten all the others.
    """
    batch, peaks = Batch(scenario), np.fmax.reduce(errors, axis=1, initial=0)
    size = float(usual_sizes(batch).mean()) or 1.0
    bounded = peaks[(errors < _RUNAWAY * size).all(axis=1)]
    if bounded.size:
        apart = bounded[bounded > size / _FARTHEST]
        usual = np.quantile(apart, 0.25) if apart.size else 0  # the higher ones may be on their way
        peaks = peaks[peaks <= _FARTHEST * max(usual, size)]
    least = 1000 * float(in_step_below(batch)[0])
    return float(peaks.max(where=np.isfinite(peaks), initial=least))


def cloud_mean(cloud: Samples) -> Array:
    return mean(cloud.points.T)
