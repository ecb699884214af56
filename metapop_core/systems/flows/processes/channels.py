"""All that can happen to whole individuals, and at which rates.

A channel is a process, or a move of one component, at one place. Counts are indexed
[component, place, cell], and rates [process or move, place, cell].
"""

from functools import cached_property, reduce

import numpy as np

from ....base import Array, Tape, buffer, filled
from ....expressions import program
from ....expressions.derivative import derivatives, directional
from ....expressions.reader import read_expression
from ....expressions.tree import ZERO, Name, Node, Number, call, substitute
from ....models.rule import TIME
from ....scenario import Batch
from ... import hill
from ...noise.counter_based import bits, poisson, uniform_pairs
from ...noise.disturbances import loses_sites, lost_sites, site_parameters
from ...noise.individuals import individuals_of
from ...routes import routes_of

_SIZE = "(individuals)"
# A net change needs shorter leaps than a turnover does. Their error falls with the square of their
# length, and the spread of a count n as 1/√n, so the weight that keeps one well below the other
# grows as the fourth root of n.
_DRIFT_WEIGHT = read_expression("min(max(0.7 sqrt(sqrt(n)), 3), 25)")


class Channels:
    """`evaluate` gives the `rates` for the `counts`, at the time in `clock`."""

    def __init__(self, batch: Batch) -> None:
        self.batch, self.processes, self.size = batch, batch.rule.processes, individuals_of(batch)
        self.moves, self._places = routes_of(batch), batch.sites * batch.clusters
        self._cells, self._shape = np.arange(batch.size), (batch.sites, batch.clusters, batch.size)
        self.counts = buffer((batch.components, self._places, batch.size))
        self.rates = buffer((len(self.processes) + len(self.moves), *self.counts.shape[1:]))
        self.clock = buffer((batch.size,))
        self._index = {name: q for q, name in enumerate(batch.rule.updates)}
        self._changes = np.zeros((batch.components, len(self.rates) + 1))  # the last is nothing
        for column, process in enumerate(self.processes):
            for name, change in process.changes.items():
                self._changes[self._index[name], column] = change
        for column, move in enumerate(self.moves, start=len(self.processes)):
            self._changes[move.component, column] = -1
        self._by_component = list(zip(self.counts[:, 0], self._changes, strict=True))
        self.lost = None
        if loses_sites(batch).any():
            self.lost = np.repeat(lost_sites(batch), batch.clusters, axis=0)
        self._calls = self._recorded_rates().calls

    def evaluate(self) -> None:
        for each in self._calls:
            each()

    def fire_one(self, chosen: Array, seeds: Array, counter: Array) -> None:
        """By cell, the channel of that index in the flattened `rates`, or none past them."""
        if self._places == 1:
            for count, changes in self._by_component:
                count += changes[chosen]
            return
        kind, place = np.divmod(chosen, self._places)
        self.counts[:, place, self._cells] += self._changes.take(kind, axis=1)
        for row, move in enumerate(self.moves, start=len(self.processes)):
            if len(cells := (kind == row).nonzero()[0]):
                source = move.kind[cells], place[cells]
                drawn = uniform_pairs(bits(bits(seeds[cells], counter[cells]), 0))[:, :1]
                route = (move.shares[source].cumsum(axis=1) < drawn).sum(axis=1)
                target = move.targets[(*source, route)]
                lives = target < self._places
                self.counts[move.component, target[lives], cells[lives]] += 1
                self.clear_lost_sites()

    def fire_many(self, means: Array, seeds: Array) -> None:
        """Each channel a Poisson number of times, but only as long as its individuals last."""
        counts, places, local = self.counts, self._places, len(self.processes)
        fired = poisson(means[:local], bits(seeds, self._numbers[:local]))
        for times, process in zip(fired, self.processes, strict=True):
            changes = [(counts[self._index[name]], by) for name, by in process.changes.items()]
            for count, change in changes:
                if change < 0:
                    np.minimum(times, count if change == -1 else count // -change, out=times)
            for count, change in changes:
                count += change * times
        for row, move in enumerate(self.moves, start=local):
            own = move.kind if len(move.shares) > 1 else move.kind[:1]
            shares, targets = move.shares[own].T, move.targets[own].T  # [route, place, cell]
            numbers = (
                self._numbers[row] + np.arange(len(shares))[:, None, None] * len(means) * places
            )
            sent = poisson(means[row] * shares, bits(seeds, numbers))
            count, gone = counts[move.component], sent.sum(axis=0)
            if (gone > count).any():
                sent = np.diff(np.minimum(sent.cumsum(axis=0), count), axis=0, prepend=0)
                gone = sent.sum(axis=0)
            slots = (targets * len(self._cells) + self._cells).ravel()
            arrived = np.bincount(slots, sent.ravel(), count.size)[: count.size]
            count += arrived.reshape(count.shape) - gone
        self.clear_lost_sites()

    def clear_lost_sites(self) -> None:
        if self.lost is not None:
            np.copyto(self.counts, 0, where=self.lost)

    def pace(self) -> Array:
        """For each count, the rate per head at which it turns over or drives the rates on it.

        An empty place counts as holding one, who may arrive. It is 0 where none can. The `rates`
        must be up to date.
        """
        tape, pace, gains = self._recorded_pace
        tape.run()
        return np.asarray(np.fmax(pace, 0) * (gains > 0).any(axis=1, keepdims=True))

    def swings(self) -> Array:
        """By process, Σ x |∂rate/∂x|: how its rate answers a relative change of the counts."""
        tape, found = Tape(), buffer((len(self.processes), *self.counts.shape[1:]))
        self._record(tape, [call("*", Name(_SIZE), x) for x in self._swings], found, self.counts)
        tape.run()
        return found

    @cached_property
    def _numbers(self) -> Array:
        return np.arange(self.rates[..., 0].size).reshape(-1, self._places, 1)

    @cached_property
    def _swings(self) -> list[Node]:
        rates, names = [each.rate for each in self.processes], list(self._index)
        slopes = zip(*(derivatives(rates, name) for name in names), strict=True)
        return [
            directional([each if each == ZERO else call("abs", each) for each in row], names)
            for row in slopes
        ]

    def _record(
        self, tape: Tape, trees: list[Node], out: Array, counts: Array, **more: Array
    ) -> Array:
        """Record the trees at the densities of these counts, which are returned."""
        densities = buffer((len(counts), *self._shape))
        tape.record(
            np.divide, counts.reshape(densities.shape), filled(self.size, self._shape), densities
        )
        variables = {TIME: self.clock} | dict(zip(self._index, densities, strict=True))
        variables |= {name: each.reshape(self._shape) for name, each in more.items()}
        outputs = [(tree, x.reshape(self._shape)) for tree, x in zip(trees, out, strict=False)]
        program.record(tape, outputs, variables, site_parameters(self.batch) | {_SIZE: self.size})
        return densities

    def _recorded_rates(self) -> Tape:
        tape, counts, lacking = Tape(), self.counts, buffer(self.counts.shape[1:], bool)
        trees: list[Node] = [call("*", Name(_SIZE), each.rate) for each in self.processes]
        densities = self._record(tape, trees, self.rates, counts)
        for rate, process in zip(self.rates, self.processes, strict=False):
            for name, needed in process.needs.items():
                tape.record(np.less, counts[self._index[name]], np.array(float(needed)), lacking)
                tape.record(np.putmask, rate, lacking, 0.0)
        for rate, move in zip(self.rates[len(trees) :], self.moves, strict=True):
            tape.scale(counts[move.component], move.leaving, rate)
            if move.crowded:
                share = hill.record_fraction(
                    tape, self.batch, move.component, densities[move.component]
                )
                tape.record(np.multiply, rate, share.reshape(rate.shape), rate)
        if self.lost is not None:
            tape.record(np.copyto, self.rates, 0.0, "same_kind", self.lost)
        return tape

    @cached_property
    def _recorded_pace(self) -> tuple[Tape, Array, Array]:
        def total(weights: Array, terms: list[Node]) -> Node:
            pairs = zip(weights.tolist(), terms, strict=False)
            parts = [x if by == 1 else call("*", Number(by), x) for by, x in pairs if by]
            return reduce(lambda first, second: call("+", first, second), parts) if parts else ZERO

        tape, floored = Tape(), buffer(self.counts.shape)
        tape.record(lambda: np.maximum(self.counts, 1, out=floored))
        known = {f"(rate {row})": rate for row, rate in enumerate(self.rates)}
        actual: list[Node] = list(map(Name, known))
        gross: list[Node] = [
            call("max", each.rate, swing)
            for each, swing in zip(self.processes, self._swings, strict=True)
        ]
        paces, gains = [], []
        for name, changes in zip(self._index, self._changes[:, : len(gross)], strict=True):
            weight = substitute(_DRIFT_WEIGHT, {"n": call("*", Name(_SIZE), Name(name))})
            drift = call("/", call("*", weight, call("abs", total(changes, actual))), Name(_SIZE))
            paces.append(call("/", call("+", total(np.abs(changes), gross), drift), Name(name)))
            gains.append(total(np.maximum(changes, 0), actual))
        found = buffer((2 * len(paces), *floored.shape[1:]))
        self._record(tape, [*paces, *gains], found, floored, **known)
        pace, gained = np.split(found, 2)
        tape.add(gained, self.counts, gained)
        for move in self.moves:
            steepest = 1 + self.batch["hill_c"] / 4 if move.crowded else 1
            tape.add(pace[move.component], 2 * steepest * move.leaving, pace[move.component])
        return tape, pace, gained
