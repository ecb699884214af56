"""Updating a normal distribution on observations of it. The last axis is the cells'."""

import numpy as np

from ...base import Array
from ...base.deadline import check_deadline
from .counting_errors import Errors

_SINGULAR = 1e-12  # the share of its variance that an observation keeps, given the ones before it
_LARGEST_BY_CELL = 12  # rows, beyond which a product for each cell is quicker than one over all
_PANEL = 12
_MOST_NEWTON_STEPS = 30
_AT_MODE = 1e-7
_LEAST_CURVATURE = 1e-8


def times_transposed(first: Array, second: Array) -> Array:
    """first · secondᵀ in each cell."""
    if len(first) <= _LARGEST_BY_CELL:
        return np.asarray(np.einsum("ikc,jkc->ijc", first, second))
    left, right = (np.ascontiguousarray(each.transpose(2, 0, 1)) for each in (first, second))
    return np.ascontiguousarray((left @ right.swapaxes(1, 2)).transpose(1, 2, 0))


def update(mean: Array, covariance: Array, values: Array, errors: Array) -> Array:
    """Observe the first entries as `values`, with independent normal errors of these variances.

    It gives the log density of each, given the ones before it, without ln √2π. The entries after
    them are updated in place. Taking one at a time needs no inverse, and spares the other cells
    where one is singular.
    """
    count = len(values)
    least = _SINGULAR * np.einsum("iic->ic", covariance[:count, :count])
    variances, gaps = np.empty((2, *least.shape))
    variances[...] = errors
    for first in range(0, count, _PANEL):
        check_deadline()
        last = min(first + _PANEL, count)
        for at in range(first, last):
            variance, gap, row = variances[at], gaps[at], covariance[at, at + 1 :]
            variance += covariance[at, at]
            np.copyto(variance, np.inf, where=variance <= least[at])
            np.subtract(values[at], mean[at], out=gap)
            gain = row / variance
            mean[at + 1 :] += gain * gap
            if at + 1 < last:
                covariance[at + 1 : last, at + 1 :] -= gain[: last - at - 1, None] * row
        if last < len(mean):  # the rows below the panel take all its updates in one product
            rows = covariance[first:last, last:].swapaxes(0, 1)
            covariance[last:, last:] -= times_transposed(rows / variances[first:last], rows)
    return np.asarray(-0.5 * (np.log(variances) + np.square(gaps) / variances))


def laplace_update(mean: Array, covariance: Array, y: Array, errors: Errors, noise: Array) -> Array:
    """The same where `y` scatters about the first entries' exponentials, without its constants.

    Laplace's approximation: Newton's method finds the mode, and about it the errors' log density is
    taken as a parabola, which is that of a normal observation.
    """
    count = len(y)
    twice = np.tile(np.arange(count), 2)  # so that the observed entries are themselves updated
    prior = mean[twice], covariance[twice[:, None], twice]
    at = np.log(np.maximum(y, 0) + (noise if errors.has_noise else 1) / 2) + np.zeros(mean.shape[1])
    for _ in range(_MOST_NEWTON_STEPS):
        slope, curvature = errors.slopes(y, np.exp(at), noise)
        variances = 1 / np.maximum(curvature, _LEAST_CURVATURE)
        values, moved = at + slope * variances, prior[0].copy()
        update(moved, prior[1].copy(), values, variances)
        mode = moved[count:]
        step = mode - at
        if not (np.abs(step) > _AT_MODE).any():
            break
        at = at + np.where(step > 0, np.log1p(step), step)  # the parabola underrates a rise
    terms = update(mean, covariance, values, variances)
    terms += 0.5 * (np.log(variances) + np.square(values - mode) / variances)
    return np.asarray(terms + errors.log_density(errors.residuals(y, np.exp(mode)), noise))
