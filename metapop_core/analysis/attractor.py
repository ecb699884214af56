"""Where the run of one site ends up, and for a map how that is found.

Each variable is judged against its own sizes, so that no verdict depends on units.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..base import Array, Message
from ..scenario import Batch
from ..systems.starts import ATTRACTOR_BOUND, settling_time
from .dispersion import local_jacobian
from .equilibria.fixed_points import Equilibrium, equilibria_of, equilibrium_at, growth_sign
from .trajectories import followed

LONGEST_PERIOD = 64

_FRAMES = 1000
_EARLY_FRAMES = 100
_TOLERANCE = 1e-6
_STILL = 100 * _TOLERANCE
_CANCELLED = 1e-13
_NEARBY = 1 - 1e-5

Trend = Literal["", "up", "down", "swinging"]


@dataclass(frozen=True)
class Attractor:
    """`period` is in generations or in time, and NaN unless the run ends on a cycle.

    A map's equilibrium has the period 1, and `point` is the equilibrium that the run tends to.
    `none` is chaos, a quasi-cycle, a period beyond LONGEST_PERIOD or a run that is still settling.
    A run `stops` where its equations have no value, or the solver gives up, and `failure` says so.
    `last` is the last finite state. `trend` is the way in which a run diverges, or still drifts.
    A map has `crashed` if it falls to exactly 0 although 0 repels, and a nearby start does too.

    The rest is for flows, which tell `chaos` from `none`. The run went on `until` that time, and
    lost the `extinct` components. `path[point, component]` is its last stretch, and `peak_pairs`
    holds [pair, (a peak, the next)] for each component and then for their total.
    """

    kind: Literal["equilibrium", "cycle", "chaos", "none", "diverges", "stops"]
    period: float
    last: Array
    point: Equilibrium | None = None
    trend: Trend = ""
    failure: str = ""
    crashed: bool = False
    exponent: float = np.nan
    stderr: float = 0
    until: float = np.nan
    extinct: tuple[int, ...] = ()
    path: Array | None = None
    peak_pairs: tuple[Array, ...] = ()


def late_times(batch: Batch) -> Array:
    """A stretch of generations after the run has settled."""
    return settling_time(batch) + np.arange(2 * LONGEST_PERIOD)


def map_attractor(batch: Batch, start: Array) -> Attractor:
    times, rule = late_times(batch), batch.rule
    early = followed(batch, start, np.arange(_EARLY_FRAMES))[0][..., 0]
    late, (failure,) = followed(batch, start, times)
    late = late[..., 0]
    last = late[-1]
    if not np.all(np.abs(last) < ATTRACTOR_BOUND):
        return _lost_map(batch, start, late, failure)
    sizes = np.abs(early).max(axis=0)
    period = _repeat_period(late, sizes)
    if period > 1:
        return Attractor("cycle", period, last)
    point = _limit(batch, late, sizes)
    if point is None and period == 1:
        point = equilibrium_at(batch, np.where(_vanishing(late, sizes), 0, last))
    if point is not None:
        crashed = point.unstable and start.all() and not last.any()
        crashed = crashed and not followed(batch, start * _NEARBY, times[-1:])[0].any()
        return Attractor("equilibrium", 1.0, last, point, crashed=bool(crashed))
    steps = np.diff(late, axis=0)
    if rule.is_linear:
        sign = growth_sign(rule, local_jacobian(batch)).max()
        steady = np.all(steps * steps[0] > 0, axis=0) & (np.abs(steps[-1] / steps[0]) > 1 - _STILL)
        if sign > 0 or (sign == 0 and (steady.any() or np.all(np.diff(np.abs(late).sum(1)) > 0))):
            return Attractor("diverges", np.nan, last, trend=trend_of(late))
    drifts = np.all(np.all(steps >= 0, axis=0) | np.all(steps <= 0, axis=0))
    return Attractor("none", np.nan, last, trend=trend_of(late) if drifts else "")


def _by_quarter(values: Array) -> Array:
    """The largest modulus in each quarter of the time, as [quarter, component]."""
    return np.array([np.abs(each).max(axis=0) for each in np.array_split(values, 4)])


def _vanishing(late: Array, sizes: Array) -> Array:
    """By component, whether it is all but 0 beside its early `sizes`, and is not coming back."""
    peaks = _by_quarter(late)
    falling = np.all(np.diff(peaks, axis=0) < 0, axis=0) & (peaks[-1] < 0.99 * peaks[0])
    cancelled = (peaks.max(axis=0) <= _CANCELLED * sizes) & (peaks[-1] == peaks[0])
    return (falling & (peaks[0] <= _TOLERANCE * sizes)) | cancelled


def _repeat_period(late: Array, sizes: Array) -> float:
    series = late[:, ~_vanishing(late, sizes)]
    tolerance = _TOLERANCE * np.abs(series).max(axis=0)
    lags = range(1, LONGEST_PERIOD + 1)
    repeats = (lag for lag in lags if np.all(np.abs(series[lag:] - series[:-lag]) <= tolerance))
    return float(next(repeats, np.nan))


def _slows(late: Array, factor: float) -> Array:
    """By component, whether its range shrinks by that factor, or is all but 0."""
    first, *_, last = (np.ptp(each, axis=0) for each in np.array_split(late, 4))
    return (last <= first / factor) | (np.ptp(late, axis=0) <= _TOLERANCE * np.abs(late[-1]))


def _limit(batch: Batch, late: Array, sizes: Array) -> Equilibrium | None:
    """The nearest equilibrium that the run is at, or is bound for."""
    rule, reached = batch.rule, []
    for point in equilibria_of(batch):
        gaps, scale = _by_quarter(late - point.state), np.maximum(sizes, np.abs(point.state))
        there = (gaps.max(axis=0) <= _CANCELLED * np.abs(point.state)) | (
            _vanishing(late, sizes) & (point.state == 0)
        )
        closing = np.all(np.diff(gaps, axis=0) < 0, axis=0)
        bound = closing & (gaps[-1] <= gaps[0] / 2) & (gaps[-1] <= _STILL * scale)
        if point.stability in ("stable", "half-stable"):
            if rule.is_linear:
                return point
            # On a line, a run that keeps moving one way can end only at the next equilibrium.
            steps = np.diff(late, axis=0)
            one_way = batch.components == 1 and (np.all(steps >= 0) or np.all(steps <= 0))
            bound |= closing & (one_way | (_slows(late, 2) & (gaps[-1] <= 0.75 * gaps[0])))
        if np.all(there | bound):
            reached.append((float(np.max(gaps[-1] / scale, where=scale > 0, initial=0)), point))
    return min(reached, key=lambda pair: pair[0])[1] if reached else None


def trend_of(states: Array) -> Trend:
    """Of the variable that ends farthest from 0."""
    series = states[:, np.abs(states[-1]).argmax()]
    recent = series[-max(4, len(series) // 2) :]
    if np.count_nonzero(np.diff(recent < 0)) > 1:
        return "swinging"
    return "up" if series[-1] > series[max(-2, -len(series))] else "down"


def _finite(states: Array) -> Array:
    return states[np.isfinite(states).all(axis=1)]


def _lost_map(batch: Batch, start: Array, late: Array, failure: str) -> Attractor:
    states = _finite(late)
    if len(states) < 2:
        times = np.arange(min(late_times(batch)[-1], 10 * _FRAMES))
        states = _finite(followed(batch, start, times)[0][..., 0])
    last = states[-1]
    after = batch.rule.apply(last[:, None], batch.parameters)[:, 0]
    if np.isnan(after).any() and not np.isinf(after).any() and np.abs(last).max() < ATTRACTOR_BOUND:
        why = Message(
            "The equations have no real value for the next generation: look for 0/0, or for a "
            "root, power or logarithm of a negative number."
        )
        return Attractor("stops", np.nan, last, failure=why)
    if np.isinf(after).any():
        states = np.vstack([states, np.where(np.isnan(after), 0, after)])
    return Attractor("diverges", np.nan, last, trend=trend_of(states[-8:]), failure=failure)
