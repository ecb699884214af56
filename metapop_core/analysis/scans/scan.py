"""Quantities at a point, along a line or over a plane."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, as_completed
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...base import Array, Cost, Message, ScenarioError, keeping, quoted
from ...base.deadline import check_deadline
from ...networks import has_links
from ...networks.deferred import Unbalanceable
from ...networks.linked import asks_for_balance, building_cost, links_of, planning_over
from ...scenario import Batch, Feature, Scenario, for_scan, offers, search_seconds
from ...systems.family import family
from ..estimate import Estimate
from ..initial import read_initial, starting_near
from ..quantity import Quantity, Study, run_cost
from ..registry import QUANTITIES, quantities_named
from .cells import CHUNK_VALUES, Chunk, ScanCells

Estimates = dict[str, Estimate]

_RUNS_PER_CHUNK = 4  # where cells run one by one, a large chunk gains nothing
_MOST_PRICED, _FEWEST_PRICED = 500, 3  # chunks of a scan, and of each of its groups


class Result(Mapping[str, Any]):
    """Values by quantity: numbers from `measure`, and arrays from `scan`.

    `stderr` holds the standard error of each estimated quantity, and `ranges` the (lowest, highest)
    over starts. `reasons` says why a value is NaN, and `warnings` why it is doubtful. They name
    only the quantities that have one: in a scan with an array of texts, empty where all is well.
    """

    def __init__(self) -> None:
        self._values: dict[str, Any] = {}
        self.stderr: dict[str, Any] = {}
        self.ranges: dict[str, tuple[Any, Any]] = {}
        self.reasons: dict[str, Any] = {}
        self.warnings: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Result({self._values!r})"


def add_estimate(result: Result, quantity: Quantity, found: Estimate) -> None:
    """That of a single cell."""
    name, value = quantity.name, found.value.item()
    result._values[name] = value
    if quantity.has_stderr:
        result.stderr[name] = np.nan if found.stderr is None else found.stderr.item()
    reason, warning = (np.asarray(x, object).item() for x in (found.reason, found.warning))
    result.reasons |= {name: reason} if np.isnan(value) else {}
    result.warnings |= {name: warning} if warning else {}


class Plan:
    """A scan cut into chunks, which may be computed anywhere and in any order."""

    def __init__(
        self,
        scenario: Scenario,
        names: Sequence[str],
        over: Mapping[str, ArrayLike],
        paired: bool = False,
    ) -> None:
        if not isinstance(scenario, Scenario):
            raise ScenarioError(
                Message(
                    "Expected a Scenario, not {scenario}: see Scenario.parse.",
                    scenario=quoted(scenario),
                )
            )
        self.quantities = quantities_named(names)
        self.names = tuple(quantity.name for quantity in self.quantities)
        self.cells = ScanCells(scenario, over, paired)
        self._defined = [each for each in self.quantities if each.applies_to(Batch(scenario))]
        self._lengths = {
            quantity.name: max(
                (quantity.length(each.batch) for each in self.cells.groups), default=1
            )
            if quantity in self._defined
            else 1
            for quantity in self.quantities
            if quantity.length
        }
        keeping(
            self.cells.size * sum(self._lengths.values()),
            Message("The scan"),
            "its cells, or count",
        )
        with planning_over(self.cells.axes):
            by_group = [group.cut(self._width) for group in self.cells.groups]
            most = max(_FEWEST_PRICED, _MOST_PRICED // max(len(by_group), 1))
            self.cost = sum((self._cost_of_alike(each, most) for each in by_group), Cost())
        self.chunks = [chunk for chunks in by_group for chunk in chunks]
        task = Message("Computing {quantities}", quantities=", ".join(self.names))
        self.cost.check(task, family(Batch(scenario)).sizes)

    def _cost_of_alike(self, chunks: Sequence[Chunk], most: int) -> Cost:
        """From an even sample of a group's chunks, where to price them all would be slow."""
        sample = np.linspace(0, len(chunks) - 1, min(len(chunks), most)).round().astype(int)
        cost = sum((self._cost_of(chunks[each].batch) for each in sample), Cost())
        return cost * (len(chunks) / len(sample))

    def _cost_of(self, batch: Batch) -> Cost:
        """Quantities that share their work share their cost function too."""
        check_deadline()
        costs = {each.cost for each in self._defined}
        return sum(
            (cost(batch) for cost in costs), Cost(search_seconds(batch)) + building_cost(batch)
        )

    def _width(self, batch: Batch) -> int:
        if not family(batch).is_batched(batch) and any(
            each.cost is run_cost for each in self._defined
        ):
            return CHUNK_VALUES // _RUNS_PER_CHUNK
        series = batch.scenario["steps"] // 256 if any(each.probes for each in self._defined) else 1
        return int(max([series, *(quantity.width(batch) for quantity in self._defined)]))

    def computed(self, executor: Executor | None = None) -> Iterator[tuple[Chunk, Estimates]]:
        """Each chunk with its estimates, as they come."""
        if executor is None:
            memo: dict[Hashable, Any] = {}
            yield from ((chunk, estimates(chunk.batch, self.names, memo)) for chunk in self.chunks)
            return
        futures = {
            executor.submit(estimates, chunk.batch, self.names): chunk for chunk in self.chunks
        }
        try:
            yield from ((futures[future], future.result()) for future in as_completed(futures))
        finally:
            for future in futures:
                future.cancel()

    def result(self, computed: Sequence[tuple[Chunk, Estimates]]) -> Result:
        """The result so far. Cells that are still to come are NaN, and have no reason."""
        result, size = Result(), self.cells.size
        for quantity in self.quantities:
            name = quantity.name
            tail = (self._lengths[name],) if quantity.length else ()
            value, stderr, low, high = np.full((4, size, *tail), np.nan)
            reasons, warnings = self.cells.reasons.copy(), np.full(size, "", dtype=object)
            for chunk, found in computed:
                estimate = found[name]
                where = (chunk.cells, *(slice(length) for length in estimate.value.shape[1:]))
                lost = np.isnan(estimate.value).reshape(len(chunk.cells), -1).any(axis=1)
                value[where] = estimate.value
                if estimate.stderr is not None:
                    stderr[where] = estimate.stderr
                if estimate.range is not None:
                    low[where], high[where] = estimate.range
                reasons[chunk.cells] = np.where(lost, np.asarray(estimate.reason, dtype=object), "")
                warnings[chunk.cells] = estimate.warning
            result._values[name] = self._shaped(value)
            if quantity.has_stderr:
                result.stderr[name] = self._shaped(stderr)
            if quantity.has_range:
                result.ranges[name] = (self._shaped(low), self._shaped(high))
            for texts, mapping in ((reasons, result.reasons), (warnings, result.warnings)):
                if np.any(texts != ""):
                    mapping[name] = self._shaped(texts)
        return result

    def _shaped(self, flat: Array) -> Any:
        array = flat.reshape(self.cells.shape + flat.shape[1:])
        return array if array.ndim else array.item()


def estimates(
    batch: Batch, names: Sequence[str], memo: dict[Hashable, Any] | None = None
) -> Estimates:
    """The work of one chunk."""
    defined = [QUANTITIES[name] for name in names if QUANTITIES[name].applies_to(batch)]
    study = Study(batch, (probe for quantity in defined for probe in quantity.probes), memo)
    with np.errstate(all="ignore"):
        try:
            if asks_for_balance(batch):
                links_of(batch)  # planning may not have seen that it cannot be balanced
            return {name: QUANTITIES[name].estimate(study) for name in names}
        except Unbalanceable as error:
            return {name: QUANTITIES[name].missing(batch, str(error)) for name in names}


def measure(scenario: Scenario, *quantities: str, initial: ArrayLike | None = None) -> Result:
    """The named quantities of one scenario. One that has no meaning here is NaN, with a reason.

    `initial` replaces the scenario's start, as in `simulate`.
    """
    plan = Plan(scenario, quantities, {})
    if initial is not None:
        state = read_initial(initial, scenario)
        plan = Plan(starting_near(scenario, state), quantities, {})
        for chunk in plan.chunks:
            chunk.batch.initial = state
    computed = list(plan.computed())
    if has_links(batch := Batch(scenario)) and not offers(scenario, Feature.PRESENCE):
        links_of(batch)  # what is one failing cell to a scan is bad input here
    return plan.result(computed)


def scan(
    scenario: Scenario,
    *quantities: str,
    over: Mapping[str, ArrayLike],
    executor: Executor | None = None,
) -> Result:
    """The named quantities at every combination of the values in `over`, one array axis per key.

    Each cell equals `measure` of its own scenario. An invalid or diverging cell is NaN with a
    reason, and leaves the others alone.
    """
    if not isinstance(over, Mapping) or not over:
        raise ScenarioError(
            'over must map one or more keys to their values, as in {"m": [0, 0.5]}.'
        )
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise ScenarioError(
            Message(
                "executor cannot be {executor}: it must be a concurrent.futures.Executor.",
                executor=quoted(executor),
            )
        )
    if isinstance(scenario, Scenario):
        scenario = for_scan(scenario, over)
    plan = Plan(scenario, quantities, over)
    return plan.result(list(plan.computed(executor)))
