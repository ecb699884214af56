"""How fast nearby runs of one site part: a twin run, and running means that settle on ln L."""

from dataclasses import dataclass

import numpy as np

from ..base import Array, eigenvalues
from ..scenario import Batch
from .equilibria.fixed_points import excess_growth
from .flow_attractor import flow_attractor
from .quantity import Study
from .solver_steps import Stepper, lone_site
from .synchronous_orbits import site_growth
from .trajectories import followed, starting_at

GAP = 1e-8  # between twins, as a share of the start

OTHER_STARTS = (0.93, 0.71, 0.52, 1.04)  # as multiples of the first
MEAN_GENERATIONS = 600
_TOLERANCE = 1e-5
_ROUNDING = 1e-14


@dataclass(frozen=True)
class Exponent:
    """ln L, per generation or per unit of time. It is NaN where the run's end is not known."""

    value: float


@dataclass(frozen=True)
class Twins:
    """`states[twin, time, component]`, and their `separation`: NaN where it is mere rounding."""

    times: Array
    states: Array
    separation: Array

    def reference(self, exponent: float) -> Array:
        """The line of slope `exponent` on a log axis, for as long as it stays among the data."""
        with np.errstate(all="ignore"):
            line = self.separation[0] * np.exp(exponent * self.times)
        low, high = np.fmin.reduce(self.separation) / 10, np.fmax.reduce(self.separation) * 10
        return np.where((line >= low) & (line <= high), line, np.nan)


@dataclass(frozen=True)
class RunningMeans:
    """`means[start, time]` of ln|f'|, or of a tangent's growth, from `starts[start, component]`."""

    times: Array
    means: Array
    starts: Array


def exponent_of(batch: Batch, start: Array) -> Exponent:
    rule = batch.rule
    if rule.is_linear:
        values = eigenvalues(rule.jacobian(start, batch.parameters))
    elif rule.discrete:
        return Exponent(float(np.log(site_growth(Study(starting_at(batch, start))).number[0, 0])))
    else:
        return Exponent(flow_attractor(batch, start).exponent)
    excess = excess_growth(rule, values).max()
    return Exponent(float(np.log1p(excess) if rule.discrete else excess))


def twins_of(batch: Batch, starts: Array, times: Array) -> Twins:
    # A flow's twins take all but the same steps, so the solver's error cancels between them.
    states = followed(batch, starts, times)[0].transpose(2, 0, 1)
    gaps = np.abs(states[1] - states[0])
    separation = np.hypot.reduce(np.where(gaps <= _ROUNDING * np.abs(states[0]), 0, gaps), axis=1)
    return Twins(times, states, np.where(separation > 0, separation, np.nan))


def running_means_of(batch: Batch, starts: Array, times: Array) -> RunningMeans:
    gains = (_gains_of_map if batch.rule.discrete else _gains_of_flow)(batch, starts, times)
    means = gains.T / times[1:]
    return RunningMeans(times[1:], np.where(np.isfinite(means), means, np.nan), starts.T)


def _first_direction(starts: Array) -> Array:
    """Unit vectors along no axis or diagonal, which are often eigenvectors."""
    direction = np.sqrt(np.arange(1, len(starts) + 1))
    return np.broadcast_to((direction / np.linalg.norm(direction))[:, None], starts.shape)


def _gains_of_map(batch: Batch, starts: Array, times: Array) -> Array:
    """The logarithm of a tangent's length after each generation, as [time, start]."""
    states = followed(batch, starts, times[:-1])[0]
    if batch.rule.is_linear:  # its slopes outlast an overflow
        states = np.zeros_like(states)
    jacobians = batch.rule.jacobian(states.swapaxes(0, 1), batch.parameters)
    stretches = np.abs(jacobians[..., 0, 0])
    if batch.components > 1:
        vectors = _first_direction(starts).T[..., None]
        for jacobian, stretch in zip(jacobians, stretches, strict=True):
            vectors = jacobian @ vectors
            length = np.hypot.reduce(vectors, axis=1, keepdims=True)
            vectors /= length
            stretch[...] = length.ravel()
    return np.log(stretches).cumsum(axis=0)


def _gains_of_flow(batch: Batch, starts: Array, times: Array) -> Array:
    """The same for a flow."""
    cells = np.arange(starts.shape[1])
    system = lone_site(batch.replicated(len(cells)), starts, _TOLERANCE, tangent=True)
    system.tangent[:, 0, 0] = _first_direction(starts)
    steps = Stepper(system).through(times[-1])
    logs = np.log(np.hypot.reduce(steps.tangents, axis=1, initial=0)) + steps.gains
    return np.column_stack([np.interp(times[1:], steps.times[:, i], logs[:, i]) for i in cells])
