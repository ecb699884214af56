"""The rates of a flow, and of its tangent: growth and both moves act at once."""

import math
from functools import cached_property

import numpy as np

from ...base import Array, Tape, buffer
from ...expressions import program
from ...expressions.derivative import derivatives
from ...models.rule import TIME
from ...scenario import Batch
from ...solvers.accuracy import GridAccuracy, SiteAccuracy
from ...solvers.diffusion import Diffusion
from ...solvers.equations import Accuracy, Equations, Layout, Part
from .. import hill
from ..coupling import Coupling
from ..forcing import forcing_of
from ..noise.disturbances import record_losses, site_parameters
from .past import FlowPast
from .switches import HeldRates, HeldRule, Switches, with_held_switches

# A run is followed point by point. An orbit for theory needs only the right averages.
RUN_TOLERANCE, ORBIT_TOLERANCE = 1e-6, 3e-4
_TANGENT_TOLERANCE = 2e-3
_COLUMN_TOLERANCE = 1e-5  # the last of several vectors is a small difference between them


class FlowRates(Equations):
    """What the solver solves. `growth` is a rate per head that is added to the rule's.

    The tangent's rates are less by `shift` times itself, which can keep it near a steady size.
    With `diffusion`, the sites are its points, and the coupling must be ISOLATED.
    """

    def __init__(
        self,
        batch: Batch,
        coupling: Coupling,
        modes: Coupling | None,
        columns: int | None,
        growth: Array | None,
        diffusion: Diffusion | None = None,
    ) -> None:
        self._tape, self._batch, self.diffusion = Tape(), batch, diffusion
        forcing = forcing_of(batch.rule.with_clock)
        self.forced, self.seasonal = batch.rule.forced, bool(forcing.terms)
        self.smooth, self.jumps = not forcing.has_corners, bool(batch.rule.events)
        self._lay_out(coupling, modes, columns)
        self.clock = buffer((batch.size,))
        self.trial, self.rates = self.layout.new(2)
        values, rates = self.shaped(self.trial), self.shaped(self.rates)
        self.past = None
        if batch.rule.lags:
            self.past = FlowPast(batch, self.layout, self.shaped, self.trial, self.clock)
            self._tape.record(self.past.load)
        self._grow(values, rates, site_parameters(batch) if coupling.disturbed else None)
        self._move(values, rates, [coupling] if modes is None else [coupling, modes])
        if growth is not None:
            for value, rate in zip(values, rates, strict=True):
                self._add_product(growth, value, rate)
        for rate in rates:
            record_losses(self._tape, coupling.lost, rate)
        self._has_emptied = False
        if modes is not None:
            self.shift = buffer(self._shapes[1])
            self._add_product(self.shift, values[1], rates[1], np.subtract)

    def _lay_out(self, coupling: Coupling, modes: Coupling | None, columns: int | None) -> None:
        batch, diffusion = self._batch, self.diffusion
        sites = coupling.shape if diffusion is None else (diffusion.points, 1)
        self._shapes, self.is_one_site = [(batch.components, *sites, batch.size)], sites == (1, 1)
        if diffusion is not None:
            self.layout = Layout([Part(batch.components, diffusion.points)], 1)
            self.accuracy: Accuracy = GridAccuracy(self.layout, diffusion, RUN_TOLERANCE)
            return
        parts = [Part(math.prod(self._shapes[0][:3]), 1)]
        if modes is not None:
            self._shapes.append((batch.components, *modes.shape, columns or batch.size))
            rows = math.prod(self._shapes[1][: modes.block_axes])
            parts.append(Part(rows, math.prod(self._shapes[1]) // (rows * batch.size), modes.dtype))
        self.layout = Layout(parts, batch.size)
        self.accuracy = SiteAccuracy(
            self.layout,
            self._shapes[0],
            RUN_TOLERANCE if modes is None or coupling.disturbed else ORBIT_TOLERANCE,
            _COLUMN_TOLERANCE if columns else _TANGENT_TOLERANCE,
            batch["threshold"] if coupling.disturbed else 0,
        )

    def shaped(self, flat: Array) -> list[Array]:
        """The state, and the tangent if there is one."""
        parts = zip(self.layout.split(flat), self._shapes, strict=True)
        return [part.reshape(flat.shape[:-1] + shape) for part, shape in parts]

    def evaluate(self) -> None:
        if self.switches is not None:
            return self.switches.evaluate()
        for call in self._tape.calls:
            call()
        return None

    def jacobian(self) -> Array:
        tape, slopes = self._slopes
        tape.run()
        np.copyto(slopes, 0, where=~np.isfinite(slopes))  # as for a root at a density of 0
        return slopes

    @cached_property
    def _slopes(self) -> tuple[Tape, Array]:
        rule, tape, state = self._batch.rule, Tape(), self.shaped(self.trial)[0][..., 0, 0]
        variables = dict(
            zip([*rule.updates, *[TIME] * self.forced], [*state, self.clock], strict=False)
        )
        slopes = buffer((len(state), len(variables), state.shape[1]))
        columns = (derivatives(list(rule.updates.values()), name) for name in variables)
        outputs = [
            (tree, slopes[row, column])
            for column, trees in enumerate(columns)
            for row, tree in enumerate(trees)
        ]
        program.record(tape, outputs, variables, self._batch.parameters)
        return tape, slopes

    def empty(self, values: Array, where: Array) -> None:
        """Small differences end with the density. Its slope there is infinite, and 0 · ∞ is 0."""
        for part in self.shaped(values):
            np.copyto(part, 0, where=where.reshape(self._shapes[0]))
        if len(self._shapes) > 1 and not self._has_emptied:
            self._has_emptied = True
            self._tape.record(np.nan_to_num, self.shaped(self.rates)[1], False)

    def ignore_differences(self, where: Array) -> None:
        """From now on, the tangent stands still in these `[component, cell]`."""
        rates = self.shaped(self.rates)[1]
        self._tape.record(np.copyto, rates, 0.0, "same_kind", where[:, None, None])

    def ignore_uniform_shift(self) -> None:
        """From now on, the tangent's first block of sites gains no shift of all sites together."""
        for sites in self.shaped(self.rates)[1][:, :, 0]:
            shift = self._tape.total(sites)
            self._tape.scale(shift, -1 / len(sites), shift)
            self._tape.add(sites, shift, sites)

    def _grow(self, values: list[Array], rates: list[Array], own: dict[str, Array] | None) -> None:
        rule, parameters = self._batch.rule, own or self._batch.parameters
        # On a grid some point is at a switch at every moment, so there the error control copes.
        held = HeldRule(rule.updates, {}) if self.diffusion else with_held_switches(rule)
        variables = {TIME: self.clock} if self.forced else {}
        if self.past is not None:
            held = HeldRule(rule.stepped, rule.tangent_updates)
            variables |= self.past.named(rule)
        outputs = []
        for value, rate, trees in zip(values, rates, held[:2], strict=False):
            variables |= zip(trees, value, strict=True)
            outputs += list(zip(trees.values(), rate, strict=True))
        self.switches: Switches | None = None
        if held.switches:
            named = {**parameters, **variables}
            view = HeldRates(self._tape, named, self.clock, self.trial, values, rates)
            self.switches = switches = Switches(held.switches, view)
            for each, value, argument in zip(
                held.switches, switches.held, switches.arguments, strict=True
            ):
                variables[each.name] = named[each.name] = value
                outputs.append((each.argument, argument))
        self.events = self.switches
        program.record(self._tape, outputs, variables, parameters)

    def _move(self, values: list[Array], rates: list[Array], couplings: list[Coupling]) -> None:
        batch, tape = self._batch, self._tape
        for q, m in enumerate(batch.by_component("m")):
            weights: list[Array | None] = [None, None]
            if batch.hill and m.any() and any(each.within for each in couplings):
                # Within a step, an empty site may be tried a little below 0.
                crowd = buffer(values[0][q].shape)
                tape.record(np.absolute, values[0][q], crowd)
                fraction = hill.record_fraction(tape, batch, q, crowd)
                slope = hill.record_slope(tape, batch, fraction) if len(values) > 1 else None
                weights = [fraction, slope]
            for value, rate, coupling, weight in zip(
                values, rates, couplings, weights, strict=False
            ):
                coupling.add_rates(tape, value[q], rate[q], q, m, weight)

    def _add_product(
        self, factor: Array, value: Array, rate: Array, add: np.ufunc = np.add
    ) -> None:
        term = buffer(value.shape, value.dtype)
        self._tape.record(np.multiply, factor, value, term)
        self._tape.record(add, rate, term, rate)
