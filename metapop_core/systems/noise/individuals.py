"""Whole individuals: each density becomes Poisson(individuals · x) / individuals."""

from collections.abc import Callable, Sequence
from itertools import repeat
from typing import Any

import numpy as np

from ...base import Array, Cost
from ...scenario import Batch, matters, state_width
from ..streams import Stream, generator

MOST_COUNTED = 2.0**53  # every larger number is whole already
_ONE_BY_ONE = 8  # up to so many densities, NumPy's checks of an array take longer than its draws


def individuals_of(batch: Batch) -> Array:
    """By cell, how many a density of 1 stands for, or 0 where nobody is counted."""
    counts = batch["individuals"] if matters(batch.scenario, "individuals") else 0.0
    return np.broadcast_to(counts, batch.size)


def counts_in_time(batch: Batch) -> Array:
    """By cell, whether it is a flow that is run with whole individuals."""
    return (individuals_of(batch) > 0) & (not batch.rule.discrete)


def mean_field(batch: Batch) -> Batch:
    """With the flow itself in place of any such run, for what needs a smooth orbit."""
    return batch.with_key("individuals", 0) if counts_in_time(batch).any() else batch


def least_density(batch: Batch) -> Array:
    """By cell, the lowest density above 0 that a run can have. It is 0 if one can fade for ever."""
    counts = individuals_of(batch)
    return np.maximum(batch["threshold"], 1 / np.where(counts > 0, counts, np.inf))


class CellStreams:
    """NumPy's draws for the cells of a batch, in the `generation` that it is set to.

    How many random numbers a draw takes depends on its mean. So each cell begins each generation
    at a counter of its own, which keeps it the same in any batch and from any generation on.
    """

    def __init__(self, batch: Batch) -> None:
        self.generation, self._replicas = 0, batch.replica.tolist()
        key = generator(batch, Stream.INDIVIDUALS).integers(2**63, size=2).tolist()
        self._random = np.random.Generator(np.random.Philox(key=key))
        self._bits, self._counter = self._random.bit_generator, [0, 0, 0, 0]
        self._fresh: Any = dict(self._bits.state) | {
            "state": {"counter": self._counter, "key": key},
            "buffer": [0, 0, 0, 0],
        }

    def of(self, cell: int, purpose: int) -> np.random.Generator:
        """It serves until the next is asked for."""
        self._counter[1:] = self.generation, self._replicas[cell], purpose
        self._bits.state = self._fresh
        return self._random

    def draw(
        self, law: Callable[..., Any], arguments: Sequence[Array], out: Array, purpose: int = 0
    ) -> None:
        """Fill `out[cell, value]` with counts, which are 0 where the first argument is."""
        few, drawing = out.shape[1] <= _ONE_BY_ONE, arguments[0].any(axis=1)
        out[~drawing] = 0
        for cell in np.flatnonzero(drawing).tolist():
            random = self.of(cell, purpose)
            if few:
                out[cell] = list(map(law, repeat(random), *[x[cell].tolist() for x in arguments]))
            else:
                out[cell] = law(random, *[each[cell] for each in arguments])


def take_census(streams: CellStreams, state: Array, individuals: Array) -> None:
    """Count the `state` in place, in the cells that have `individuals`."""
    densities, scale = state.reshape(-1, len(individuals)).T, individuals[:, None]
    means = densities * scale
    counted = (np.abs(means) < MOST_COUNTED) & (scale > 0)  # and so not NaN
    means = np.where(counted & (means > 0), means, 0)
    streams.draw(np.random.Generator.poisson, [means], means)
    np.divide(means, scale, out=densities, where=counted)


def counting(batch: Batch, generations: float, copies: float) -> Cost:
    cells = copies * np.count_nonzero(individuals_of(batch))
    if not (cells and batch.rule.draws):
        return drawing_by_cell(generations, cells, state_width(batch))
    moves = batch.components * ((batch.sites > 1) + (batch.clusters > 1))
    return Cost(generations * cells * moves * (50e-6 + 1e-6 * batch.sites * batch.clusters))


def drawing_by_cell(generations: float, cells: float, width: int) -> Cost:
    if not cells:
        return Cost()
    each = 2e-6 + 0.8e-6 * min(width, _ONE_BY_ONE + 2) + 60e-9 * width
    return Cost(generations * (15e-6 + cells * each), 40 * cells * width)
