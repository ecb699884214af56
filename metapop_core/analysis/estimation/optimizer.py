"""Maximizing a log-likelihood from many starts at once, within bounds.

It is a trust-region method (Nocedal and Wright 2006, chapter 4). Each round makes one call of the
objective, for a trial point of every start and the finite differences around it. The curvature is
Gauss and Newton's for residuals, and the outer product of the scores for other terms (Berndt and
others 1974). Once the gains are small, BFGS updates correct it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...base import Array
from ...base.deadline import check_deadline

_DIFFERENCE = 1e-6
_FIRST_RADIUS, _LARGEST_RADIUS, _SMALLEST_RADIUS = 1.0, 4.0, 1e-7
_TOLERANCE, _FINE_TOLERANCE = 1e-3, 1e-7
_SMALL_GAIN = 0.5
_MOST_ROUNDS = 200
_MOST_PINNED_ROUNDS = 40
_PACE_OVER, _ROUNDS_TO_CATCH_UP, _STALLED_OVER = 5, 15, 15


class Heights(NamedTuple):
    """The objective by cell, and its `parts` as [part, cell].

    The parts are terms that add up to it, or in least squares residuals, of that `variance`.
    """

    log_likelihood: Array
    parts: Array
    variance: Array = np.ones(1)


@dataclass(frozen=True)
class Problem:
    """`objective` takes points as [cell, key]. A change of 1 should be a large one in every key.

    `is_arbitrary[(low, high), key]` marks the limits that are the search's own, and not the key's.
    `usual` is a point amid the starts.
    """

    objective: Callable[[Array], Heights]
    low: Array
    high: Array
    is_least_squares: bool
    most_cells: int = 4096
    is_arbitrary: tuple[Array | bool, Array | bool] = (False, False)
    usual: Array | float = 0.0


class Climbed(NamedTuple):
    """Where each start ended. One that is `unfinished` was given up while it still rose."""

    points: Array
    log_likelihood: Array
    slopes: Array
    curvature: Array
    unfinished: Array


def maximize(
    problem: Problem,
    starts: Array,
    pinned: Array | None = None,
    margin: float = np.inf,
    floor: float = -np.inf,
    on_round: Callable[[float], object] = lambda share: None,
) -> Climbed:
    """Climb from each of `starts[start, key]` until little is left to gain.

    `pinned[start, key]` holds keys still. With a `margin` the starts compete: the leader climbs to
    a finer tolerance, and a start is given up if its pace will not bring it within that margin of
    the leader, or above the `floor`. `on_round` is told the share of the starts that have ended.
    """
    points = np.clip(starts, problem.low, problem.high)
    rounds = _MOST_ROUNDS if pinned is None else _MOST_PINNED_ROUNDS
    pinned = np.zeros(points.shape, bool) if pinned is None else pinned
    heights, slopes, curvature = _local_models(problem, points)
    radius = np.full(len(points), _FIRST_RADIUS)
    is_corrected, given_up = np.zeros((2, len(points)), bool)
    fresh, history = curvature.copy(), [heights.copy()]
    rows = np.flatnonzero(np.isfinite(heights))
    for _ in range(rounds):
        room = problem.low - points[rows], problem.high - points[rows]
        steps = _steps(slopes[rows], curvature[rows], radius[rows], pinned[rows], *room)
        promised = _dot(steps, slopes[rows] - _times(curvature[rows], steps) / 2)
        lengths = np.linalg.norm(steps, axis=1)
        is_limited = (lengths > 0.9 * radius[rows]) | (promised < 0)
        leads = (rows == heights.argmax()) & np.isfinite(margin)
        tolerance = np.where(leads, _FINE_TOLERANCE, _TOLERANCE)
        goes_on = (promised > tolerance) | (is_limited & (np.abs(promised) > tolerance / 100))
        goes_on &= radius[rows] > _SMALLEST_RADIUS
        if len(history) > _STALLED_OVER:  # on a ridge that rises for ever, by next to nothing
            goes_on &= heights[rows] - history[-1 - _STALLED_OVER][rows] > 5 * _TOLERANCE
        if len(history) > _PACE_OVER:
            pace = (heights[rows] - history[-1 - _PACE_OVER][rows]) / _PACE_OVER
            reach = heights[rows] + _ROUNDS_TO_CATCH_UP * np.maximum(pace, promised)
            given_up[rows] = goes_on & (reach < max(heights.max() - margin, floor))
            goes_on &= ~given_up[rows]
        rows, steps, promised, lengths = (x[goes_on] for x in (rows, steps, promised, lengths))
        on_round(1 - len(rows) / len(points))
        if not len(rows):
            break
        trials = np.clip(points[rows] + steps, problem.low, problem.high)
        reached, new_slopes, new_curvature = _local_models(problem, trials)
        gains = reached - heights[rows]
        wider = np.minimum(np.maximum(radius[rows], 2 * lengths), _LARGEST_RADIUS)
        kept = np.where(gains > 0.75 * promised, wider, radius[rows])
        radius[rows] = np.where(gains > 0.25 * np.abs(promised), kept, lengths / 3)
        # Corrections that have misled are forgotten.
        misled = rows[(gains <= 0) & is_corrected[rows]]
        curvature[misled], is_corrected[misled] = fresh[misled], False
        rose, better = gains > 0, rows[gains > 0]
        steps, bends = steps[rose], slopes[better] - new_slopes[rose]
        corrected = _bfgs(curvature[better], steps, bends)
        is_corrected[better] = gains[rose] < _SMALL_GAIN
        fresh[better] = new_curvature[rose]
        if not problem.is_least_squares:  # far from the top, the outer product is much too large
            seen = _dot(steps, bends) / _dot(steps, _times(fresh[better], steps))
            fresh[better] *= np.where(seen < 0.5, np.maximum(seen, 1e-6), 1)[:, None, None]
        curvature[better] = np.where(is_corrected[better, None, None], corrected, fresh[better])
        points[better], heights[better] = trials[rose], reached[rose]
        slopes[better] = new_slopes[rose]
        history.append(heights.copy())
    given_up[rows] = True
    return Climbed(points, heights, slopes, fresh, given_up)


def heights_at(problem: Problem, points: Array) -> Array:
    """The log-likelihood alone, with minus infinity where there is none."""
    chunks = np.array_split(points, -(-len(points) // problem.most_cells))
    found = np.concatenate([problem.objective(each).log_likelihood for each in chunks])
    return np.where(np.isfinite(found), found, -np.inf)


def _local_models(problem: Problem, points: Array) -> tuple[Array, Array, Array]:
    """The height, gradient and curvature at each point, in batches that fit in memory."""
    count = -(-len(points) // max(problem.most_cells // (points.shape[1] + 1), 1))
    found = [_differenced(problem, each) for each in np.array_split(points, count)]
    heights, slopes, curvature = map(np.concatenate, zip(*found, strict=True))
    return heights, slopes, curvature


def _differenced(problem: Problem, points: Array) -> tuple[Array, Array, Array]:
    check_deadline()
    count, keys = points.shape
    nudges = np.where(points + _DIFFERENCE > problem.high, -_DIFFERENCE, _DIFFERENCE)
    cells = points[:, None] + nudges[:, None] * np.eye(keys + 1, keys, -1)
    found = problem.objective(cells.reshape(-1, keys))
    heights = found.log_likelihood[:: keys + 1]
    parts = found.parts.T.reshape(count, keys + 1, -1)
    jacobian = (parts[:, 1:] - parts[:, :1]) / nudges[:, :, None]
    # Beside a point where the model fails, that key is left as it is.
    jacobian[~np.isfinite(found.log_likelihood).reshape(count, -1)[:, 1:]] = 0
    curvature = jacobian @ jacobian.transpose(0, 2, 1)
    slopes = jacobian.sum(axis=2)
    if problem.is_least_squares:
        variance = found.variance[:: keys + 1, None]
        slopes = -_times(jacobian, parts[:, 0]) / variance
        curvature /= variance[:, :, None]
    is_sound = np.isfinite(heights) & np.isfinite(curvature.sum(axis=(1, 2)) + slopes.sum(axis=1))
    slopes[~is_sound], curvature[~is_sound] = 0, 0
    return np.where(np.isfinite(heights), heights, -np.inf), slopes, curvature


def _steps(
    slopes: Array, curvature: Array, radius: Array, pinned: Array, down: Array, up: Array
) -> Array:
    """The best step within the radius. A key that would cross its bound stops there."""
    held = pinned | ((down >= 0) & (slopes <= 0)) | ((up <= 0) & (slopes >= 0))
    steps = _within_radius(slopes, curvature, radius, held)
    clipped = np.clip(steps, down, up)
    if (crosses := clipped != steps).any():
        taken = np.where(crosses, clipped, 0)
        rest = _within_radius(slopes - _times(curvature, taken), curvature, radius, held | crosses)
        clipped = np.clip(taken + rest, down, up)
    return clipped


def _within_radius(slopes: Array, curvature: Array, radius: Array, held: Array) -> Array:
    """Solves (curvature + damping) step = slopes, with the least damping that keeps it short."""
    free = ~held
    values, vectors = np.linalg.eigh(curvature * free[:, None] * free[:, :, None])
    along = _times(vectors.transpose(0, 2, 1), slopes * free)
    values = np.maximum(values, 1e-13 * values[:, -1:] + 1e-12)
    damping = np.zeros(len(slopes))
    for _ in range(6):  # Newton's method on 1 / length, which is nearly linear in the damping
        damped = values + damping[:, None]
        steps = along / damped
        squared = _dot(steps, steps)
        excess = np.maximum(np.sqrt(squared) / radius - 1, 0)
        damping += excess * squared / (_dot(steps, steps / damped) + 1e-300)
    return np.asarray(_times(vectors, along / (values + damping[:, None])) * free)


def _bfgs(curvature: Array, steps: Array, bends: Array) -> Array:
    """With Powell's damping, which keeps the matrix positive."""
    expected = _times(curvature, steps)
    old, new = _dot(steps, expected) + 1e-300, _dot(steps, bends)
    share = np.where(new < 0.2 * old, 0.8 * old / (old - new), 1)[:, None]
    bends = share * bends + (1 - share) * expected
    gained = bends[:, None] * (bends / (_dot(steps, bends) + 1e-300)[:, None])[:, :, None]
    updated = curvature + gained - expected[:, None] * (expected / old[:, None])[:, :, None]
    return np.where(np.isfinite(updated).all(axis=(1, 2), keepdims=True), updated, curvature)


def _times(matrices: Array, vectors: Array) -> Array:
    return np.asarray((matrices @ vectors[:, :, None])[:, :, 0])


def _dot(first: Array, second: Array) -> Array:
    return np.asarray((first * second).sum(axis=1))
