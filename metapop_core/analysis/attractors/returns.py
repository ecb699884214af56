"""Whether a run repeats itself, from its returns: generations, or passes of a Poincaré section."""

from dataclasses import dataclass

import numpy as np

from ...base import Array
from .record import Record, upward_zero, value_at
from .rest import STILL

_MAP_TOLERANCE = 1e-6  # as a share of a value
_FLOW_TOLERANCE = 3e-4  # as a share of a range. It must cover the solver's error over many turns.
_CLEARLY = 50
_EARLIER = 30  # tolerances, by which the cycles before the last few may still be off
_LEAST_STEPS_PER_TURN = 6  # fewer are the solver's own jitter round a point of rest
_TRIES = 3
_LONGEST_NEAR_MISS, _NEAR_MISS, _COMPARED = 32, 0.01, 8


@dataclass(frozen=True)
class Returns:
    """`marks[return, series, cell]` are scaled to about 1, at `times[return, cell]`.

    A cell with fewer returns than others has NaN at first. A cycle must come round `repeats` times
    to within the `tolerance`. `slowest[cell]` counts the turns of the series that makes the fewest.
    """

    times: Array
    marks: Array
    tolerance: float
    repeats: int
    slowest: Array | float = np.inf

    @property
    def counts(self) -> Array:
        return np.count_nonzero(~np.isnan(self.marks[:, 0]), axis=0)

    def periods(self) -> Array:
        """By cell, or NaN."""
        counts, cells = self.counts, np.arange(self.marks.shape[-1])
        lags = np.arange(1, len(self.marks) // self.repeats + 1)[:, None]
        period = np.full(len(cells), np.nan)
        gaps = np.where(lags * self.repeats <= counts, self._gaps(len(lags)), np.nan)
        for _ in range(_TRIES if len(lags) else 0):
            matches = (gaps <= self.tolerance) & np.isnan(period)
            if not len(own := cells[matches.any(axis=0)]):
                break
            lag = matches[:, own].argmax(axis=0) + 1
            (recent, drift), shorter = (
                self._drifts(own, lag),
                np.where(lags < lag, gaps[:, own], np.inf),
            )
            repeats = (recent <= self.tolerance) & (drift <= _EARLIER * self.tolerance)
            # A run that closes in on a short cycle from alternate sides repeats a longer one first.
            clear = shorter.min(axis=0) > np.maximum(_CLEARLY * drift, 3 * self.tolerance)
            cycles = self.repeats - 1
            length = (self.times[-1, own] - self.times[-1 - cycles * lag, own]) / cycles
            period[own] = np.where(repeats & clear, length, np.nan)
            gaps[lag - 1, own] = np.maximum(drift, 2 * self.tolerance)
        return period

    def are_far_from_repeating(self) -> Array:
        """By cell, whether no short cycle is even nearly followed."""
        if (count := min(_LONGEST_NEAR_MISS, len(self.marks) - 1)) < 1:
            return np.zeros(self.marks.shape[-1], dtype=bool)
        misses = np.fmax.reduce([self._gaps(count, back) for back in range(_COMPARED)])
        return np.fmin.reduce(misses) > _NEAR_MISS

    def _gaps(self, count: int, back: int = 0) -> Array:
        """As [lag − 1, cell], from the return that is so far `back` to those before it."""
        newest_first = self.marks[::-1][back : back + count + 1]
        gaps = np.full((count, self.marks.shape[-1]), np.nan)
        found = np.abs(newest_first[1:] - newest_first[:1]).max(axis=1)
        gaps[: len(found)] = found
        return gaps

    def _drifts(self, cells: Array, lag: Array) -> tuple[Array, Array]:
        """The farthest that a return is from its match in the last cycle: of late, and at all."""
        newest_first = self.marks[::-1, :, cells]
        back = np.arange(len(newest_first))[:, None]
        gaps = np.abs(newest_first - np.take_along_axis(newest_first, (back % lag)[:, None], 0))
        gaps = gaps.max(axis=1)
        return gaps.max(axis=0, where=back < self.repeats * lag, initial=0), np.fmax.reduce(gaps)


def swings(record: Record, judged: Array) -> Array:
    """By [series, cell], the range as a share of the size, and 0 for one that is not judged."""
    (low, high), size = record.span, record.sizes.max(axis=0)
    return np.where(judged & (size > 0), (high - low) / size, 0)


def returns_of(record: Record, judged: Array, pulsed: bool = False) -> Returns:
    """Only the `judged[series, cell]` have to come back.

    A `pulsed` map is read up to its last large step, since a quiet spell matches at every lag.
    """
    if record.rates is not None:
        return _crossings(record, judged)
    size = record.sizes.max(axis=0)
    scale = np.where(judged & (size > 0), size, np.inf)
    if not pulsed:
        return Returns(record.times, record.values / scale, _MAP_TOLERANCE, 2)
    steps = np.abs(np.diff(record.values / scale, axis=0)).max(axis=1)
    quiet = (steps >= steps.max(axis=0) / 2)[::-1].argmax(axis=0)
    rows = np.arange(len(record.times))[:, None] - quiet
    record = record.at(np.maximum(rows, 0))
    marks = np.where(rows[:, None] < 0, np.nan, record.values / scale)
    return Returns(record.times, marks, _MAP_TOLERANCE, 2)


def _crossings(record: Record, judged: Array) -> Returns:
    """Where one series rises through its middle: of the wide ones, that which does so most."""
    (low, high), swing = record.span, swings(record, judged)
    widest, middle, cells = swing.max(axis=0), low / 2 + high / 2, np.arange(low.shape[1])
    below = record.values < middle
    rises = below[:-1] & ~below[1:] & record.inner[:, None]
    turns = rises.sum(axis=0)
    lead = np.where(swing >= widest / 10, turns, -1).argmax(axis=0)
    smooth_turns = turns[lead, cells] - record.jumps.sum(axis=0)
    is_resolved = _LEAST_STEPS_PER_TURN * smooth_turns <= record.inner.sum(axis=0)
    cell, step = np.nonzero((rises[:, lead, cells] & (widest > STILL) & is_resolved).T)
    cubics = record.cubics(step, cell)
    section = cubics[:, np.arange(len(cell)), lead[cell]]
    section[0] -= middle[lead, cells][cell]
    share = upward_zero(section)
    begins, ends = record.times[step, cell], record.times[step + 1, cell]
    # On a log scale, an invader that is still very rare is seen to grow.
    positive, states = low > 0, value_at(cubics, share[:, None])
    ranges = np.where(positive, np.log(high / low), high - low)
    ranges = np.maximum(ranges, widest / 100 * np.where(positive, 1, record.sizes.max(axis=0)))
    states = np.where(positive.T[cell], np.log(np.maximum(states, low.T[cell] / 2)), states)
    states = np.where((judged & (ranges > 0)).T[cell], states / ranges.T[cell], 0)
    table = by_cell(cell, np.column_stack([begins + share * (ends - begins), states]), len(cells))
    waits = np.diff(table[:, :1], axis=0)
    marks = np.concatenate([waits / np.fmax.reduce(waits, initial=0), table[1:, 1:]], axis=1)
    marks = np.where(np.isnan(waits), np.nan, marks)
    slowest = np.where(swing >= widest / 100, turns, np.inf).min(axis=0)
    return Returns(table[1:, 0], marks, _FLOW_TOLERANCE, 3, slowest)


def by_cell(cell: Array, points: Array, cells: int) -> Array:
    """`points[point, ...]` in order of their `cell`, as [point, ..., cell] with NaN at first."""
    counts = np.bincount(cell, minlength=cells)
    table = np.full((counts.max(initial=0), *points.shape[1:], cells), np.nan)
    table[np.arange(len(cell)) - counts.cumsum()[cell], ..., cell] = points
    return table
