"""Rates that jump with the state, through `sign`, `floor` or `mod`, as the solver's `Events`.

Each such term is held at one value, which makes the rates smooth, until its argument g passes a
bound. The solver locates that moment. A tangent then goes through the saltation matrix,
δ + (f⁺ − f⁻) δg / ġ⁻. Where the rates on both sides lead into the switch, the state slides along it
with the mixture of them that keeps g constant (Filippov 1988). A site slides on one at a time.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...base import Array, Tape, buffer
from ...expressions.derivative import derivatives, directional
from ...expressions.program import evaluate_all
from ...expressions.tree import JUMPS, ZERO, Call, Name, Node, call, terms
from ...models.rule import TIME, Rule
from ...solvers.equations import Events
from ..forcing import forcing_of

_CANCELLED = 1e-10  # a sum this much smaller than its terms is 0


class Switch(NamedTuple):
    """The sign or the floor of `argument`, which the held rates call `name`.

    `slopes` are the argument's, by each variable and then by the time, and `bends` are their
    changes along a tangent.
    """

    name: str
    is_sign: bool
    argument: Node
    slopes: list[Node]
    bends: list[Node]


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

    held: dict[Node, Node] = {}
    switches: dict[Node, Switch] = {}
    for term in terms(rule.updates.values()):
        if not isinstance(term, Call):
            held[term] = term
            continue
        held[term] = new = call(term.operation, *(held[each] for each in term.arguments))
        if term.operation in JUMPS and term.names & set(variables) and term not in by_time:
            is_mod, is_sign = term.operation == "mod", term.operation == "sign"
            argument = call("/", *new.arguments) if is_mod else new.arguments[0]
            if (key := new if is_sign else call("floor", argument)) not in switches:
                slopes = [derivatives([argument], each)[0] for each in (*variables, TIME)]
                slopes[-1] = slopes[-1] if rule.forced else ZERO
                name = f"(switch {len(switches)})"
                switches[key] = Switch(name, is_sign, argument, slopes, along_tangent(slopes))
            held[term] = Name(switches[key].name)
            if is_mod:
                held[term] = call("-", new.arguments[0], call("*", new.arguments[1], held[term]))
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
        self._slide(slice(None), cells, 0)
        for index in range(len(self._switches)):  # one may be in the argument of a later one
            self._rates.tape.run()
            self._hold(index, cells, self._value(index))

    def happen(self, values: Array, time: Array, cells: Array) -> None:
        self._rates.trial[...], self._rates.clock[...] = values, time
        for index in range(len(self._switches)):
            self.evaluate()
            due = cells & (self.margins().reshape(self.held.shape)[index] < 0)
            if (leaving := due & (self._direction[index] != 0)).any():
                side = np.where(self._pulls[0, index] < 0, self.held[index], self._other[index])
                self._slide(index, leaving, 0)
                self._hold(index, leaving, side)
                self.evaluate()
            if (crossing := due & ~leaving).any():
                self._cross(index, crossing)
        values[...] = self._rates.trial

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
