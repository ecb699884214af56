"""Where each start of a plane ends: of one site with two variables, or of two sites with one."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..analysis.attractors.basins import Basins, basins_cost, basins_of
from ..analysis.attractors.classifier import is_autonomous
from ..analysis.attractors.trajectories import followed, following_cost, site_times
from ..analysis.equilibria.fixed_points import equilibria_cost, equilibria_of
from ..analysis.persistence.ensemble import is_random
from ..base import Array, Message, ScenarioError
from ..scenario import Batch, Feature, Scenario, given_keys, offers, scan_base, state_width
from ..scenario.lists import numbers_in
from ..scenario.site_starts import listed_starts
from .one_site.plot_box import Box, plot_box
from .work import Work, in_one_part

_MAP_SIDE, _FLOW_SIDE = 200, 80
# Where a start lies within its cell. On a diagonal, it could stay on a state that is unstable.
_OFFSETS = (0.5, 0.43)


@dataclass(frozen=True)
class BasinMap:
    """The starts are all pairs of `x` and `y` in the `box`, and `found.ends` is [y, x], flat."""

    box: Box
    x: Array
    y: Array
    found: Basins


def has_basins(scenario: Scenario) -> bool:
    """Whether two numbers decide where a run ends. A linear rule has only one end."""
    if not offers(scenario, Feature.LOCAL_RULE) or state_width(batch := Batch(scenario)) != 2:
        return False
    is_plain = is_autonomous(batch) and not is_random(batch) and not batch.rule.is_linear
    return is_plain and (batch.components == 2 or offers(scenario, Feature.NETWORK))


def apart_from_start(scenario: Scenario) -> tuple[Scenario, list[float] | None]:
    """Of two sites: the scenario without a start by site, and the start that was chosen, if any."""
    listed = listed_starts(given_keys(scenario))
    plain = scan_base(scenario, {**dict.fromkeys(listed), "start": "uniform", "transient": 0})
    if scenario["start"] != "uniform":
        return plain, None
    return plain, numbers_in(listed["x0_1"]).ravel().tolist() if listed else [scenario["x0_1"]] * 2


def basin_map(scenario: Scenario, side: int | None = None) -> Work[BasinMap]:
    """Of `side` × `side` starts, round one site's equilibria and its run from x0."""
    if not has_basins(scenario):
        raise ScenarioError(
            Message("Basins need two variables or two sites, with no chance, seasons or delays.")
        )
    batch = Batch(scenario)
    side = side or (_MAP_SIDE if batch.rule.discrete else _FLOW_SIDE)
    cost = following_cost(batch, site_times(batch), 1) + equilibria_cost(batch)
    cost += basins_cost(batch, side**2)
    return in_one_part(partial(_basin_map, batch, side), cost, "measure", str(scenario), "period")


def _basin_map(batch: Batch, side: int) -> BasinMap:
    run = followed(batch, batch.start_densities, site_times(batch))[0]
    box = plot_box(batch, run, equilibria_of(batch)) * (2 // batch.components)
    x, y = (
        low + (high - low) * (np.arange(side) + offset) / side
        for (low, high), offset in zip(box, _OFFSETS, strict=True)
    )
    return BasinMap(box, x, y, basins_of(batch, np.reshape(np.meshgrid(x, y), (2, -1))))
