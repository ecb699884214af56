"""Where and when a component dies out."""

import numpy as np

from ...base import Array

NEVER = -1

PATIENCE = 10

_VANISHING = 1e-12  # as a share of x*


def vanishing_below(typical: Array) -> Array:
    """From `typical[component, ...]`, a level for states of [component, site, cluster, ...]."""
    return _VANISHING * typical[:, None, None]


def has_died(recent: Array, floor: Array) -> Array:
    """Whether each density has died out by the last of some consecutive states.

    It has if it is 0, or has been vanishing for a while and is not rising again, as it would be
    after one of the Ricker map's deep troughs.
    """
    sizes = np.abs(recent[-PATIENCE:])
    fading = (sizes <= floor).all(axis=0) & (sizes[-1] <= sizes[0]) & (len(sizes) == PATIENCE)
    return fading | (sizes[-1] == 0)


def all_have_died(block: Array, typical: Array) -> Array:
    """By [generation, cell] of consecutive states, whether every density has died out."""
    floor = vanishing_below(typical)
    gone = np.array((np.abs(block) <= floor).all(axis=(1, 2, 3)))
    for time in np.flatnonzero(gone.any(axis=1)):
        gone[time] = has_died(block[: time + 1], floor).all(axis=(0, 1, 2))
    return gone


class DeathWatch:
    """Follows the consecutive states of one run from generation 0."""

    def __init__(self, typical: Array, shape: tuple[int, ...]) -> None:
        self._floor = vanishing_below(typical)
        self._gone_since = np.zeros(shape, dtype=int)
        self._recent = np.empty((0, *shape))
        self._seen = 0

    def watch(self, block: Array) -> None:
        states = block[~np.isnan(block[:, 0, 0, 0, 0]), ..., 0]
        if len(states):
            alive = np.abs(states) > self._floor
            self._seen += len(states)
            after_last = self._seen - alive[::-1].argmax(axis=0)
            self._gone_since = np.where(alive.any(axis=0), after_last, self._gone_since)
            self._recent = np.concatenate([self._recent, states[-PATIENCE:]])[-PATIENCE:]

    def died_at(self) -> Array:
        """The generation as [component, site, cluster], or NEVER."""
        if not self._seen:
            return np.full_like(self._gone_since, NEVER)
        return np.where(has_died(self._recent, self._floor), self._gone_since, NEVER)
