"""The solver: each cell's own steps, under control of their error.

A cell's steps depend on nothing but its own values, so its solution is the same in any batch.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..base import Array
from ..base.deadline import check_deadline
from .delayed import Delayed
from .dense import Curve, Frames
from .equations import Equations, Method
from .history import History
from .location import first_event
from .methods import Methods
from .runaway import Runaway
from .troughs import Troughs

# A cell gives up, rather than hang, beyond this many steps and so many more for each time scale.
FREE_STEPS, STEPS_PER_TIME_SCALE = 20_000, 1000

_STEPS_PER_STOP = _STEPS_PER_JUMP = 20
_STEPS_PER_REVIEW = 16
_STRAGGLING = 4  # times the median cell's steps
_FIRST_CHANGE = 0.05
_AFTER_EVENT = 8  # the longest next step, as a multiple of one that an event cut short
_SHORTEST = 1e-14  # as a share of the time, which could not tell a shorter step
_SMALL_JUMP = 1e-6
_LAST_STEPS = 1000  # of the shortest, within which a value that is falling to 0 gets there
_HUGE = 1e100
_EXPLOSIVE = 1e4

# NumPy converts a Python number anew in every call, which on a few cells doubles its time.
_ZERO, _ONE, _TWO, _TINY, _STRETCH = map(np.array, (0.0, 1.0, 2.0, 1e-30, 0.95))
_SAFETY, _LEAST_FACTOR, _MOST_FACTOR, _LEAST_TREND = map(np.array, (0.9, 0.2, 5.0, 0.7))

_any = np.count_nonzero  # several times as quick as the method, on a few values


class Failure(IntEnum):
    NONE = 0
    BLOWS_UP = 1
    UNDEFINED = 2
    TOO_FAST = 3
    TOO_STIFF = 4
    RUNS_AWAY = 5
    TOO_MANY_STOPS = 6
    BY_EVENT = 7


class Scales(NamedTuple):
    """A model's own scales by cell, which keep the solver free of units. Few runs ask for them.

    A cell that runs away far beyond its `size` is stopped. Its budget of steps follows its `time`.
    `longest_gap` gives, from the present time, the longest between two evaluations of the rates.
    """

    size: Callable[[], Array]
    time: Callable[[], Array]
    longest_gap: Callable[[Array], Array] | None = None


class Solver:
    """`values` and their `slope` at `time[cell]`. Values and time may be changed between steps.

    No step passes a cell's `limit`. A cell that `lands` also ends a step on each time that is asked
    for. The others run freely: they step past it, and show their dense output, so what is asked
    for never changes their solution. A cell that fails keeps its time, and its values are NaN.
    Equations with delays read their `history`, to which each step is added.
    Beyond `sure_steps`, a cell gives up if it has taken several times the steps of most others,
    or `most_steps`.
    """

    def __init__(
        self, equations: Equations, time: Array, scales: Scales, history: History | None = None
    ) -> None:
        layout = self._layout = equations.layout
        self._history = history
        self._troughs = Troughs(equations, history) if equations.is_one_site else None
        self._plain, self._equations = equations, self._troughs or equations
        self._methods, self._scales = Methods(self._equations, history), scales
        self.values, self.slope, self._shown, self._shown_within = layout.new(4)
        self.time, self._shown_time = np.array(time, dtype=float), np.full(layout.cells, np.nan)
        self.lands, self.limit = np.ones(layout.cells, dtype=bool), np.full(layout.cells, np.inf)
        self.failure, self._alive = np.zeros(layout.cells, dtype=int), np.ones(layout.cells, bool)
        # Where the steps have got to, in the solver's own variables.
        self._values, self._slope, self._now = self._methods.values, self._methods.slope, time * 1.0
        self._after, self._step_taken, self._ahead = layout.new(2), Curve(layout), Curve(layout)
        self._step, self._ideal, self._longest = np.full((3, layout.cells), np.inf)
        self._steps, self._reviewed, self._next_review, self._credit = np.zeros((4, layout.cells))
        self._began, self._first_size = self._now.copy(), np.full(layout.cells, np.nan)
        self._at_event = np.zeros(layout.cells, dtype=bool)
        self._runaway = Runaway(layout.cells, scales.size)
        self.sure_steps: float | None = None
        self.most_steps = np.inf

    def run_to(
        self,
        end: Array,
        after_step: Callable[[Array], Array | None] | None = None,
        frames: Frames | None = None,
    ) -> None:
        """Take each cell on to its own `end`.

        `after_step` is told which cells have just moved, and may return those that halt there.
        """
        end, lands = np.maximum(end, self.time), self.lands
        with np.errstate(all="ignore"):
            self._take_changes(lands & (self.time < end))
            if frames is not None:
                frames.fill(self.values, self.time)
                frames.take(self._ahead, self._now > self.time, self._now)
            if _any(going := (self._now < end) & self._alive):
                self._credit += _STEPS_PER_STOP * (going & (lands | (self.limit <= end)))
                # Cells that set out together are reviewed together, which is quicker.
                late = self._steps >= self._reviewed + _STEPS_PER_REVIEW
                wait = np.where(late, _ZERO, _STEPS_PER_REVIEW)
                np.copyto(self._next_review, self._steps + wait, where=going & lands)
                self._steps_to(end, after_step, frames)
            self._show(end)
        if frames is not None:
            frames.fill(self.values, np.where(self._alive, end, -np.inf))

    def values_at(self, times: Array) -> Array:
        """Run freely through rising `times[row, cell]`, and give the values as [row, place]."""
        frames = Frames(self._layout, times, self._make_plain)
        self.run_to(times[-1], frames=frames)
        return frames.values

    def evaluate(self) -> None:
        """Fill the equations' `rates` with those at the `values`."""
        plain = self._plain
        if plain.events is not None:
            self._take_changes()
        plain.trial[...], plain.clock[...] = self.values, self.time
        plain.evaluate()

    def give_up(self, cells: Array, why: Array | Failure) -> None:
        if _any(cells) and _any(cells := cells & self._alive):
            self.failure, self._alive = np.where(cells, why, self.failure), self._alive & ~cells
            for values in (self._values, self.values, self._shown):
                values[self._layout.places[cells]] = np.nan

    def revive(self, cells: Array) -> None:
        """Let cells that had failed go on, from the values that they have been given."""
        self._credit = np.where(cells & ~self._alive, self._steps, self._credit)
        self.failure, self._alive = np.where(cells, 0, self.failure), self._alive | cells

    def take_over(self, old: "Solver") -> None:
        """Keep the depth of the `old` solver's troughs, which its `values` may show as 0."""
        if self._troughs is None or old._troughs is None:
            return
        self._take_changes()
        old._take_changes(rewound=True)
        state = self._layout.state
        kept = old._troughs.logged & (state(self.values) == state(old.values))
        np.copyto(state(self._values), state(old._values), where=kept)
        self._troughs.take_over(old._troughs, kept)

    def _steps_to(
        self, end: Array, after_step: Callable[[Array], Array | None] | None, frames: Frames | None
    ) -> None:
        free, accuracy, events = ~self.lands, self._equations.accuracy, self._equations.events
        stop, any_free = np.where(free, self.limit, np.minimum(end, self.limit)), _any(free)
        self._renew_slope()
        # A watch sees both sides of a jump: one that has just been made, and one that is to come.
        sees_jumps = after_step if self._plain.jumps else None
        self._tell(sees_jumps, end)
        while _any(going := (self._now < end) & self._alive):
            check_deadline()
            if events is not None:
                self._let_events_happen(end)
            if _any(due := going & (self._steps >= self._next_review)):
                self._review(due)
                if not _any(going := going & self._alive):
                    return
            method, going = self._methods.next_for(going, free)
            if any_free and accuracy.prepare(self._values, going & free):
                self._renew_slope()
            moved = self._try_step(method, going, stop, end, frames)
            if events is not None:
                self._tell(sees_jumps if _any(self._at_event) else None, end)
                self._let_events_happen(end)
            if after_step is not None:
                self._show(end)
                if (halted := after_step(moved)) is not None:
                    np.copyto(end, self.time, where=halted)
                if self._take_changes():
                    self._renew_slope()

    def _tell(self, after_step: Callable[[Array], object] | None, end: Array) -> None:
        if after_step is not None:
            self._show(end)
            after_step(np.zeros_like(self._alive))

    def _try_step(
        self, method: Method, going: Array, stop: Array, end: Array, frames: Frames | None
    ) -> Array:
        """Which of the cells that are `going` have moved. Those that wait take a step of 0."""
        if self._history is not None:
            stop = np.minimum(stop, self._history.next_breakpoint(self._now))
        now, left = self._now, np.where(going, stop - self._now, _ZERO)
        wanted = method.rounded(self._step)
        count = np.ceil(_STRETCH * left / wanted)  # two equal steps leave no sliver at the end
        step = np.where(count > _TWO, wanted, left / np.maximum(count, _ONE))
        arrival = np.where(count == _ONE, stop, now + step)
        error = method.attempt(now, step, arrival)
        self._steps += going
        if method.price > 1:
            self._credit -= (method.price - 1) * going
        moved = going & (error <= _ONE)
        self._choose_step(going, moved, step, method.root(error + _TINY))
        trial, rates = self._equations.trial, self._equations.rates
        changed = False
        if some_stay := _any(moved) < _any(going):
            shortest = np.maximum(_SHORTEST * np.abs(now), 1 / _HUGE)
            if changed := bool(_any(stuck := (step <= shortest) & going & ~moved)):
                moved |= self._get_past(stuck, shortest)
        if self._history is not None:
            assert isinstance(method, Delayed)
            method.accept(now, step, moved)
        if (
            self._equations.events is not None
            or _any(moved & (arrival > end))
            or (frames is not None and _any(moved & (arrival > frames.next_time)))
        ):
            self._after[0], self._after[1] = trial, rates
            trial, rates = self._after
            arrival = self._look_within(method, moved, step, arrival, end, frames)
        if some_stay:
            kept = self._layout.places[going & ~moved].ravel()
            trial[kept], rates[kept] = self._values[kept], self._slope[kept]
            arrival = np.where(moved, arrival, now)
        self._values[...], self._slope[...], self._now = trial, rates, arrival
        if changed:
            self._renew_slope()
        return np.asarray(moved)

    def _choose_step(self, going: Array, moved: Array, step: Array, excess: Array) -> None:
        """A step that has had to shrink is taken to go on shrinking (Gustafsson 1994)."""
        ideal = step / excess
        trend = np.fmax(np.minimum(ideal / self._ideal, _ONE), _LEAST_TREND)
        factor = np.where(moved, _SAFETY * trend, _SAFETY) / excess
        wanted = step * np.minimum(np.fmax(factor, _LEAST_FACTOR), _MOST_FACTOR)
        np.maximum(wanted, self._step, out=wanted, where=factor >= _ONE)
        np.minimum(wanted, self._longest, out=self._step, where=going)
        np.copyto(self._ideal, ideal, where=moved)

    def _look_within(
        self,
        method: Method,
        moved: Array,
        step: Array,
        arrival: Array,
        end: Array,
        frames: Frames | None,
    ) -> Array:
        """Use the step's dense output. It gives the arrival, which an event brings forward."""
        curve, equations, now = self._step_taken, self._equations, self._now
        curve.follow(method, self._values, self._after[0], now, step)
        if (events := equations.events) is not None:

            def margins(share: Array) -> Array:
                equations.trial[: self._layout.used] = curve.at_share(share)
                equations.clock[...] = now + share * step
                equations.evaluate()
                return events.margins()

            found, share = first_event(margins, moved)
            if _any(found):
                places = self._layout.places[found]
                self._after[0][places] = curve.at_share(share)[places]
                arrival = np.where(found, np.minimum(now + share * step, arrival), arrival)
                self._at_event |= found
                if self._plain.jumps:  # or the steps could grow until no event is located well
                    longest = np.maximum(_AFTER_EVENT * share, _LEAST_FACTOR) * step
                    np.minimum(self._step, longest, out=self._step, where=found)
        if frames is not None:
            frames.take(curve, moved, arrival)
        if _any(beyond := moved & (arrival > end)):
            self._ahead.adopt(curve, beyond)
        return arrival

    def _let_events_happen(self, end: Array) -> None:
        """Those beyond the `end` wait, so that the equations stay those of what is shown."""
        if _any(self._at_event) and _any(cells := self._at_event & (self._now <= end)):
            assert self._equations.events is not None
            self._at_event &= ~cells
            self._show(end)
            jumped, stopped = self._equations.events.happen(self.values, self.time, cells)
            # Jumps have a budget of their own, which is by site.
            self._credit += np.where(jumped, _STEPS_PER_STOP, -_STEPS_PER_JUMP * cells)
            self._next_review[jumped] = -np.inf
            self._take_changes(by_events=True)
            self.give_up(stopped, Failure.BY_EVENT)
            self._renew_slope()

    def _review(self, cells: Array) -> None:
        """What need not be looked at in every step."""
        troughs = self._troughs
        if _any(cells & (over := self._steps - self._credit > FREE_STEPS)):
            earned = STEPS_PER_TIME_SCALE * (self._now - self._began) / self._scales.time()
            slow = Failure.TOO_STIFF if self._methods.lacks_implicit else Failure.TOO_FAST
            self.give_up(cells & over & (self._steps - self._credit > FREE_STEPS + earned), slow)
        if self.sure_steps and _any(late := cells & (self._steps > self.sure_steps)):
            usual = np.median(self._steps[self._alive]) if _any(self._alive) else 0
            most = min(_STRAGGLING * float(usual), self.most_steps)
            self.give_up(late & (self._steps > most), Failure.TOO_FAST)
        running_away = self._runaway.found(cells, self._size(), self._now, self._steps)
        self.give_up(running_away, Failure.RUNS_AWAY)
        changed = troughs is not None and troughs.review(self._values, cells)
        if self._equations.accuracy.prepare(self._values, cells) or changed:
            self._renew_slope()
        if _any(first := cells & np.isinf(self._step)):
            self._set_out(first)
        if self._scales.longest_gap is not None:
            longest = self._scales.longest_gap(self._now) / self._methods.widest_gaps(self.lands)
            np.copyto(self._longest, longest, where=cells)
            np.minimum(self._step, self._longest, out=self._step)
        self._methods.review(cells & self._alive, self._now, self._step, self._steps)
        np.copyto(self._reviewed, self._steps, where=cells)
        np.copyto(self._next_review, self._steps + _STEPS_PER_REVIEW, where=cells)

    def _set_out(self, cells: Array) -> None:
        """A first step that changes the values a little, or from rest a share of the time scale."""
        values, slope = (self._layout.state(each) for each in (self._values, self._slope))
        pace = np.fmax.reduce(np.abs(slope / np.where(values == 0, np.inf, values)))
        if _any(cells & ~(is_known := (pace > 1 / _HUGE) & (pace < _HUGE))):
            pace = np.where(is_known, pace, 1 / self._scales.time())
        np.copyto(self._step, _FIRST_CHANGE / pace, where=cells)
        np.copyto(self._first_size, self._size(), where=cells)
        self._runaway.begin(cells, self._first_size, self._now)

    def _get_past(self, stuck: Array, shortest: Array) -> Array:
        """Even the shortest step has failed in these cells. It gives those that take it anyway.

        A rate that jumps fails any step, to little harm. Otherwise a cell may leave its logarithms,
        or a value may be about to reach 0, and it tries again. The rest give up.
        """
        state, size, troughs = self._layout.state, self._size(), self._troughs
        values, slope = state(self._values), state(self._slope)
        change, rates = state(self._equations.trial) - values, state(self._equations.rates)
        usual = np.maximum(size, self._first_size)
        small = _SMALL_JUMP * np.where(usual > 0, usual, np.inf)
        small = small if troughs is None else np.where(troughs.logged, _SMALL_JUMP, small)
        goes_on = stuck & ((np.abs(change) <= small) & np.isfinite(rates)).all(axis=0)
        self._credit -= _STEPS_PER_JUMP * stuck
        self._step[stuck] = 2 * shortest[stuck]
        stuck = stuck & ~goes_on
        if troughs is not None:
            stuck &= ~troughs.abandon(self._values, stuck)
        ending = stuck & (-values / slope > 0) & (-values / slope < _LAST_STEPS * shortest)
        if _any(ending := ending & (np.abs(values) < small)):
            self._equations.empty(self._values, ending)
        undefined = np.isnan(change + rates).any(axis=0)
        why = np.where(undefined, Failure.UNDEFINED, Failure.TOO_FAST)
        grown = size > np.minimum(_EXPLOSIVE * self._first_size, _HUGE)
        self.give_up(stuck & ~ending.any(axis=0), np.where(grown, Failure.BLOWS_UP, why))
        return np.asarray(goes_on)

    def _show(self, end: Array) -> None:
        """Fill `values`, `slope` and `time`, which go no further than the `end`."""
        self._shown_within[...], self.slope[...] = self._values, self._slope
        if _any(ahead := (self._now > end) & self._alive):
            places = self._layout.places[ahead]
            self._shown_within[places] = self._ahead.at(end)[places]
        self.values[...] = self._shown_within
        self._make_plain(self.values, self.slope)
        self._shown[...], self._shown_time = self.values, np.minimum(self._now, end)
        self.time = self._shown_time.copy()

    def _make_plain(self, values: Array, slope: Array | None = None) -> None:
        if self._troughs is not None:
            self._troughs.show(values, slope)
        self._equations.accuracy.tidy(values)

    def _take_changes(self, rewound: Array | bool = False, by_events: bool = False) -> bool:
        """Go on from whatever has been changed in what was shown, and say whether anything has.

        Such cells, and the `rewound` ones, lose what they had solved beyond it.
        """
        layout, retimed = self._layout, self.time != self._shown_time
        changed = self.values.view(np.int64) != self._shown.view(np.int64)
        rewound = (self._now > self._shown_time) & rewound
        if not (_any(changed) or _any(retimed) or _any(rewound)):
            return False
        restarted = retimed | layout.state(changed).any(axis=0)
        if _any(ahead := (self._now > self._shown_time) & (restarted | rewound)):
            self._values[layout.places[ahead]] = self._shown_within[layout.places[ahead]]
        np.copyto(self._values, self.values, where=changed)
        self._began += np.nan_to_num(self.time - self._shown_time)
        self._now = np.where(restarted | rewound, self.time, self._now)
        self._shown[...], self._shown_time = self.values, self.time.copy()
        if _any(restarted | rewound) and not by_events:
            self._at_event &= ~(restarted | rewound)
            self._reviewed[restarted] = self._next_review[restarted] = -np.inf
            self._step[retimed] = self._ideal[retimed] = np.inf
            if self._equations.events is not None:
                self._equations.events.reset(self.values, self.time, restarted)
        if self._history is not None and _any(restarted):
            self._history.jumped(self.time, restarted)
        if self._troughs is not None:
            self._troughs.forget(layout.state(changed))
        return True

    def _size(self) -> Array:
        sizes = np.abs(self._layout.state(self._values))
        if self._troughs is not None:
            sizes[self._troughs.logged] = 0
        return np.asarray(np.maximum.reduce(sizes))

    def _renew_slope(self) -> None:
        equations = self._equations
        equations.trial[...], equations.clock[...] = self._values, self._now
        equations.evaluate()
        self._slope[...] = equations.rates
