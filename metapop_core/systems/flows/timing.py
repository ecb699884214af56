"""The time that a step stands for, and how fast a flow changes.

Each dropped step lasts one unit of time, so that `transient` counts both. The later steps are the
frames, which go on at the same spacing past `duration`.
"""

from functools import lru_cache

import numpy as np

from ...base import Array
from ...models.flows import ON_A_NETWORK, Flow
from ...scenario import Batch
from ..time_scale import local_rates as local_rates

_OF_THE_GRID = ("sites", "start", "transient", "length", "D_1", "D_2")


@lru_cache(maxsize=128)
def defaults_of(rule: Flow) -> dict[str, float | str]:
    own = {key: value for key, value in rule.defaults.items() if key not in _OF_THE_GRID}
    return {**ON_A_NETWORK, **own, **rule.on_network}


def settling_time(batch: Batch) -> int:
    """Before time 0, for a start on the attractor."""
    assert isinstance(batch.rule, Flow)
    return max(int(defaults_of(batch.rule)["transient"]), int(batch.scenario["transient"]))


def frame_length(batch: Batch) -> Array:
    return np.full(batch.size, batch["duration"] / max(batch.scenario["steps"] - 1, 1))


def time_at(batch: Batch, steps: Array | float) -> Array:
    """After that many steps, which need not be whole. It broadcasts against the cells."""
    dropped = np.minimum(steps, batch.scenario["transient"])
    return dropped + (steps - dropped) * frame_length(batch)


def step_at(batch: Batch, time: Array) -> Array:
    """The inverse of `time_at`."""
    dropped = np.minimum(time, batch.scenario["transient"])
    return dropped + (time - dropped) / frame_length(batch)


def migration_rate(batch: Batch) -> Array:
    """By cell, a bound on how fast the moves damp a difference."""
    rate = np.zeros(batch.size)
    for m, mu in zip(batch.by_component("m"), batch.by_component("mu"), strict=True):
        long = mu if isinstance(batch.scenario["leaving"], str) else 1
        rate = np.maximum(rate, m * (batch.sites > 1) + long * (batch.clusters > 1))
    return 2 * rate
