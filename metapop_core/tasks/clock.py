"""The time that a step of a run stands for."""

from dataclasses import replace

import numpy as np

from ..base import Array
from ..scenario import Batch, Feature, Scenario, offers
from ..systems.timing import Clock as Clock


def runs_in_time(scenario: Scenario) -> bool:
    """Whether it is a flow on a network."""
    return offers(scenario, Feature.RATES, Feature.NETWORK, Feature.DENSITIES)


def clock_of(scenario: Scenario) -> Clock:
    return _clocks(Batch(scenario))[0]


def clocks_along(scenario: Scenario, key: str, values: Array) -> list[Clock]:
    """One for each value of a key. They differ where it changes the model's time scale."""
    return _clocks(Batch(scenario, {key: values}))


def _clocks(batch: Batch) -> list[Clock]:
    if not runs_in_time(batch.scenario):
        return [Clock()] * batch.size
    clock = Clock.of(batch)
    times = np.transpose(np.broadcast_arrays(clock.start, clock.frame)).tolist()
    return [replace(clock, start=start, frame=frame) for start, frame in times]
