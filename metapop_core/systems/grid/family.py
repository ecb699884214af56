"""Flows at one site, or with diffusion on a line or a square."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ...base import Array, Cost, Message, ScenarioError
from ...models.rule import Rule
from ...scenario import Batch, Feature, Group
from ...scenario.family import FAMILIES
from ...scenario.keys import GIVEN_STARTS, IN_TIME, RATES, USUAL_SQUARE_SIDE
from ..cost import one_step
from ..family import AVERAGING, Family, System
from ..field import least_values
from ..flows.cost import solving, steps_needed
from ..starts import starts_uniform
from ..timing import Clock
from .resolution import refinement, why_unresolved
from .starts import flow_start
from .system import GridSystem, one_site

_SITE_STEPS = 1.5  # as a multiple of those at a network's tolerance
_GRID_STEPS = {1: 4, 2: 2}  # the same, by dimensions
_SECONDS_PER_STEP, _SECONDS_PER_VALUE = 150e-6, 130e-9  # of a grid, beside the reaction


class FlowsOnGrid(Family):
    name = "flows"
    offers = Feature.DENSITIES | Feature.RATES | Feature.LOCAL_RULE | Feature.DIFFUSION
    on_network = "flows on a network"
    groups: Mapping[str, Group] = {
        "site": Group(Message("Space and time"), ("D", "dimensions", "length", "sites", "duration"))
    }
    changes: Mapping[str, Mapping[str, Any]] = {
        "sites": {
            "label": Message("Grid points"),
            "slider": (1, 200, 1),
            "help": Message(
                "Along the line, or along each side of the square. 1 is a single site."
            ),
        },
        **IN_TIME,
        **AVERAGING,
        **RATES,  # idle beside space=continuum
    }

    def defaults(self, rule: Rule) -> Mapping[str, float | str]:
        """Lyapunov numbers are those of one site, averaged as on a network."""
        linked = FAMILIES[self.on_network].defaults(rule)
        return {**rule.defaults, **{key: linked[key] for key in AVERAGING}}

    def keys_that_matter(self, rule: Rule, values: Mapping[str, Any]) -> set[str]:
        keys = {"space", "sites", "duration", "steps", "start", "transient", *AVERAGING}
        indices, from_x0 = (
            range(1, len(rule.components) + 1),
            values["start"] in GIVEN_STARTS,
        )
        if values["sites"] > 1:
            keys |= {"length", "dimensions", *(f"D_{index}" for index in indices)}
        else:
            keys.add("count")
        if not from_x0:
            keys |= {"seed"} if values["start"] == "random" else {"seed", "spread"}
        if from_x0 or not rule.always_has_equilibrium:
            keys |= {f"x0_{index}" for index in indices}
        return keys

    def implied(self, values: Mapping[str, Any], given: Collection[str]) -> dict[str, Any]:
        implied = super().implied(values, given)
        if values["dimensions"] == 2 and "sites" not in given:  # a line's default is too many
            implied["sites"] = min(values["sites"], USUAL_SQUARE_SIDE)
        return implied

    def site_count(self, values: Mapping[str, Any]) -> int:
        return int(values["sites"] ** values["dimensions"])

    def start(self, batch: Batch, initial: Array | None = None) -> System:
        if initial is not None and initial.min() < 0:
            _refuse_negative_densities(batch, initial[..., 0, 0])
        state = flow_start(batch) if initial is None else initial
        return one_site(batch, state) if batch.sites == 1 else GridSystem(batch, state)

    def is_batched(self, batch: Batch) -> bool:
        return batch.sites == 1

    def doubts(self, batch: Batch) -> Array:
        return why_unresolved(batch)

    def cost(self, batch: Batch, steps: float, copies: float = 1) -> Cost:
        clock, dimensions = Clock.of(batch), batch.scenario["dimensions"]
        time, kept = clock.at(steps), Cost(0, 16 * batch.sites * batch.components)
        if batch.sites == 1 or starts_uniform(batch):
            site = solving(batch, one_step(batch, 1, copies), _SITE_STEPS * time, 1, copies, 1, 0)
            return Cost(site.seconds + 1e-3, site.bytes + kept.bytes)
        values = batch.sites * batch.components * refinement(batch) ** dimensions
        per_value = _SECONDS_PER_VALUE + 4e-9 * batch.rule.operations / batch.components
        step = _SECONDS_PER_STEP + 2e-6 * batch.rule.operations + per_value * values
        tries = _GRID_STEPS[dimensions] * steps_needed(batch, time) + steps
        seconds = np.broadcast_to(tries * step + 2e-3, batch.size)
        return Cost(float(seconds.sum()) * copies, 2500 * float(values.max()))


def _refuse_negative_densities(batch: Batch, start: Array) -> None:
    diffuses, value = np.ptp(start, axis=1).any(), start.min()
    if diffuses and np.any(least_values(batch) > start.T):
        text = Message(
            "initial holds {value:g}: densities that diffuse must be 0 or more.", value=value
        )
        raise ScenarioError(text, "initial")
    if not batch.rule.signed:
        text = Message(
            "initial holds {value:g}: a flow's densities must be 0 or more.", value=value
        )
        raise ScenarioError(text, "initial")
