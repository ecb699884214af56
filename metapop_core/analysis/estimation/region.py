"""A fit's confidence region over one or two of its keys.

At each point the other free keys are fitted again. The 95% region holds the points at which that
profile is within half of the χ² quantile of the best (Wilks's theorem). A slice, which holds the
other keys still, would give too small a region.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...base import Array, Cost
from ...scenario import Scenario
from .fit import FitPlan
from .optimizer import heights_at, maximize
from .profiles import DROP

REGION_DROPS = {1: DROP, 2: -math.log(0.05)}  # by the number of keys

_USUAL_ROUNDS = 6


class Profiled(NamedTuple):
    """By cell. `values[cell, key]` are of all the keys that the fit searches.

    A cell that `is_unsettled` was still rising, so its log-likelihood may be too low.
    """

    log_likelihood: Array
    values: Array
    is_unsettled: Array


def profile_cost(plan: FitPlan, held: int, cells: int) -> Cost:
    rounds = 1 + _USUAL_ROUNDS * (len(plan.keys) > held)
    return plan.likelihood.cost(cells * (len(plan.keys) + 1)) * rounds


def profiled(
    start: Scenario,
    keys: Sequence[str],
    optima: Sequence[Sequence[float]],
    held: Mapping[str, Array],
) -> Profiled:
    """The highest log-likelihood with some of the `keys` held, at values by cell. NaN beyond them.

    A cell climbs from the likeliest of the fit's `optima`, each as it is or as its curvature says
    that the other keys follow those held.
    """
    plan = FitPlan(start, keys)
    coordinates, problem, _ = plan.set_out()
    is_held = np.array([key in held for key in plan.keys])
    wanted = np.array(np.broadcast_arrays(*(held.get(key, 0.0) for key in plan.keys))).T
    places = coordinates.points(wanted)
    is_allowed = np.isclose(coordinates.values(places), wanted, 1e-6, 0)[:, is_held].all(axis=1)
    peaks = coordinates.points(np.array(optima))
    guesses = [np.where(is_held, places, peak) for peak in peaks]
    if is_held.all():
        points, heights = guesses[0], heights_at(problem, guesses[0])
        is_unsettled = np.zeros(len(points), bool)
    else:
        curvatures = maximize(problem, peaks, np.ones(peaks.shape, bool)).curvature
        for peak, curvature in zip(peaks, curvatures, strict=True):
            # Where the data say nothing, the added 1 keeps a key near its place.
            own = curvature[~is_held][:, ~is_held] + np.eye(len(plan.keys) - len(held))
            following = np.linalg.pinv(own) @ curvature[~is_held][:, is_held]
            guesses.append(np.where(is_held, places, peak))
            guesses[-1][:, ~is_held] -= (places - peak)[:, is_held] @ following.T
        tried = np.clip(guesses, problem.low, problem.high)
        likeliest = (
            heights_at(problem, np.vstack(list(tried))).reshape(len(tried), -1).argmax(axis=0)
        )
        starts = tried[likeliest, np.arange(len(places))]
        found = maximize(problem, starts, np.broadcast_to(is_held, starts.shape))
        points, heights, is_unsettled = found.points, found.log_likelihood, found.unfinished
    values = np.where(is_held, wanted, coordinates.values(points))
    return Profiled(np.where(is_allowed, heights, np.nan), values, is_unsettled & is_allowed)
