"""The seam: all that analysis knows of how a family of models runs."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Protocol, cast

import numpy as np

from ..base import Array, Cost, Message, ScenarioError, texts
from ..models.typed import EQUATIONS
from ..scenario import Batch, Feature, Scenario, family_of, matters, offers, scan_base
from ..scenario.family import TIMES, FamilyKeys, family_for
from ..scenario.keys import GIVEN_STARTS, TIME_RANGE
from ..solvers.adaptive import Failure
from .changing import with_changes
from .coupling import ISOLATED, Coupling
from .first_values import first_density
from .system import STILL_FINITE, ContinuousSystem, System, TangentSystem, is_continuous
from .timing import Clock, default_time, dropped_count

__all__ = [
    "STILL_FINITE",
    "ContinuousSystem",
    "Failure",
    "Family",
    "System",
    "TangentSystem",
    "is_continuous",
]

_SECONDS_PER_CHANGE = 2e-3

# How a flow declares the keys of its Lyapunov numbers.
AVERAGING: dict[str, dict[str, Any]] = {
    "orbits": {"slider": (1, 200, 1)},
    "lyapunov_steps": {
        "label": Message("Time averaged"),
        "slider": (50, 2000, 50),
        "allowed": TIME_RANGE,
        "whole": False,
    },
}


class Settling(NamedTuple):
    """A family's own way onto an attractor: how long it takes, where it sets out, and the way.

    `origin` takes a number of sites, and `settled` is told whether its state is the run's start.
    """

    time: Callable[[Batch], Array]
    origin: Callable[[Batch, int], Array]
    settled: Callable[[Batch, Coupling, Array, bool], Array]


class Family(FamilyKeys, Protocol):
    """`sizes` names the keys to reduce where a run is too large."""

    sizes: str = "sites, steps or duration"
    settling: Settling | None = None

    def start(self, batch: Batch, initial: Array | None = None) -> System:
        """From `initial`, or the scenario's start. Unless `is_batched`, there is one cell."""

    def cost(self, batch: Batch, steps: float, copies: float = 1) -> Cost:
        """Of starting `copies` of each cell, and taking that many steps."""

    def is_batched(self, batch: Batch) -> bool:
        """Whether one system runs all these cells side by side."""
        return Feature.BATCHED in self.offers

    def doubts(self, batch: Batch) -> Array:
        """By cell, why a run may not be that of the model, or nothing."""
        return texts("", batch.size)

    def automatic_value(self, batch: Batch, key: str) -> Array:
        if key in TIMES:
            return default_time(batch, key)
        if Feature.LOCAL_RULE not in self.offers:
            return np.ones(1)
        component = int(key.removeprefix("x0_")) - 1
        seen = first_density(batch.scenario, component)
        return batch.default_start[component] if seen is None else np.array([seen])

    def automatic_for(self, scenario: Scenario, key: str) -> float:
        return float(Batch(scenario)[key][0])

    def dropped_steps(self, batch: Batch) -> int:
        """Those before the first kept state."""
        discrete = Feature.GENERATIONS in self.offers
        return int(batch.scenario["transient"]) if discrete else dropped_count(batch)

    def times(self, batch: Batch, steps: Array) -> Array:
        """What `steps[row, 1]` stand for in each cell: generations, or the times of frames."""
        return np.asarray(Clock.of(batch).at(steps))

    def stepping_cost(
        self,
        batch: Batch,
        once: Cost,
        span: Array | float,
        sites: float,
        copies: float,
        by_mode: bool,
    ) -> Cost:
        """Of a `coupled` system over a span of generations or time, if its rule costs `once`."""
        return once * float(np.max(span))

    def coupled(
        self,
        batch: Batch,
        coupling: Coupling,
        state: Array,
        modes: Coupling | None = None,
        columns: int | None = None,
        time: Array | float = 0,
    ) -> TangentSystem:
        """Where it offers a NETWORK: the rule under any coupling, such as that of equal sites.

        With `modes`, it has a tangent that is coupled so. One cell may have several `columns`.
        """
        raise ScenarioError(
            Message("This needs a network, and {model} is on none.", model=batch.rule.name), "space"
        )


def family(batch: Batch) -> Family:
    return cast(Family, family_of(batch.scenario))


def runnable_parts(batch: Batch) -> Iterable[Batch]:
    """The batch itself, or its cells one by one where a system runs only one."""
    return [batch] if family(batch).is_batched(batch) else batch.cells()


def started(batch: Batch) -> System:
    """The whole system at its start. It makes the scenario's `changes` as it comes to them."""
    return with_changes(batch, lambda first: family(first).start(first, first.initial))


def running(batch: Batch, steps: float, copies: float = 1) -> Cost:
    cost = family(batch).cost(batch, steps, copies)
    return cost + Cost(_SECONDS_PER_CHANGE * len(batch.changes))


def coupled(
    batch: Batch, coupling: Coupling, state: Array, *more: Any, **named: Any
) -> TangentSystem:
    return family(batch).coupled(batch, coupling, state, *more, **named)


def step_times(batch: Batch, steps: Array) -> Array:
    """As [step, cell], or [step, 1] where the cells agree."""
    return family(batch).times(batch, steps[:, None])


def lone_site(
    batch: Batch,
    starts: Array,
    tangent: bool = False,
    time: Array | float = 0,
    tolerance: Array | float | None = None,
) -> TangentSystem:
    """One undisturbed site of any local rule, from `starts[component, cell]`. A tangent is 0."""
    runs = cast(Family, family_for(batch.rule, "network"))
    modes = ISOLATED if tangent else None
    system = runs.coupled(batch, ISOLATED, starts[:, None, None], modes, time=time)
    if tolerance is not None and is_continuous(system):
        system.tolerance = tolerance
    return system


def with_tangent(batch: Batch) -> Batch:
    """The batch itself if it offers one, and otherwise one of its sites as a network of one."""
    scenario = batch.scenario
    if offers(scenario, Feature.TANGENT):
        return batch
    model = {key: scenario[key] for key in ("model", EQUATIONS.key) if matters(scenario, key)}
    base = Scenario(**model, space="network", sites=1)
    starts = (f"x0_{index + 1}" for index in range(batch.components))
    carried = (*batch.parameters, *starts, *AVERAGING, "count")
    own = [key for key in carried if matters(scenario, key)]
    given = {key: scenario[key] for key in own if not batch.is_automatic(key)}
    given |= {"start": "uniform" if scenario["start"] in GIVEN_STARTS else "near_sync"}
    varied = {key: values for key, values in batch.varied.items() if key in own}
    alone = Batch(scan_base(base, given | {"transient": 100}), varied, batch.replica)
    # It is the attractor that is asked about, whatever the grid drops.
    dropped = np.maximum(batch["transient"], default_time(alone, "transient"))
    return Batch(
        alone.scenario, varied | {"transient": np.full(batch.size, dropped)}, batch.replica
    )
