"""A random walk in ln x, which runs straight between its points (Wong and Zakai 1965).

It then adds a constant growth rate for a while, and the solver's control of its error still holds.
Each step is cut into pieces that are short against the flow's own rates.

With a `noise_memory`, that rate is smoothed until its correlation over one unit of time is the
memory (Ornstein and Uhlenbeck). In the long run ln x spreads as fast as without.
"""

import math

import numpy as np

from ...base import Array, buffer
from ...scenario import Batch
from ..disturbances import Noise, is_noisy
from ..system import System
from ..time_scale import local_rates
from .timing import frame_length, migration_rate, step_at, time_at

_LONGEST = 0.5  # a piece times the fastest rate. That rate's variance is then 2% low.
_FINEST = 64  # pieces in a step, or in a unit of time if that gives more


def pieces(batch: Batch, length: Array | float, state: Array) -> Array:
    """By cell, how many a step of that length has: a power of 2. Rates are taken at `state`."""
    strength = batch["noise"] ** 2 + batch["shared_noise"] ** 2
    rate = local_rates(batch, state)[0] + migration_rate(batch) + 4 * strength
    wanted = np.clip(length * rate / _LONGEST, 2, _FINEST * np.maximum(length, 1))
    fraction, power = np.frexp(wanted)
    return np.where(is_noisy(batch), np.ldexp(1.0, power - (fraction == 0.5)), 1)


class RandomWalk:
    """The event that begins each piece. `rate` is shaped like a state, and holds until `ends`."""

    def __init__(self, batch: Batch, time: Array, counts: Array | None = None) -> None:
        """`counts` are the pieces in a dropped step and in a frame, by cell: powers of 2."""
        self._batch, self._dropped = batch, batch.scenario["transient"]
        self.rate = buffer((batch.components, batch.sites, batch.clusters, batch.size))
        if counts is None:
            counts = np.array([pieces(batch, x, batch.typical) for x in (1.0, frame_length(batch))])
        self._counts = counts
        noisy = is_noisy(batch)
        self._memory = np.broadcast_to(batch["noise_memory"], batch.size)
        kinds = np.unique(self._counts, axis=1, return_inverse=True)[1].ravel()
        groups = (np.flatnonzero(noisy & (kinds == kind)) for kind in np.unique(kinds[noisy]))
        self._groups = [(cells, Noise(batch.take(cells))) for cells in groups]
        self.go_to(time)

    def go_to(self, time: Array) -> None:
        """Take up the piece that holds this time. A walk with a memory is retraced from time 0."""
        batch = self._batch
        whole_steps = np.floor(np.maximum(step_at(batch, time), 0))
        self._position, self.rate[...] = np.where(self._memory > 0, 0, whole_steps), 0
        self.ends = np.where(is_noisy(batch), time_at(batch, self._position), np.inf)
        while (due := self.ends <= time).any():
            self._renew(due)

    def next_time(self, system: System) -> Array:
        return self.ends

    def happen(self, system: System, due: Array) -> None:
        self._renew(due)

    def _renew(self, due: Array) -> None:
        early = np.minimum(self._position, self._dropped)
        number = early * self._counts[0] + (self._position - early) * self._counts[1]
        count = np.where(self._position < self._dropped, *self._counts)
        self._position = self._position + due / count
        began, self.ends = self.ends, np.where(due, time_at(self._batch, self._position), self.ends)
        for cells, noise in self._groups:
            for piece in set(number[cells[due[cells]]].tolist()):
                own = due[cells] & (number[cells] == piece)
                noise.load(int(piece))
                length = (self.ends[cells[own]] - began[cells[own]]) + np.finfo(float).tiny
                rate = np.log(noise.factor)[..., own] / np.sqrt(length)
                if (memory := self._memory[cells[own]]).any():
                    kept = np.array(list(map(math.pow, memory, length)))  # alike in any batch
                    fresh = 1 - kept if piece else np.sqrt((1 - kept) / (1 + kept))
                    rate = kept * self.rate[..., cells[own]] + fresh * rate
                self.rate[..., cells[own]] = rate
