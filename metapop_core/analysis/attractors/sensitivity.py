"""How fast nearby runs of one site part: a twin run, and running means that settle on ln L."""

from dataclasses import dataclass

import numpy as np

from ...base import Array
from ...scenario import Batch
from ...systems.family import lone_site
from ..lyapunov.sampler import NormSampler, is_lost
from .trajectories import followed

GAP = 1e-8  # between twins, as a share of the start

OTHER_STARTS = (0.93, 0.71, 0.52, 1.04)  # as multiples of the first
MEAN_GENERATIONS = 600
_TOLERANCE = 1e-5
_MOST_MEANS_IN_TIME = 200
_ROUNDING = 1e-14


@dataclass(frozen=True)
class Twins:
    """`states[twin, time, component]`, and their `separation`: NaN where it is mere rounding."""

    times: Array
    states: Array
    separation: Array

    def reference(self, exponent: float) -> Array:
        """The line of slope `exponent` on a log axis, for as long as it stays among the data."""
        with np.errstate(all="ignore"):
            line = self.separation[0] * np.exp(exponent * self.times)
        low, high = np.fmin.reduce(self.separation) / 10, np.fmax.reduce(self.separation) * 10
        return np.where((line >= low) & (line <= high), line, np.nan)


@dataclass(frozen=True)
class RunningMeans:
    """`means[start, time]` of ln|f'|, or of a tangent's growth, from `starts[start, component]`."""

    times: Array
    means: Array
    starts: Array


def twins_of(batch: Batch, starts: Array, times: Array) -> Twins:
    # A flow's twins take all but the same steps, so the solver's error cancels between them.
    states = followed(batch, starts, times)[0].transpose(2, 0, 1)
    gaps = np.abs(states[1] - states[0])
    separation = np.hypot.reduce(np.where(gaps <= _ROUNDING * np.abs(states[0]), 0, gaps), axis=1)
    return Twins(times, states, np.where(separation > 0, separation, np.nan))


def running_means_of(batch: Batch, starts: Array, times: Array) -> RunningMeans:
    if not batch.rule.discrete:  # the solver has to stop at each
        times = np.linspace(0, times[-1], _MOST_MEANS_IN_TIME + 1)
    system = lone_site(batch.replicated(starts.shape[1]), starts, True, tolerance=_TOLERANCE)
    # Along no axis or diagonal, which are often eigenvectors.
    system.tangent[:, 0, 0] = np.sqrt(np.arange(1, len(starts) + 1))[:, None]
    sampler, gains = NormSampler(system, 1), []
    for time in times[1:, None]:
        gain = sampler.gain_until(time)[0]
        gains.append(np.where(is_lost(system), np.nan, gain))
    means = np.cumsum(gains, axis=0).T / times[1:]
    return RunningMeans(times[1:], np.where(np.isfinite(means), means, np.nan), starts.T)
