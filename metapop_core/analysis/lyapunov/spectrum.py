"""The Lyapunov numbers of the whole system along its run, by QR (Benettin and others 1980).

The run is the one that `simulate` gives, with its noise, threshold, mortality and unequal sites.
The numbers compare two runs that meet the same noise. A difference ends where the threshold empties
a site, so a run that dies out has only zeros.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np

from ...base import Array, Cost, Key, Message, factoring
from ...scenario import Batch, Feature, given_keys, offers, state_width
from ...systems.changing import last_change, with_changes
from ...systems.cost import stepping
from ...systems.coupling import whole_system
from ...systems.family import System, TangentSystem, coupled, running, started, with_tangent
from ...systems.noise.individuals import mean_field
from ...systems.recording import dropped_steps
from ...systems.starts import settling_time
from ...systems.streams import Stream, generator
from ...systems.time_scale import time_scale
from ..estimate import DIVERGED, Estimate
from ..quantity import Quantity, Study
from .averages import SHEAR_GAIN, average
from .doubts import doubts_about
from .exponents import averaged_time, exponents
from .sampler import TANGENT_SETTLING, DelayedQRSampler, QRSampler, sample

_STRETCHES = 40  # a multiple of those in which `average` divides a map's run and a flow's
_OF_A_DELAYED_FLOW = 4
_TOO_SPREAD = Message(
    "The exponents are too far apart to be followed together: ask for the leading ones with "
    "{count}.",
    count=Key("count"),
)
DIFFUSES = Message("It is computed at one site or on a network, and not with diffusion.")


@dataclass(frozen=True)
class Spectrum:
    """The numbers in falling order. `history` holds their estimates at each of the `times`."""

    numbers: Array
    stderr: Array
    times: Array
    history: Array
    warning: str = ""
    reason: str = DIVERGED


def _diffuses(batch: Batch) -> bool:
    return batch.sites > 1 and not offers(batch.scenario, Feature.TANGENT)


def spectrum_length(batch: Batch) -> int:
    if _diffuses(batch):
        return 1
    batch = with_tangent(batch)
    return min(batch.scenario["count"] or state_width(batch), state_width(batch) * _depth(batch))


def _depth(batch: Batch) -> int:
    """How many numbers each density may have. Its past brings more than the one."""
    if batch.rule.discrete:
        return 1 + round(batch.rule.longest_lag(batch.parameters).min())
    return _OF_A_DELAYED_FLOW if batch.rule.lags else 1


def spectrum_of(batch: Batch) -> Spectrum:
    """The spectrum of a batch of one cell."""
    system = _linearized(batch, spectrum_length(batch))
    sampler = QRSampler(system) if system.past is None else DelayedQRSampler(system)
    span = averaged_time(system.batch)
    samples = sample(sampler, span, _STRETCHES)
    found, times = average(system, samples), samples.times[1:]
    order = np.argsort(-found.value[:, 0], kind="stable")
    exponent, noise, drift, bias = (each[order, 0] for each in found)
    error = np.sqrt(noise**2 + np.minimum(np.abs(drift), SHEAR_GAIN / span / 2) ** 2 + bias**2)
    history = np.exp(np.cumsum(samples.gains[:, order, 0], axis=0) / times)
    numbers, doubt = np.exp(exponent), doubts_about(system, exponent[:1], span)[0]
    if np.isnan(numbers).any():
        reason = _TOO_SPREAD if sampler.gave_up else doubt or DIVERGED
        return Spectrum(numbers, error, times[:, 0], history, reason=reason)
    return Spectrum(numbers, numbers * error, times[:, 0], history, doubt)


def _linearized(batch: Batch, columns: int | None) -> TangentSystem:
    """The run after its transient. The first vector is the same for any number of columns."""
    batch = mean_field(with_tangent(batch))
    run: System
    if batch.rule.lags:  # the run keeps its past, and so needs its tangent from the first
        run = with_changes(batch, lambda own: _whole(own, started(own).state, columns, 0))
    else:
        run = started(batch)
    # A flow from x0 drops nothing unless asked to, and its average is too short to hide that.
    as_asked = batch.rule.discrete or "transient" in {*given_keys(batch.scenario), *batch.varied}
    if batch.changes:
        run.advance_to(last_change(batch))
    run.advance_to(batch["transient"] if as_asked else settling_time(batch))
    system = cast(TangentSystem, run) if run.past else _whole(batch, run.state, columns, run.time)
    random = generator(batch, Stream.TANGENT)
    vectors = random.standard_normal((columns or 1, state_width(batch)))
    system.tangent.reshape(state_width(batch), -1)[...] = vectors.T
    if system.past is not None and (columns or 1) > state_width(batch):
        system.past.tangent[...] = random.standard_normal(system.past.tangent.shape)
    return system


def _whole(batch: Batch, state: Array, columns: int | None, time: Array | float) -> TangentSystem:
    coupling = replace(whole_system(batch), at_means=True)
    return coupled(batch, coupling, state, coupling, columns, time)


def _spectrum(study: Study) -> Estimate:
    if _diffuses(study.batch):
        return Estimate(np.full((study.batch.size, 1), np.nan), reason=DIFFUSES)
    found = [spectrum_of(cell) for cell in study.batch.cells()]
    return Estimate(
        np.array([each.numbers for each in found]),
        np.array([each.stderr for each in found]),
        reason=np.array([each.reason for each in found], dtype=object),
        warning=np.array([each.warning for each in found], dtype=object),
    )


def _largest(study: Study) -> Estimate:
    if _diffuses(study.batch):
        return Estimate.missing(study.batch.size, DIFFUSES)
    found = exponents(_linearized(study.batch, None), block_axes=3).largest()
    return replace(found, range=None)


def _generations_averaged(batch: Batch) -> float:
    """Or a flow's time scales."""
    return float((averaged_time(batch) / time_scale(batch)).max()) + TANGENT_SETTLING


def _largest_cost(batch: Batch) -> Cost:
    if _diffuses(batch):
        return Cost()
    batch = with_tangent(batch)
    if not batch.rule.discrete:
        tangent = stepping(batch, averaged_time(batch), batch.sites * batch.clusters) * 2
        return running(batch, dropped_steps(batch)) + tangent
    return running(batch, dropped_steps(batch) + 2 * _generations_averaged(batch))


def spectrum_cost(batch: Batch) -> Cost:
    if _diffuses(batch):
        return Cost()
    batch = with_tangent(batch)
    one, columns = batch.take(np.arange(1)), spectrum_length(batch)
    steps = _generations_averaged(one)
    span = steps / 2 if batch.rule.discrete else 1.5 * averaged_time(one)
    vectors = stepping(one, span, batch.sites * batch.clusters, columns)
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
