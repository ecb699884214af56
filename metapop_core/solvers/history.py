"""The recent past of equations with delays: each cell's last steps, as their dense output."""

from itertools import combinations_with_replacement

import numpy as np

from ..base import Array
from .equations import Layout

POWERS = 5  # of a step's polynomial

_FEWEST_SLOTS = 16
_ROUNDING = 4e-15  # of a time
_SMOOTHED_AFTER = 3  # lags. A jump comes back after each, in the next higher derivative.


class History:
    """It fills `values[lag, place]`, which the rates read, with those `lags[lag, cell]` ago.

    `polynomials[power, slot, place]` hold the steps that began within the `reach`, so memory grows
    with the lag and not with the run. The values that are now `logged[variable, cell]` are
    logarithms, which only those may be that `may_be_logged`.
    """

    def __init__(self, layout: Layout, lags: Array, may_be_logged: Array) -> None:
        self._layout, self.lags, self.reach = layout, lags, lags.max(axis=0)
        self.values, self.is_loaded = layout.new(len(lags)), False
        self.may_be_logged, self.logged = may_be_logged, np.zeros((0, layout.cells), dtype=bool)
        self._cells, self._places = np.arange(layout.cells), np.arange(layout.used)
        orders = range(1, 1 + (_SMOOTHED_AFTER if len(lags) <= 3 else 1))
        sums = (sum(x) for order in orders for x in combinations_with_replacement(lags, order))
        self._echoes = np.array(list(sums))

    def begin(self, values: Array, time: Array) -> None:
        """Before that time, all have always been at these values."""
        cells, used = self._layout.cells, self._layout.used
        self.polynomials = np.zeros((POWERS, _FEWEST_SLOTS, used))
        self._logs, self._has_logs = np.zeros((_FEWEST_SLOTS, used), dtype=bool), False
        self._lengths, self._counts = np.ones((cells, _FEWEST_SLOTS)), np.ones(cells, dtype=int)
        # Complex numbers sort by their real part first, so one search finds each cell's slot.
        self._keys = np.repeat(self._cells[:, None] + complex(0, np.inf), _FEWEST_SLOTS, axis=1)
        self.polynomials[0, 0], self._keys.imag[:, 0] = values[:used], time - self.reach
        self._lengths[:, 0] = np.where(self.reach > 0, self.reach, 1)
        self._breakpoints = time + self._echoes

    def adopt(self, other: "History") -> None:
        """Go on from the past of equations of the same shape."""
        self.polynomials, self._keys, self._lengths = other.polynomials, other._keys, other._lengths
        self._logs, self._has_logs, self._counts = other._logs, other._has_logs, other._counts
        self._breakpoints, self.reach = other._breakpoints, np.maximum(self.reach, other.reach)

    def at(self, times: Array, leaning: Array | float = 1) -> Array:
        """As [..., place], at `times[..., cell]`: just after a jump, or with −1 just before it."""
        wanted, first = np.empty(times.shape, complex), self._cells * self._keys.shape[1]
        wanted.real, wanted.imag = self._cells, times + leaning * self._rounding(times)
        found = np.maximum(self._keys.ravel().searchsorted(wanted, "right") - 1, first)
        shares = (times - self._keys.ravel()[found].imag) / self._lengths.take(found)
        shares, places = (
            np.maximum(shares, 0).take(self._layout.owners, -1),
            self._in(found - first),
        )
        rows = self.polynomials.reshape(POWERS, -1).take(places, 1, mode="clip")
        values = rows[-1]
        for row in rows[-2::-1]:
            values *= shares
            values += row
        if self._has_logs:
            np.copyto(values, np.exp(values), where=self._logs.take(places, mode="clip"))
        return np.asarray(values)

    def load(self, time: Array) -> None:
        """Fill the `values` for that time, unless a method has done so for its stage."""
        if not self.is_loaded:
            self.values[:, : self._layout.used] = self.at(time - self.lags)

    def draft(self, polynomial: Array, began: Array, length: Array, cells: Array) -> None:
        """Let a step of these cells count as their last, until `settle` says which of them stay."""
        if self._counts.max() == self._keys.shape[1]:
            self._make_room()
        slots, places = (self._cells, self._counts), self._in(self._counts)
        self.polynomials.reshape(POWERS, -1)[:, places] = polynomial[:, : len(places)]
        self._keys.imag[slots], self._lengths[slots] = np.where(cells, began, np.inf), length
        if self._has_logs or np.count_nonzero(self.logged):
            self._has_logs = True
            self._logs.ravel()[places[: self.logged.size]] = self.logged.ravel()

    def settle(self, kept: Array | bool) -> None:
        self._keys.imag[self._cells, self._counts] += np.where(kept, 0, np.inf)
        self._counts = self._counts + kept

    def jumped(self, time: Array, cells: Array) -> None:
        """The values of these cells have just been changed."""
        new = np.where(cells, time + self._echoes, np.inf)
        self._keep_breakpoints(np.vstack([self._breakpoints, new]))

    def next_breakpoint(self, time: Array) -> Array | float:
        """By cell, when the next jump comes back, which no step should pass."""
        if not len(self._breakpoints):
            return np.inf
        ahead = self._breakpoints > time + self._rounding(time)
        return np.asarray(np.where(ahead, self._breakpoints, np.inf).min(axis=0))

    def _rounding(self, time: Array) -> Array:
        return np.asarray(_ROUNDING * (np.abs(time) + self.reach))

    def _in(self, slots: Array) -> Array:
        """The flat index of each place in `slots[..., cell]`."""
        return np.asarray((slots * len(self._places)).take(self._layout.owners, -1) + self._places)

    @property
    def _earliest(self) -> Array:
        """The time to which each cell may yet be taken back: the beginning of its last step."""
        return np.asarray(self._keys.imag[self._cells, self._counts - 1])

    def _keep_breakpoints(self, times: Array) -> None:
        times = np.sort(np.where(times > self._earliest, times, np.inf), axis=0)
        self._breakpoints = times[np.isfinite(times).any(axis=1)]

    def _make_room(self) -> None:
        """Forget the steps that are out of reach, and leave as many slots free as are in use."""
        oldest = self._earliest - self.reach
        stale = self._keys.imag < (oldest - self._rounding(oldest))[:, None]
        first = np.maximum(stale.sum(axis=1) - 1, 0)
        self._keep_breakpoints(self._breakpoints)
        self._counts = self._counts - first
        new = np.arange(max(_FEWEST_SLOTS, 2 * self._counts.max()))[:, None]
        slots = first + np.minimum(new, self._counts - 1)
        places, by_cell = self._in(slots), (self._cells[:, None], slots.T)
        self.polynomials = self.polynomials.reshape(POWERS, -1).take(places, 1)
        self._logs, self._lengths = self._logs.take(places), self._lengths[by_cell]
        self._keys = np.ascontiguousarray(self._keys[by_cell])
        self._lengths = np.ascontiguousarray(self._lengths)
        self._keys.imag[(new >= self._counts).T] = np.inf
