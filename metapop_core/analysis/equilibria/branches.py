"""One site's equilibria against a parameter."""

from dataclasses import dataclass

import numpy as np

from ...base import Array
from ...models.newton import MOST_ON_ALL_EDGES
from ...models.rule import Rule
from ...models.typed import Typed
from ...scenario import Batch
from ..series.measured import level_of
from .fixed_points import fixed_points, growth_sign


@dataclass(frozen=True)
class Branches:
    """Densities as [branch, value], each NaN where the branch is missing or of another kind.

    Where stability changes both kinds hold a point, to join up. `neutral` is for whole stretches,
    such as one of centres: a single neutral point between others counts as `stable`.
    """

    values: Array
    stable: Array
    unstable: Array
    neutral: Array


def has_branches(rule: Rule) -> bool:
    """With many variables, a search at every value would be slow, and would miss most of them."""
    return not isinstance(rule, Typed) or len(rule.components) <= MOST_ON_ALL_EDGES


def branch_points(batch: Batch) -> Array:
    """[cell, candidate, (*state, what `of` names, growth_sign)]."""
    if not has_branches(batch.rule):
        return np.full((batch.size, 1, batch.components + 2), np.nan)
    states = fixed_points(batch)
    signs = growth_sign(batch, states.swapaxes(0, 1))
    levels = level_of(batch, states.swapaxes(0, 1))
    return np.concatenate([states, levels[:, None], signs[:, None]], axis=1).transpose(2, 0, 1)


def _linked(rows: list[Array | None], width: int) -> Array:
    """As [branch, entry, value], for equilibria that come in no fixed order.

    Two in neighbouring cells are on one branch if each is the other's nearest.
    """
    branches: list[Array] = []
    their_branches: list[int] = []
    before = np.empty((0, width))
    # A branch that crosses 0 changes by all of its size, so sizes count from a floor.
    sizes = np.abs(np.concatenate([before, *(row for row in rows if row is not None)])[:, :-2])
    near_zero = np.array([np.median(x[x > 0]) / 10 if np.any(x > 0) else 1 for x in sizes.T])
    for cell, row in enumerate(rows):
        points = np.empty((0, width)) if row is None else row[~np.isnan(row[:, 0])]
        now, then = points[:, None, :-2], before[:, :-2]
        shares = np.abs(now - then) / (np.abs(now) + np.abs(then) + near_zero)
        through_infinity = (now * then < 0) & (shares > 0.5)
        gaps = shares.sum(axis=2)
        gaps[np.any(((now == 0) != (then == 0)) | through_infinity, axis=2)] = np.inf
        own = []
        for index, point in enumerate(points):
            nearest = gaps[index].argmin() if np.isfinite(gaps[index]).any() else None
            if nearest is not None and gaps[:, nearest].argmin() == index:
                own.append(their_branches[nearest])
            else:  # a branch that has ended, and left a gap, can hold the new one
                free = (
                    at
                    for at, each in enumerate(branches)
                    if np.isnan(each[0, max(0, cell - 1) :]).all()
                )
                own.append(next(free, len(branches)))
            if own[-1] == len(branches):
                branches.append(np.full((width, len(rows)), np.nan))
            branches[own[-1]][:, cell] = point
        before, their_branches = points, own
    return np.array(branches) if branches else np.full((1, width, len(rows)), np.nan)


def branches_of(rule: Rule, values: Array, rows: list[Array | None]) -> Branches:
    """From the `branch_points` at each of the values, or None where the scenario is invalid."""
    missing = np.full((len(rule.other_equilibria) + 2, len(rule.components) + 2), np.nan)
    if isinstance(rule, Typed) or not (rule.equilibrium or rule.is_linear):  # in no fixed order
        table = _linked(rows, missing.shape[1])
    else:
        table = np.stack([missing if row is None else row for row in rows], axis=-1)
    densities = table[:, -2]
    signs = np.where(np.isnan(densities), np.nan, table[:, -1])
    neutral = (signs == 0) & _beside(signs == 0)
    stable, unstable = (signs <= 0) & ~neutral, signs > 0
    kinds = stable, unstable | _beside(unstable), neutral
    return Branches(values, *(np.where(each, densities, np.nan) for each in kinds))


def _beside(chosen: Array) -> Array:
    """Whether a neighbouring value on the same branch is chosen."""
    padded = np.pad(chosen, ((0, 0), (1, 1)))
    return padded[:, :-2] | padded[:, 2:]
