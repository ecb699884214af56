"""The largest Lyapunov exponent of each block of a system's tangent."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...base import Array, mean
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
from ..estimate import SEGMENTS, Estimate
from .averages import SHEAR_GAIN, Average, average
from .doubts import doubts_about
from .exact import Bearings, with_eigenvalues
from .over_orbits import Exponents, over_orbits
from .sampler import NormSampler, sample

# Of a flow. To tell a cycle from a slow spiral takes several stretches in each turn.
_STRETCHES, _OWN_STRETCHES = 32, 128
_OWN_TOLERANCE = 3e-5
_EXTENSION, _MOST_EXTENSIONS = 16, 2  # for an orbit that is slower than its time scale promised
# The change at its last speed over the time averaged, as a share of a value or of its usual size.
_AT_REST, _VANISHED = 1e-3, 1e-7
_LEAST_GAIN = 0.7  # in the log of a difference across an orbit, for it to count as growth


# Makes the same kind of system for some of the cells, at their state.
Remake = Callable[[Batch, Array], TangentSystem]


def averaged_time(batch: Batch) -> Array:
    """By cell, the generations or the time for which each orbit is followed."""
    return np.broadcast_to(batch["lyapunov_steps"], batch.size)


def exponents(
    system: TangentSystem,
    block_axes: int,
    orbits: int = 1,
    sideways: bool = False,
    span: Array | None = None,
    remake: Remake | None = None,
) -> Exponents:
    """Of a system whose cells are `replicated(orbits)`. See `NormSampler` for the blocks.

    Unless it is `sideways`, the first block must be the system's own tangent, the uniform mode.
    A tangent that is still 0 starts at random. With `remake`, orbits that need more time go on
    without the others.
    """
    batch, tangent = system.batch, system.tangent
    if not (np.abs(tangent) > 0).any():  # that of a cell that has failed is NaN
        tangent[...] = draws(batch, Stream.TANGENT, (tangent.shape[1], tangent.shape[2]), -1, 1)
    # A forced rule that starts at x0 has had no earlier time in which to settle.
    # Nor has one with delays, which always sets out from a constant past.
    is_unsettled = (batch.rule.keeps_time and span is None) or batch.rule.lags
    settling = settling_time(batch) if is_unsettled else 0
    may_go_on = span is None and batch.is_automatic("lyapunov_steps")
    span = averaged_time(batch) if span is None else np.broadcast_to(span, batch.size)
    if is_continuous(system):
        span = _in_whole_periods(batch, span) if batch.rule.pulsed else span
        tangent *= _units(system)[:, None, None]
        run = _of_flow(system, block_axes, sideways, span, settling)
        for _ in range(_MOST_EXTENSIONS * may_go_on):
            if not (creeps := np.tile(run.creeps.reshape(orbits, -1).any(axis=0), orbits)).any():
                break
            longer = _extended(system, block_axes, sideways, run, creeps, remake)
            is_faint = np.abs(longer.plain * longer.span) < SHEAR_GAIN
            longer.creeps[is_faint & ~longer.moves & ~longer.rests] = True
            run = _Run(*(np.where(creeps, *pair) for pair in zip(longer, run, strict=True)))
        found, span, moves, rests = Average(*run.found), run.span, run.moves, run.rests
    else:
        sampler = NormSampler(system, block_axes, sideways)
        found = average(system, sample(sampler, span, SEGMENTS, settling))
        moves = rests = np.zeros(batch.size, dtype=bool)
    doubt = doubts_about(system, found.value[0], span)
    if block_axes == 1 and system.state.shape[1:3] == (1, 1):
        found = with_eigenvalues(system, found, span, rests)
    pooled = over_orbits(batch, found, orbits, span, doubt)
    if not (is_continuous(system) and moves.any()):
        return pooled
    # Among closed orbits, a step's error in the shift along one leaks into the gap between two.
    resolution = _LEAST_GAIN / span + np.sqrt(system.tolerance) / time_scale(batch) / 2
    first = np.s_[: batch.size // orbits]
    neutral = moves[first] & (pooled.value[0] < resolution[first])
    return _with_zero(pooled, neutral, mean(np.nan_to_num(run.plain).reshape(orbits, -1)))


def _in_whole_periods(batch: Batch, span: Array) -> Array:
    """A time near the `span` in which each window of the average holds whole periods of pulses."""
    period = batch.rule.longest_period(batch.parameters)
    unit = np.where(period > 0, period * _STRETCHES, span)
    return np.asarray(unit * np.maximum(np.round(span / unit), 1))


class _Run(NamedTuple):
    """A flow over a `span`: an `Average` as one array, and the first block's `plain` exponent.

    The rest says, by cell, whether the orbit is known to keep moving, ends at rest, or creeps.
    """

    found: Array
    plain: Array
    span: Array
    moves: Array
    rests: Array
    creeps: Array


def _of_flow(
    system: ContinuousSystem, block_axes: int, sideways: bool, span: Array, settling: Array | float
) -> _Run:
    batch, units = system.batch, _units(system)
    sampler, stretches = NormSampler(system, block_axes, sideways, units), _STRETCHES
    if system.has_own_tangent:
        system.tolerance, stretches = np.minimum(system.tolerance, _OWN_TOLERANCE), _OWN_STRETCHES
    bearings = None
    if not (sideways or batch.rule.forced):
        bearings = Bearings(system, sampler.vectors[:, 0], units)
    samples = sample(sampler, span, stretches, settling, bearings)
    found, (moves, creeps) = np.array(average(system, samples)), np.zeros((2, batch.size), bool)
    plain = found[0, 0].copy()
    if bearings:
        found[:, 0], moves, creeps = bearings.judge(samples, Average(*found[:, 0]))
    change = np.abs(system.velocity()) * span
    still = change <= _AT_REST * np.abs(system.state) + _VANISHED * units[:, None, None]
    rests = still.all(axis=(0, 1, 2)) & ~moves & (not batch.rule.pulsed)
    return _Run(found, plain, span, moves, rests, creeps & ~rests)


def _extended(
    system: ContinuousSystem,
    block_axes: int,
    sideways: bool,
    run: _Run,
    creeps: Array,
    remake: Remake | None,
) -> _Run:
    """The cells that creep, over a longer span. What it says of the others means nothing."""
    batch, span = system.batch, _EXTENSION * run.span * creeps
    if remake is None or batch.rule.lags or batch.rule.events:  # a new system would lack their past
        return _of_flow(system, block_axes, sideways, span, 0)
    cells, state = np.flatnonzero(creeps), system.state.copy()
    few = remake(batch.take(cells), state[..., cells])
    assert is_continuous(few)
    few.tangent[...] = system.tangent[..., cells]
    longer = _Run(*(np.array(each) for each in run))
    for whole, part in zip(
        longer, _of_flow(few, block_axes, sideways, span[cells], 0), strict=True
    ):
        whole[..., cells] = part
    state[..., cells], system.tangent[..., cells] = few.state, few.tangent
    system.set_state(state)
    return longer


def _with_zero(found: Exponents, neutral: Array, measured: Array) -> Exponents:
    """In the `neutral` cells, the first block's exponent is the 0 of a shift along the orbit.

    What a plain average `measured` for it is then pure bias, which the other blocks may share.
    """
    value, each, bias = found.value.copy(), found.each.copy(), np.zeros(found.value.shape)
    bias[0], bias[1:] = np.maximum(value[0], 0), measured
    each[:, 0] = np.where(neutral & (found.agreeing == len(each)), 0, each[:, 0])
    value[0, neutral] = each[0, 0, neutral] = 0
    return replace(found, value=value, each=each, stderr=np.hypot(found.stderr, neutral * bias))


def _units(system: TangentSystem) -> Array:
    """The size of each component, as [component, cell], so that no result depends on its unit."""
    sizes = np.fmax(np.abs(system.state).max(axis=(1, 2)), np.abs(system.batch.start_densities))
    overall = sizes.max(axis=0)
    return np.where(sizes > 1e-12 * overall, sizes, np.where(overall > 0, overall, 1))


def largest_exponent(
    batch: Batch, state: Array, time: Array | float = 0, span: Array | None = None
) -> Estimate:
    """ln L along the orbit of one undisturbed site, from `state[component, cell]` at that time."""
    system = lone_site(with_tangent(batch), state, tangent=True, time=time)
    with np.errstate(all="ignore"):
        found = exponents(system, 1, span=span)
    return Estimate(found.value[0], found.stderr[0])
