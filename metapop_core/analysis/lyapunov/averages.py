"""A mean rate of growth from samples, with its errors.

A difference also swells and shrinks round each cycle, which leaves an error of 1/time in a plain
average. A map has generations enough for that. For a flow, weights that fade at both ends remove
most of it (Das and others 2017).
"""

from typing import NamedTuple

import numpy as np

from ...base import Array, mean, total
from ...systems.family import TangentSystem, is_continuous
from ...systems.time_scale import time_scale
from ..estimate import SEGMENTS, standard_error
from .sampler import Samples

# Beside a cycle whose neighbours have other periods, a difference grows in proportion to the time.
# This is more than its logarithm then gains, over the time averaged.
SHEAR_GAIN = 3

_WINDOWS = 7
_SOLVER_BIAS = 3  # in an exponent, as a multiple of the tolerance per time scale


class Average(NamedTuple):
    """An exponent of each orbit, and three kinds of error.

    `noise` is the standard error from the stretches, which averaging over orbits reduces. `drift`
    is how much the rate fell from the first half to the second. That is about the bias from a
    finite time where a difference grows as a power of the time. `bias` is the solver's.
    """

    value: Array
    noise: Array
    drift: Array
    bias: Array


def average(system: TangentSystem, samples: Samples) -> Average:
    """As [block, cell]. The stretches are a multiple of SEGMENTS for a map, and of 8 for a flow."""
    times, gains = samples
    if is_continuous(system):
        found = faded_average(gains / times[1])
        bias = _SOLVER_BIAS * system.tolerance / time_scale(system.batch)
        return found._replace(bias=found.bias + bias)
    each = len(gains) // SEGMENTS
    stretches = total(gains.reshape(SEGMENTS, each, *gains.shape[1:]).swapaxes(0, 1))
    noise = standard_error(stretches / np.diff(times[::each], axis=0)[:, None])
    value = total(gains) / times[-1]
    return Average(value, np.where(np.isneginf(value), 0, noise), *np.zeros((2, *value.shape)))


def faded_average(rates: Array) -> Average:
    """Over the first axis, whose length is a multiple of 8."""
    halves = _in_windows(rates, 3)
    noise = 1.2 * standard_error(_in_windows(rates, _WINDOWS))  # the windows are not independent
    value = mean(halves)
    errors = np.where(np.isneginf(value), 0, [noise, halves[0] - halves[-1], 0 * value])
    return Average(value, *errors)


def _in_windows(rates: Array, count: int) -> Array:
    """Weighted means over that many windows along the first axis, which overlap by half."""
    half = len(rates) // (count + 1)
    weights = np.sin(np.pi * (np.arange(2 * half) + 0.5) / (2 * half)) ** 2 / half
    weights = weights.reshape(-1, *[1] * (rates.ndim - 1))
    return np.array([total(weights * rates[at * half :][: 2 * half]) for at in range(count)])
