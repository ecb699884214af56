"""Many runs of one shape, side by side along a last array axis."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from ..base import Array, Key, Message, ScenarioError
from ..models import newton
from ..models.default_start import default_start, natural_start
from ..models.residents import resident_state
from ..models.typed import Typed
from . import keys
from .scenario import (
    Scenario,
    as_at,
    family_of,
    given_keys,
    is_automatic,
    matters,
    rule_of,
    scan_base,
    shape_of,
    usual_factors,
)
from .schedule import CHANGES, Change, changes_in


class Batch:
    """A scenario whose `varied` keys hold one value per cell.

    `replica` numbers each cell's random start. Replica 0 is the run that `simulate` gives.
    `initial[component, site, cluster, 1]` is a state from which all of them start instead.
    """

    def __init__(
        self,
        scenario: Scenario,
        varied: Mapping[str, Array] | None = None,
        replica: Array | None = None,
        initial: Array | None = None,
    ) -> None:
        self.scenario, self.initial = scenario, initial
        self.varied = dict(varied or {})
        if replica is None:
            replica = np.zeros(max(map(len, self.varied.values()), default=1), dtype=np.intp)
        self.replica = replica
        self.size = len(replica)
        self.rule = rule_of(scenario)
        self.clusters, self.sites, self.components = shape_of(scenario)
        self.hill = matters(scenario, "hill_c")
        self._automatic: dict[str, Array] = {}

    def __getitem__(self, key: str) -> Array:
        """A numeric key's values: one per cell, or a single one for all."""
        if key in self.varied:
            return self.varied[key]
        shared = keys.stem(key)
        if shared in self.varied and key not in given_keys(self.scenario):
            return self.varied[shared]
        if not is_automatic(self.scenario, key):
            return np.array([float(self.scenario[key])])
        if self.changes and key != "lyapunov_steps":  # a change leaves the start and the frames be
            return self.at_first[key]
        if key not in self._automatic:
            self._automatic[key] = family_of(self.scenario).automatic_value(self, key)
        return self._automatic[key]

    @cached_property
    def changes(self) -> list[Change]:
        """Those that its run makes. A `varied` key holds its values throughout."""
        return [x for x in changes_in(self.scenario[CHANGES]) if x.key not in self.varied]

    @cached_property
    def at_first(self) -> "Batch":
        """With the values at time 0 and no changes. The batch itself has the last values."""
        return Batch(as_at(self.scenario, 0), self.varied, self.replica, self.initial)

    def is_automatic(self, key: str) -> bool:
        """Whether its values are worked out from the model, as they were not given."""
        return key not in self.varied and is_automatic(self.scenario, key)

    def by_component(self, key: str) -> list[Array]:
        return [self[f"{key}_{index + 1}"] for index in range(self.components)]

    @cached_property
    def parameters(self) -> dict[str, Array]:
        """Those of the usual site, which theory describes. They include its factors."""
        usual = usual_factors(self.scenario)
        plain = {parameter.key: self[parameter.key] for parameter in self.rule.parameters}
        return plain | {key: plain[key] * factor for key, factor in usual.items()}

    def with_parameters(self, parameters: Mapping[str, Array], repeats: int) -> "Batch":
        """Its cells that many times over, as sites that have these parameters."""
        sites = self.replicated(repeats)
        sites.parameters = dict(parameters)
        return sites

    @cached_property
    def equilibrium(self) -> Array:
        """x* as (components, cells), with NaN for a cell that has none."""
        hint = None
        if isinstance(self.rule, Typed):
            hint = np.array(np.broadcast_arrays(*_given_start(self)))
        state = self.rule.positive_equilibrium(self.parameters, hint)
        return np.broadcast_to(state, (self.components, self.size))

    @cached_property
    def natural_start(self) -> Array:
        """The default x0 as (components, cells), before it is rounded."""
        return natural_start(self.rule, self.parameters, self.size, lambda: self.equilibrium)

    @cached_property
    def default_start(self) -> Array:
        return default_start(self.rule, self.parameters, self.natural_start)

    @cached_property
    def start_densities(self) -> Array:
        """x0 as (components, cells)."""
        return np.array([np.broadcast_to(x0, self.size) for x0 in self.by_component("x0")])

    @cached_property
    def residents(self) -> Array:
        """What the last component meets when it invades, as (components, cells)."""
        return resident_state(self.rule, self.parameters, self.start_densities)

    @cached_property
    def typical(self) -> Array:
        """x*, or x0 where there is none: the scale of each component, as (components, cells)."""
        if not (missing := np.isnan(self.equilibrium)).any():
            return self.equilibrium.copy()
        return np.where(missing, self.start_densities, self.equilibrium)

    @cached_property
    def linearized_at(self) -> Array:
        """Where stability is judged: x*, or any state for a linear rule, which may have none."""
        return self.typical if self.rule.is_linear else self.equilibrium

    def cells(self) -> Iterator["Batch"]:
        """Each cell as a batch of its own, for a solver whose steps depend on the cell."""
        searches = self.is_automatic("x0_1") and isinstance(self.rule, Typed)
        for cell in range(self.size):
            own = self.take(np.array([cell]))
            if searches:  # one search for all cells takes little longer than that for one
                own.equilibrium = self.equilibrium[:, [cell]]
                own.default_start = self.default_start[:, [cell]]
            yield own

    def take(self, cells: Array) -> "Batch":
        varied = {key: values[cells] for key, values in self.varied.items()}
        return Batch(self.scenario, varied, self.replica[cells], self.initial)

    def with_key(self, key: str, value: object) -> "Batch":
        """The same cells with another value, or with an array of one for each."""
        varied = {name: values for name, values in self.varied.items() if name != key}
        if isinstance(value, np.ndarray) and keys.is_numeric_key(key):
            varied[key], value = value, value[0].item()
        changed = Batch(scan_base(self.scenario, {key: value}), varied, self.replica, self.initial)
        if changed.rule is not self.rule or shape_of(changed.scenario) != shape_of(self.scenario):
            raise ScenarioError(Message("{key} cannot change during a run.", key=Key(key)), key)
        times = filter(self.is_automatic, ("transient", "duration"))
        changed._automatic = {name: self[name] for name in times}  # which time the noise
        return changed

    def replicated(self, count: int) -> "Batch":
        """`count` starts of every cell. Results reshape to (count, cells)."""
        varied = {key: np.tile(values, count) for key, values in self.varied.items()}
        return Batch(self.scenario, varied, np.repeat(np.arange(count), self.size), self.initial)


def state_width(batch: Batch) -> int:
    return batch.components * batch.sites * batch.clusters


def _given_start(batch: Batch) -> list[Array]:
    """x0 by component, with 1 in place of a default, which follows from the parameters."""
    names = (f"x0_{index + 1}" for index in range(batch.components))
    return [np.ones(1) if batch.is_automatic(key) else batch[key] for key in names]


def distinct_sites(batch: Batch) -> tuple[Array, Array, Array]:
    """The isolated sites that differ in rule or start, a cell for each, and each cell's site."""
    keys = (*batch.parameters.values(), *_given_start(batch), batch.replica)
    table = np.array([np.broadcast_to(each, batch.size) for each in keys])
    # Sorting whole columns is slow, so they are numbered one key at a time.
    position, cells = np.zeros(batch.size, dtype=np.intp), np.zeros(1, dtype=np.intp)
    for values in keys:
        if len(values) > 1:
            combined = position * batch.size + np.unique(values, return_inverse=True)[1]
            _, cells, position = np.unique(combined, return_index=True, return_inverse=True)
    return table[:, cells], cells, position


def search_seconds(batch: Batch, all_of_them: bool = False) -> float:
    """What finding x*, or all equilibria, takes for typed equations. A formula takes no time."""
    if not isinstance(batch.rule, Typed):
        return 0
    distinct = max(map(len, [*batch.parameters.values(), *_given_start(batch)]))
    if matters(batch.scenario, "site_size") and not all_of_them:  # each site starts at its own
        distinct *= batch.sites * batch.clusters
    return newton.seconds(batch.rule, distinct, all_of_them)
