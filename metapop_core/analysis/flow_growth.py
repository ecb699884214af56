"""A flow's Lyapunov exponents, from the growth of small differences between checkpoints.

A difference also swells and shrinks round each cycle, which leaves an error of 1/time in a plain
average. Weights that fade at both ends remove most of it (Das and others 2017).
"""

from itertools import pairwise

import numpy as np

from ..base import Array, Key, Message, total
from ..systems.disturbances import is_noisy
from ..systems.flows.system import FlowSystem
from ..systems.flows.timing import local_rates, settling_time
from ..systems.forcing import clocked, forcing_of
from .estimate import standard_error

LOST = Message("The orbit blows up, or changes too fast for the solver to follow.")
TOO_SPREAD = Message(
    "The exponents are too far apart to be followed together: ask for the leading ones with "
    "{count}.",
    count=Key("count"),
)
TOO_SLOW = Message(
    "This flow changes too slowly for the time that is averaged, so the number may be wrong: "
    "raise {averaged} and {dropped}, or use a longer unit of time.",
    averaged=Key("lyapunov_steps"),
    dropped=Key("transient"),
)
SETTLING_SHARE = 1 / 8  # of the time averaged, in which a tangent finds its direction

_CHECKPOINTS = 48
_LONGEST_WAIT = 32
_FIRST_WAIT = 1e-6
_FEWEST_RADIANS = 12  # of the flow's own pace, and of its seasons: about two turns
_AT_REST = 1e-3  # the change at its last speed over the time averaged, as a share of a value
_LEVEL = 0.15  # a trend in the log of the speed, as a share of its swings
_ALIGNED = 0.03
_LINEAR_GAIN = 3  # more than shear adds to the log of a difference
_SPREAD_AIMED_AT = 4  # between factorizations, in the log of the ratio of two stretches
_FREE_FACTORIZATIONS, _FACTORIZATIONS_PER_TIME = 500, 50


def _bump(count: int) -> Array:
    weights = np.sin(np.pi * (np.arange(count) + 0.5) / count) ** 2
    return weights / weights.sum()


def _in_windows(rates: Array, count: int) -> Array:
    """Weighted means over that many windows along the first axis, which overlap by half."""
    half = len(rates) // (count + 1)
    weights = _bump(2 * half).reshape(-1, *[1] * (rates.ndim - 1))
    return np.array([total(weights * rates[at * half :][: 2 * half]) for at in range(count)])


def faded_mean(rates: Array) -> tuple[Array, Array]:
    """Over the first axis, whose length is a multiple of 8, with its standard error."""
    mean = total(_in_windows(rates, 3)) / 3
    error = 1.2 * standard_error(_in_windows(rates, 7))  # the windows are not independent
    return mean, np.where(np.isneginf(mean), 0, error)


def _settling(system: FlowSystem) -> float:
    """A forced flow that starts at x0 has had no earlier time in which to settle."""
    batch = system.batch
    own = SETTLING_SHARE * batch.scenario["lyapunov_steps"]
    return float(max(own, settling_time(batch) * batch.rule.forced))


class _Tangent:
    """Blocks of differences. Their mean growth so far is taken out of their rates, so that one that
    decays a million times faster than the orbit moves neither underflows nor holds the solver up.
    """

    def __init__(self, system: FlowSystem, block_axes: int) -> None:
        shape = system.tangent.shape
        self._system = system
        self.vectors = system.tangent.reshape(int(np.prod(shape[:block_axes])), -1, shape[-1])
        self._shift = system.rates.shift.reshape(self.vectors.shape)
        self._gained, self._elapsed = np.zeros(self.vectors.shape[1:]), 0.0
        self._rescale()

    def gain_over(self, time: float) -> Array:
        self._system.flow_to(self._system.solver.time + time)
        gain = self._rescale() + self._shift[0] * time
        self._gained, self._elapsed = self._gained + gain, self._elapsed + time
        self._shift[...] = np.where(np.isfinite(self._gained), self._gained / self._elapsed, 0)
        return gain

    def _rescale(self) -> Array:
        vectors, norm = self.vectors, total(np.abs(self.vectors))
        for part in (vectors.real, vectors.imag) if np.iscomplexobj(vectors) else (vectors,):
            part /= norm + np.finfo(float).tiny
        return np.log(norm)


def flow_exponents(system: FlowSystem, block_axes: int, sideways: bool) -> tuple[Array, Array]:
    """As `growth.exponents`, per unit of time."""
    batch, time = system.batch, system.batch.scenario["lyapunov_steps"]
    count = max(_CHECKPOINTS, 8 * -(-time // (8 * _LONGEST_WAIT)))
    wait = time / count
    if sideways:
        sites = system.tangent[:, :, 0].swapaxes(0, 1)
        sites -= total(sites) / len(sites)
        system.rates.ignore_uniform_shift()
    tangent, first = _Tangent(system, block_axes), _FIRST_WAIT
    while first < wait:
        tangent.gain_over(first)
        first *= 4
    for _ in range(round(_settling(system) / wait)):
        tangent.gain_over(wait)
    unforced = system.has_own_tangent and not batch.rule.forced
    gains, bearings = [], [_bearing(system)] if unforced else []
    for _ in range(count):
        gains.append(tangent.gain_over(wait))
        bearings += [_bearing(system)] if unforced else []
    exponent, error = faded_mean(np.array(gains) / wait)
    if unforced:
        steady = ~(is_noisy(batch) & system.is_disturbed)
        moving, across = _across_orbit(np.array(gains)[:, 0], np.array(bearings), wait)
        exponent = np.where(moving & steady, np.maximum(across, 0), exponent)
        error = np.where(moving & steady & (across <= 0), 0, error)
    return np.where(system.solver.failure == 0, exponent, np.nan), error


def is_too_slow(system: FlowSystem) -> Array:
    """By cell, whether the orbit still moves, and the time averaged saw little of its course."""
    batch, time = system.batch, system.batch.scenario["lyapunov_steps"]
    state, speed = system.state[:, 0, 0], system.velocity()[:, 0, 0]
    moves = np.any(np.abs(speed) * time > _AT_REST * np.abs(state), axis=0)
    slow = local_rates(batch, np.nan_to_num(state))[0] * time < _FEWEST_RADIANS
    rates, start = clocked(batch.rule.updates, batch.start_densities)
    seasons = forcing_of(rates).frequency(batch.parameters, start) * time
    slow = slow | ((seasons > 0) & (seasons < _FEWEST_RADIANS))
    return moves & slow & (batch.rule.forced or not batch.rule.is_linear)


def _bearing(system: FlowSystem) -> Array:
    """By cell, the logs of the orbit's speed and of the tangent's share that lies across it."""
    cells = system.batch.size
    velocity, vector = system.velocity().reshape(-1, cells), system.tangent.reshape(-1, cells)
    speed = total(np.abs(velocity))
    heading = velocity / speed
    across = vector - heading * (total(heading * vector) / total(heading * heading))
    return np.log([speed, total(np.abs(across))])


def _across_orbit(gains: Array, bearings: Array, wait: float) -> tuple[Array, Array]:
    """By cell, whether the orbit neither comes to rest nor runs away, and the exponent across it.

    The exponent along such an orbit is exactly 0, so the largest is that or this one. A plain
    average would be above 0 for a conservative cycle, beside which a difference grows linearly.
    """
    speeds, shares = bearings.swapaxes(0, 1)
    level, count = _LEVEL * np.ptp(speeds, axis=0), len(gains)
    trend, gain = (count * _in_windows(each, 1)[0] for each in (np.diff(speeds, axis=0), gains))
    across = faded_mean((gains + np.diff(shares, axis=0)) / wait)[0]
    # At rest the speed is only rounding, and has no trend either. But every difference dies out.
    lasts = np.fmax(gain, across * count * wait) > -np.minimum(2 * level, 1)
    moving = (np.abs(trend) < level) & lasts & np.isfinite(level)
    aligned = (shares[count // 2 :].max(axis=0) < np.log(_ALIGNED)) & (gain < _LINEAR_GAIN)
    aligned |= np.fmin(gain, across * count * wait) < np.minimum(level, 1)
    return moving, np.where(aligned, -np.inf, across)


def column_gains(system: FlowSystem) -> tuple[Array, Array, str]:
    """The log of each orthonormal column's growth, as [checkpoint, column], by QR.

    With them come the checkpoints' times from 0, and why the gains are NaN if they are.
    """
    vectors = system.tangent.reshape(-1, system.tangent.shape[-1])
    edges = np.linspace(0, system.batch.scenario["lyapunov_steps"], _CHECKPOINTS + 1)
    stops = system.solver.time[0] + np.r_[0, _settling(system) + edges]
    gains, wait, made = np.zeros((len(edges), vectors.shape[1])), _FIRST_WAIT, 0
    vectors[...], shift = np.linalg.qr(vectors)[0], 0.0
    for gain, (now, stop) in zip(gains, pairwise(stops), strict=True):
        while now < stop:
            then, now, made = now, min(now + wait, stop), made + 1
            system.flow_to(np.array([now]))
            if system.solver.failure[0]:
                return gains[1:] * np.nan, edges, LOST
            if made > _FREE_FACTORIZATIONS + _FACTORIZATIONS_PER_TIME * (now - stops[0]):
                return gains[1:] * np.nan, edges, TOO_SPREAD
            vectors[...], triangle = np.linalg.qr(vectors)
            stretch = np.log(np.abs(triangle.diagonal()))
            gain += stretch + shift * (now - then)
            spread = np.ptp(np.r_[stretch[np.isfinite(stretch)], 0]) + 1e-9
            wait = min(2 * wait, (now - then) * _SPREAD_AIMED_AT / spread, stops[-1])
            shift = np.nan_to_num(gains[:, 0].sum() / (now - stops[0]), neginf=0)
            system.rates.shift[...] = shift
    return gains[1:], edges, ""
