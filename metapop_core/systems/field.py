"""Which variables of a flow are densities, and which can fall through 0."""

import numpy as np

from ..base import Array
from ..models.rule import TIME
from ..scenario import Batch

_PROBES = 1024


def least_values(batch: Batch) -> Array:
    """By variable of one cell's flow, 0 if it is a density, and −∞ if it can fall through 0.

    One can that starts below 0, or whose rate is negative at 0 for some values of the others. Those
    are probed over many orders of magnitude, and with both signs for each that can itself fall.
    """
    if not batch.rule.signed:
        return np.zeros(batch.components)
    random = np.random.default_rng(0)
    decades = random.uniform(-1, 1, (batch.components + 1, _PROBES))
    times, *sizes = 10 ** (1 + decades * np.resize([5, 16], _PROBES))  # near 1, and in any units
    signs, values = random.choice([-1, 1], np.shape(sizes)), {TIME: times, **batch.parameters}
    falls = batch.start_densities[:, 0] < 0
    for _ in range(batch.components):  # one that falls may pull down the next
        for variable in range(batch.components):
            state = np.where(falls[:, None], signs, 1) * sizes
            state[variable] = 0
            falls[variable] |= np.any(batch.rule.apply(state, values)[variable] < 0)
    return np.where(falls, -np.inf, 0)
