"""The cells of a scan, sorted into batches that can run together."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import cycle
from operator import length_hint

import numpy as np
from numpy.typing import ArrayLike

from ...base import Array, Declaration, Key, Message, Parameter, ScenarioError, either, real_array
from ...base.cost import MOST_CELLS
from ...base.deadline import check_deadline
from ...base.errors import NeedsSciPy
from ...models.delays import lag_errors
from ...networks import has_links, site_network
from ...networks.linked import planning_over, weights_of
from ...scenario import (
    Batch,
    Feature,
    Scenario,
    declared_keys,
    factors_by_site,
    family_of,
    matters,
    offers,
    rule_of,
    scan_base,
    search_seconds,
)
from ...scenario.factors import factor_refusals
from ...scenario.keys import stem
from ...scenario.scenario import HILL_REFUSED, check_delays
from ...scenario.schedule import CHANGES, changes_in
from ...scenario.validation import spelled
from ...systems.coupling import migrants_die, moves_at_one_rate, sites_can_be_equal
from ...systems.noise.disturbances import loses_sites, sites_vary

CHUNK_VALUES = 8192  # the buffers of a generation then fit the processor's cache
_PLANNING_SECONDS = 1
_LOOPED = ("transient", "lyapunov_steps")  # also where they are times, and not whole


@dataclass(frozen=True)
class Chunk:
    """A batch, and the flat positions of its cells in the scan."""

    cells: Array
    batch: Batch

    def cut(self, width: Callable[[Batch], int]) -> list["Chunk"]:
        """Into chunks of about CHUNK_VALUES values, where one cell has `width(batch)` of them."""
        check_deadline()
        size = self.batch.size
        parts = np.array_split(
            np.arange(size), min(size, -(-size * width(self.batch) // CHUNK_VALUES))
        )
        return [Chunk(self.cells[part], self.batch.take(part)) for part in parts]


class ScanCells:
    """Whole-number keys change the shape of a run, so they loop. The others are one array axis.

    The cells of each of the `groups` can run together. `reasons` says, by flat position, why a cell
    is invalid. `paired` values, of keys that do not loop, make one list of cells and no grid.
    """

    def __init__(
        self, scenario: Scenario, over: Mapping[str, ArrayLike], paired: bool = False
    ) -> None:
        self.scenario, self._paired = scenario, paired
        over = spelled(rule_of(scenario), over)
        self.axes = {key: _axis(scenario, key, values) for key, values in over.items()}
        self.shape = tuple(map(len, self.axes.values()))[: 1 if paired else None]
        self.size = math.prod(self.shape)
        if self.size > MOST_CELLS:
            raise _too_many(self.size, self.axes)
        self.reasons = np.full(self.size, "", dtype=object)
        with planning_over(self.axes):
            self.groups = list(self._sorted())
        for key in self.axes:
            if self.groups and not any(matters(group.batch.scenario, key) for group in self.groups):
                raise _irrelevant(key, scenario)

    def chunks(self, width: Callable[[Batch], int]) -> list[Chunk]:
        with planning_over(self.axes):
            return [chunk for group in self.groups for chunk in group.cut(width)]

    def _sorted(self) -> Iterator[Chunk]:
        declared = declared_keys(self.scenario)
        # A scan sets the first value of a key that changes, and a batch holds only its last.
        schedule = {CHANGES: self.scenario[CHANGES]} if self.scenario[CHANGES] else {}
        looped = {*_LOOPED, *(stem(change.key) for change in changes_in(self.scenario[CHANGES]))}
        whole = [x for x in self.axes if stem(x) in looped or getattr(declared[x], "whole", False)]
        smooth = [key for key in self.axes if key not in whole]
        # With the rule's parameters outermost, a chunk's cells share few isolated sites.
        own_keys = {parameter.key for parameter in rule_of(self.scenario).parameters}
        smooth.sort(key=lambda key: key not in own_keys)
        order = [list(self.axes).index(key) for key in whole + smooth]
        positions = np.arange(self.size).reshape(self.shape).transpose(0 if self._paired else order)
        shape = positions.shape[len(whole) :]
        problems = np.full(shape, "", dtype=object).ravel()
        varied = {}
        indices = np.indices(shape).reshape(len(shape), len(problems))
        for key, index in zip(smooth, cycle(indices), strict=False):
            varied[key] = self.axes[key][index] + 0.0
            own = _problems(declared[key], self.axes[key])
            problems = np.where(problems == "", own[index], problems)
        allowed = problems == ""
        for place in np.ndindex(positions.shape[: len(whole)]):
            check_deadline()
            cells = positions[place].ravel()
            self.reasons[cells] = problems
            changes = {key: self.axes[key][at].item() for key, at in zip(whole, place, strict=True)}
            try:
                base = scan_base(
                    self.scenario,
                    schedule | changes | {key: declared[key].default for key in smooth},
                )
                check_delays(base)
            except ScenarioError as error:
                self.reasons[cells] = str(error)
                continue
            if allowed.any():
                batch = Batch(base, {key: values[allowed] for key, values in varied.items()})
                yield from self._with_possible_lags(cells[allowed], batch)

    def _with_possible_lags(self, cells: Array, batch: Batch) -> Iterator[Chunk]:
        if batch.rule.lags:
            errors = lag_errors(batch.rule, batch.parameters, batch.size)
            self.reasons[cells] = [each and each.args[0] for each in errors]
            cells, batch = cells[errors == ""], batch.take(np.flatnonzero(errors == ""))
        if len(cells):
            yield from self._by_frames(cells, batch)

    def _by_frames(self, cells: Array, batch: Batch) -> Iterator[Chunk]:
        """Cells come to a change together only if their frames are at the same times."""
        if not batch.changes or not matters(batch.scenario, "duration"):
            yield from self._by_network(cells, batch)
            return
        for own, timed in _split(cells, batch, np.broadcast_to(batch["duration"], batch.size)):
            yield from self._by_network(own, timed)

    def _by_network(self, cells: Array, batch: Batch) -> Iterator[Chunk]:
        """A batch's cells have the same links, and migrants die or sites vary in all or none."""
        if not family_of(batch.scenario).has_network:
            yield Chunk(cells, batch)
            return
        kinds = np.zeros(batch.size, dtype=np.intp)
        for key in family_of(batch.scenario).shaping:
            if matters(batch.scenario, key):
                kinds = kinds * batch.size + np.unique(batch[key], return_inverse=True)[1]
        for own, linked in _split(cells, batch, kinds):
            try:
                yield from self._by_sites(own, linked)
            except ScenarioError as error:
                if not self.axes or isinstance(error, NeedsSciPy):
                    raise
                self.reasons[own] = str(error)

    def _by_sites(self, cells: Array, batch: Batch) -> Iterator[Chunk]:
        if offers(batch.scenario, Feature.PRESENCE):
            if has_links(batch):
                weights_of(batch)
            yield Chunk(cells, batch)
            return
        site_network(batch)
        kinds = migrants_die(batch) + 2 * sites_vary(batch) + 4 * loses_sites(batch)
        for own, alike in _split(cells, batch, kinds):
            yield from self._by_theory(own, alike)

    def _by_theory(self, cells: Array, batch: Batch) -> Iterator[Chunk]:
        """Cells whose theory differs in kind, such as μ = 0 among unequal sites, run apart."""
        if batch.hill and search_seconds(batch) < _PLANNING_SECONDS:  # or else the run finds out
            self.reasons[cells[np.isnan(batch.equilibrium[0])]] = HILL_REFUSED
        if batch.rule.constraint:
            broken = np.broadcast_to(batch.rule.violates_constraint(batch.parameters), batch.size)
            self.reasons[cells[broken]] = batch.rule.constraint[1]
        if factors := factors_by_site(batch.scenario):
            plain = {key: batch[key] for key in batch.parameters}
            found = factor_refusals(batch.rule, batch.scenario, factors, plain)[0]
            self.reasons[cells] = np.where(self.reasons[cells] == "", found, self.reasons[cells])
        kinds = sites_can_be_equal(batch) + 2 * moves_at_one_rate(batch)
        valid = self.reasons[cells] == ""
        for kind in np.unique(kinds[valid]):
            chosen = np.flatnonzero(valid & (kinds == kind))
            yield Chunk(cells[chosen], batch.take(chosen))


def _split(cells: Array, batch: Batch, kinds: Array) -> Iterator[tuple[Array, Batch]]:
    order = np.argsort(kinds, kind="stable")
    for chosen in np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1):
        check_deadline()
        yield cells[chosen], batch.take(chosen)


def _problems(declaration: Declaration, values: Array) -> Array:
    """Why each value is not allowed, or nothing."""
    assert isinstance(declaration, Parameter)
    found = np.full(len(values), "", dtype=object)
    for index in np.flatnonzero(~declaration.allows(values)):
        try:
            declaration.read(values[index].item())
        except ScenarioError as error:
            found[index] = str(error)
    return found


def _too_many(cells: int, keys: Iterable[str]) -> ScenarioError:
    return ScenarioError(
        Message(
            "The scan has {cells:,} cells, and the most is {most:,}: use fewer values of {keys}.",
            cells=cells,
            most=MOST_CELLS,
            keys=either(keys),
        )
    )


def _irrelevant(key: str, scenario: Scenario) -> ScenarioError:
    numeric = [
        name
        for name, declaration in declared_keys(scenario).items()
        if isinstance(declaration, Parameter) and matters(scenario, name)
    ]
    return ScenarioError(
        Message(
            "{key} matters in no cell of this scan. The numbers that do are {numeric}.",
            key=Key(key),
            numeric=", ".join(numeric),
        ),
        key,
    )


def _axis(scenario: Scenario, key: str, values: ArrayLike) -> Array:
    declaration = declared_keys(scenario).get(key)
    if declaration is None:
        scan_base(scenario, {str(key): 0})  # raises, with the keys that there are
        raise _irrelevant(key, scenario)
    if not isinstance(declaration, Parameter):
        raise ScenarioError(
            Message("{key} is not a number, so it cannot be scanned.", key=key), key
        )
    try:  # a long range takes no memory until it is an array
        count = length_hint(values)
        axis = real_array(values) if count <= MOST_CELLS else None
    except (ValueError, OverflowError):
        axis = np.empty(0)
    if axis is None:
        raise _too_many(count, [key])
    if axis.ndim != 1 or not len(axis):
        raise ScenarioError(
            Message("The values of {key} must be a list of one or more numbers.", key=key), key
        )
    if declaration.whole:  # np.geomspace(2, 16, 4) holds 7.999999999999999
        return np.where(np.isclose(axis, np.rint(axis), rtol=1e-14, atol=0), np.rint(axis), axis)
    return axis
