"""One isolated site: its runs, its attractor, its exponent and its branches."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..analysis.attractor import Attractor, late_times, map_attractor
from ..analysis.dispersion import local_jacobian
from ..analysis.equilibria.branches import Branches, branch_points, branches_of
from ..analysis.equilibria.fixed_points import equilibria_cost, growth_sign
from ..analysis.flow_attractor import flow_attractor, flow_attractor_cost
from ..analysis.peaks import MOST_PEAKS, peaks_cost, site_peaks
from ..analysis.registry import QUANTITIES
from ..analysis.scan import Estimates, estimates
from ..analysis.sensitivity import (
    GAP,
    MEAN_GENERATIONS,
    OTHER_STARTS,
    Exponent,
    RunningMeans,
    Twins,
    exponent_of,
    running_means_of,
    twins_of,
)
from ..analysis.trajectories import (
    Start,
    Trajectories,
    following_cost,
    opening_states,
    site_times,
    start_states,
    starting_at,
    trajectories_of,
)
from ..base import Array, Cost, Message, ScenarioError
from ..scenario import Batch, Feature, Scenario, offers, rule_of, scan_base, search_seconds
from .axes import Axis
from .bifurcation import Samples, as_samples
from .sweeps import Scanned, affordable, along, scanned
from .work import Work, in_one_part


def one_site(scenario: Scenario) -> Scenario:
    """The scenario without its space, so that requests that differ only there share a result."""
    return scan_base(scenario, {"network": "ring", "sites": 1, "clusters": 1})


def site_batch(scenario: Scenario, components: int | None = None) -> Batch:
    """The batch of a view of one site, which may need a certain number of variables."""
    rule = rule_of(scenario)
    if not offers(scenario, Feature.LOCAL_RULE):
        raise ScenarioError(
            Message(
                "{model} has no rule for one site alone: choose a map or a flow.", model=rule.name
            )
        )
    if components not in (None, len(rule.components)):
        raise ScenarioError(
            Message(
                "This plot needs {count} variable, and {model} has {own}.",
                "This plot needs {count} variables, and {model} has {own}.",
                count=components,
                model=rule.name,
                own=len(rule.components),
            )
        )
    return Batch(scenario)


def trajectories(
    scenario: Scenario, start: Start | None = None, others: tuple[Start, ...] = ()
) -> Work[Trajectories]:
    """The run from `start`, or from the scenario's own, and one from each of the `others`."""
    batch = site_batch(scenario)
    starts, times = start_states(batch, start, others), site_times(batch)
    cost = following_cost(batch, times, starts.shape[1])
    part = partial(trajectories_of, batch, starts, times)
    return in_one_part(part, cost, "simulate", str(scenario))


def attractor(scenario: Scenario, start: Start | None = None) -> Work[Attractor]:
    """The fate of the run from `start`, or from the scenario's own."""
    batch = site_batch(scenario)
    if batch.rule.discrete:
        find = map_attractor
        cost = following_cost(batch, late_times(batch), 1) + equilibria_cost(batch)
    else:
        find, cost = flow_attractor, flow_attractor_cost(batch)
    part = partial(find, batch, start_states(batch, start))
    return in_one_part(part, cost, "measure", str(scenario), "period")


def exponent(scenario: Scenario, start: Start | None = None) -> Work[Exponent]:
    """The logarithm of a map's `L`, or a flow's exponent on the attractor that `start` reaches."""
    batch = site_batch(scenario)
    cost = QUANTITIES["L"].cost(batch) if batch.rule.discrete else flow_attractor_cost(batch)
    part = partial(exponent_of, batch, start_states(batch, start))
    return in_one_part(part, cost, "measure", str(scenario), "L")


def twins(scenario: Scenario, start: Start | None = None) -> Work[Twins]:
    """The run from `start`, and one whose first variable starts higher by the share GAP."""
    batch = site_batch(scenario)
    starts, times = np.repeat(start_states(batch, start), 2, axis=1), site_times(batch)
    starts[0, 1] += GAP * (abs(starts[0, 0]) or np.abs(starts).max() or 1)
    part = partial(twins_of, batch, starts, times)
    return in_one_part(part, following_cost(batch, times, 2), "simulate", str(scenario))


def running_means(scenario: Scenario, start: Start | None = None) -> Work[RunningMeans]:
    """From `start`, or from the scenario's own, and from four other starts."""
    batch = site_batch(scenario)
    starts, times = start_states(batch, start) * np.r_[1, OTHER_STARTS], site_times(batch)
    if batch.rule.discrete:
        times = np.arange(max(len(times), MEAN_GENERATIONS) + 1)
    cost = following_cost(batch, times, starts.shape[1] * batch.components**2) * 2
    part = partial(running_means_of, batch, starts, times)
    return in_one_part(part, cost, "measure", str(scenario), "L")


def branches(scenario: Scenario, axis: Axis, component: int) -> Work[Branches]:
    """Every equilibrium's `component`, or TOTAL, along the axis."""
    rule = site_batch(scenario).rule

    def cost(batch: Batch) -> Cost:
        return Cost(5e-3 + 2e-5 * batch.size + search_seconds(batch, all_of_them=True))

    return affordable(
        lambda each: along(scenario, each, branch_points, cost, lambda _: 1), axis
    ).then(lambda found: branches_of(rule, *found, component))


def growth_curve(scenario: Scenario, name: str, axis: Axis) -> Work[Scanned]:
    """A quantity along the axis, for the run from the scenario's own start at each value."""
    site_batch(scenario)
    return affordable(partial(scanned, scenario, (name,), compute=_growth_from_start), axis)


def _growth_from_start(batch: Batch, names: Sequence[str], memo: dict[Hashable, Any]) -> Estimates:
    if batch.rule.discrete:
        return estimates(starting_at(batch), names, memo)
    neutral = growth_sign(batch.rule, local_jacobian(batch)) == 0
    return {
        name: replace(found, value=np.where(neutral, 0, found.value))
        for name, found in estimates(batch, names, memo).items()
    }


def peaks(scenario: Scenario, axis: Axis, component: int) -> Work[tuple[Samples, Array]]:
    """A flow's late peaks along the axis, from the scenario's own start, and its exponents."""
    site_batch(scenario)
    compute, cost = partial(_peaks, component=component), partial(peaks_cost, tangent=True)
    work = as_samples(along(scenario, axis, compute, cost, lambda _: 8), 1 + MOST_PEAKS)
    return work.then(lambda found: (Samples(found.values, found.points[:, 1:]), found.points[:, 0]))


def _peaks(batch: Batch, component: int) -> Array:
    starts = np.broadcast_to(opening_states(batch), (batch.components, batch.size))
    return site_peaks(batch, starts, component)
