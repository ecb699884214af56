"""Dense output: the solution within a step, as a polynomial in the share of the step."""

from collections.abc import Callable

import numpy as np

from ..base import Array
from .equations import Layout, Method

_DEGREE = 7
_LAST_TERM = 0.01  # about the share of a quartic's last coefficient by which it is wrong


def cover_curve(estimate: Array, last_coefficient: Array) -> None:
    """Let an estimate of a step's error cover its dense output too.

    A stiff step ends in the right place however long it is, where a season leads the way.
    """
    np.copysign(
        np.maximum(np.abs(estimate), _LAST_TERM * np.abs(last_coefficient)), estimate, estimate
    )


class Curve:
    """By cell, a step of some `length` from the time `began`."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._buffer = layout, layout.new(1 + _DEGREE)
        self._rows = self._buffer[:, : layout.used]
        self.began, self.length = np.zeros(layout.cells), np.ones(layout.cells)

    def follow(self, method: Method, before: Array, after: Array, now: Array, step: Array) -> None:
        """Become that of the method's last attempt."""
        self._buffer[0], self.began, self.length = before, now, step
        degree = len(method.curve(now, step, self._buffer[1:]))
        self._rows = rows = self._buffer[: degree + 1, : self._layout.used]
        # Every slope enters the last row. One may be infinite beside the root of a density of 0.
        if not np.isfinite(rows[-1]).all():
            lost = np.flatnonzero(~np.isfinite(rows[1:]).all(axis=0))
            rows[1:, lost] = 0
            rows[1, lost] = after[lost] - before[lost]

    def adopt(self, other: "Curve", cells: Array) -> None:
        places = self._layout.places[cells].ravel()
        self._rows[len(other._rows) :, places] = 0
        self._rows[: len(other._rows), places] = other._rows[:, places]
        self.began[cells], self.length[cells] = other.began[cells], other.length[cells]

    def at_share(self, shares: Array) -> Array:
        """The values in use, as [..., place], at `shares[..., cell]`."""
        shares = shares.take(self._layout.owners, axis=-1)
        values = self._rows[-1] * shares
        for row in self._rows[-2:0:-1]:
            values += row
            values *= shares
        values += self._rows[0]
        return np.asarray(values)

    def at(self, times: Array) -> Array:
        return self.at_share((times - self.began) / self.length)


class Frames:
    """Collects `values[row, place]` at rising `times[row, cell]`, as each cell passes them.

    `show` turns the solver's own variables into what is collected, in place.
    """

    def __init__(self, layout: Layout, times: Array, show: Callable[[Array], object]) -> None:
        self._times = np.full((len(times) + 1, layout.cells), np.inf)
        self._times[:-1] = times
        self._owners, self._show = layout.owners, show
        self._cells, self._places = np.arange(layout.cells), np.arange(layout.used)
        self._values = np.full((len(times) + 1, layout.used), np.nan)  # with a row for waste
        self.values, self._done = self._values[:-1], np.zeros(layout.cells, dtype=int)
        self.next_time = self._times[0]

    def take(self, curve: Curve, cells: Array, before: Array) -> None:
        """In these cells, all that are still to come before that time."""
        done = np.where(cells, np.add.reduce(self._times < before), 0)
        counts = done - self._done
        if (most := counts.max()) > 0:
            rows = self._done + np.arange(most)[:, None]
            rows = np.where(rows < done, rows, len(self.values))
            values = curve.at(self._times[np.minimum(rows, done - 1), self._cells])
            self._show(values)
            places = (rows * len(self._places)).take(self._owners, axis=1)
            places += self._places
            self._values.ravel()[places] = values
            self._note(done)

    def fill(self, values: Array, until: Array) -> None:
        """Give these values to all that are still to come up to that time."""
        done = np.add.reduce(self._times <= until)
        span = np.arange(self._done.min(), done.max())
        due = ((span[:, None] >= self._done) & (span[:, None] < done)).take(self._owners, axis=1)
        self.values[span] = np.where(due, values[: len(self._places)], self.values[span])
        self._note(done)

    def _note(self, done: Array) -> None:
        self._done = np.maximum(self._done, done)
        self.next_time = self._times[self._done, self._cells]
