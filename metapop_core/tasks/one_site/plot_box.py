"""The ranges that plots of one site should show, and what lies beyond them."""

import numpy as np

from ...analysis.equilibria.fixed_points import Equilibrium
from ...base import Array
from ...scenario import Batch

Box = tuple[tuple[float, float], ...]

_FARTHEST = 12  # as a multiple of the equilibrium or the start
_UNSEEN = 1e-6
_ROUNDING = 1e-12
_LONGEST_STEP = 0.15  # as a share of a run's range


def plot_box(batch: Batch, states: Array, points: tuple[Equilibrium, ...]) -> Box:
    """(low, high) by component, round the equilibria and `states[time, component, start]`.

    Only a run that escapes is cut off, since it would squeeze everything else into a corner.
    """
    marks = np.array([*states[0].T, *(each.state for each in points)]).T
    landmarks = np.abs(marks).max(axis=1)
    finite = np.isfinite(states)
    sizes = np.where(finite, np.abs(states), 0)
    last = len(states) - len(states) // 4
    escapes = ~finite.all(axis=0) | (
        sizes[last:].max(axis=0, initial=0) > 1.5 * sizes[:last].max(axis=0)
    )
    landmarks = np.where(landmarks > 0, landmarks, np.median(sizes, axis=0).max(axis=1))
    landmarks = np.where(landmarks > 0, landmarks, landmarks.max() or 1)
    farthest = np.where(escapes, _FARTHEST * landmarks[:, None], np.inf)
    shown = np.clip(np.where(finite, states, 0), -farthest, farthest)
    high = np.maximum(1.08 * shown.max(axis=(0, 2)), 1.3 * marks.max(axis=1))
    low = np.minimum(1.08 * shown.min(axis=(0, 2)), 1.3 * marks.min(axis=1))
    reach = np.maximum(np.maximum(high, -low), 1.3 * landmarks)
    if not batch.rule.signed:
        return tuple((0.0, each) for each in np.maximum(high, 1.3 * landmarks).tolist())
    if batch.rule.is_linear:
        return tuple((-each, each) for each in reach.tolist())
    # Typed equations may always go below 0, but most never do.
    dips = low < -_UNSEEN * reach
    low = np.where(dips, np.minimum(low, -0.1 * reach), 0)
    high = np.where(dips, np.maximum(high, 0.1 * reach), reach)
    return tuple(zip(low.tolist(), high.tolist(), strict=True))


def jumps_about(run: Array) -> bool:
    """Whether a map's `run[generation, component]` takes steps so long that lines would hide it."""
    run = run[np.isfinite(run).all(axis=1)]
    if len(run) < 2:
        return False
    is_long = np.any(np.abs(np.diff(run, axis=0)) > _LONGEST_STEP * np.ptp(run, axis=0), axis=1)
    return bool(is_long.mean() > 0.5)


def beyond(span: tuple[float, float], *values: Array) -> tuple[bool, bool]:
    """Whether any of the values lie below the span, and above it, by enough to be missed."""
    slack = _UNSEEN * (span[1] - span[0])
    return (
        any(bool(np.any(each < span[0] - slack)) for each in values),
        any(bool(np.any(each > span[1] + slack)) for each in values),
    )


def levelled(values: Array) -> Array:
    """A constant in place of values that differ only by rounding, which an axis would magnify."""
    finite = values[np.isfinite(values)]
    if not finite.size or np.ptp(finite) > _ROUNDING * np.abs(finite).max():
        return values
    return np.where(np.isfinite(values), np.median(finite), values)
