"""Where the largest exponent is known exactly: at an equilibrium, and on a flow's cycle."""

import numpy as np

from ...base import Array, mean, total
from ...base.linear_algebra import largest_real_part, matrices, spectral_radius
from ...systems.family import ContinuousSystem, TangentSystem, is_continuous
from ...systems.noise.disturbances import is_noisy
from ..equilibria.delayed_blocks import delayed_growth
from .averages import SHEAR_GAIN, Average, faded_average
from .sampler import Samples

# These are gains in the logarithm of a difference, or of the speed, over the time averaged.
_TRANSIENT_GAIN = 4  # more than a difference gains or loses before it follows the eigenvalue
_ESCAPE = 10
# A trend in the speed, as a share of its swings, that a spiral and a straight approach exceed.
_LEVEL, _LEVEL_ALIGNED = 0.15, 0.6
_ALIGNED = 0.03  # the share of a tangent that lies across the orbit
_DIRECT = 0.25  # an orbit that ends this share of its length from where it began has hardly turned
_ROUNDING = 1e-12


def with_eigenvalues(system: TangentSystem, found: Average, span: Array, rests: Array) -> Average:
    """Where the slopes are constant, a block's exponent is that of its leading eigenvalue.

    They are for a linear rule, and in the cells that are at rest. A block is one site's components.
    """
    batch = system.batch
    linear = batch.rule.is_linear and not batch.hill
    if not (linear or rests.any()):
        return found
    state = np.zeros_like(system.state) if linear else system.state.copy()

    def step() -> None:
        system.state[...] = state
        system.step()

    if is_continuous(system):
        system.shift[...] = 0
    if system.past is not None:
        exact = delayed_growth(system, step, 1)
        exact = np.log(exact) if batch.rule.discrete else exact
    elif is_continuous(system):
        # A flow's `step` adds the rates to the tangent.
        blocks = matrices(step, system.tangent, 1) - np.eye(batch.components)
        exact = largest_real_part(blocks)
        exact = np.where(np.abs(exact) < _ROUNDING * np.abs(blocks).max(axis=(2, 3)), 0, exact)
    else:
        exact = np.log(spectral_radius(matrices(step, system.tangent, 1)))
        exact = np.where(np.abs(exact) < _ROUNDING, 0, exact)
    system.state[...] = state
    # The slow trough of a cycle looks like rest, but its slopes do not give the average.
    known = linear | rests & (np.abs(exact - found.value) * span < _TRANSIENT_GAIN)
    return Average(np.where(known, exact, found.value), *np.where(known, 0, found[1:]))


class Bearings:
    """Notes, at each checkpoint, how a flow's own tangent, `vector[row, cell]`, lies to its course.

    Without seasons or noise, the velocity is itself a small difference: a shift along the orbit.
    On an orbit that neither comes to rest nor runs away, its exponent is exactly 0. The largest
    exponent is then 0 or the one across the orbit, which shear and the solver bias far less.
    """

    def __init__(self, system: ContinuousSystem, vector: Array, units: Array) -> None:
        self._system, self._vector, self._units = system, vector, units[:, None, None]
        self._positive = np.array(True)
        if system.past is None:
            self._positive = system.state > 0
        self._notes: list[Array] = []
        self._first_state = system.state

    def __call__(self) -> None:
        if not self._notes:
            self._first_state = self._system.state.copy()
        state, velocity, vector = self._with_past()
        shape, units = vector.shape, np.tile(self._units, (len(state) // len(self._units), 1, 1, 1))
        speed = total(np.abs(velocity / units).reshape(shape))
        # On a log scale, a deep trough does not squeeze the differences across the orbit.
        self._positive = self._positive & (state > 0)
        scale = np.where(self._positive, state, units).reshape(shape)
        velocity, units = velocity.reshape(shape), (units + 0 * velocity).reshape(shape)
        across, whole = _across_and_whole(vector.real / scale, velocity / scale)
        astray = np.divide(*_across_and_whole(vector.real / units, velocity / units))
        self._notes.append(np.log([speed, across, whole, astray]))

    def _with_past(self) -> tuple[Array, Array, Array]:
        """The state, its velocity and the vector. With delays, earlier ones count as more rows."""
        system, vector = self._system, self._vector
        if (past := system.past) is None:
            return system.state, system.velocity(), vector
        earlier = past.differences()
        earlier = earlier.reshape(len(earlier), len(vector), -1, vector.shape[-1])[:, :, 0]
        return (
            np.concatenate([system.state, *past.states()]),
            np.concatenate([system.velocity(), *past.velocities()]),
            np.concatenate([vector, *earlier]),
        )

    def judge(self, samples: Samples, found: Average) -> tuple[Average, Array, Array]:
        """What was `found` for the first block, and by cell whether the orbit moves or creeps.

        Where it keeps moving, the exponent becomes that across it, or 0 if that is negative.
        One that creeps has gone only a little way in one direction, and its end is not known.
        """
        system, span, count = self._system, samples.times[-1], len(samples.gains)
        speeds, across, whole, astray = np.array(self._notes).swapaxes(0, 1)
        sideways = faded_average((samples.gains[:, 0] + np.diff(across, axis=0)) * count / span)
        trend, chance, *_ = quickening = faded_average(np.diff(speeds, axis=0) * count)
        gain, slack = found.value * span, 4 * found.bias * span
        aligned = np.max((across - whole)[count // 2 :], axis=0) < np.log(_ALIGNED)
        aligned &= np.abs(gain - trend) < SHEAR_GAIN + slack
        level = np.abs(trend) < np.ptp(speeds, axis=0) * np.where(aligned, _LEVEL_ALIGNED, _LEVEL)
        moves = level | (np.abs(trend) < 2 * chance) | (~aligned & (gain > 0) & (trend < _ESCAPE))
        # At rest the speed is only rounding, and has no trend either. But every difference dies.
        moves &= np.isfinite(trend) & (np.fmax(gain, sideways.value * span) > -1 - slack - chance)
        moves &= gain > -_ESCAPE - slack - chance  # nor does rounding say what lies across it
        steady = ~(is_noisy(system.batch) & system.is_disturbed) & (not system.batch.rule.is_linear)
        # Where many variables settle slowly, a difference may grow for long, and not lie along it.
        advance = (np.abs(system.state - self._first_state) / self._units).reshape(-1, len(span))
        is_direct = total(advance) > _DIRECT * span * mean(np.exp(speeds))
        is_direct &= steady & ~level & (np.abs(gain) < _ESCAPE)
        moves &= ~is_direct
        creeps = steady & ~moves & (aligned | is_direct) & (np.abs(trend) < _ESCAPE)
        # An orbit that still gathers speed, as beside a weak repeller, will not do so for ever.
        hastens = steady & ~moves & (trend > 0) & (trend < _ESCAPE)
        found = found._replace(bias=found.bias + np.where(hastens, trend / span, 0))
        # Far out, the slopes may swing within a step. A shift along the orbit grows as its speed.
        runs_away = (astray[count // 2 :].max(axis=0) < np.log(_ALIGNED)) & (trend > _ESCAPE)
        of_speed = Average(*np.divide(quickening, span))._replace(bias=found.bias)
        found = Average(*np.where(runs_away & steady & np.isfinite(trend), of_speed, found))
        sideways = sideways._replace(bias=found.bias)
        # A plane has no chaos, but by jumps or delays.
        if len(self._vector) + system.batch.rule.has_resets <= 2 and system.past is None:
            aligned, sideways = aligned | level, sideways._replace(value=np.fmin(sideways.value, 0))
        is_cycle = aligned | (sideways.value < -2 * np.hypot(sideways.noise, sideways.bias))
        judged = np.where(moves & steady, np.where(is_cycle, 0, sideways), found)
        return Average(*judged), moves & steady, creeps


def _across_and_whole(vector: Array, heading: Array) -> tuple[Array, Array]:
    """By cell, the length of the part of `vector[row, cell]` across the heading, and its own."""
    heading = heading / total(np.abs(heading))
    along = heading * (total(heading * vector) / total(heading * heading))
    return total(np.abs(vector - along)), total(np.abs(vector))
