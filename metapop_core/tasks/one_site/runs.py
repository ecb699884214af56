"""One isolated site: its runs, its attractor, its exponent and its branches."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...analysis.attractors.one_site import Attractor, attractor_cost, attractor_of
from ...analysis.attractors.sensitivity import (
    GAP,
    MEAN_GENERATIONS,
    OTHER_STARTS,
    RunningMeans,
    Twins,
    running_means_of,
    twins_of,
)
from ...analysis.attractors.trajectories import (
    Start,
    Trajectories,
    following_cost,
    site_times,
    start_states,
    starting_at_x0,
    trajectories_of,
    undisturbed,
)
from ...analysis.equilibria.branches import Branches, branch_points, branches_of, has_branches
from ...analysis.equilibria.delayed_blocks import roots_cost
from ...analysis.equilibria.fixed_points import growth_sign
from ...analysis.registry import QUANTITIES
from ...analysis.scans.scan import Estimates, estimates
from ...base import Cost, Message, ScenarioError
from ...scenario import Batch, Feature, Scenario, offers, rule_of, scan_base, search_seconds
from ..axes import Axis
from ..sweeps import Scanned, affordable, along, scanned
from ..work import Work, in_one_part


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
    plain = scan_base(started_at(scenario, start), {"transient": 0})
    return in_one_part(part, cost, "simulate", str(plain))


def started_at(scenario: Scenario, start: Start | None = None) -> Scenario:
    """The scenario whose `period` and `L` are those of the `attractor` from that start."""
    batch = site_batch(scenario)
    given = start_states(batch, start)
    is_own = np.array_equal(given, batch.start_densities)
    return undisturbed(one_site(scenario), () if is_own else tuple(given[:, 0]))


def attractor(scenario: Scenario, start: Start | None = None) -> Work[Attractor]:
    """The end of the run from `start`, or from the scenario's own."""
    batch = Batch(started_at(scenario, start))
    cost = attractor_cost(batch, QUANTITIES["L"].cost(batch))
    command = "measure", str(batch.scenario), "period", "L"
    return in_one_part(partial(attractor_of, batch), cost, *command)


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
    cost = following_cost(batch, times, starts.shape[1] * min(batch.components, 3) ** 2) * 2
    part = partial(running_means_of, batch, starts, times)
    return in_one_part(part, cost, "measure", str(scenario), "L")


def branches(scenario: Scenario, axis: Axis) -> Work[Branches]:
    """What `of` names at every equilibrium, along the axis."""
    rule = site_batch(scenario).rule

    def cost(batch: Batch) -> Cost:
        if not has_branches(rule):
            return Cost()
        plain = Cost(5e-3 + 2e-5 * batch.size + search_seconds(batch, all_of_them=True))
        return plain + roots_cost(batch, 2, batch.components)

    return affordable(
        lambda each: along(scenario, each, branch_points, cost, lambda _: 1), axis
    ).then(lambda found: branches_of(rule, *found))


def growth_curve(scenario: Scenario, name: str, axis: Axis) -> Work[Scanned]:
    """A quantity along the axis, for the run from the scenario's own start at each value."""
    site_batch(scenario)
    return affordable(partial(scanned, scenario, (name,), compute=_growth_from_start), axis)


def _growth_from_start(batch: Batch, names: Sequence[str], memo: dict[Hashable, Any]) -> Estimates:
    if batch.rule.discrete:
        return estimates(starting_at_x0(batch), names, memo)
    neutral = growth_sign(batch, batch.linearized_at) == 0
    return {
        name: replace(found, value=np.where(neutral, 0, found.value))
        for name, found in estimates(batch, names, memo).items()
    }
