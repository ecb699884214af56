"""Whole individuals: each density becomes Poisson(individuals · x) / individuals."""

from typing import Any

import numpy as np

from ...base import Array, Cost
from ...scenario import Batch, matters, state_width
from ..streams import Stream, generator

_MOST_COUNTED = 2.0**53  # every larger number is whole already
_ONE_BY_ONE = 8  # up to so many densities, NumPy's checks of an array take longer than its draws


def individuals_of(batch: Batch) -> Array:
    """By cell, how many a density of 1 stands for, or 0 where nobody is counted."""
    counts = batch["individuals"] if matters(batch.scenario, "individuals") else 0.0
    return np.broadcast_to(counts, batch.size)


def least_density(batch: Batch) -> Array:
    """By cell, the lowest density above 0 that a run can have. It is 0 if one can fade for ever."""
    counts = individuals_of(batch)
    return np.maximum(batch["threshold"], 1 / np.where(counts > 0, counts, np.inf))


class Census:
    """Calling it counts the `state` in place, with the draws of its `generation`.

    How many random numbers a draw takes depends on its mean. So each cell begins each generation
    at a counter of its own, which keeps it the same in any batch and from any generation on.
    """

    def __init__(self, batch: Batch, state: Array) -> None:
        self.generation = 0
        self._cells = np.flatnonzero(individuals_of(batch))
        self._scale = individuals_of(batch)[self._cells, None]
        self._densities = state.reshape(-1, batch.size).T
        self._replicas = batch.replica[self._cells].tolist()
        key = generator(batch, Stream.INDIVIDUALS).integers(2**63, size=2).tolist()
        self._random = np.random.Generator(np.random.Philox(key=key))
        self._counter = [0, 0, 0, 0]
        self._fresh: Any = dict(self._random.bit_generator.state) | {
            "state": {"counter": self._counter, "key": key},
            "buffer": [0, 0, 0, 0],
        }

    def __call__(self) -> None:
        densities = self._densities[self._cells]
        means = densities * self._scale
        counted = np.abs(means) < _MOST_COUNTED  # and so not NaN
        means = np.where(counted & (means > 0), means, 0)
        bits, poisson = self._random.bit_generator, self._random.poisson
        few = means.shape[1] <= _ONE_BY_ONE
        self._counter[1] = self.generation
        for row in np.flatnonzero(means.any(axis=1)).tolist():
            self._counter[2] = self._replicas[row]
            bits.state = self._fresh
            means[row] = list(map(poisson, means[row].tolist())) if few else poisson(means[row])
        self._densities[self._cells] = np.where(counted, means / self._scale, densities)


def counting(batch: Batch, generations: float, copies: float) -> Cost:
    cells, width = copies * np.count_nonzero(individuals_of(batch)), state_width(batch)
    if not cells:
        return Cost()
    each = 2e-6 + 0.8e-6 * min(width, _ONE_BY_ONE + 2) + 60e-9 * width
    return Cost(generations * (15e-6 + cells * each), 40 * cells * width)
