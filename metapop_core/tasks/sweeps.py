"""Quantities at a point, along a slider or over a plane, as work for the dashboard."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ..analysis.scans.cells import ScanCells
from ..analysis.scans.scan import Plan, Result, estimates
from ..base import Array, Cost
from ..networks.deferred import Unbalanceable
from ..networks.linked import planning_over
from ..scenario import Batch, Scenario, family_of, matters, rule_of, search_seconds
from .axes import Axis
from .work import Work

Outcome = TypeVar("Outcome")

_CURVE_SECONDS = 1.0
_FEWEST_POINTS = 20
_FEW_ORBITS = 24


@dataclass(frozen=True)
class Scanned:
    """A result, with the values of each swept key."""

    axes: dict[str, Array]
    result: Result

    @property
    def values(self) -> Array:
        return next(iter(self.axes.values()))


def scanned(
    scenario: Scenario, names: tuple[str, ...], *axes: Axis, compute: Callable[..., Any] = estimates
) -> Work[Scanned]:
    """`compute` takes the place of `estimates`, and has its arguments."""
    plan = Plan(scenario, names, {axis.key: axis.values(scenario) for axis in axes})
    work = _planned(plan, scan_command(scenario, names, *axes), compute)
    return work.then(partial(Scanned, plan.cells.axes))


def at_points(
    scenario: Scenario,
    names: tuple[str, ...],
    keys: tuple[str, ...],
    points: tuple[tuple[float, ...], ...],
) -> Work[Result]:
    """One cell for each point, which holds a value of each key."""
    plan = Plan(scenario, names, dict(zip(keys, np.array(points).T, strict=True)), paired=True)
    return _planned(plan, scan_command(scenario, names), estimates)


def _planned(plan: Plan, command: tuple[str, ...], compute: Callable[..., Any]) -> Work[Result]:
    memo: dict[Hashable, Any] = {}

    def combine(results: Sequence[Any]) -> Result:
        pairs = zip(plan.chunks, results, strict=True)
        return plan.result([pair for pair in pairs if pair[1] is not None])

    parts = [partial(compute, chunk.batch, plan.names, memo) for chunk in plan.chunks]
    return Work(parts, plan.cost, combine, command)


def scan_command(scenario: Scenario, names: tuple[str, ...], *axes: Axis) -> tuple[str, ...]:
    over = [word for axis in axes for word in ("--over", str(axis))]
    return "scan" if axes else "measure", str(scenario), *names, *over


def curve(scenario: Scenario, names: tuple[str, ...], axis: Axis) -> Work[Scanned]:
    """A scan along a slider, at fewer of its positions where all of them would be slow.

    Where that is not enough, a flow's default number of `orbits` gives way too.
    """
    work = affordable(partial(scanned, scenario, names), axis)
    is_slow = work.cost.recurring > 2 * _CURVE_SECONDS
    if is_slow and axis.key != "orbits" and _has_spare_orbits(scenario):
        return affordable(partial(scanned, scenario.replace(orbits=_FEW_ORBITS), names), axis)
    return work


def _has_spare_orbits(scenario: Scenario) -> bool:
    usual = family_of(scenario).defaults(rule_of(scenario)).get("orbits")
    return matters(scenario, "orbits") and _FEW_ORBITS < scenario["orbits"] == usual


def affordable(plan: Callable[[Axis], Work[Outcome]], axis: Axis) -> Work[Outcome]:
    work = plan(axis)
    for stride in (2, 4, 5, 10):
        if work.cost.recurring <= _CURVE_SECONDS or axis.thinned(stride).count < _FEWEST_POINTS:
            break
        work = plan(axis.thinned(stride))
    return work


def along(
    scenario: Scenario,
    axis: Axis,
    compute: Callable[[Batch], Sequence[Any] | Array],
    cost: Callable[[Batch], Cost],
    width: Callable[[Batch], int],
) -> Work[tuple[Array, list[Any]]]:
    """The axis's values, and what `compute` gives for each: None where the scenario is invalid."""
    values = axis.values(scenario)
    chunks = ScanCells(scenario, {axis.key: values}).chunks(width)

    def combine(results: Sequence[Any]) -> tuple[Array, list[Any]]:
        found: list[Any] = [None] * len(values)
        for chunk, rows in zip(chunks, results, strict=True):
            for cell, row in zip(chunk.cells, [] if rows is None else rows, strict=False):
                found[cell] = row
        return values, found

    with planning_over([axis.key]):
        costs = [cost(chunk.batch) + Cost(search_seconds(chunk.batch)) for chunk in chunks]
    return Work(
        [partial(_rows, compute, chunk.batch) for chunk in chunks],
        sum(costs, Cost()),
        combine,
        ("scan", str(scenario), "error", "--over", str(axis)),
    )


def _rows(compute: Callable[[Batch], Sequence[Any] | Array], batch: Batch) -> Sequence[Any] | Array:
    try:
        return compute(batch)
    except Unbalanceable:
        return []


def stacked(rows: Sequence[Array | None], length: int) -> Array:
    """Rows as one array, with NaN for those that are missing."""
    return np.array([np.full(length, np.nan) if row is None else row for row in rows])
