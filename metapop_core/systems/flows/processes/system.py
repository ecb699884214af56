"""Whole individuals in continuous time, with every cell at a moment of its own.

A step is one event of Gillespie's direct method (1977). Rates that hold the time are thinned (Lewis
and Shedler 1979). Where counts are large, a step leaps over many events by the weak trapezoidal
rule (Anderson and Koyama 2012), whose errors in means and variances are of second order.
"""

import numpy as np

from ....base import Array, Key, Message, buffer
from ....base.deadline import check_deadline
from ....expressions.tokens import mistake
from ....scenario import Batch
from ....solvers.adaptive import Failure
from ...failures import why_stopped
from ...noise.counter_based import bits, cell_seeds, uniform_pairs
from ...noise.individuals import MOST_COUNTED
from ...streams import Stream
from ...system import STILL_FINITE, System, Watch
from .channels import Channels
from .seasons import Seasons

ALWAYS_EXACT = 1000  # individuals in all
WORTH_LEAPING = 4  # events in a leap
# A leap's length times the pace of a count. It is short for a few individuals, who may die out.
SHORTEST_LEAP, LONGEST_LEAP, _LEAP_PER_INDIVIDUAL = 0.04, 0.4, 0.012

_DRAWN_AHEAD = 32_768
_ROUNDING = 1e-9
_OVERSHOOT = 0.005  # a leap may pass the count at which a rate ends, as that of 1 − N/K does


class ProcessSystem(System):
    """An exact run does not depend on the times at which it is stopped, though a leap ends there.

    A cell's `_clock` stays at its last event while its `time` goes on. Its next event follows from
    its `_counter`, so one that lies beyond a stop is found again afterwards.
    """

    block_values = 2**20  # within a block, no cell waits for another

    def __init__(self, batch: Batch, state: Array) -> None:
        self.batch, self.state = batch, buffer((*state.shape[:3], batch.size))
        self._time, self._clock = np.zeros((2, batch.size))
        self.diverged_at = np.full(batch.size, float(STILL_FINITE))
        self._failures, self._has_leapt = [""] * batch.size, np.zeros(batch.size, bool)
        self._cells, self._seeds = np.arange(batch.size), cell_seeds(batch, Stream.PROCESSES)
        self._counter = np.zeros(batch.size, dtype=np.int64)
        self._prepare()
        self.set_state(state)

    def _prepare(self) -> None:
        self._channels = channels = Channels(self.batch)
        self._counts = channels.counts
        self._rates = channels.rates.reshape(-1, self.batch.size)
        self._seasons = Seasons(channels, self.state) if self.batch.rule.forced else None
        self._sums, self._unused = buffer(self._rates.shape), 0
        self._index_type = np.min_scalar_type(len(self._rates))

    @property
    def time(self) -> Array:
        return self._time

    def failures(self) -> list[str]:
        return list(self._failures)

    def set_state(self, state: Array, time: Array | float | None = None) -> None:
        """A fraction of an individual is rounded at random, so as to keep each site's total."""
        counts = np.broadcast_to(state * self._channels.size, self.state.shape)
        counts = counts.reshape(self._counts.shape)
        lost = ~np.isfinite(counts).all(axis=(0, 1))
        counts = np.where(lost, 0, np.maximum(counts, 0))
        is_whole = np.abs(counts - np.rint(counts)) <= 1e-12 * counts
        counts = np.where(is_whole, np.rint(counts), counts)
        changed = (counts != self._counts).any(axis=(0, 1)) | (time is not None)
        places = np.arange(counts.shape[1])[:, None]
        drawn = uniform_pairs(bits(bits(self._seeds, -1 - self._counter), places))[..., 0]
        carried = np.floor(drawn + (counts % 1).cumsum(axis=0))
        self._counts[...] = np.floor(counts) + np.diff(carried, axis=0, prepend=0)
        self._channels.clear_lost_sites()
        if time is not None:
            self._time = np.full(self.batch.size, time, dtype=float)
            self._seasons = self._seasons and Seasons(self._channels, self.state)
        self._forget(changed)
        for cell in np.flatnonzero(lost != self.failed).tolist():
            self._failures[cell] = why_stopped(Failure.BLOWS_UP * lost[cell], self._time[cell])
            self.diverged_at[cell] = self._time[cell] if lost[cell] else STILL_FINITE
        self._show()

    def set_key(self, key: str, value: object) -> None:
        self.batch = self.batch.with_key(key, value)
        self._prepare()
        self.set_state(self.state.copy(), self._time)

    def advance_to(self, time: Array | float, watch: Watch | None = None) -> None:
        self._run(np.full((1, self.batch.size), time, dtype=float), watch)

    def states_at(self, times: Array) -> Array:
        return self._run(np.broadcast_to(times, (len(times), self.batch.size)), None)

    def _forget(self, cells: Array) -> None:
        """Their next event is drawn afresh, which waiting times without a memory allow."""
        np.copyto(self._clock, self._time, where=cells)
        self._counter += cells
        self._unused = 0

    def _show(self) -> None:
        np.divide(self._counts.reshape(self.state.shape), self._channels.size, out=self.state)
        self.state[..., self.failed] = np.nan

    def _run(self, times: Array, watch: Watch | None) -> Array:
        """No cell waits for another until it has passed the last of its times."""
        stops = np.vstack([np.maximum(times, self._time), np.full(self.batch.size, -np.inf)])
        rows = np.where(self.failed, len(times), 0)
        block, stop = np.full((len(times), *self._counts.shape), np.nan), stops[rows, self._cells]
        self._running = running = ~self.failed
        left = np.count_nonzero(running)
        with np.errstate(all="ignore"):
            while left:
                late = (running & ~self._step(stop)).nonzero()[0]
                if len(late):
                    block[rows[late], :, :, late] = self._counts.take(late, 2).transpose(2, 0, 1)
                    self._time[late] = stop[late]
                    rows[late] += 1
                    stop[late] = stops[rows[late], late]
                    running &= rows < len(times)
                if watch is not None:
                    self._time = np.maximum(self._time, self._clock)
                    self._show()
                    if (halted := watch()) is not None:
                        running &= ~halted
                        stop[halted] = -np.inf
                left = np.count_nonzero(running)
        self._show()
        return (block / self._channels.size).reshape(len(times), *self.state.shape)

    def _step(self, stop: Array) -> Array:
        """By cell, whether it moved. One whose next event lies beyond its `stop` does not."""
        channels, seasons, clock = self._channels, self._seasons, self._clock
        channels.clock[...] = clock
        channels.evaluate()
        if not self._rates.min() >= 0:
            self._check_rates(stop)
        if not self._unused:
            self._draw_ahead(stop)
        self._unused -= 1
        drawn = self._drawn[self._counter * len(clock) + self._offsets]
        total = self._add_up(self._rates)
        leaps = self._leap_lengths(total, stop)
        if seasons is not None:
            total = self._add_up(seasons.bounds(clock, self._running))
            self._fail(seasons.are_too_many & self._running, Failure.TOO_MANY_STOPS, stop)
        moment, level = clock - drawn.real / total, drawn.imag * total
        if seasons is not None:
            level[moment > seasons.ends] = np.inf
            channels.clock[...] = moment = np.minimum(moment, seasons.ends)
            channels.evaluate()
            self._add_up(np.fmax(self._rates, 0))
        moved = moment <= stop
        if leaps is not None:
            moved &= leaps == 0
        passed = (self._sums <= level) | ~moved
        chosen = np.add.reduce(passed.view(np.uint8), 0, self._index_type)
        channels.fire_one(chosen.astype(np.intp), self._seeds, self._counter)
        np.putmask(clock, moved, moment)
        if seasons is not None:
            seasons.adapt(moved, total)
        if leaps is not None:
            moved |= leaps > 0
            self._leap(leaps if seasons is None else seasons.shortened(leaps), stop)
        self._counter += moved
        return np.asarray(moved)

    def _add_up(self, rates: Array) -> Array:
        """Keep the running sums over the channels, and give the last. Both ways round alike."""
        sums = self._sums
        if 16 * len(rates) > rates.shape[1]:
            np.add.accumulate(rates, 0, None, sums)
        else:
            sums[0] = rates[0]
            for row in range(1, len(rates)):
                np.add(sums[row - 1], rates[row], sums[row])
        return np.abs(sums[-1])  # a rate of −0 would give a wait of −∞

    def _draw_ahead(self, stop: Array) -> None:
        """Two numbers for each step to come and each cell, held as one complex number.

        The first is the log of a uniform one, for the wait. The second chooses the event.
        """
        check_deadline()
        self._fail(self._running & np.isinf(self._rates.sum(axis=0)), Failure.BLOWS_UP, stop)
        self._unused = min(max(_DRAWN_AHEAD // self._rates.size, 4), 256)
        self._offsets = self._cells - self._counter * len(self._cells)
        counters = self._counter + np.arange(self._unused)[:, None]
        self._drawn = uniform_pairs(bits(self._seeds, counters)).view(complex).ravel()
        self._drawn.real = np.log(self._drawn.real.copy())

    def _leap_lengths(self, total: Array, stop: Array) -> Array | None:
        """By cell, with 0 for an exact step. None if all are exact."""
        everybody = np.add.reduce(self._counts, (0, 1))
        if not np.count_nonzero(large := everybody > ALWAYS_EXACT):
            return None
        for cell in (everybody > MOST_COUNTED).nonzero()[0].tolist():
            text = Message(
                "By time {time:.4g} there are too many individuals to count: shorten the run, "
                "or set {none}.",
                time=self._clock[cell],
                none=Key("individuals", 0),
            )
            self._end(cell, text, stop)
        shares = np.minimum(SHORTEST_LEAP + _LEAP_PER_INDIVIDUAL * self._counts, LONGEST_LEAP)
        lengths = 1 / (self._channels.pace() / shares).max(axis=(0, 1))
        large &= (lengths * total > WORTH_LEAPING) & (self._clock < stop)
        if not np.count_nonzero(large):
            return None
        return np.where(large, np.minimum(lengths, stop - self._clock), 0)

    def _leap(self, lengths: Array, stop: Array) -> None:
        channels, half, seeds = self._channels, lengths / 2, bits(self._seeds, self._counter)
        if self._seasons is not None:
            channels.clock[...] = self._clock
            channels.evaluate()
        first = np.fmax(channels.rates * half, 0)
        channels.fire_many(first, bits(seeds, 1))
        channels.clock += half
        channels.evaluate()
        channels.fire_many(np.fmax(channels.rates * lengths - first, 0), bits(seeds, 2))
        leaping = lengths > 0
        ends = np.where(lengths >= stop - self._clock, stop, self._clock + lengths)
        np.putmask(self._clock, leaping, ends)
        self._has_leapt |= leaping

    def _check_rates(self, stop: Array) -> None:
        """A rate below 0 by no more than rounding is 0. Any other, or NaN, ends that cell's run."""
        channels = self._channels
        rates = channels.rates[: len(channels.processes)]
        if (suspect := ~(rates >= 0) & self._running).any():
            slack = np.where(self._has_leapt, _OVERSHOOT, _ROUNDING) * channels.swings()
            wrong = suspect & ~(rates >= -slack)
            for cell in np.flatnonzero(wrong.any(axis=(0, 1))).tolist():
                row, place = np.argwhere(wrong[..., cell])[0]
                rate, time = rates[row, place, cell] / channels.size[cell], self._clock[cell]
                text = self.batch.rule.process_text
                error = mistake(text, channels.processes[row].position, _wrong_rate(rate, time))
                self._end(cell, error.args[0], stop)
        np.fmax(self._rates, 0, out=self._rates)

    def _fail(self, cells: Array, why: Failure, stop: Array) -> None:
        for cell in cells.nonzero()[0].tolist():
            self._end(cell, why_stopped(why, self._clock[cell]), stop)

    def _end(self, cell: int, reason: str, stop: Array) -> None:
        self._failures[cell], self.diverged_at[cell] = reason, self._clock[cell]
        self._running[cell], stop[cell], self._counts[..., cell] = False, -np.inf, 0


def _wrong_rate(rate: float, time: float) -> Message:
    if np.isnan(rate):
        return Message("the rate of this process has no real value at time {time:.4g}", time=time)
    return Message(
        "the rate of this process is {rate:.4g} at time {time:.4g}, and cannot be negative. Give "
        "gains and losses as processes of their own",
        rate=rate,
        time=time,
    )
