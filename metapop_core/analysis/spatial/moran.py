"""The correlation between sites under weak noise at a stable equilibrium (Moran 1953).

A small departure obeys δ′ = A δ + B ξ, so its covariance X solves the Lyapunov equation
X = A X Aᵀ + B cov(ξ) Bᵀ, with a further term where ξ has a memory. Without migration, that gives
sites the correlation of their noise. On a ring or torus each wave has an equation of its own.
"""

from dataclasses import replace

import numpy as np

from ...base import Array, Cost, Key, Message, Tape, buffer, factoring
from ...base.deadline import check_deadline
from ...base.linear_algebra import matrices
from ...networks import has_links, site_network
from ...networks.distances import Positions, positions_of
from ...networks.network import Modes
from ...scenario import Batch, state_width
from ...systems import hill
from ...systems.coupling import Coupling, whole_system
from ...systems.noise.individuals import individuals_of, least_density
from ...systems.noise.spatial_correlation import (
    from_waves,
    noise_correlations,
    noise_ranges,
    wave_variances,
)
from ..equilibria.stability import jacobians
from ..equilibria.uniform_state import uniform_equilibrium
from ..modes import why_unequal

MOST_DENSE = 1000
WEAK_UP_TO = 0.3  # a density's standard deviation, as a share of its equilibrium

_DOUBLINGS = 30
_MARGIN = 3  # standard deviations between the equilibrium and extinction

_NO_EQUILIBRIUM = Message("Moran's theory needs a positive equilibrium, and there is none.")
_UNEQUAL = Message("Moran's theory needs sites that can be equal, and these cannot.")
_UNSTABLE = Message("Moran's theory needs a stable equilibrium, and this one is not.")
_OTHER_CHANCE = Message(
    "Moran's theory is drawn for noise, and not for a model's own draws or processes."
)
_NEAR_EXTINCTION = Message("Moran's theory leaves out extinction, and sites come too near it.")


class NoPredictionError(Exception):
    """Its argument says why the theory does not apply."""


def _by_waves(batch: Batch) -> bool:
    return positions_of(batch).wraps and batch.clusters == 1 and not has_links(batch)


def prediction_cost(batch: Batch) -> Cost:
    size = state_width(batch)
    if _by_waves(batch):
        return Cost(5e-3 + 4e-6 * size * batch.components, 100 * size * batch.components)
    if size > MOST_DENSE:
        return Cost()
    return Cost(5e-3 + 1e-4 * size + factoring(size, size, passes=15).seconds, 100 * size**2)


def predicted_correlations(batch: Batch, sites: Array) -> Array:
    """Of one cell's first component, from each of these sites to all of the same cluster."""
    if batch.rule.lags:
        raise NoPredictionError(Message("Moran's theory is not drawn for a model with a delay."))
    if why_unequal(batch):
        raise NoPredictionError(_UNEQUAL)
    if batch.rule.draws or (batch.rule.processes and individuals_of(batch).any()):
        raise NoPredictionError(_OTHER_CHANCE)
    state = uniform_equilibrium(batch)[:, 0]
    if np.isnan(batch.equilibrium).any() or np.isnan(state).any():
        raise NoPredictionError(_NO_EQUILIBRIUM)
    solve = _wave_by_wave if _by_waves(batch) else _all_at_once
    correlations, variances = solve(batch, positions_of(batch), state, sites)
    swing = float((np.sqrt(variances) / state).max())
    if swing > WEAK_UP_TO:
        raise NoPredictionError(
            Message(
                "Moran's theory needs weak noise: it gives swings of {swing:.0%}, and is drawn up "
                "to {most:.0%}.",
                swing=swing,
                most=WEAK_UP_TO,
            )
        )
    if np.any(state - _MARGIN * np.sqrt(variances) < least_density(batch)):
        raise NoPredictionError(_NEAR_EXTINCTION)
    return correlations


def _between_components(batch: Batch) -> tuple[Array, Array]:
    """The covariances of the local noise at one site, and those of the shared noise."""
    local, shared = (np.ravel(batch.by_component(key)) for key in ("noise", "shared_noise"))
    return np.diag(local**2), np.outer(shared, shared)


def _wave_by_wave(
    batch: Batch, positions: Positions, state: Array, sites: Array
) -> tuple[Array, Array]:
    """The correlations, and each component's variance."""
    tape, sent = Tape(), buffer((batch.sites, 1, 1))
    sent[0] = 1
    site_network(batch).move(tape, sent, sent, np.zeros(1), np.ones(1))
    tape.run()
    waves = Modes(np.fft.fftn(sent.reshape(positions.grid)).real.reshape(-1, 1))
    local = wave_variances(positions, noise_ranges(batch)[0]).reshape(-1, 1, 1)
    own, shared = _between_components(batch)
    noise = local * own
    noise[0] += shared * batch.sites
    coupling = replace(whole_system(batch), within=waves, disturbed=False)
    covariance = _covariance(batch, coupling, 1, state, noise)
    variances = covariance.mean(axis=0).diagonal()
    return from_waves(positions, covariance[:, 0, 0], sites) / variances[0], variances


def _all_at_once(
    batch: Batch, positions: Positions, state: Array, sites: Array
) -> tuple[Array, Array]:
    """The same where the noise and the moves have no modes in common."""
    if state_width(batch) > MOST_DENSE:
        raise NoPredictionError(
            Message(
                "Beyond {most:,} densities, Moran's theory is drawn only for one ring or lattice "
                "with {periodic}.",
                most=MOST_DENSE,
                periodic=Key("edges", "periodic"),
            )
        )
    local = noise_correlations(positions, noise_ranges(batch)[0], np.arange(batch.sites))
    local, (own, shared) = np.kron(local, np.eye(batch.clusters)), _between_components(batch)
    noise = np.kron(own, local) + np.kron(shared, np.ones_like(local))
    coupling = replace(whole_system(batch), disturbed=False)
    covariance = _covariance(batch, coupling, 3, state, noise[None])[0]
    first = slice(0, batch.sites * batch.clusters, batch.clusters)
    deviations = np.sqrt(covariance.diagonal()[first])
    correlations = covariance[first, first] / np.outer(deviations, deviations)
    return correlations[sites], covariance.diagonal().reshape(batch.components, -1).max(axis=1)


def _covariance(batch: Batch, coupling: Coupling, axes: int, state: Array, noise: Array) -> Array:
    """X as [block, row, column], where a block spans that many `axes` of a state."""
    slopes, memory = jacobians(batch, coupling, axes)[:, 0], batch["noise_memory"][0]
    unit = np.eye(slopes.shape[-1])
    effect = _effect_of_noise(batch, coupling, axes, state)
    source = effect @ noise @ effect.mT
    try:
        if not batch.rule.discrete:
            return _of_a_flow(slopes - unit, source, memory)
        if memory:
            echo = memory * slopes @ np.linalg.solve(unit - memory * slopes, source)
            source = source + echo + echo.mT
    except np.linalg.LinAlgError:
        raise NoPredictionError(_UNSTABLE) from None
    if count := individuals_of(batch)[0]:
        source = source + np.diag(np.repeat(state, len(unit) // len(state))) / count
    return _summed(slopes, source)


def _of_a_flow(rates: Array, source: Array, memory: float) -> Array:
    """A X + X Aᵀ + source = 0, which Cayley's transform turns into the equation of a map."""
    unit = np.eye(rates.shape[-1])
    if memory:
        half = np.linalg.solve(unit + rates / np.log(memory), source) / 2
        source = half + half.mT
    pace = float(np.abs(rates).max()) or 1.0
    inverse = np.linalg.inv(pace * unit - rates)
    return _summed(inverse @ (pace * unit + rates), 2 * pace * inverse @ source @ inverse.mT)


def _summed(slopes: Array, source: Array) -> Array:
    """Σ Aⁿ source Aⁿᵀ, with twice as many terms in each round (Smith 1968)."""
    for _ in range(_DOUBLINGS):
        check_deadline()
        if (size := np.abs(slopes).max()) < 1e-9:
            return source
        if not size < 1e50:
            break
        source, slopes = source + slopes @ source @ slopes.mT, slopes @ slopes
    raise NoPredictionError(_UNSTABLE)


def _effect_of_noise(batch: Batch, coupling: Coupling, axes: int, state: Array) -> Array:
    """B. Noise multiplies the grown densities, and any move that follows spreads it."""
    moves_after = batch.rule.discrete and batch.scenario["order"] == "grow_first"
    grown = state.reshape(-1, 1, 1, 1)
    grown = batch.rule.apply(grown, batch.parameters) if moves_after else grown
    tape, change = Tape(), buffer((batch.components, *coupling.shape, 1))
    tape.scale(change, grown, change)
    for q, m in enumerate(batch.by_component("m") if moves_after else ()):
        slope = None
        if batch.hill:
            slope = hill.record_slope(tape, batch, hill.record_fraction(tape, batch, q, grown[q]))
        coupling.short_move(tape, change[q], m, slope)
        coupling.long_move(tape, change[q], q)
    return matrices(tape.run, change, axes)[:, 0]
