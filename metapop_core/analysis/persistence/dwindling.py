"""Runs that are bound to die out, but too slowly to have done so when the default time ends."""

import numpy as np

from ...base import Array, Key, Message, total
from ...scenario import Batch, given_keys
from ...systems.noise.disturbances import is_noisy
from ...systems.noise.individuals import individuals_of
from ..attractors.classifier import End
from ..attractors.period import ends_of
from ..series.measured import watched_components

STILL_FALLING = Message(
    "The population is still falling, too slowly to tell whether it dies out. For the risk by a "
    "time of your own, give {transient}.",
    transient=Key("transient"),
)

_FEWEST_FALLS = 4
_LEAST_FALL = 1e-6  # as a share: less may be the solver's error


class Decline:
    """Counts, by cell, the looks in a row at which the population was smaller than before."""

    def __init__(self, batch: Batch) -> None:
        self._batch, self._watched = batch, watched_components(batch)
        self._size, self._falls = np.full(batch.size, np.inf), np.zeros(batch.size, dtype=int)
        self._looks = 0

    def look(self, cells: Array, state: Array) -> None:
        size = total(np.abs(state[self._watched]).reshape(-1, len(cells)))
        has_fallen = size < (1 - _LEAST_FALL) * self._size[cells]
        self._falls[cells], self._size[cells] = (self._falls[cells] + 1) * has_fallen, size
        self._looks += 1

    def doomed(self, alive: Array) -> Array:
        """By cell, 1 if a run that is `alive` and still falls ends at 0 when it goes on, or else 0.

        It is NaN for one that has only ever fallen, and whose end is not found.
        With chance, or at a time that was asked for, only what has happened by then counts.
        """
        batch, found = self._batch, np.zeros(self._batch.size)
        times = {"transient", "steps" if batch.rule.discrete else "duration"}
        if batch.rule.draws or times & {*given_keys(batch.scenario), *batch.varied}:
            return found
        is_certain = ~is_noisy(batch) & (individuals_of(batch) == 0)
        falls = self._falls >= max(_FEWEST_FALLS, self._looks // 2)
        if len(cells := np.flatnonzero(alive & is_certain & falls)):
            ends = ends_of(batch.take(cells))
            is_known = ends.are(End.REST, End.EXTINCTION, End.CYCLE, End.IRREGULAR)
            found[cells] = is_known & ends.gone[self._watched].all(axis=0)
            found[cells[ends.are(End.UNKNOWN) & (self._falls[cells] == self._looks)]] = np.nan
        return found
