"""Kuramoto's order parameter, |mean of e^(iθ)|, in a run and in theory."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import cast

import numpy as np

from ...base import Array, texts
from ...scenario import Batch, Feature, Scenario, offers
from ...systems.family import runnable_parts, started, step_times
from ...systems.recording import advance_to, dropped_steps
from ...systems.system import OscillatorSystem
from ..estimate import Estimate, time_average
from ..quantity import Quantity, Study

_HALVINGS = 50
_ROUNDING = 1e-12
_NODES = (np.arange(32) + 0.5) / 32
_WIDTHS = 14  # of the integrand's peak, beyond which it is below rounding


def critical_coupling(frequencies: str, width: float, lag: float = 0) -> float:
    """2/(π g(0)), where g is the density of the natural frequencies.

    A lag raises the Lorentzian's by 1/cos(lag). For the Gaussian, and for a lag that repels, there
    is no formula here, and it is NaN.
    """
    if frequencies == "lorentzian" and math.cos(lag) > _ROUNDING:
        return 2 * width / math.cos(lag)
    return math.nan if lag else width * math.sqrt(8 / math.pi)


def theory_of(scenario: Scenario) -> tuple[float, Callable[[Array], Array]]:
    """The threshold, and the coherence by coupling. Both are NaN where theory does not apply."""
    law = scenario["frequencies"], scenario["width"]
    threshold = critical_coupling(*law, scenario["lag"])
    if math.isnan(threshold) or offers(scenario, Feature.PULLS):
        return math.nan, lambda couplings: np.nan * couplings
    return threshold, partial(predicted_coherence, *law, lag=scenario["lag"])


def predicted_coherence(frequencies: str, width: float, couplings: Array, lag: float = 0) -> Array:
    """For infinitely many oscillators: the r that solves 1 = K ∫ cos²θ g(K r sin θ) dθ.

    With a lag, it needs a `critical_coupling`.
    """
    critical = critical_coupling(frequencies, width, lag)
    above = couplings > critical
    if width == 0:
        return 1.0 * above
    strong = np.maximum(couplings, critical)
    if frequencies == "lorentzian":
        return np.sqrt(1 - critical / strong)
    low, high = np.zeros(len(strong)), np.ones(len(strong))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        argument = (strong * middle / (2 * width)) ** 2
        sustained = strong * scaled_bessel_sum(argument) > critical
        low, high = np.where(sustained, middle, low), np.where(sustained, high, middle)
    return np.where(above, low, 0)


def scaled_bessel_sum(x: Array) -> Array:
    """e⁻ˣ (I₀(x) + I₁(x)), which is the mean of e^(x (cos θ − 1)) (1 + cos θ) over 0 < θ < π."""
    share = 1 / np.maximum(np.pi * np.sqrt(x) / _WIDTHS, 1)
    squares = np.sin(np.pi / 2 * share[:, None] * _NODES) ** 2
    return 2 * share * (np.exp(-2 * x[:, None] * squares) * (1 - squares)).mean(axis=1)


@dataclass(frozen=True)
class Rotation:
    """A `system` after its run, and what held over the second half of the duration:
    `coherence[look, cell]`, and `mean_frequencies[site, cluster, cell]`.
    """

    system: OscillatorSystem
    coherence: Array
    mean_frequencies: Array


def rotation_of(batch: Batch, each_frame: Callable[[Array], object] | None = None) -> Rotation:
    system, first = cast(OscillatorSystem, started(batch)), dropped_steps(batch)
    per_frame = system.looks_per_frame
    count = max(batch.scenario["steps"] - 1, 1) * per_frame
    times, coherence = step_times(batch, first + np.arange(count + 1) / per_frame), []
    advance_to(system, first)
    for index, time in enumerate(times):
        system.advance_to(time)
        if index == count // 2:
            halfway = system.state.copy()
        if count // 2 <= index < count:
            coherence.append(system.coherence)
        if each_frame is not None and index % per_frame == 0:
            each_frame(system.state)
    frequencies = (system.state - halfway)[0] / (times[-1] - times[count // 2])
    return Rotation(system, np.array(coherence), frequencies)


def _coherence(study: Study) -> Estimate:
    batch = study.batch
    parts = runnable_parts(batch)
    found = [(time_average(x.coherence), x.system.failures()) for x in map(rotation_of, parts)]
    value, stderr = np.hstack([np.array([each.value, each.stderr]) for each, _ in found])
    failures = [why for _, each in found for why in each]
    return Estimate(value, stderr, reason=texts(failures, batch.size))


QUANTITIES = (Quantity("coherence", "Coherence", _coherence, needs=Feature.PHASES),)
