"""Flows at one site, or with diffusion on a line or a square."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ...base import Array, Cost, Message, ScenarioError
from ...models.rule import Rule
from ...scenario import Batch, Feature, Group
from ...scenario.family import FAMILIES
from ...scenario.keys import GIVEN_STARTS, IN_TIME, RATES, USUAL_SQUARE_SIDE
from ..cost import effort
from ..family import AVERAGING, Family
from ..field import least_values
from ..frames import FrameSystem, frame_times
from ..lsoda_cost import evaluations, landmark_count, paces
from .solver import solve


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

    def start(self, batch: Batch, initial: Array | None = None) -> FrameSystem:
        start = None if initial is None else initial[..., 0, 0]
        if start is not None and start.min() < 0:
            diffuses = np.ptp(start, axis=1).any()
            if not batch.rule.signed or (diffuses and np.any(least_values(batch) > start.T)):
                text = (
                    Message(
                        "initial holds {value:g}: densities that diffuse must be 0 or more.",
                        value=start.min(),
                    )
                    if diffuses
                    else Message(
                        "initial holds {value:g}: a flow's densities must be 0 or more.",
                        value=start.min(),
                    )
                )
                raise ScenarioError(text, "initial")
        return FrameSystem(batch, solve(batch, start))

    def dropped_steps(self, batch: Batch) -> int:
        return 0

    def times(self, batch: Batch, steps: Array) -> Array:
        return frame_times(batch)[steps]

    def cost(self, batch: Batch, steps: float, copies: float = 1) -> Cost:
        """The whole run is solved at the start, so steps cost nothing."""
        scenario, values = batch.scenario, batch.sites * batch.components
        frames, duration = scenario["steps"], scenario["transient"] + batch["duration"]
        if batch.sites == 1 or scenario["dimensions"] == 1:
            seconds = evaluations(batch, duration) * (6e-6 * batch.components + 4e-8 * values)
            memory = (400 + 24 * frames) * values
        else:  # steps enough to follow an oscillation, and to stay stable in a fast decay
            changing, turning = paces(batch)
            tries = frames + (3 * turning + 0.5 * changing) * duration
            seconds = (tries + 30 * landmark_count(batch, duration)) * (3e-4 + 1.5e-7 * values)
            memory = (800 + 16 * frames) * values
        seconds = np.broadcast_to(seconds * effort(batch.rule) + 1e-3, batch.size)
        return Cost(float(seconds.sum()) * copies, memory)
