"""The risk of extinction, and the synchrony that raises it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...analysis.estimate import wilson_band
from ...analysis.negatives import negative_runs_warning
from ...analysis.persistence.extinction_risk import doubts, extinctions
from ...analysis.series.extinction import NEVER, DeathWatch
from ...analysis.series.measured import measuring, total_of, watched_components
from ...analysis.series.replicates import last_generation, replicate_groups, replicates_cost
from ...base import Array, Cost, sentences
from ...scenario import Batch, Scenario
from ...systems.family import running, started
from ...systems.recording import blocks
from ..axes import Axis, slider_axis
from ..clock import clock_of
from ..sweeps import Scanned, scanned
from ..window import Stretch
from ..work import Work, in_one_part

_MOST_TOTALS = 2000
_SURVIVAL_POINTS = 201
_CURVE_POINTS = 21
_SECONDS_PER_PART = 0.25
_MOST_PARTS = 20


@dataclass(frozen=True)
class Population:
    """The total over all sites at `times`. From `extinct_at` on, it is extinct.

    A long run keeps the lowest and the highest total of each stretch, so that no crash is hidden.
    """

    times: Array
    totals: Array
    extinct_at: float | None
    failure: str


@dataclass(frozen=True)
class Shares:
    """A share of `runs` replicates at each of `values`, with its confidence band.

    `warning` is the first reason, if there is any, why a share may mislead or is NaN.
    """

    values: Array
    share: Array
    low: Array
    high: Array
    runs: int
    warning: str = ""


def population(scenario: Scenario, span: Stretch) -> Work[Population]:
    """The run that the page shows, from generation 0 to the end of the span."""
    batch = Batch(scenario)
    cost = running(batch, 1.5 * span.end) + Cost(0, 64 * span.end)
    part = partial(_population, batch, span)
    return in_one_part(part, cost, "simulate", str(scenario))


def _population(batch: Batch, span: Stretch) -> Population:
    system, pieces, of = started(batch), [], measuring(batch, 0)
    watch = DeathWatch(batch.typical[:, 0], system.state.shape[:3])
    for block in blocks(system, 0, span.end, span.kicks):
        pieces.append(total_of(of(block))[:, 0])
        watch.watch(block)
    totals, deaths = np.concatenate(pieces), watch.died_at()[watched_components(batch)]
    clock = clock_of(batch.scenario)
    end = clock.at(int(deaths.max())) if (deaths != NEVER).all() else None
    times = np.arange(span.end)
    if span.end > _MOST_TOTALS:
        extremes = [
            stretch[pick(totals[stretch])]
            for stretch in np.array_split(times, _MOST_TOTALS // 2)
            for pick in (np.argmin, np.argmax)
        ]
        times = np.unique([0, *extremes, span.end - 1])
    return Population(clock.at(times), totals[times], end, system.failures()[0])


def survival(scenario: Scenario) -> Work[Shares]:
    """The share of replicates still alive, by generation. It ends at 1 − `extinction`."""
    batch = Batch(scenario)
    last, cost = last_generation(batch), replicates_cost(batch)
    cost.check("The survival curve", "sites or clusters")
    times = np.unique(np.linspace(0, last, _SURVIVAL_POINTS).round().astype(int))
    groups = replicate_groups(batch, min(int(cost.seconds / _SECONDS_PER_PART), _MOST_PARTS))
    shown = clock_of(scenario).at(times)

    def combine(results: Sequence[Any]) -> Shares:
        done = [each for each in results if each is not None]
        unknown = np.full(len(times), np.nan)
        if not done:
            return Shares(shown, unknown, unknown, unknown, runs=0)
        runs, gone, diverged, negative = (sum(column) for column in zip(*done, strict=True))
        alive = 1 - np.asarray(gone) / runs if diverged < runs else unknown
        doubt = doubts(batch, np.array([diverged]))[0]
        warning = sentences(doubt, negative_runs_warning(negative, runs))
        return Shares(shown, alive, *wilson_band(alive, runs), runs, warning)

    parts = [partial(_counted, group, times) for group in groups]
    return Work(parts, cost, combine, ("measure", str(scenario), "extinction"))


def _counted(group: Batch, times: Array) -> tuple[int, Array, int, int]:
    negative = np.zeros(group.size, bool)
    gone, diverged = extinctions(group, times, negative)
    return group.size, gone.sum(axis=1), int(diverged.sum()), int(negative.sum())


def coarse_axis(scenario: Scenario, key: str) -> Axis:
    """A slider's range, at few enough values for hundreds of runs at each."""
    axis = slider_axis(scenario, key)
    return replace(axis, count=min(axis.count, _CURVE_POINTS))


def risk(scenario: Scenario, axis: Axis) -> Work[Shares]:
    """`extinction` along an axis, such as the `coarse_axis` of m or mu."""
    runs = scenario["replicates"]

    def banded(found: Scanned) -> Shares:
        result, share = found.result, found.result["extinction"]
        texts = [*result.warnings.get("extinction", ()), *result.reasons.get("extinction", ())]
        warning = next(filter(None, texts), "")
        return Shares(found.values, share, *wilson_band(share, runs), runs, warning)

    return scanned(scenario, ("extinction",), axis).then(banded)


def moran_curve(scenario: Scenario, axis: Axis) -> Work[Scanned]:
    """`correlation` and its standard error along an axis, such as that of shared_noise."""
    return scanned(scenario, ("correlation",), axis)
