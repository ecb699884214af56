"""A model's own time scale, which whatever is counted in units of time must follow."""

import numpy as np

from ..base import Array, eigenvalues
from ..scenario import Batch, Feature, offers
from .forcing import clocked, forcing_of


def time_scale(batch: Batch) -> Array:
    """By cell, the time in which one site turns by about a radian, or changes by a factor of e."""
    if offers(batch.scenario, Feature.GENERATIONS):
        return np.ones(batch.size)
    if offers(batch.scenario, Feature.PHASES):
        rate = np.maximum(batch["width"], batch["coupling"] / 3)
    else:
        rates, start = clocked(batch.rule.updates, batch.start_densities)
        seasons = forcing_of(rates).frequency(batch.parameters, start)
        changing, turning = local_rates(batch, batch.typical)
        rate = np.maximum(np.where(turning > 0, turning, changing), seasons)
    return np.broadcast_to(1 / np.where(rate > 0, rate, 1), batch.size)


def local_rates(batch: Batch, state: Array) -> tuple[Array, Array]:
    """By cell, how fast one site changes and how fast it turns, at `state[component, cell]`."""
    with np.errstate(all="ignore"):
        values = np.nan_to_num(eigenvalues(batch.rule.jacobian(state, batch.parameters)))
    return np.abs(values).max(axis=-1), np.abs(values.imag).max(axis=-1)
