"""Random numbers. Each purpose and each replica has its own stream of the seed.

A seed gives the same draws under the same NumPy, which does not promise them across its versions.
"""

from enum import IntEnum

import numpy as np

from ..base import Array
from ..scenario import Batch


class Stream(IntEnum):
    """Saved links depend on these numbers: add to them, and change none."""

    SETTLING = 0
    START = 1
    TANGENT = 2
    KICK = 3
    NOISE = 4
    VARIATION = 5
    INDIVIDUALS = 9
    OCCUPANCY = 10
    DRAWS = 20
    PROCESSES = 21
    OBSERVATION = 30


def generator(
    batch: Batch, stream: Stream, replica: int = 0, event: int = 0
) -> np.random.Generator:
    return np.random.default_rng([batch.scenario["seed"], stream, replica, event])


def draws(
    batch: Batch,
    stream: Stream,
    shape: tuple[int, int],
    low: float | Array,
    high: float | Array,
    event: int = 0,
) -> Array:
    """Uniform draws for (sites, clusters), as a state. The first cluster's are always the same."""
    replicas, position = np.unique(batch.replica, return_inverse=True)
    size = (shape[1], shape[0], batch.components)
    unit = np.array([generator(batch, stream, int(each), event).random(size) for each in replicas])
    return high - (high - low) * unit.T[..., position]
