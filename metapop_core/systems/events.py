"""A rule's events, for any system: when they are due, and what they do to a state and its tangent.

Each acts at each site by itself. Masks are indexed [site, cluster, cell].
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from ..base import Array, Message, ScenarioError
from ..expressions.derivative import derivatives, directional
from ..expressions.event import EventLine
from ..expressions.program import evaluate, evaluate_all
from ..expressions.tokens import KEY
from ..expressions.tree import Node, terms
from ..models.rule import TIME, Rule
from ..scenario import Batch
from .coupling import Coupling
from .noise.disturbances import site_parameters

_SAME_TIME = 1e-12  # as a share of the time: three periods of 0.1 end with one of 0.3
_LONGEST_CHAIN = 50  # rounds of events that set one another off at one moment
_MOST_IN_A_RUN = 400_000


class Events:
    """`armed[event, site, cluster, cell]` says where a `when` will act once its condition holds.

    `arrays` are a state and any tangent, which are changed in place. A cell that must stop has a
    `failure`. If `log` is a list, it gets the time of each jump.
    """

    def __init__(self, batch: Batch, coupling: Coupling, shape: tuple[int, ...]) -> None:
        self._rule, self.lines, self._shape = batch.rule, batch.rule.events, shape
        self._parameters = site_parameters(batch) if coupling.disturbed else batch.parameters
        self._present = True if coupling.lost is None else ~coupling.lost[:, None]
        self.armed = np.zeros((len(self.lines), *shape), dtype=bool)
        self.failure = np.full(batch.size, "", dtype=object)
        self.failed = np.zeros(batch.size, dtype=bool)
        self._conditions = {at: x.condition for at, x in enumerate(self.lines) if x.condition}
        self.log: list[Array] | None = None
        self._timed = {
            index: [None if x is None else evaluate(x, self._parameters) for x in times]
            for index, each in enumerate(self.lines)
            if (times := (each.first, each.period)) != (None, None)
        }
        self._check_times(batch)

    def explained(self, failures: list[str]) -> list[str]:
        """A system's `failures`, with those that its events have caused."""
        return [own or other for own, other in zip(self.failure, failures, strict=True)]

    def take_over(self, earlier: "Events") -> None:
        """Go on from those of the same run, before a key was changed."""
        self.armed[...], self.log = earlier.armed, earlier.log
        self.failure = np.where(earlier.failed, earlier.failure, self.failure)
        self.failed |= earlier.failed

    def times_after(self, time: Array | float) -> dict[int, Array]:
        """For each timed event, the next time by site, or infinity."""
        time, found = time + _SAME_TIME * np.abs(time), {}
        for index, (first, period) in self._timed.items():
            if period is None:
                assert first is not None
                found[index] = np.where(first > time, first, np.inf)
                continue
            origin, least = (0, -np.inf) if first is None else (first, 0)
            with np.errstate(all="ignore"):
                count = np.maximum(np.floor((time - origin) / period) + 1, least)
                found[index] = origin + count * period
        return found

    def start(self, arrays: Sequence[Array], time: Array) -> None:
        """What is due at time 0 happens. A system that is taken up later has had its events."""
        self.arm(arrays[0], time)
        self.armed |= time <= 0
        due = {index: (times[0] == 0) & (time == 0) for index, times in self._timed.items()}
        self.happen(arrays, time, due=due)

    def arm(self, state: Array, time: Array | float) -> None:
        for index, holds in self._holding(state, time).items():
            np.logical_not(holds, out=self.armed[index])

    def happen(
        self,
        arrays: Sequence[Array],
        time: Array | float,
        sites: Array | bool = True,
        due: Mapping[int, Array] | None = None,
        lateness: Array | float = 0,
    ) -> Array:
        """At these sites, the timed events that are `due` and each `when` that has become true.

        They go in the order written, and again while one sets off another. `lateness` is the time's
        own part of the tangent. It gives where each event has happened.
        """
        due, happened = dict(due or {}), np.zeros_like(self.armed)
        sites = np.broadcast_to(sites & self._present, self._shape)

        def look() -> dict[int, Array]:
            holding = self._holding(arrays[0], time)
            for index, holds in holding.items():
                self.armed[index] |= sites & ~holds
            return holding

        holding = look()
        for _ in range(_LONGEST_CHAIN):
            last = {}
            for index, event in enumerate(self.lines):
                is_due = (
                    holding[index] & self.armed[index]
                    if index in holding
                    else due.pop(index, False)
                )
                if (where := is_due & sites).any():
                    last[index], happened[index] = where, happened[index] | where
                    self.armed[index] &= ~where
                    self._reset(event, arrays, time, where, lateness)
                    holding = look()
            if not last:
                break
        for index, where in last.items():
            self.pile_up(index, where, time)
        if self.log is not None:
            self.log.append(np.broadcast_to(time, self._shape[-1])[happened.any(axis=(0, 1, 2))])
        return happened

    def pile_up(self, index: int, where: Array, time: Array | float) -> None:
        for cell in np.flatnonzero(where.any(axis=(0, 1)) & ~self.failed):
            self.failed[cell] = True
            self.failure[cell] = Message(
                "Line {line}: these events pile up by time {time:.4g}, and come too fast to "
                "follow.",
                line=self.lines[index].line,
                time=float(np.broadcast_to(time, self._shape[-1])[cell]),
            )

    def _holding(self, state: Array, time: Array | float) -> dict[int, Array]:
        if not self._conditions:
            return {}
        known = evaluate_all(_condition_terms(self._rule), self._named(state, time))
        return {index: known[tree] > 0 for index, tree in self._conditions.items()}

    def _named(self, state: Array, time: Array | float) -> dict[str, Array]:
        variables = zip(self._rule.updates, state, strict=True)
        return {**self._parameters, TIME: np.atleast_1d(time) * 1.0, **dict(variables)}

    def _reset(
        self,
        event: EventLine,
        arrays: Sequence[Array],
        time: Array | float,
        where: Array,
        lateness: Array | float,
    ) -> None:
        """An event that happens once is no part of any rate of growth, and spares the tangent."""
        arrays = arrays[:1] if event.period is None and event.condition is None else arrays
        named, (outputs, ordered) = (
            self._named(arrays[0], time),
            _trees(self._rule, event, len(arrays)),
        )
        for tangent in arrays[1:]:
            named["δ" + TIME] = np.atleast_1d(lateness)
            named |= zip(("δ" + each for each in self._rule.updates), tangent, strict=True)
        known = evaluate_all(ordered, named)
        new = [known[tree].copy() for *_, tree in outputs]  # one may be a variable that changes
        for (lane, row, _), values in zip(outputs, new, strict=True):
            np.copyto(arrays[lane][row], values, where=where)

    def _check_times(self, batch: Batch) -> None:
        """A scenario with a bad time is refused. In a scan, only its cell stops."""
        for index, (first, period) in self._timed.items():
            for is_bad, cause in _faults(batch, first, period):
                cells = np.broadcast_to(is_bad, self._shape).any(axis=(0, 1)) & ~self.failed
                text = Message("Line {line}: {cause}.", line=self.lines[index].line, cause=cause)
                if cells.any() and not batch.varied:
                    raise ScenarioError(text, KEY)
                for cell in np.flatnonzero(cells):
                    self.failed[cell], self.failure[cell] = True, text


def _faults(batch: Batch, first: Array | None, period: Array | None) -> list[tuple[Array, Message]]:
    found = []
    if first is not None:
        is_bad = ~(np.isfinite(first) & (first >= 0))
        found.append((is_bad, Message("the time of this event must be 0 or more")))
    if period is not None:
        is_bad = ~(np.isfinite(period) & (period > 0))
        found.append((is_bad, Message("the period of this event must be above 0")))
    if batch.rule.discrete:
        cause = Message("in a map, the time of an event must be a whole number")
        found += [(np.floor(each) != each, cause) for each in (first, period) if each is not None]
    elif period is not None:
        is_bad = period * _MOST_IN_A_RUN < batch["transient"] + batch["duration"]
        cause = Message("these events pile up: lengthen their period, or shorten the run")
        found.append((is_bad, cause))
    return found


def around_generation(
    events: Events, arrays: Sequence[Array], generation: Callable[[], int]
) -> tuple[Callable[[], None], Callable[[], None]]:
    """What a map does before and after each step. A condition becomes true from one to the next."""
    times = events.times_after(generation())

    def end() -> None:
        time = generation() + 1
        due = {index: now for index, each in times.items() if (now := each == time).any()}
        if due:
            times.update(events.times_after(time))
        if due or len(times) < len(events.lines):
            events.happen(arrays, time, due=due)

    return lambda: events.arm(arrays[0], generation()), end


@lru_cache(maxsize=256)
def _condition_terms(rule: Rule) -> list[Node]:
    return terms(rule.conditions)


@lru_cache(maxsize=256)
def _trees(
    rule: Rule, event: EventLine, lanes: int
) -> tuple[list[tuple[int, int, Node]], list[Node]]:
    """Each new value with its array and row, and all their terms."""
    variables = list(rule.updates)
    inputs = list(dict.fromkeys([*variables, TIME]))
    outputs = [(0, variables.index(name), tree) for name, tree in event.resets]
    for _, row, tree in list(outputs) if lanes > 1 else ():
        slopes = [derivatives([tree], each)[0] for each in inputs]
        outputs.append((1, row, directional(slopes, ["δ" + each for each in inputs])))
    return outputs, terms(tree for *_, tree in outputs)
