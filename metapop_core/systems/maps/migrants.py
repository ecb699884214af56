"""Whole migrants in a map that draws its own births and deaths. Each one moves by itself."""

import numpy as np

from ...base import Array, Tape, buffer
from ...scenario import Batch
from .. import hill
from ..noise.individuals import MOST_COUNTED, CellStreams, individuals_of
from ..routes import routes_of

_PURPOSE = 2**32  # beyond those of the draws


class WholeMigrants:
    """Made before the moves of densities are put on the tape, and put there itself after them.

    It then replaces their result in the cells that count individuals.
    """

    def __init__(
        self, tape: Tape, batch: Batch, state: Array, lost: Array | None, streams: CellStreams
    ) -> None:
        self._streams, self._size, self._moves = streams, individuals_of(batch), routes_of(batch)
        before = buffer(state.shape)
        tape.copy(state, before)
        shape = batch.components, batch.sites * batch.clusters, batch.size
        self._before, self._after = before.reshape(shape), state.reshape(shape)
        self._kept = np.ones(shape[1:], bool)
        if lost is not None:
            self._kept &= ~np.repeat(lost, batch.clusters, axis=0)
        self._crowding = [
            hill.record_fraction(tape, batch, move.component, before[move.component])
            if move.crowded
            else np.ones(state.shape[1:])
            for move in self._moves
        ]

    def __call__(self) -> None:
        wanted = self._before * self._size
        countable = (self._size > 0) & (np.abs(wanted) < MOST_COUNTED).all(axis=(0, 1))
        for cell in np.flatnonzero(countable).tolist():
            random = self._streams.of(cell, _PURPOSE)
            own = np.maximum(wanted[..., cell], 0)
            counts = (own + random.random(own.shape)).astype(np.int64)
            for move, crowding in zip(self._moves, self._crowding, strict=True):
                count, kind = counts[move.component], move.kind[cell]
                chance = np.fmin(move.leaving[:, cell] * crowding[..., cell].ravel(), 1)
                leaving = random.binomial(count, chance)
                # NumPy gives the last route whatever rounding leaves over, so that is a real one.
                sent = random.multinomial(leaving, move.shares[kind, :, ::-1])[:, ::-1]
                arrived = np.bincount(move.targets[kind].ravel(), sent.ravel(), len(count))
                count += arrived[: len(count)].astype(np.int64) - leaving
                count *= self._kept[:, cell]
            self._after[..., cell] = counts / self._size[cell]
