"""Where the largest exponent is known exactly: at an equilibrium, and on a flow's cycle."""

import numpy as np

from ...base import Array, total
from ...base.linear_algebra import largest_real_part, matrices, spectral_radius
from ...systems.disturbances import is_noisy
from ...systems.family import ContinuousSystem, TangentSystem, is_continuous
from .averages import SHEAR_GAIN, Average, faded_average
from .sampler import Samples

# These are gains in the logarithm of a difference, or of the speed, over the time averaged.
_TRANSIENT_GAIN = 4  # more than a difference gains or loses before it follows the eigenvalue
_ESCAPE_GAIN = 10
# A trend in the speed, as a share of its swings, that a spiral and a straight approach exceed.
_LEVEL, _LEVEL_IF_ALIGNED = 0.15, 0.6
_ALIGNED = 0.03  # the share of a tangent that lies across the orbit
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
    blocks = matrices(step, system.tangent, 1)
    system.state[...] = state
    if is_continuous(system):
        blocks -= np.eye(batch.components)  # a flow's `step` adds the rates to the tangent
        exact = largest_real_part(blocks)
        exact = np.where(np.abs(exact) < _ROUNDING * np.abs(blocks).max(axis=(2, 3)), 0, exact)
    else:
        exact = np.log(spectral_radius(blocks))
        exact = np.where(np.abs(exact) < _ROUNDING, 0, exact)
    # The slow trough of a cycle looks like rest, but its slopes do not give the average.
    known = linear | rests & (np.abs(exact - found.value) * span < _TRANSIENT_GAIN)
    return Average(np.where(known, exact, found.value), *np.where(known, 0, found[1:]))


class Bearings:
    """Notes, at each checkpoint, how a flow's own tangent lies against its velocity.

    Without seasons or noise, the velocity is itself a small difference: a shift along the orbit.
    On an orbit that neither comes to rest nor runs away, its exponent is exactly 0. The largest
    exponent is then 0 or the one across the orbit, which shear and the solver hardly bias.
    """

    def __init__(self, system: ContinuousSystem, units: Array) -> None:
        self._system, self._units = system, units[:, None, None]
        self._positive = system.state > 0
        self._notes: list[Array] = []

    def __call__(self) -> None:
        system, cells = self._system, self._system.batch.size
        velocity = system.velocity()
        speed = total(np.abs(velocity / self._units).reshape(-1, cells))
        # On a log scale, a deep trough does not squeeze the differences across the orbit.
        self._positive &= system.state > 0
        scale = np.where(self._positive, system.state, self._units)
        heading, vector = ((each / scale).reshape(-1, cells) for each in (velocity, system.tangent))
        heading /= total(np.abs(heading))
        along = heading * (total(heading * vector) / total(heading * heading))
        self._notes.append(np.log([speed, *(total(np.abs(x)) for x in (vector - along, vector))]))

    def judge(self, samples: Samples, found: Average) -> tuple[Array, Average]:
        """By cell, whether the orbit keeps moving. If so, the exponent becomes that across it.

        That is minus infinity where the tangent has fallen into line with the velocity.
        """
        (speeds, across, whole), span = np.array(self._notes).swapaxes(0, 1), samples.times[-1]
        wait, gain, count = samples.times[1], found.value[0] * span, len(samples.gains)
        trend = faded_average(np.diff(speeds, axis=0) * count).value
        sideways = faded_average((samples.gains + np.diff(across, axis=0)[:, None]) / wait)
        aligned = np.max((across - whole)[count // 2 :], axis=0) < np.log(_ALIGNED)
        slack = 2 * found.bias[0] * span
        aligned &= np.abs(gain - trend) < SHEAR_GAIN + slack
        level = np.ptp(speeds, axis=0) * np.where(aligned, _LEVEL_IF_ALIGNED, _LEVEL)
        # At rest the speed is only rounding, and has no trend either. But every difference dies.
        moves = (np.abs(trend) < level) & np.isfinite(level)
        moves &= np.fmax(gain, sideways.value[0] * span) > trend - 1 - slack
        steady = ~(is_noisy(self._system.batch) & self._system.is_disturbed)
        moves &= steady
        # An orbit that still gathers speed, as beside a weak repeller, will not do so for ever.
        hastens = steady & ~moves & (trend > 0) & (trend < _ESCAPE_GAIN)
        bias = found.bias + np.where(hastens, trend / span, 0)
        kept = np.where(aligned, 0, sideways)
        kept[0], kept[3] = np.where(aligned, -np.inf, sideways.value), np.where(aligned, 0, bias)
        return moves, Average(*np.where(moves, kept, found._replace(bias=bias)))
