"""One site's equilibria against a parameter, and the extremes of a flow's attractor."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..analysis.fixed_points import fixed_points, is_unstable
from ..batch import Batch
from ..cost import Cost
from ..dynamics.starts import ATTRACTOR_BOUND
from ..scenario import Scenario
from ..tape import Array
from .attractor import late_times
from .axes import Axis
from .bifurcation import TOTAL, Samples, as_samples
from .sweeps import affordable, along
from .trajectories import followed, following_cost, opening_states, site_batch
from .work import Work

_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Branches:
    """Densities as [branch, value], each NaN where the branch is missing or of the other kind.

    Neutral equilibria count as `stable`. Where stability changes both hold a point, to join up.
    """

    values: Array
    stable: Array
    unstable: Array


def _chosen(states: Array, component: int) -> Array:
    return states.sum(axis=1) if component == TOTAL else states[:, component]


def _branches(batch: Batch, component: int) -> Array:
    """[cell, (density, unstable), branch]."""
    states = fixed_points(batch)
    unstable = is_unstable(batch.rule, batch.rule.jacobian(states.swapaxes(0, 1), batch.parameters))
    return np.array([_chosen(states, component), unstable]).transpose(2, 0, 1)


def branches(scenario: Scenario, axis: Axis, component: int) -> Work[Branches]:
    """Every non-negative equilibrium's `component`, or TOTAL, along the axis."""
    missing = np.full((2, len(site_batch(scenario).rule.other_equilibria) + 2), np.nan)

    def split(found: tuple[Array, list[Array | None]]) -> Branches:
        rows = np.array([missing if row is None else row for row in found[1]])
        densities, flags = rows.transpose(1, 2, 0)
        stable = (flags == 0) & ~np.isnan(densities)
        unstable = ~stable & ~np.isnan(densities)
        joined = unstable.copy()
        joined[:, 1:] |= unstable[:, :-1]
        joined[:, :-1] |= unstable[:, 1:]
        return Branches(found[0], *(np.where(each, densities, np.nan) for each in (stable, joined)))

    compute = partial(_branches, component=component)
    return along(
        scenario, axis, compute, lambda batch: Cost(5e-3 + 2e-5 * batch.size), lambda _: 1
    ).then(split)


def _extremes(batch: Batch, component: int) -> Array:
    states = followed(batch, opening_states(batch), late_times(batch), _TOLERANCE)[0]
    late = _chosen(states[len(states) // 2 :], component)
    extremes = np.column_stack([late.min(axis=0), late.max(axis=0)])
    return np.where(extremes[:, 1:] < ATTRACTOR_BOUND, extremes, np.nan)


def extremes(scenario: Scenario, axis: Axis, component: int) -> Work[Samples]:
    """`points[value, (lowest, highest)]`, late in a flow's run from the scenario's own start."""
    site_batch(scenario)
    compute = partial(_extremes, component=component)

    def cost(batch: Batch) -> Cost:
        return following_cost(batch, late_times(batch), 1)

    return as_samples(
        affordable(lambda each: along(scenario, each, compute, cost, lambda _: 8), axis), 2
    )
