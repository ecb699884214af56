"""Flows on a network, at one or two scales."""

from collections.abc import Mapping
from typing import Any

from ...base import Array, Cost, Message, ScenarioError
from ...models.flows import Flow
from ...models.rule import Rule
from ...scenario import Batch, Feature, Group, search_seconds
from ...scenario.counting import check_counting
from ...scenario.keys import IN_TIME, RATES
from ..cost import balancing, drawing_noise, one_step, stepping
from ..coupling import whole_system
from ..family import AVERAGING, Family, System
from ..network_keys import NetworkKeys
from ..noise.individuals import individuals_of
from ..starts import initial_state, settling_time
from .cost import solving, time_and_stops
from .processes.cost import counting_flow
from .processes.start import counted_flow
from .settling import SETTLING
from .system import FlowSystem
from .timing import defaults_of

_SITE = NetworkKeys.groups["site"]
_STOPS_OF_THEORY = 50  # which has no frames


def _of_densities(batch: Batch, state: Array) -> FlowSystem:
    return FlowSystem(batch, whole_system(batch), state)


class FlowsOnNetwork(NetworkKeys, Family):
    name = "flows on a network"
    offers = Feature.DENSITIES | Feature.RATES | Feature.LOCAL_RULE | Feature.NETWORK
    offers |= Feature.PLACES | Feature.TANGENT | Feature.BATCHED
    sizes = "sites, side, clusters, orbits or count"
    settling = SETTLING
    groups: Mapping[str, Group] = {
        **NetworkKeys.groups,
        "site": Group(_SITE.title, (*_SITE.keys[:-1], "duration", _SITE.keys[-1])),
    }
    changes: Mapping[str, Mapping[str, Any]] = {
        **IN_TIME,
        **RATES,
        "noise": {
            "help": Message("Of a random walk in the log of each density, per square root of time.")
        },
        "shared_noise": {"help": Message("The same for a walk that all sites share.")},
        "individuals": {
            "help": Message(
                "How many a density of 1 stands for. Each is then born, moves and dies by chance. "
                "0 counts nobody."
            )
        },
        "threshold": {
            "help": Message("A density that falls below it, or is below it at a frame, is 0.")
        },
        **AVERAGING,
    }

    def defaults(self, rule: Rule) -> Mapping[str, float | str]:
        assert isinstance(rule, Flow)
        return defaults_of(rule)

    def keys_that_matter(self, rule: Rule, values: Mapping[str, Any]) -> set[str]:
        starts = {f"x0_{index + 1}" for index in range(len(rule.components))}
        return super().keys_that_matter(rule, values) - {"order"} | {"space", "duration", *starts}

    def start(self, batch: Batch, initial: Array | None = None) -> System:
        if initial is not None and initial.min() < 0 and not batch.rule.signed:
            text = Message(
                "initial holds {value:g}: a flow's densities must be 0 or more.",
                value=initial.min(),
            )
            raise ScenarioError(text, "initial")
        state = initial_state(batch) if initial is None else initial
        if not individuals_of(batch).any():
            return _of_densities(batch, state)
        check_counting(batch.rule, lambda key: bool(batch[key].any()))
        return counted_flow(batch, state, _of_densities)

    coupled = staticmethod(FlowSystem)

    def stepping_cost(
        self,
        batch: Batch,
        once: Cost,
        span: Array | float,
        sites: float,
        copies: float,
        by_mode: bool,
    ) -> Cost:
        rows = 1 if by_mode else sites
        return solving(batch, once, span, sites, copies, rows, _STOPS_OF_THEORY)

    def cost(self, batch: Batch, steps: float, copies: float = 1) -> Cost:
        sites, (time, stops) = batch.sites * batch.clusters, time_and_stops(batch, steps)
        run = solving(batch, one_step(batch, sites, copies), time, sites, copies, sites, stops)
        if individuals_of(batch).any():
            run = counting_flow(batch, steps, copies) + run * (not individuals_of(batch).all())
        noise = drawing_noise(batch, stops, copies)
        cost = Cost(search_seconds(batch)) + balancing(batch)
        if (start := batch.scenario["start"]) in ("near_sync", "near_clusters"):
            on_one_site = start == "near_sync" and batch.clusters == 1
            cost += stepping(batch, settling_time(batch), 1 if on_one_site else batch.sites, copies)
        return cost + Cost(run.seconds + noise.seconds, run.bytes + noise.bytes)
