"""Patch occupancy on any network, at one scale."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ...base import Array, Cost, Message, ScenarioError
from ...models.rule import Rule
from ...networks import has_links
from ...networks.linked import building_cost, link_count
from ...scenario import Batch, Feature, Group
from ..family import Family
from ..first_values import first_share
from ..network_keys import NetworkKeys
from ..patches import is_dense
from .system import OccupancySystem, replicas_per_stream


class Occupancy(NetworkKeys, Family):
    name = "patch occupancy"
    offers = Feature.DENSITIES | Feature.GENERATIONS | Feature.PLACES | Feature.PRESENCE
    offers |= Feature.BATCHED
    sizes = "sites or side"
    shaping = (*NetworkKeys.shaping, "emigration_power")
    groups: Mapping[str, Group] = {
        "site": Group(
            Message("The patches"),
            ("network", "sites", "side", "dispersal", "alpha", "rewiring", "destroyed"),
        ),
        "migration": Group(NetworkKeys.groups["migration"].title, ("radius", "edges", "kernel")),
    }
    changes: Mapping[str, Mapping[str, Any]] = {
        "x0_1": {
            "label": Message("Occupied at the start"),
            "slider": (0, 1, 0.01),
            "allowed": (0, 1),
            "help": Message(
                "Each patch's chance of it. Unless it is given: 1, or beside a table the share in "
                "its first survey."
            ),
        }
    }

    def keys_that_matter(self, rule: Rule, values: Mapping[str, Any]) -> set[str]:
        keys = self.place_keys(values) - {"scaling", "balance"}
        return keys | {"colonization", "seed", "transient", "steps", "replicates", "x0_1"}

    def implied(self, values: Mapping[str, Any], given: Collection[str]) -> dict[str, Any]:
        found = super().implied(values, given) | {"clusters": 1}
        if "x0_1" in given:  # a run begins there, and that is not dropped unasked
            found |= {"start": "uniform"} | ({} if "transient" in given else {"transient": 0})
        return found

    def automatic_value(self, batch: Batch, key: str) -> Array:
        return np.array([first_share(batch.scenario)])

    def start(self, batch: Batch, initial: Array | None = None) -> OccupancySystem:
        if initial is not None and not np.isin(initial, (0, 1)).all():
            text = Message("initial must hold 1 for an occupied site, and 0 for an empty one.")
            raise ScenarioError(text, "initial")
        return OccupancySystem(batch, initial)

    def cost(self, batch: Batch, steps: float, copies: float = 1) -> Cost:
        runs, each = batch.size * copies, replicas_per_stream(batch)
        values, drawn = runs * batch.sites, math.ceil(copies / each) * each * batch.sites
        seconds = 15e-6 + 8e-9 * drawn + values * (16e-9 if batch["rescue"].any() else 6e-9)
        links = link_count(batch) if has_links(batch) else 0
        if links and is_dense(batch):
            links = batch.sites**2
            seconds += links * (0.3e-9 + 0.05e-9 * runs)
        else:
            seconds += links * (0.6e-9 + 0.4e-9 * runs) + 2e-9 * values
        return building_cost(batch) + Cost(2e-8 * links + steps * seconds, 40 * links + 80 * values)
