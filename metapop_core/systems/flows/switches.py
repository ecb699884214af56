"""Rates that jump with the state, through `sign`, `floor` or `mod`, as the solver's `Events`.

Each such term is held at one value, which makes the rates smooth, until its argument g passes a
bound. The solver locates that moment. A tangent then goes through the saltation matrix,
δ + (f⁺ − f⁻) δg / ġ⁻. Where the rates on both sides lead into the switch, the state slides along it
with the mixture of them that keeps g constant (Filippov 1988). A site slides on one at a time.

The condition of a `when` is such an argument too. There the state itself jumps, by R, and the
saltation matrix is R′(δ − f⁻ δg / ġ⁻) + f⁺ δg / ġ⁻.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...base import Array, Tape, buffer
from ...expressions.derivative import derivatives, directional
from ...expressions.program import evaluate_all
from ...expressions.tree import JUMPS, ZERO, Call, Name, Node, call, terms
from ...models.rule import TIME, Rule
from ...solvers.equations import Events
from ..events import Events as RuleEvents
from ..forcing import forcing_of

_CANCELLED = 1e-10  # a sum this much smaller than its terms is 0
_MOST_AT_ONCE, _MOST_PER_TIME_SCALE = 200, 200  # jumps of one site by one event


class Switch(NamedTuple):
    """The sign or the floor of `argument`, which the held rates call `name`.

    `slopes` are the argument's, by each variable and then by the time, and `bends` are their
    changes along a tangent. The condition of a `when` has the index of its `event`.
    """

    name: str
    is_sign: bool
    argument: Node
    slopes: list[Node]
    bends: list[Node]
    event: int | None = None


class HeldRule(NamedTuple):
    updates: Mapping[str, Node]
    tangent_updates: Mapping[str, Node]
    switches: Sequence[Switch] = ()


@lru_cache(maxsize=64)
def with_held_switches(rule: Rule) -> HeldRule:
    """The rule with a name for each switch. Those that only a clock sets off are pulses instead."""
    variables, by_time = list(rule.updates), forcing_of(rule.with_clock).terms
    differences = ["δ" + each for each in variables]

    def along_tangent(trees: list[Node]) -> list[Node]:
        columns = [derivatives(trees, each) for each in variables]
        return [directional(row, differences) for row in zip(*columns, strict=True)]

    def slopes_of(argument: Node) -> list[Node]:
        slopes = [derivatives([argument], each)[0] for each in (*variables, TIME)]
        return slopes if rule.forced else [*slopes[:-1], ZERO]

    held: dict[Node, Node] = {}
    switches: dict[Node | int, Switch] = {}
    for term in terms(rule.updates.values()):
        if not isinstance(term, Call):
            held[term] = term
            continue
        held[term] = new = call(term.operation, *(held[each] for each in term.arguments))
        if term.operation in JUMPS and term.names & set(variables) and term not in by_time:
            is_mod, is_sign = term.operation == "mod", term.operation == "sign"
            argument = call("/", *new.arguments) if is_mod else new.arguments[0]
            if (key := new if is_sign else call("floor", argument)) not in switches:
                slopes, name = slopes_of(argument), f"(switch {len(switches)})"
                switches[key] = Switch(name, is_sign, argument, slopes, along_tangent(slopes))
            held[term] = Name(switches[key].name)
            if is_mod:
                held[term] = call("-", new.arguments[0], call("*", new.arguments[1], held[term]))
    for index, event in enumerate(rule.events):
        if (excess := event.condition) is not None:
            switches[index] = Switch(f"(when {index})", True, excess, slopes_of(excess), [], index)
    if not switches:
        return HeldRule(rule.updates, rule.tangent_updates)
    rates = [held[each] for each in rule.updates.values()]
    return HeldRule(
        dict(zip(variables, rates, strict=True)),
        dict(zip(differences, along_tangent(rates), strict=True)),
        list(switches.values()),
    )


class HeldRates(NamedTuple):
    """The `tape` fills `rates` from `values`, which are the state and any tangent in `trial`.

    `named` holds all that the rule's trees may read.
    """

    tape: Tape
    named: dict[str, Array]
    clock: Array
    trial: Array
    values: list[Array]
    rates: list[Array]


class Switches(Events):
    """The rates read `held` and fill `arguments`, both [switch, site, cluster, cell].

    A switch that slides has a `_direction`: the sign of the way from `held` to its `_other` value.
    """

    def __init__(self, switches: Sequence[Switch], rates: HeldRates) -> None:
        self._switches, self._rates = switches, rates
        self.held, self.arguments = buffer((2, len(switches), *rates.values[0].shape[1:]))
        self._other, self._direction, self._low, self._high = np.zeros((4, *self.held.shape))
        self._pulls = np.zeros((2, *self.held.shape))  # towards the switch, from either side
        self._sliding: list[int] = []
        self._parts = rates.rates
        self._whens = {at: x.event for at, x in enumerate(switches) if x.event is not None}

    def set_off(self, events: RuleEvents, time_scale: Callable[[], Array]) -> None:
        """Let the conditions set these off. Each site's jumps are counted by the time scale."""
        self._events, self._time_scale = events, time_scale
        self._backlog, self._counted_at = (
            np.zeros(events.armed.shape),
            np.zeros(len(events.failure)),
        )

    def evaluate(self) -> None:
        """The rates, which are mixed where a switch slides."""
        if not self._sliding:
            return self._rates.tape.run()
        beyond = self._rates_with(np.where(self._direction, self._other, self.held))
        self._rates.tape.run()
        own = [each.copy() for each in self._parts]
        for index in self._sliding:
            switch, direction = self._switches[index], self._direction[index]
            slopes = self._values_of(switch.slopes)
            near, far = (_along(slopes, each[0]) + slopes[-1] for each in (own, beyond))
            self._pulls[:, index] = near * direction, -far * direction
            share = near / (near - far)
            mixed = [_sum(a, share * (b - a)) for a, b in zip(own, beyond, strict=True)]
            if len(mixed) > 1:  # the share changes along the tangent too, so as to keep δg at 0
                bends = self._values_of(switch.bends)
                drift = _along(slopes, mixed[1]) + _along(bends, mixed[0]) + bends[-1]
                mixed[1] = _sum(mixed[1], (beyond[0] - own[0]) / (near - far) * drift)
            for part, values in zip(self._parts, mixed, strict=True):
                np.copyto(part, values, where=direction != 0)
        return None

    def margins(self) -> Array:
        margins = np.minimum(self.arguments - self._low, self._high - self.arguments)
        if self._sliding:
            margins = np.where(self._direction, np.minimum(*self._pulls), margins)
        return np.asarray(margins).reshape(-1, margins.shape[-1])

    def reset(self, values: Array, time: Array, cells: Array) -> None:
        self._rates.trial[...], self._rates.clock[...] = values, time
        self._hold_afresh(cells)

    def _hold_afresh(self, where: Array) -> None:
        self._slide(slice(None), where, 0)
        for index in range(len(self._switches)):  # one may be in the argument of a later one
            self._rates.tape.run()
            self._hold(index, where, self._value(index))

    def happen(self, values: Array, time: Array, cells: Array) -> tuple[Array, Array]:
        self._rates.trial[...], self._rates.clock[...] = values, time
        for index in range(len(self._switches) - len(self._whens)):
            self.evaluate()
            due = cells & (self.margins().reshape(self.held.shape)[index] < 0)
            if (leaving := due & (self._direction[index] != 0)).any():
                side = np.where(self._pulls[0, index] < 0, self.held[index], self._other[index])
                self._slide(index, leaving, 0)
                self._hold(index, leaving, side)
                self.evaluate()
            if (crossing := due & ~leaving).any():
                self._cross(index, crossing)
        jumped = self._jump_where_due(time, cells) if self._whens else np.zeros_like(cells)
        values[...] = self._rates.trial
        return jumped, self._events.failed if self._whens else jumped

    def _jump_where_due(self, time: Array, cells: Array) -> Array:
        """It gives the cells that have jumped. With a tangent, their sites take turns."""
        self.evaluate()
        due = cells & (self.margins().reshape(self.held.shape) < 0)
        waiting = np.zeros(due.shape[1:], dtype=bool)
        for index in self._whens:
            rises = due[index] & (self.held[index] <= 0) & (self.arguments[index] > 0)
            self._hold(index, due[index] & ~rises, self._value(index))
            due[index], waiting = rises, waiting | rises
        jumped = waiting.any(axis=(0, 1))
        while (sites := waiting).any():
            if len(self._parts) > 1:
                counts = waiting.reshape(-1, len(cells)).cumsum(axis=0).reshape(waiting.shape)
                sites = waiting & (counts == 1)
            self._jump(time, sites, due & sites)
            waiting = waiting & ~sites
        return np.asarray(jumped)

    def _jump(self, time: Array, sites: Array, due: Array) -> None:
        """A neighbouring orbit gets there sooner by `lead`, which is δg / ġ⁻."""
        arrays, overshoot, lead = self._rates.values, self.arguments.copy(), np.zeros(1)
        for tangent in arrays[1:]:
            for index in reversed(self._whens):
                slopes = self._values_of(self._switches[index].slopes)
                lead = np.where(due[index], _along(slopes, tangent) / self._speed(index), lead)
            # Other sites feel the jump at that time. The modes of one site each have their own.
            lead = lead.sum(tuple(axis for axis in (0, 1) if sites.shape[axis] > 1), keepdims=True)
            lead = np.where(np.isfinite(lead), lead, 0)
            np.copyto(tangent, _sum(tangent, -lead * self._parts[0]), where=lead != 0)
        happened = self._events.happen(arrays, time, sites, lateness=-lead)
        self._hold_afresh(sites)
        self.evaluate()
        for tangent in arrays[1:]:
            np.copyto(tangent, _sum(tangent, lead * self._parts[0]), where=lead != 0)
        for index in self._whens:
            # A state that bounces is still on the threshold, and is leaving it.
            bounces = due[index] & (self.arguments[index] <= overshoot[index])
            self._hold(index, bounces & (self._speed(index) < 0), np.array(-1.0))
        elapsed = np.abs(time - self._counted_at) * (moved := sites.any(axis=(0, 1)))
        allowed = _MOST_PER_TIME_SCALE * elapsed / self._time_scale()
        self._backlog = np.maximum(self._backlog - allowed, 0) + happened
        np.copyto(self._counted_at, time, where=moved)
        for event in self._whens.values():
            self._events.pile_up(event, self._backlog[event] > _MOST_AT_ONCE, time)

    def _speed(self, index: int) -> Array:
        """ġ, at the last evaluation."""
        slopes = self._values_of(self._switches[index].slopes)
        return np.asarray(_along(slopes, self._parts[0]) + slopes[-1])

    def _cross(self, index: int, where: Array) -> None:
        """The argument has just passed a bound: it goes through, or begins to slide."""
        state, *tangents = self._rates.values
        argument, old, new = (
            self.arguments[index].copy(),
            self.held[index].copy(),
            self._value(index),
        )
        beyond = argument - np.clip(argument, self._low[index], self._high[index])
        before = self._parts[0].copy()
        np.copyto(self.held[index], new, where=where)
        self.evaluate()
        change, slopes = self._parts[0] - before, self._values_of(self._switches[index].slopes)
        direction = np.sign(beyond)
        near = _along(slopes, before) + slopes[-1]
        far = near + _along(slopes, change)
        turned_back = where & (far * direction < 0) & ~self._direction.any(axis=0)
        slides = turned_back & (near * direction > 0)
        jump = change / np.where(slides, near - far, near)
        applies = where & (slides | ~turned_back) & np.isfinite(jump).all(axis=0)
        for tangent in tangents:
            np.copyto(tangent, _sum(tangent, jump * _along(slopes, tangent)), where=applies)
        np.copyto(state, _sum(state, jump * beyond), where=slides)  # back onto the switch
        self._hold(index, where, np.where(turned_back, old, new))
        np.copyto(self._other[index], new, where=slides)
        self._slide(index, slides, direction)

    def _value(self, index: int) -> Array:
        function = np.sign if self._switches[index].is_sign else np.floor
        return np.asarray(function(self.arguments[index]))

    def _hold(self, index: int, where: Array, value: Array) -> None:
        """Until the argument leaves that value's range, which is widened to hold it now."""
        low, high = value, value + 1
        if self._switches[index].is_sign:
            low, high = np.where(value < 0, -np.inf, 0), np.where(value > 0, np.inf, 0)
        np.copyto(self.held[index], value, where=where)
        if index in self._whens:
            np.copyto(self._events.armed[self._whens[index]], value <= 0, where=where)
        np.minimum(low, self.arguments[index], out=self._low[index], where=where)
        np.maximum(high, self.arguments[index], out=self._high[index], where=where)

    def _slide(self, index: int | slice, where: Array, direction: Array | float) -> None:
        np.copyto(self._direction[index], direction, where=where)
        self._sliding = np.flatnonzero(self._direction.any(axis=(1, 2, 3))).tolist()

    def _rates_with(self, held: Array) -> list[Array]:
        kept, self.held[...] = self.held.copy(), held
        self._rates.tape.run()
        self.held[...] = kept
        return [each.copy() for each in self._parts]

    def _values_of(self, trees: list[Node]) -> list[Array]:
        known = evaluate_all(_terms(tuple(trees)), self._rates.named)
        return [known[each] for each in trees]


_terms = lru_cache(maxsize=64)(terms)


def _along(slopes: list[Array], vector: Array) -> Array:
    """The change in a function with these slopes, when the variables change by `vector`."""
    return np.asarray(sum(slope * each for slope, each in zip(slopes, vector, strict=False)))


def _sum(first: Array, second: Array) -> Array:
    """Exactly 0 where they cancel, or rounding would move a state that rests on a switch."""
    total = first + second
    return np.where(np.abs(total) < _CANCELLED * np.abs(first), 0, total)
