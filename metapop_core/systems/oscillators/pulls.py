"""The rates of oscillators on a network: dθ/dt = ω + K Σ Γ sin(θ' − θ − lag).

The sum is linear in the sines and cosines of the phases, so it is two moves of the network.
"""

import numpy as np

from ...base import Array, Tape, buffer, filled
from ...networks import cluster_network, site_network
from ...scenario import Batch
from ...solvers.equations import Accuracy, Equations, Layout, Part
from ..streams import Stream, generator
from .phases import unit_frequencies

_TOLERANCE = 1e-6  # radians in a step
_NOTHING = np.zeros(1)


def dealt_frequencies(batch: Batch) -> Array:
    """As [site, cluster, cell]. They are shuffled, since in order they would slope along a ring."""
    ordered = unit_frequencies(batch.scenario["frequencies"], batch.sites * batch.clusters)
    dealt = generator(batch, Stream.VARIATION).permutation(ordered)
    return dealt.reshape(batch.clusters, batch.sites).T[..., None] * batch["width"]


def record_field(tape: Tape, batch: Batch, values: Array) -> Array:
    """Record the weighted sum of `values[site, cluster, cell]` that each oscillator feels.

    The share mu of it comes from the means of other clusters.
    """
    field, mu = buffer(values.shape), batch["mu_1"] if batch.clusters > 1 else _NOTHING
    if batch.sites > 1:
        site_network(batch).move(tape, values, field, _NOTHING, 1 - mu)
    else:
        tape.record(field.fill, 0)
    if batch.clusters > 1:
        totals = tape.total(values)
        afar = buffer(totals.shape)
        cluster_network(batch).move(
            tape, totals.swapaxes(0, 1), afar.swapaxes(0, 1), _NOTHING, mu / batch.sites
        )
        tape.add(field, afar, field)
    return field


def felt(batch: Batch, values: Array) -> Array:
    tape = Tape()
    field = record_field(tape, batch, filled(values, values.shape))
    tape.run()
    return field


class PhaseRates(Equations, Accuracy):
    """What the solver solves, and how closely. `drift` is added to the natural frequencies."""

    def __init__(self, batch: Batch, drift: Array | None) -> None:
        shape, count = (batch.sites, batch.clusters, batch.size), batch.sites * batch.clusters
        self.layout, self.clock = Layout([Part(count, 1)], batch.size), buffer((batch.size,))
        self.trial, self.rates = self.layout.new(2)
        phases, rates = (self.layout.split(x)[0].reshape(shape) for x in (self.trial, self.rates))
        self._tape = tape = Tape()
        self.accuracy, self.tolerance = self, _TOLERANCE
        sine, cosine = buffer(shape), buffer(shape)
        tape.record(np.sin, phases, sine)
        tape.record(np.cos, phases, cosine)
        above, across = record_field(tape, batch, sine), record_field(tape, batch, cosine)
        tape.add(phases, filled(batch["lag"], shape), rates)
        if batch["lag"].any():
            tape.record(np.sin, rates, sine)
            tape.record(np.cos, rates, cosine)
        tape.record(np.multiply, above, cosine, above)
        tape.record(np.multiply, across, sine, across)
        tape.record(np.subtract, above, across, rates)
        tape.scale(rates, batch["coupling"], rates)
        tape.add(rates, filled(dealt_frequencies(batch), shape), rates)
        if drift is not None:
            tape.add(rates, drift[0], rates)

    def evaluate(self) -> None:
        self._tape.run()

    def error(self, before: Array, after: Array, estimate: Array, rounding: float) -> Array:
        allowed = self.tolerance + rounding * np.abs(self.layout.split(after)[0])
        return (np.abs(self.layout.split(estimate)[0]) / allowed).max(axis=(0, 1))

    def sizes(self, values: Array) -> list[Array]:
        return [np.ones_like(each) for each in self.layout.split(values)]
