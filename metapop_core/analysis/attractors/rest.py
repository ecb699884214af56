"""Whether a run comes to rest: it stands still, or it nears an equilibrium as theory says it must.

Each series is judged against its own sizes, so that nothing depends on units.
"""

import numpy as np

from ...base import Array
from ...models import newton
from ...models.elimination import eliminated
from ...scenario import Batch
from ...systems.noise.disturbances import is_noisy, sites_vary
from ...systems.noise.individuals import individuals_of
from ..equilibria.fixed_points import excess_growth
from .record import Record

STILL = 1e-7  # a range, as a share of the value

_ROUNDING = 1e-11
_FADED, _GONE, _CANCELLED = 1e-4, 1e-9, 1e-13  # as shares of a usual size
_UNDERFLOW = 1e-280
_NEAR = 1e-4
_AS_PREDICTED = 0.15  # the error allowed in a rate of decay
_LEAST_DECAY = 0.07  # over the record, in the logarithm of a gap
_NO_GROWTH = 1e-2  # over the whole run, in the logarithm of a difference


def vanishing(late: Record, usual: Array, is_old: Array) -> Array:
    """By [series, cell], whether it keeps falling far below its `usual` size, or is 0.

    What still falls in a very old run does so as a power of the time, and need not be followed far.
    """
    first, middle, last = late.sizes
    falling = (middle < first) & (last < middle) & (last < 0.9 * first)
    cancelled = (last <= _CANCELLED * usual) & (last == first)
    return (
        (falling & (last <= np.where(is_old, _FADED, _GONE) * usual))
        | cancelled
        | (last < _UNDERFLOW)
    )


def standing_still(late: Record, is_old: Array | bool = False) -> Array:
    """By [series, cell]. A slow drift is told from the end of a decay by not slowing down.

    In a very old run, though, mere rounding adds up to a drift.
    """
    (low, high), spreads = late.span, late.spreads
    allowed = np.where((spreads[-1] < 0.8 * spreads[0]) | is_old, STILL, _ROUNDING)
    return high - low <= allowed * np.abs(late.values[-1])


def creeping_to_a_halt(late: Record) -> Array:
    """By [series, cell], whether it moves one way, ever more slowly, and has little way left."""
    steps, (first, middle, last) = np.diff(late.values, axis=0), late.spreads
    one_way = np.all(steps >= 0, axis=0) | np.all(steps <= 0, axis=0)
    slowing = (middle <= first / 2) & (last <= middle / 2)
    return one_way & slowing & (last <= _NEAR * np.abs(late.values[-1]))


def follows_rule(batch: Batch, record: Record) -> Array:
    """By cell, whether it is one site that nothing disturbs, so that its rule's theory holds."""
    if record.values.shape[1] > batch.components:
        return np.zeros(batch.size, dtype=bool)
    if batch.rule.lags:  # the record does not hold the past that each step has read
        disturbed = is_noisy(batch) | sites_vary(batch) | (individuals_of(batch) > 0)
        return np.asarray(
            ~(disturbed | (batch["threshold"] > 0) | bool(batch.changes or batch.rule.events))
        )
    before, after = record.values[-2], record.values[-1]
    if record.rates is not None:
        before, after = after, record.rates[-1]
    expected = batch.rule.apply(before, batch.parameters)
    return np.all(np.abs(after - expected) <= 1e-6 * np.abs(expected).max(axis=0), axis=0)


def equilibrium_ahead(batch: Batch, late: Record, gone: Array, elapsed: Array) -> Array:
    """As [component, cell], the equilibrium that a lone site is bound for, or NaN."""
    if batch.rule.is_linear:
        slopes = batch.rule.jacobian(late.values[-1], batch.parameters)
        growth = _linear_growth(batch, late)[1]
        constant = batch.rule.change(np.zeros(gone.shape), batch.parameters)
        matrix = np.moveaxis(slopes - batch.rule.neutral * np.eye(len(gone)), 0, -1)
        point = eliminated(np.concatenate([matrix, -constant[:, None]], axis=1)) + 0.0
        return np.where(growth.max(axis=-1) < 0, point, np.nan)
    found, (low, high) = np.full(gone.shape, np.nan), late.span
    closing = (late.spreads[-1] < 0.97 * late.spreads[0]) | standing_still(late) | gone
    middle = late.lows[-1] / 2 + late.highs[-1] / 2
    # Newton's method keeps each sign, so a variable that may be bound for 0 is tried there too.
    fading = gone | (late.sizes[-1] < 0.9 * late.sizes[0]) | ((low < 0) & (high > 0))
    for absent, is_new in ((gone, True), (fading, np.any(fading != gone, axis=0))):
        if len(cells := np.flatnonzero(closing.all(axis=0) & np.isnan(found[0]) & is_new)):
            own, starts = batch.take(cells), np.where(absent, 0, middle)[:, cells]
            point = newton.solved(batch.rule, own.parameters, starts)
            is_ahead = _is_ahead(own, late.take(cells), point, gone[:, cells], elapsed[cells])
            found[:, cells] = np.where(is_ahead, point, np.nan)
    return found


def _is_ahead(batch: Batch, late: Record, point: Array, gone: Array, elapsed: Array) -> Array:
    rule, distances = batch.rule, np.abs(late.values - point)
    excess = excess_growth(rule, rule.eigenvalues(point, batch.parameters)).max(axis=-1)
    rate = np.log1p(excess) if rule.discrete else excess
    tops = np.array([each.start + distances[each].argmax(axis=0) for each in late.thirds])
    gaps, times = np.take_along_axis(distances, tops, 0), late.times[tops, np.arange(batch.size)]
    shrinking = (gaps[-1] < 0.9 * gaps[0]) | (gaps[-1] <= _ROUNDING * np.abs(point))
    near = (shrinking & (gaps[0] <= _NEAR * np.abs(point))) | (gone & (point == 0))
    # Theory has the log of the gaps fall with the leading eigenvalue, or faster where they miss its
    # mode. At a bifurcation that is 0, and cubic terms make them shrink as 1/√time.
    ages = elapsed - (late.times[-1] - times)
    expected = np.where(excess == 0, -np.log(ages) / 2, rate * ages)
    speeds = np.diff(np.log(gaps), axis=0) / np.diff(expected, axis=0)
    predicted = np.all(np.abs(speeds - 1) < _AS_PREDICTED, axis=0).any(axis=0)
    predicted &= np.all(near | np.all(speeds > 0.5, axis=0), axis=0)
    predicted &= (expected[0] - expected[-1]).max(axis=0) > _LEAST_DECAY
    arrives = near.all(axis=0)
    if rule.discrete and len(point) == 1 and not rule.lags:
        # On a line, a run that creeps one way can end only at the next equilibrium.
        steps = np.diff(late.values[:, 0], axis=0) / (point[0] - late.values[-1, 0])
        arrives |= np.all(steps > 0, axis=0) & (steps[-1] < 0.1)
    return predicted | (arrives & (rate * elapsed < _NO_GROWTH))


def leaves_for_good(batch: Batch, late: Record) -> Array:
    """By cell. Nothing can stop a linear rule that has begun to grow, or to drift."""
    if not batch.rule.is_linear:
        return np.zeros(batch.size, dtype=bool)
    values, growth = _linear_growth(batch, late)
    first, middle, last = late.spreads
    widens = np.any((first < middle) & (middle < last), axis=0)
    steps = np.diff(late.values, axis=0)
    drifts = np.all(steps * steps[-1] >= 0, axis=0) & (last > 0) & (last >= 0.9999 * first)
    keeps_on = np.any(drifts | ((1.1 * first < middle) & (1.1 * middle < last)), axis=0)
    turns = np.any((growth == 0) & (values.imag != 0), axis=-1)
    leading = growth.max(axis=-1)
    return ((leading > 0) & widens) | ((leading == 0) & keeps_on & ~turns)


def _linear_growth(batch: Batch, late: Record) -> tuple[Array, Array]:
    """The eigenvalues as [cell, each], and their `excess_growth`."""
    values = batch.rule.eigenvalues(late.values[-1], batch.parameters)
    return values, excess_growth(batch.rule, values)
