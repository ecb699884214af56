"""One generation of the one equation, and its tangent.

Arrays are indexed [component, site, cluster, cell], so that the cells of a batch lie side by side.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ...base import Array, Message, Tape, buffer, filled
from ...base.deadline import check_deadline
from ...expressions import program
from ...models.rule import TIME
from ...scenario import Batch
from .. import hill
from ..coupling import Coupling, whole_system
from ..events import Events, around_generation
from ..noise.disturbances import Noise, is_noisy, record_losses, record_threshold, site_parameters
from ..noise.draws import Draws
from ..noise.individuals import CellStreams, individuals_of, take_census
from ..past import held
from ..system import STILL_FINITE, DiscreteSystem
from .migrants import WholeMigrants
from .past import MapPast


class _Lane(NamedTuple):
    """The state or its tangent, and how it moves."""

    coupling: Coupling
    array: Array


@cache
def _has_overflow_flags() -> bool:
    """WebAssembly has no floating-point flags."""
    raised: list[object] = []
    with np.errstate(all="call", call=lambda *what: raised.append(what)):
        np.square(np.array([1e200]))
    return bool(raised)


class MapSystem(DiscreteSystem):
    """A state that advances in place, and optionally small differences that travel with it.

    The differences may have a coupling of their own, such as one block per mode. For a single cell
    there may be several `columns` of them. The noise to come depends only on the time.
    `shocks` are small differences in the log of the noise's factor, shaped like the tangent, which
    gains their effect in each generation.
    """

    def __init__(
        self,
        batch: Batch,
        coupling: Coupling,
        state: Array,
        modes: Coupling | None = None,
        columns: int | None = None,
        time: Array | float = 0,
        shocks: Array | None = None,
    ) -> None:
        super().__init__(batch, time)
        self._shocks = shocks
        self.state = filled(state, (batch.components, *coupling.shape, batch.size))
        self._lanes = [_Lane(coupling, self.state)]
        if modes is not None:
            shape = (batch.components, *modes.shape, columns or batch.size)
            self.tangent = buffer(shape, modes.dtype)
            self._lanes.append(_Lane(modes, self.tangent))
        self._refusals: dict[int, str] = {}
        self._record()
        self._start_events()

    def _start_events(self) -> None:
        if self.events is not None:
            self.events.start([lane.array for lane in self._lanes], self.time)
            self._note_divergence()

    def _record(self) -> None:
        """Put one generation on the tape."""
        batch, lanes, coupling = self.batch, self._lanes, self._lanes[0].coupling
        self.tape, self._lost = Tape(), coupling.lost
        if self._lost is not None:
            np.copyto(self.state, 0, where=self._lost[:, None])
        self._parameters = site_parameters(batch) if coupling.disturbed else batch.parameters
        self._noise = Noise(batch) if coupling.disturbed and is_noisy(batch).any() else None
        if batch.rule.lags:
            earlier, self.past = self.past, MapPast(batch, [lane.array for lane in lanes])
            if earlier is not None:
                self.past.adopt(earlier)
            self.tape.record(self.past.load)
        self._counted = coupling.disturbed and individuals_of(batch).any()
        self._drawn = batch.rule.drawn if coupling.disturbed and not coupling.at_means else None
        self._streams = CellStreams(batch) if self._counted or self._drawn else None
        stages = (self._grow, self._move)
        for stage in stages if batch.scenario["order"] == "grow_first" else stages[::-1]:
            stage(lanes)
        if self._counted and not batch.rule.draws:
            self.tape.record(take_census, self._streams, self.state, individuals_of(batch))
        if coupling.disturbed and batch["threshold"].any():
            record_threshold(self.tape, batch, self.state, self.tangent if lanes[1:] else None)
        self.events = Events(batch, coupling, self.state.shape[1:]) if batch.rule.events else None
        self._note_divergence()

    def iterate(self, count: int, watch: Callable[[], object] | None) -> None:
        """A cell that overflows is NaN from then on. The processor's flags say when to look."""
        calls, noise, streams = self.tape.calls, self._noise, self._streams
        if (events := self.events) is not None:
            arrays = [lane.array for lane in self._lanes]
            before, after = around_generation(events, arrays, lambda: self.generation)
            calls = [before, *calls, after, self._raise_suspicion]
        if not (events or _has_overflow_flags()):
            calls = [*calls, self._suspect_overflow]
        with np.errstate(all="call", under="ignore", call=self._raise_suspicion):
            for index in range(count):
                if not index & 15:  # a generation may take only microseconds
                    check_deadline()
                if noise is not None:
                    noise.load(self.generation)
                if streams is not None:
                    streams.generation = self.generation
                for call in calls:
                    call()
                self.generation += 1
                if self._suspect:
                    self._note_divergence()
                if watch is not None:
                    watch()

    def set_state(self, state: Array, time: Array | float | None = None) -> None:
        super().set_state(state, time)
        if time is not None:
            if self.past is not None:
                self.past.begin()
            self._start_events()
        self._note_divergence()

    def set_key(self, key: str, value: object) -> None:
        self.batch, old = self.batch.with_key(key, value), self._lanes[0].coupling
        new = replace(whole_system(self.batch), at_means=old.at_means) if old.disturbed else old
        self._lanes = [_Lane(new if own is old else own, array) for own, array in self._lanes]
        self._record()

    def step(self) -> None:
        with held(self.past):
            self.tape.run()

    def failures(self) -> list[str]:
        """By cell, when it diverged, or nothing."""
        found = [
            ""
            if at == STILL_FINITE
            else self._refusals.get(cell) or Message("The run diverges at generation {at}.", at=at)
            for cell, at in enumerate(self.diverged_at.tolist())
        ]
        return found if self.events is None else self.events.explained(found)

    def _by_cell(self) -> list[Array]:
        past = self.past.kept if isinstance(self.past, MapPast) else []
        return [self.diverged_at, *(lane.array for lane in self._lanes), *past]

    def _suspect_overflow(self) -> None:
        self._suspect = not math.isfinite(np.add.reduce(self.state, None))

    def _raise_suspicion(self, *_: object) -> None:
        self._suspect = True

    def _note_divergence(self) -> None:
        self._suspect = False
        if self.events is not None:
            self.state[..., self.events.failed] = np.nan
        finite = np.isfinite(self.state)
        if not finite.all():
            lost = ~finite.all(axis=(0, 1, 2)) & (self.diverged_at == STILL_FINITE)
            self.diverged_at[lost] = self.generation
            self.state[..., lost] = np.nan

    def _grow(self, lanes: list[_Lane]) -> None:
        rule = self.batch.rule
        variables = {} if self.past is None else self.past.named(rule)
        if rule.forced:
            clock = variables[TIME] = np.zeros(1)
            self.tape.record(lambda: clock.fill(self.generation))
        outputs = []
        trees = (rule.stepped, rule.tangent_updates)
        if self._drawn and self._streams:
            draws = Draws(self.batch, self._streams, self._refusals, self._raise_suspicion)
            variables |= zip(rule.updates, self.state, strict=True)
            variables |= draws.record(self.tape, variables, self._parameters)
            trees = (self._drawn.updates, self._drawn.tangent_updates)
        # The tangent comes first, because it needs the state before growth.
        for lane, updates in reversed(list(zip(lanes, trees, strict=False))):
            variables |= zip(updates, lane.array, strict=True)
            outputs += list(zip(updates.values(), lane.array, strict=True))
        program.record(self.tape, outputs, variables, self._parameters)
        if self._noise is not None:
            for lane in lanes:
                self.tape.record(np.multiply, lane.array, self._noise.factor, lane.array)
        if self._shocks is not None:
            effect = buffer(self.tangent.shape)
            self.tape.record(np.multiply, self.state, self._shocks, effect)
            self.tape.add(self.tangent, effect, self.tangent)
        for lane in lanes:
            record_losses(self.tape, self._lost, lane.array)

    def _move(self, lanes: list[_Lane]) -> None:
        batch, tape, migrants = self.batch, self.tape, None
        if self._counted and self._drawn and self._streams and batch.sites * batch.clusters > 1:
            migrants = WholeMigrants(tape, batch, self.state, self._lost, self._streams)
        for q, m in enumerate(batch.by_component("m")):
            weights: list[Array | None] = [None, None]
            if batch.hill and any(lane.coupling.within for lane in lanes):
                fraction = hill.record_fraction(tape, batch, q, self.state[q])
                slope = hill.record_slope(tape, batch, fraction) if len(lanes) > 1 else None
                weights = [fraction, slope]
            for (coupling, array), weight in zip(lanes, weights, strict=False):
                coupling.short_move(tape, array[q], m, weight)
                record_losses(tape, self._lost, array[q])
                coupling.long_move(tape, array[q], q)
                record_losses(tape, self._lost if coupling.between else None, array[q])
        if migrants is not None:
            tape.record(migrants)
