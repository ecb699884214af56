"""The Lyapunov numbers of the whole system along its run, by QR (Benettin and others 1980).

The run is the one that `simulate` gives, with its noise, threshold, mortality and unequal sites.
The numbers compare two runs that meet the same noise. A difference ends where the threshold empties
a site, so a run that dies out has only zeros.
"""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from ..base import Array, Cost, Message, factoring
from ..base.qr import quickest_qr
from ..scenario import Batch, Feature, offers, state_width
from ..systems.cost import stepping
from ..systems.coupling import whole_system
from ..systems.family import TangentSystem, coupled, running, started
from ..systems.flows.alone import with_tangent
from ..systems.flows.system import FlowSystem
from ..systems.recording import advance_to
from ..systems.streams import Stream, generator
from .estimate import DIVERGED, SEGMENTS, Estimate, segment_edges, standard_error
from .flow_growth import LOST, column_gains, faded_mean
from .growth import TANGENT_SETTLING, exponents, why_stuck
from .quantity import Quantity, Study

_CHECKPOINTS = 4 * SEGMENTS
_LONGEST_INTERVAL = 16
# Between factorizations the vectors lean towards one another, and digits of the last are lost.
_DIGITS_AIMED_AT = 7.0
_MOST_DIGITS_LOST = 9.0
_DIFFUSES = Message("It is computed at one site or on a network, and not with diffusion.")


@dataclass(frozen=True)
class Spectrum:
    """The numbers in falling order. `history` holds their estimates after each of `generations`."""

    numbers: Array
    stderr: Array
    generations: Array
    history: Array
    warning: str = ""
    reason: str = DIVERGED


def _diffuses(batch: Batch) -> bool:
    return batch.sites > 1 and not offers(batch.scenario, Feature.TANGENT)


def spectrum_length(batch: Batch) -> int:
    if _diffuses(batch):
        return 1
    batch = with_tangent(batch)
    return min(batch.scenario["count"] or state_width(batch), state_width(batch))


def spectrum_of(batch: Batch) -> Spectrum:
    """The spectrum of a batch of one cell."""
    system = _linearized(batch, spectrum_length(batch))
    if isinstance(system, FlowSystem):
        return _of_flow(system)
    frame = _Frame(system)
    frame.gain_over(TANGENT_SETTLING)
    edges = np.array(segment_edges(batch.scenario["lyapunov_steps"], _CHECKPOINTS))
    gains = np.array([frame.gain_over(stop - start) for start, stop in pairwise(edges)])
    history = np.exp(np.cumsum(gains, axis=0) / edges[1:, None])
    stretches = gains.reshape(SEGMENTS, -1, gains.shape[1]).sum(axis=1)
    error = standard_error(stretches / np.diff(edges[:: _CHECKPOINTS // SEGMENTS])[:, None])
    order = np.argsort(-history[-1], kind="stable")
    numbers = history[-1, order]
    stderr = np.where(numbers == 0, 0, numbers * error[order])
    warning = why_stuck(frame.system, numbers[:1])[0]
    return Spectrum(numbers, stderr, edges[1:], history[:, order], warning)


def _of_flow(system: FlowSystem) -> Spectrum:
    gains, edges, failure = column_gains(system)
    exponent, error = faded_mean(gains / edges[1])
    order = np.argsort(-exponent, kind="stable")
    numbers, history = np.exp(exponent[order]), np.exp(np.cumsum(gains, axis=0) / edges[1:, None])
    warning = "" if failure else why_stuck(system, numbers[:1])[0]
    stderr = numbers * error[order]
    return Spectrum(numbers, stderr, edges[1:], history[:, order], warning, failure or DIVERGED)


def _is_lost(system: TangentSystem) -> Array:
    """By cell, whether the run has overflowed, and its tangent depends on where it is."""
    batch = system.batch
    constant = (batch["threshold"] == 0) & (batch.rule.is_linear and not batch.hill)
    return np.isnan(system.state[0, 0, 0]) & ~constant


def _linearized(batch: Batch, columns: int | None) -> TangentSystem:
    """The run after its transient. The first vector is the same for any number of columns."""
    batch = with_tangent(batch)
    run = started(batch)
    advance_to(run, batch.scenario["transient"])
    coupling = whole_system(batch)
    system = coupled(batch, coupling, run.state, coupling, columns, run.time)
    vectors = generator(batch, Stream.TANGENT).standard_normal((columns or 1, state_width(batch)))
    system.tangent.reshape(state_width(batch), -1)[...] = vectors.T
    return system


class _Frame:
    """Tangent vectors that are made orthonormal again as seldom as precision allows."""

    def __init__(self, system: TangentSystem) -> None:
        self.system = system
        self.vectors = system.tangent.reshape(-1, system.tangent.shape[-1])
        self.interval = 1
        self._qr = quickest_qr(self.vectors.shape)
        self._accept(self._factor()[1])

    def gain_over(self, generations: int) -> Array:
        """Advance, and give the logarithm of each vector's growth."""
        system, gained = self.system, np.zeros(self.vectors.shape[1])
        while generations:
            steps, before = min(self.interval, generations), system.state.copy()
            system.advance(steps)
            if np.isnan(system.state.flat[0]) and _is_lost(system)[0]:
                return gained * np.nan
            stretch, lost = self._factor()
            per_step = max(lost, 0.1) / steps
            self.interval = int(
                min(max(_DIGITS_AIMED_AT / per_step, 1), 2 * self.interval, _LONGEST_INTERVAL)
            )
            if lost > _MOST_DIGITS_LOST and steps > 1:
                system.state[...], self.vectors[...] = before, self._orthonormal
                system.generation -= steps
                continue
            self._accept(lost)
            gained += np.log(stretch)
            generations -= steps
        return gained

    def _factor(self) -> tuple[Array, float]:
        """|R[i, i]|, and the digits lost in the worst of them."""
        sizes, stretch = self._qr.factor(self.vectors)
        lost = float(np.log10((sizes / stretch).max()))
        return stretch, lost if np.isfinite(lost) else np.inf

    def _accept(self, lost: float) -> None:
        """Replace the vectors A by Q."""
        self._orthonormal = self._qr.orthonormal(self.vectors, roughly=lost <= _MOST_DIGITS_LOST)
        self.vectors[...] = self._orthonormal


def _spectrum(study: Study) -> Estimate:
    if _diffuses(study.batch):
        return Estimate(np.full((study.batch.size, 1), np.nan), reason=_DIFFUSES)
    found = [spectrum_of(cell) for cell in study.batch.cells()]
    return Estimate(
        np.array([each.numbers for each in found]),
        np.array([each.stderr for each in found]),
        reason=np.array([each.reason for each in found], dtype=object),
        warning=np.array([each.warning for each in found], dtype=object),
    )


def _largest(study: Study) -> Estimate:
    if _diffuses(study.batch):
        return Estimate.missing(study.batch.size, _DIFFUSES)
    system = _linearized(study.batch, None)
    exponent, error = exponents(system, block_axes=3)
    number = np.where(_is_lost(system), np.nan, np.exp(exponent[0]))
    warning = np.where(np.isnan(number), "", why_stuck(system, number))
    reason = DIVERGED if study.batch.rule.discrete else LOST
    return Estimate(number, number * error[0], reason=reason, warning=warning)


def _largest_cost(batch: Batch) -> Cost:
    if _diffuses(batch):
        return Cost()
    batch = with_tangent(batch)
    steps = batch.scenario["lyapunov_steps"] + TANGENT_SETTLING
    if not batch.rule.discrete:
        tangent = stepping(batch, steps, batch.sites * batch.clusters) * 1.5
        return running(batch, batch.scenario["transient"]) + tangent
    return running(batch, batch.scenario["transient"] + 2 * steps)


def spectrum_cost(batch: Batch) -> Cost:
    if _diffuses(batch):
        return Cost()
    batch = with_tangent(batch)
    one, columns = batch.take(np.arange(1)), spectrum_length(batch)
    steps = batch.scenario["lyapunov_steps"] + TANGENT_SETTLING
    vectors = stepping(
        one, steps / 2 if batch.rule.discrete else steps, batch.sites * batch.clusters, columns
    )
    return (
        _largest_cost(one) + vectors + factoring(state_width(batch), columns) * (steps / 4)
    ) * batch.size


_lyapunov = partial(Quantity, needs=Feature.LOCAL_RULE, threshold=1)
QUANTITIES = (
    _lyapunov("largest", "Largest Lyapunov number", _largest, _largest_cost),
    _lyapunov(
        "spectrum",
        "Lyapunov spectrum",
        _spectrum,
        spectrum_cost,
        lambda batch: 64 * state_width(batch) * spectrum_length(batch),
        length=spectrum_length,
    ),
)
