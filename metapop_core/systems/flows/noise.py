"""A random walk in ln x, which runs straight between its points (Wong and Zakai 1965).

It then adds a constant growth rate for a while, and the solver's control of its error still holds.
Each step is cut into pieces that are short against the flow's own rates. Where that would take too
many, only the last ones before a frame are so short, since a fast process remembers no others.

With a `noise_memory`, that rate is smoothed until its correlation over one unit of time is the
memory (Ornstein and Uhlenbeck). In the long run ln x spreads as fast as without.
"""

import math

import numpy as np

from ...base import Array, buffer
from ...scenario import Batch
from ..noise.disturbances import Noise, is_noisy, strengths, strongest
from ..system import System
from ..time_scale import local_rates, time_scale
from ..timing import Clock
from .timing import migration_rate

_LONGEST = 0.5  # a piece times the fastest rate. That rate's variance is then 2% low.
_FINEST = 64  # even pieces in a step, or in a time scale if that gives more
_MOST_HALVINGS = 24
_TINY = np.finfo(float).tiny


def pieces(batch: Batch, length: Array | float, state: Array) -> Array:
    """By cell, the even pieces of a step of that length, for rates at `state`: a power of 2."""
    wanted = _wanted(batch, length, state)
    if (wanted > _FINEST).any():
        wanted = np.minimum(wanted, _FINEST * np.maximum(length / time_scale(batch), 1))
    return np.where(is_noisy(batch), np.ldexp(1.0, _doublings(wanted)), 1)


def _wanted(batch: Batch, length: Array | float, state: Array) -> Array:
    strength = strongest(batch, "noise") ** 2 + strongest(batch, "shared_noise") ** 2
    rate = local_rates(batch, state)[0] + migration_rate(batch) + 4 * strength
    return np.maximum(length * rate / _LONGEST, 2)


def _doublings(count: Array) -> Array:
    """log2, rounded up."""
    fraction, power = np.frexp(count)
    return np.asarray(power - (fraction == 0.5))


def _missed_growth(batch: Batch, length: Array) -> Array:
    """As [component, cell], what the sites gain from noise that is quicker than pieces this long.

    Sites that share their good luck grow faster, by up to noise²/2. The formula is exact for a
    global network, and serves the others to within a fifth of that.
    """
    if batch.sites == 1 or batch.hill:
        return np.zeros((1, batch.size))
    others = 1 - 1 / batch.sites
    mixing = np.array([np.maximum(m * length / others, 1e-4) for m in batch.by_component("m")])
    resolved = 2 * (mixing + np.expm1(-mixing)) / mixing**2
    independent = (batch["noise_memory"] == 0) & (batch["noise_range"] == 0)
    return np.asarray(independent * others * strengths(batch, "noise") ** 2 / 2 * (1 - resolved))


class RandomWalk:
    """The event that begins each piece. `rate` is shaped like a state, and holds until `ends`."""

    def __init__(self, batch: Batch, time: Array, counts: Array | None = None) -> None:
        """`counts` are the even pieces in a dropped step and in a frame, by cell: powers of 2."""
        self._batch, self._clock = batch, Clock.of(batch)
        self.rate = buffer((batch.components, batch.sites, batch.clusters, batch.size))
        self._halvings = np.zeros((2, batch.size), dtype=int)  # of the last even piece
        if counts is None:
            lengths = self._clock.lengths
            counts = pieces(batch, lengths, batch.typical)
            shortfall = _doublings(_wanted(batch, lengths, batch.typical) / counts)
            self._halvings = np.clip(shortfall, 0, _MOST_HALVINGS) * is_noisy(batch)
        self._counts = counts
        noisy = self._noisy = is_noisy(batch)
        self._memory = np.broadcast_to(batch["noise_memory"], batch.size)
        kinds = np.unique(counts + self._halvings, axis=1, return_inverse=True)[1].ravel()
        groups = (np.flatnonzero(noisy & (kinds == kind)) for kind in np.unique(kinds[noisy]))
        self._groups = [(cells, Noise(batch.take(cells))) for cells in groups]
        self.go_to(time)

    def go_to(self, time: Array) -> None:
        """Take up the piece that holds this time. A walk with a memory is retraced from time 0."""
        clock, in_step = self._clock, self._counts + self._halvings
        steps = np.where(self._memory > 0, 0, np.floor(np.maximum(clock.steps_to(time), 0)))
        early = np.minimum(steps, self._clock.dropped)
        self._position, self._number = steps, early * in_step[0] + (steps - early) * in_step[1]
        self.ends, self.rate[...] = np.where(self._noisy, clock.at(steps), np.inf), 0
        while (due := self.ends <= time).any():
            self._renew(due)

    def next_time(self, system: System) -> Array:
        return self.ends

    def happen(self, system: System, due: Array) -> None:
        self._renew(due)

    def _renew(self, due: Array) -> None:
        is_dropped, number, missed = self._position < self._clock.dropped, self._number, None
        share = 1 / np.where(is_dropped, self._counts[0], self._counts[1])
        if self._halvings.any():
            left = 1 - self._position % 1
            halvings = np.where(is_dropped, self._halvings[0], self._halvings[1])
            share = np.where(left > share, share, np.maximum(left / 2, np.ldexp(share, -halvings)))
        self._position, self._number = self._position + due * share, number + due
        began, self.ends = self.ends, np.where(due, self._clock.at(self._position), self.ends)
        lengths = np.subtract(self.ends, began, out=np.ones(len(due)), where=due) + _TINY
        if self._halvings.any():
            missed = (halvings > 0) * _missed_growth(self._batch, lengths)[:, None, None]
        for cells, noise in self._groups:
            for piece in set(number[cells[due[cells]]].tolist()):
                own = due[cells] & (number[cells] == piece)
                noise.load(int(piece))
                chosen = cells[own]
                rate = np.log(noise.factor)[..., own] / np.sqrt(lengths[chosen])
                if (memory := self._memory[chosen]).any():
                    kept = np.array(list(map(math.pow, memory, lengths[chosen])))  # in any batch
                    fresh = 1 - kept if piece else np.sqrt((1 - kept) / (1 + kept))
                    rate = kept * self.rate[..., chosen] + fresh * rate
                self.rate[..., chosen] = rate if missed is None else rate + missed[..., chosen]
