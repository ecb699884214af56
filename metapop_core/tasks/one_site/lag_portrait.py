"""A run with a delay, as its density against the one that it is answering to."""

from functools import partial

import numpy as np

from ...analysis.attractors.trajectories import (
    Start,
    followed,
    following_cost,
    site_times,
    start_states,
)
from ...base import Array
from ...scenario import Batch, Scenario
from ..work import Work, in_one_part
from .runs import site_batch


def lag_portrait(scenario: Scenario, start: Start | None = None) -> Work[Array]:
    """As [point, (the time, the density one longest lag before, the density)]."""
    batch = site_batch(scenario, components=1)
    starts, times = start_states(batch, start), site_times(batch)
    part = partial(_with_past, batch, starts, times)
    return in_one_part(part, following_cost(batch, times, 2), "simulate", str(scenario))


def _with_past(batch: Batch, starts: Array, times: Array) -> Array:
    lag = batch.rule.longest_lag(batch.parameters)[0]
    earlier = np.maximum(times - (round(lag) if batch.rule.discrete else lag), 0)
    needed, position = np.unique([earlier, times], return_inverse=True)
    densities = followed(batch, starts, needed)[0][:, 0, 0]
    return np.column_stack([times, *densities[position.reshape(2, -1)]])
