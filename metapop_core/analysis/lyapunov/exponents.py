"""The largest Lyapunov exponent of each block of a tangent, averaged over several orbits."""

from dataclasses import dataclass

import numpy as np

from ...base import Array, Message, texts, total
from ...scenario import Batch
from ...systems.family import (
    ContinuousSystem,
    TangentSystem,
    is_continuous,
    lone_site,
    with_tangent,
)
from ...systems.starts import settling_time
from ...systems.streams import Stream, draws
from ...systems.time_scale import time_scale
from ..estimate import DIVERGED, SEGMENTS, Estimate
from .averages import SHEAR_GAIN, Average, average
from .doubts import doubts_about
from .exact import Bearings, with_eigenvalues
from .sampler import NormSampler, sample

# Of a flow. To tell a cycle from a slow spiral takes several stretches in each turn.
STRETCHES, _STRETCHES_FOR_CYCLES = 48, 128
_OWN_TOLERANCE = 3e-5
_AT_REST = 1e-3  # the change at its last speed over the time averaged, as a share of the sizes
_SAME_WITHIN_ERRORS, _SAME_WITHIN = 5, 2e-3
_DRIFT_SHARE = 0.7
_LEAST_GAIN = 0.7  # in the log of a difference across an orbit, for it to count as growth


@dataclass(frozen=True)
class Exponents:
    """As [block, cell], and in `each` as [orbit, block, cell].

    By cell, `agreeing` counts the orbits in the average. `doubt` is a warning about the first one,
    or the reason why it has no exponent.
    """

    value: Array
    stderr: Array
    each: Array
    agreeing: Array
    doubt: Array

    @property
    def number(self) -> Array:
        return np.exp(self.value)

    def take(self, cells: Array) -> "Exponents":
        return Exponents(*(values[..., cells] for values in vars(self).values()))

    def largest(self, blocks: Array | slice = slice(None), plus: Array | float = 0) -> Estimate:
        """The largest Lyapunov number among some blocks, with its range over the orbits.

        `plus` is added to the exponent first, since a number in short units of time may overflow.
        """
        value, orbits = self.value[blocks], len(self.each)
        best = value.argmax(axis=0), np.arange(value.shape[1])
        number, by_orbit = np.exp(value[best] + plus), np.exp(self.each[:, blocks].max(1) + plus)
        warnings = [
            Message(
                "{count} of {orbits} orbits disagrees, and is left out of the average: "
                "several attractors coexist, or a transient has not ended.",
                "{count} of {orbits} orbits disagree, and are left out of the average: "
                "several attractors coexist, or a transient has not ended.",
                count=orbits - count,
                orbits=orbits,
            )
            if 0 < count < orbits
            else ""
            for count in range(orbits + 1)
        ]
        doubted, lost = self.doubt != "", np.isnan(value[best])
        return Estimate(
            number,
            number * self.stderr[blocks][best],
            (np.fmin.reduce(by_orbit), np.fmax.reduce(by_orbit)),
            reason=np.where(doubted & lost, self.doubt, texts(DIVERGED, 1)),
            warning=np.where(
                doubted & ~lost, self.doubt, np.array(warnings, object)[self.agreeing]
            ),
        )


def averaged_time(batch: Batch) -> Array:
    """By cell, the generations or the time for which each orbit is followed."""
    return np.broadcast_to(batch["lyapunov_steps"], batch.size)


def exponents(
    system: TangentSystem,
    block_axes: int,
    orbits: int = 1,
    sideways: bool = False,
    span: Array | None = None,
) -> Exponents:
    """Of a system whose cells are `replicated(orbits)`. See `NormSampler` for the blocks.

    A tangent that is still 0 starts at random.
    """
    batch, tangent = system.batch, system.tangent
    if not tangent.any():
        tangent[...] = draws(batch, Stream.TANGENT, (tangent.shape[1], tangent.shape[2]), -1, 1)
    # A forced rule that starts at x0 has had no earlier time in which to settle.
    settling = settling_time(batch) if batch.rule.forced and span is None else 0
    span = averaged_time(batch) if span is None else np.broadcast_to(span, batch.size)
    if is_continuous(system):
        found, moves, rests = _of_flow(system, block_axes, sideways, span, settling)
    else:
        sampler = NormSampler(system, block_axes, sideways)
        found = average(system, sample(sampler, span, SEGMENTS, settling))
        moves = rests = np.zeros(batch.size, dtype=bool)
    doubt = doubts_about(system, found.value[0], span)
    if block_axes == 1 and system.state.shape[1:3] == (1, 1):
        found = with_eigenvalues(system, found, span, rests & ~moves)
    return _over_orbits(batch, found, orbits, doubt, moves, span)


def _of_flow(
    system: ContinuousSystem, block_axes: int, sideways: bool, span: Array, settling: Array | float
) -> tuple[Average, Array, Array]:
    """With it comes, by cell, whether the orbit is known to keep moving, and whether it rests."""
    batch, units = system.batch, _units(system)
    system.tangent *= units[:, None, None]
    sampler = NormSampler(system, block_axes, sideways, units)
    if system.has_own_tangent:
        system.tolerance = np.minimum(system.tolerance, _OWN_TOLERANCE)
    if system.has_own_tangent and not batch.rule.forced:
        bearings = Bearings(system, units)
        samples = sample(sampler, span, _STRETCHES_FOR_CYCLES, settling, bearings)
        moves, found = bearings.judge(samples, average(system, samples))
    else:
        found = average(system, sample(sampler, span, STRETCHES, settling))
        moves = np.zeros(batch.size, dtype=bool)
    change = np.abs(system.velocity()).max(axis=(1, 2)) * span
    return found, moves, np.all(change <= _AT_REST * units, axis=0)


def _units(system: TangentSystem) -> Array:
    """The size of each component, as [component, cell], so that no result depends on its unit."""
    sizes = np.fmax(np.abs(system.state).max(axis=(1, 2)), np.abs(system.batch.start_densities))
    overall = sizes.max(axis=0)
    return np.where(sizes > 1e-12 * overall, sizes, np.where(overall > 0, overall, 1))


def _over_orbits(
    batch: Batch, found: Average, orbits: int, doubt: Array, moves: Array, span: Array
) -> Exponents:
    """Average over the orbits that agree with the first, which is the one that a run shows.

    The others lie on another attractor or are still in a transient, and only widen the range.
    Where an orbit `moves`, `found` is across it, and its largest exponent is that or 0.
    """
    first = np.s_[: batch.size // orbits]
    is_cycle = moves & (found.value < -2 * np.hypot(found.noise, found.bias))
    each, noise, drift, bias = (
        np.where(is_cycle, 0, values).reshape(len(values), orbits, -1).swapaxes(0, 1)
        for values in found
    )
    if not batch.rule.discrete:  # one orbit has too few cycles to know its own error
        noise = np.broadcast_to(np.sqrt(total(np.nan_to_num(noise) ** 2) / orbits), noise.shape)
    scale = time_scale(batch)[first]
    factors, errors = np.exp(each * scale), np.hypot(noise, bias) * scale
    spread = _SAME_WITHIN_ERRORS * np.hypot(factors * errors, factors[0] * errors[0])
    agrees = np.all(np.abs(factors - factors[0]) <= spread + _SAME_WITHIN, axis=1, keepdims=True)
    count = agrees.sum(axis=0)

    def pooled(values: Array) -> tuple[Array, Array]:
        """The mean, and its variance, which is NaN for one orbit."""
        mean = total(np.where(agrees, values, 0)) / count
        return mean, total(np.where(agrees, (values - mean) ** 2, 0)) / (count * (count - 1))

    (value, across), (drift, by_chance), bias = pooled(each), pooled(drift), pooled(bias)[0]
    noise = np.sqrt(np.fmax(pooled(noise**2)[0] / count, across))
    drift, by_chance = np.abs(drift), np.where(count > 1, np.sqrt(by_chance), 2 * noise)
    # A drift counts beyond what chance explains, and in full where all growth may be mere shear.
    shear = np.where(value * span[first] < SHEAR_GAIN, np.fmin(drift + by_chance, value), 0)
    unsettled = np.where(drift > 0, np.fmax(drift - 2 * by_chance, np.maximum(shear, 0)), 0)
    stderr = np.sqrt(noise**2 + (_DRIFT_SHARE * unsettled) ** 2 + bias**2)
    neutral = moves[first] & (value < _LEAST_GAIN / span[first] + 2 * bias)
    stderr = np.where(neutral, np.hypot(stderr, np.maximum(value, 0)), stderr)
    each = np.where(neutral & agrees, 0, each)
    return Exponents(np.where(neutral, 0, value), stderr, each, count[0], doubt[first])


def largest_exponent(
    batch: Batch, state: Array, time: Array | float = 0, span: Array | None = None
) -> Estimate:
    """ln L along the orbit of one undisturbed site, from `state[component, cell]` at that time."""
    system = lone_site(with_tangent(batch), state, tangent=True, time=time)
    with np.errstate(all="ignore"):
        found = exponents(system, 1, span=span)
    return Estimate(found.value[0], found.stderr[0])
