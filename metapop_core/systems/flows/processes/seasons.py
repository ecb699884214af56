"""Bounds on rates that hold the time, over a window that begins at each cell's last event."""

from types import SimpleNamespace
from typing import cast

import numpy as np

from ....base import Array
from ...system import System
from ..pulses import Pulses
from .channels import Channels

_WINDOWS_PER_RUN = 64  # at least
_EVENTS_PER_WINDOW = 4
_MARGIN = 1.1
_SMOOTH = 0.1  # the most that a rate changes within a leap, as a share of itself
_NEGLIGIBLE = 0.01  # events


class Seasons:
    """A window `ends` by the next time at which a term of the time turns or jumps.

    So each such term is monotone in it, and its ends and middle show how high a rate can get.
    """

    def __init__(self, channels: Channels, state: Array) -> None:
        batch = channels.batch
        self._channels, self._turns = channels, Pulses(batch, state, lambda cells: None)
        self._longest = (batch["transient"] + batch["duration"]) / _WINDOWS_PER_RUN
        self._reach = np.broadcast_to(self._longest, batch.size)

    def bounds(self, clock: Array, running: Array) -> Array:
        """As [channel, cell], for new windows. The channels must be evaluated at the `clock`."""
        channels = self._channels
        turn = self._turns.next_time(cast(System, SimpleNamespace(time=clock, failed=~running)))
        self.are_too_many = turn <= clock
        self.ends = np.minimum(np.maximum(clock + self._reach, np.nextafter(clock, np.inf)), turn)
        self._length = self.ends - clock
        rates = channels.rates.reshape(-1, len(clock))
        self._low, self._high = rates.copy(), rates.copy()
        for time in (clock + self._length / 2, self.ends):
            channels.clock[...] = time
            channels.evaluate()
            np.fmin(self._low, rates, out=self._low)
            np.fmax(self._high, rates, out=self._high)
        return np.where(self._high > self._low, _MARGIN * self._high, self._high)

    def adapt(self, moved: Array, total: Array) -> None:
        """After an exact step: short windows have tight bounds, and long ones are fewer."""
        wanted = np.minimum(2 * self._reach, _EVENTS_PER_WINDOW / total)
        self._reach = np.where(moved, np.minimum(wanted, self._longest), self._reach)

    def shortened(self, leaps: Array) -> Array:
        """The leaps within their windows. One over a quick change waits for a shorter window."""
        change = self._high - self._low - _SMOOTH * self._high
        rough = (change * self._length > _NEGLIGIBLE).any(axis=0)
        rough &= self._length > 1e-9 * self._longest
        wanted = np.where(rough, self._length / 2, 1.25 * np.minimum(self._reach, 2 * leaps))
        self._reach = np.where(leaps > 0, np.minimum(wanted, self._longest), self._reach)
        return np.where(rough, 0, np.minimum(leaps, self._length))
