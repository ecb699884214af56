"""The synchronization error of each kept generation, against a parameter."""

from functools import partial

from ...analysis.quantity import Study, run_cost
from ...analysis.synchrony.error import cluster_error_of, error_of, in_step_below
from ...base import Array, keeping, mean
from ...scenario import Batch, Scenario, state_width
from ..axes import Axis
from ..bifurcation import Samples, as_samples
from ..sweeps import affordable, along
from ..work import Work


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


def least_visible(scenario: Scenario) -> float:
    """The least height of a plot of errors, on which those that count as in step lie flat."""
    return 1000 * float(in_step_below(Batch(scenario))[0])


def cloud_mean(cloud: Samples) -> Array:
    return mean(cloud.points.T)
