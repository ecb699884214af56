"""Profile likelihood: how far one key can go while the others make up for it.

An end of a 95% interval is where the best log-likelihood with that key held has fallen by 1.92
(Wilks's theorem). The searches for all ends take their steps together, as one batch.
"""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from ...base import Array
from .optimizer import Problem, maximize

DEVIATIONS = 1.959964
DROP = DEVIATIONS**2 / 2
BETTER_BY = 0.02

_CLOSE = 0.02  # in standard deviations. The rest is interpolated.
_NARROW = 0.01
_PRESSING = 0.3  # a slope against a limit
_LEVEL, _FAR = 0.01, 3.0  # twice a fall, and the logarithm of a factor
_MOST_ROUNDS = 250


class Visit(NamedTuple):
    """A point on a profile. It lies `deviations` from the best: √(2 × the fall).

    It `is_held_back` if it would be higher but for an arbitrary limit of another key.
    """

    point: Array
    deviations: float
    is_held_back: bool = False


class End(NamedTuple):
    """One that `is_open` reached the limit of the search, and one that is not `is_found` gave up,
    or came to values at which the model has no result.

    `path` holds the points on its way that lie within the interval, from the optimum to the end.
    """

    key: int
    side: int
    path: list[Array]
    is_open: bool = False
    is_found: bool = True


class BetterOptimum(Exception):
    """A profile has risen above what was taken for the best fit."""

    def __init__(self, point: Array) -> None:
        self.point = point


def profile_ends(
    problem: Problem,
    optimum: Array,
    height: float,
    curvature: Array,
    best: float,
    on_round: Callable[[float], object] = lambda share: None,
    may_improve: bool = True,
) -> list[End]:
    """Both ends for every key, from an `optimum` whose `height` lies within DROP of the `best`."""
    count = len(optimum)
    on_bound = (optimum <= problem.low) | (optimum >= problem.high)
    centre = Visit(optimum, _deviations(best - height))
    searches = {}
    for key in range(count):
        free = ~on_bound | (np.arange(count) == key)
        # Where the data say nothing, the added 1 makes the first step of a modest size.
        covariance = np.linalg.pinv(curvature * free * free[:, None] + np.eye(count))[key]
        stride = covariance / np.sqrt(max(covariance[key], 1e-300))
        for side in (-1, 1):
            searches[key, side] = _search(problem, key, side, centre, side * stride)
    ends: list[End] = []
    visits: dict[tuple[int, int], Visit | None] = dict.fromkeys(searches)
    rounds = 0

    def count_round(_: float) -> None:
        nonlocal rounds
        rounds += 1
        on_round(len(ends) / len(searches))

    while True:
        trials = {}
        for name, visit in visits.items():
            try:
                trials[name] = searches[name].send(visit if rounds < _MOST_ROUNDS else None)
            except StopIteration as stop:
                ends.append(stop.value)
        if not trials:
            return ends
        starts, pinned = np.array([*trials.values()]), np.eye(count)[[x for x, _ in trials]] > 0
        found = maximize(problem, starts, pinned, floor=best - 3 * DROP, on_round=count_round)
        if may_improve and found.log_likelihood.max() > best + BETTER_BY:
            raise BetterOptimum(found.points[found.log_likelihood.argmax()])
        falls = map(_deviations, best - found.log_likelihood)
        below = (
            problem.is_arbitrary[0] & (found.points <= problem.low) & (found.slopes < -_PRESSING)
        )
        above = (
            problem.is_arbitrary[1] & (found.points >= problem.high) & (found.slopes > _PRESSING)
        )
        held_back = [bool(row.any()) for row in (below | above) & ~pinned]
        visits = dict(zip(trials, map(Visit, found.points, falls, held_back), strict=True))


def _deviations(fall: float) -> float:
    return float(np.sqrt(2 * max(fall, 0)))


def _search(
    problem: Problem, key: int, side: int, centre: Visit, stride: Array
) -> Generator[Array, Visit | None, End]:
    """Yields points to climb from with `key` held, and is sent where each climb ended, or None.

    `stride` is the change of all keys that the curvature expects for one standard deviation.
    """
    limit = (problem.high if side > 0 else problem.low)[key]
    inside, outside, is_confirmed = [centre], None, False
    while True:
        last, path = inside[-1], [each.point for each in inside]
        if side * (last.point[key] - limit) >= 0:
            return End(key, side, path, is_open=True)
        is_narrow = outside is not None and abs(outside.point[key] - last.point[key]) <= (
            _NARROW * abs(outside.point[key] - centre.point[key])
        )
        if outside is None:
            trial = _beyond(inside, stride, key, limit)
        elif is_narrow and is_confirmed:
            return End(key, side, path, is_found=bool(np.isfinite(outside.deviations)))
        elif is_narrow:  # a cliff, unless the climb from afar had lost the ridge
            trial = np.where(np.arange(len(stride)) == key, outside.point, last.point)
        else:
            trial = _between(last, outside)
        if (visit := (yield trial)) is None:
            return End(key, side, path, is_found=False)
        if _has_no_end(problem, key, centre, visit):
            return End(key, side, [*path, visit.point], is_open=True)
        if visit.deviations > DEVIATIONS:
            outside, is_confirmed = visit, is_narrow
        else:
            inside.append(visit)
            outside = None if is_narrow else outside
        if abs(visit.deviations - DEVIATIONS) < _CLOSE and visit.point[key] != limit:
            # Along the last step, since the whole profile may be far from straight.
            rise = max(visit.deviations - last.deviations, _CLOSE)
            share = (DEVIATIONS - visit.deviations) / rise
            return End(key, side, [*path, visit.point + share * (visit.point - last.point)])


def _has_no_end(problem: Problem, key: int, centre: Visit, visit: Visit) -> bool:
    """Whether it follows a ridge that leaves the search's range, or is still level far out."""
    if visit.is_held_back and visit.deviations < DEVIATIONS + _CLOSE:
        return True
    sizes, first = np.abs(visit.point), np.abs(centre.point)
    is_far = (sizes > np.abs(problem.usual) + _FAR) & (sizes > first + np.log(2))
    has_moved = not 0.5 < np.sinh(sizes[key]) / np.sinh(first[key]) < 2
    return bool(visit.deviations**2 < centre.deviations**2 + _LEVEL and is_far.any() and has_moved)


def _beyond(inside: list[Visit], stride: Array, key: int, limit: float) -> Array:
    """Onward along the last step, and at most twice as far again."""
    last = inside[-1]
    left = DEVIATIONS - last.deviations
    if len(inside) == 1:
        step, times = stride, min(left, 1 / np.abs(stride).max())
    else:
        rise = last.deviations - inside[-2].deviations
        step, times = last.point - inside[-2].point, left / max(rise, left / 2, 1e-12)
    to_limit = (limit - last.point[key]) / step[key]
    trial = last.point + step * min(times, to_limit)
    trial[key] = limit if to_limit <= times else trial[key]
    if len(inside) > 1:
        # Ridges are mostly power laws, along which a key shrinks by a factor and never reaches 0.
        factors = np.sinh(last.point) / np.sinh(inside[-2].point)
        shrinks = (factors > 0) & (factors < 1)
        shrinks[key] &= abs(rise) < np.sqrt(_LEVEL) and np.abs(np.delete(step, key)).sum() > 0.5
        times = times if shrinks[key] else min(times, to_limit)
        trial = last.point + step * times if shrinks[key] else trial
        trial = np.where(shrinks, np.arcsinh(np.sinh(last.point) * factors**times), trial)
    return np.asarray(trial)


def _between(inside: Visit, outside: Visit) -> Array:
    """Where a straight line expects the end, but not close to either point."""
    share = (DEVIATIONS - inside.deviations) / (outside.deviations - inside.deviations)
    share = min(max(share, 0.05), 0.95) if outside.deviations < 3 * DEVIATIONS else 0.4
    return np.asarray(inside.point + share * (outside.point - inside.point))
