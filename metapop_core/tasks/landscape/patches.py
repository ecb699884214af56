"""A landscape's patches, and what many runs on it do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...analysis.estimate import wilson_band
from ...analysis.negatives import negative_runs_warning
from ...analysis.persistence.ensemble import Followed, followed, is_random
from ...analysis.persistence.extinction_risk import doubts
from ...analysis.persistence.growth_when_rare import (
    SiteValues,
    growth_alone,
    site_value_cost,
    site_values,
)
from ...analysis.persistence.occupancy import expected_cost, expected_occupancy
from ...analysis.series.replicates import (
    ALL_DIVERGE,
    last_generation,
    replicate_groups,
    replicates_cost,
)
from ...analysis.spatial.isolation import full_connectivity, isolation
from ...base import Array, Cost, Message, keeping, sentences
from ...scenario import Batch, Feature, Scenario, offers, scan_base, state_width
from ...scenario.keys import stem
from ...scenario.places import places_of
from ...systems.family import family, running
from ...systems.noise.disturbances import lost_sites, without_chance
from ...systems.patches import needs_several
from ..axes import Axis
from ..sweeps import Scanned, scanned
from ..synchrony.risk import Shares
from ..work import Work, in_one_part

SPREAD = (5, 95)  # percentiles

_MOST_TIMES = 401
_SECONDS_PER_PART = 0.25
_MOST_PARTS = 20
_OF_CHANCE = ("individuals", "noise", "shared_noise")


@dataclass(frozen=True)
class Patches:
    """By site of a cluster. `coordinates` and `areas` are None where the network has none.

    `isolation` is the distance to the nearest patch, and `connectivity` is S with all occupied, for
    the occupancy model. A site is a source where its `growth` alone is above 1. NaN is "not known".
    """

    coordinates: Array | None
    areas: Array | None
    labels: tuple[str, ...]
    lost: Array
    isolation: Array
    connectivity: Array
    growth: Array


@dataclass(frozen=True)
class Ensemble:
    """The share of sites occupied, or the total of what `of` names, at `times` from the start.

    `low` and `high` are the SPREAD of the runs around their `mean`, and `first` is the run that
    `simulate` gives. `theory` is the update with probabilities, or the run without chance, and is
    None where there is only that run. By site, `incidence` is the share of the kept states in which
    it is occupied, and `density` its mean. Runs that diverge are left out of all but `survival`.
    """

    times: Array
    mean: Array
    low: Array
    high: Array
    first: Array
    theory: Array | None
    survival: Shares
    incidence: Array
    expected_incidence: Array | None
    density: Array
    negative_warning: str


def patches(scenario: Scenario) -> Work[Patches]:
    batch = Batch(scenario)
    cost = Cost(5e-4 + 3e-8 * batch.sites**2 * (places_of(scenario).coordinates is not None))
    cost += running(batch, 1) if offers(scenario, Feature.PRESENCE) else Cost()
    return in_one_part(partial(_patches, batch), cost, "measure", str(scenario), "persistence")


def _patches(batch: Batch) -> Patches:
    places, linked = places_of(batch.scenario), np.full(batch.sites, np.nan)
    if offers(batch.scenario, Feature.PRESENCE):
        linked = full_connectivity(batch)
    given = places.coordinates, places.areas, places.labels, lost_sites(batch)[:, 0]
    return Patches(*given, isolation(batch), linked, growth_alone(batch))


def patch_values(scenario: Scenario) -> Work[SiteValues]:
    """`site_value`, with which of them are exact."""
    batch = Batch(scenario)
    cost = site_value_cost(batch)
    cost.check("The value of each site", "sites or clusters")
    return in_one_part(partial(site_values, batch), cost, "measure", str(scenario), "site_value")


def ensemble(scenario: Scenario) -> Work[Ensemble]:
    """Of `replicates` runs where they are random, and otherwise of one."""
    batch = Batch(scenario)
    last, presence = last_generation(batch), offers(scenario, Feature.PRESENCE)
    steps = np.unique(np.linspace(0, last, _MOST_TIMES).round().astype(int))
    runs = scenario["replicates"] if is_random(batch) else 1
    cost = Cost(4e-9 * last * state_width(batch) * runs + 2e-5 * len(steps))
    cost += keeping(runs * (len(steps) + batch.sites), Message("The runs"), "replicates or sites")
    parts: list[Any] = [partial(followed, batch, steps)]
    if is_random(batch):
        cost += replicates_cost(batch)
        groups = replicate_groups(batch, min(int(cost.seconds / _SECONDS_PER_PART), _MOST_PARTS))
        parts = [partial(_theory, batch, steps)]
        parts += [partial(followed, group, steps) for group in groups]
    cost += expected_cost(batch) if presence else running(batch, last)
    cost.check(Message("The runs"), "sites or clusters")
    command: tuple[str, ...] = ("simulate", str(scenario))
    if is_random(batch):
        command = ("measure", str(scenario), "occupancy" if presence else "mean", "extinction")
    return Work(parts, cost, partial(_combined, batch, steps), command)


def _theory(batch: Batch, steps: Array) -> tuple[Array, Array | None]:
    if offers(batch.scenario, Feature.PRESENCE):
        shares, incidence = expected_occupancy(batch)
        return shares[steps], incidence
    calm = Batch(scan_base(batch.scenario, without_chance(batch.scenario)))
    calm.rule = replace(calm.rule, drawn=None) if calm.rule.draws else calm.rule
    return followed(calm, steps).totals[:, 0], None


def _combined(batch: Batch, steps: Array, results: Sequence[Any]) -> Ensemble:
    times = family(batch).times(batch, steps)
    theory, expected = (results[0] if len(results) > 1 else None) or (None, None)
    unknown, by_site = np.full(len(steps), np.nan), np.full(batch.sites, np.nan)
    lines, sites = [unknown] * 4, [by_site] * 2
    survival, negative = Shares(times, unknown, unknown, unknown, runs=0), ""
    if done := [each for each in results if isinstance(each, Followed)]:
        found = Followed.joined(done)
        totals = found.totals / (batch.sites if offers(batch.scenario, Feature.PRESENCE) else 1)
        runs, sound = totals.shape[1], np.isfinite(totals[-1])
        lines[-1] = totals[:, 0]
        negative = negative_runs_warning(int(found.negative.sum()), runs)
        survival = Shares(times, unknown, unknown, unknown, runs, ALL_DIVERGE)
        if sound.any():
            lines[:-1] = totals[:, sound].mean(axis=1), *np.percentile(totals[:, sound], SPREAD, 1)
            sites = [each[:, sound].mean(axis=1) for each in (found.incidence, found.density)]
            alive, warning = 1 - found.gone.mean(axis=1), doubts(batch, (~sound).sum()[None])[0]
            survival = Shares(
                times, alive, *wilson_band(alive, runs), runs, sentences(warning, negative)
            )
    mean, low, high, first = lines
    return Ensemble(
        times, mean, low, high, first, theory, survival, sites[0], expected, sites[1], negative
    )


def deciding(scenario: Scenario) -> str:
    """The quantity that says whether it persists. With an Allee effect, no rare population does."""
    has_allee = offers(scenario, Feature.PRESENCE) and needs_several(Batch(scenario))
    return "occupancy_limit" if has_allee else "persistence"


def persisting(result: Mapping[str, Array]) -> Array:
    """From a scan of the `deciding` quantity, numbers that are above 1 where it persists."""
    if "persistence" in result:
        return result["persistence"]
    return np.asarray(2 * np.sign(result["occupancy_limit"]))


def threshold_curve(scenario: Scenario, axis: Axis) -> Work[Scanned]:
    """Theory beside the runs along an axis, such as a `coarse_axis`. The risk needs random runs."""
    if offers(scenario, Feature.PRESENCE):
        names: tuple[str, ...] = ("occupancy", "occupancy_theory", "extinction")
    else:
        random = stem(axis.key) in _OF_CHANCE or is_random(Batch(scenario))
        names = ("mean", "extinction") if random else ("mean",)
    return scanned(scenario, (deciding(scenario), *names), axis)
