"""What `of` names, at every site of a run."""

from collections.abc import Callable, Iterator

import numpy as np

from ...base import Array, total
from ...expressions.tree import names
from ...models.measures import Measure, measures
from ...models.rule import TIME
from ...scenario import Batch, Scenario, as_at, given_keys, matters, rule_of, scan_base
from ...systems.family import System, step_times
from ...systems.noise.disturbances import lost_sites, site_parameters
from ...systems.recording import blocks


def measure_of(scenario: Scenario) -> Measure:
    return measures(rule_of(scenario))[scenario["of"]]


def is_named(scenario: Scenario) -> bool:
    """Whether `of` was given. Without it, an extinction is that of all the variables."""
    return "of" in given_keys(scenario) and matters(scenario, "of")


def unnamed(scenario: Scenario) -> Scenario:
    """Without `of`, for what does not follow it."""
    return scan_base(scenario, {"of": None}) if "of" in given_keys(scenario) else scenario


def level_of(batch: Batch, state: Array) -> Array:
    """At the usual site's `state[component, ..., cell]`, such as its equilibrium."""
    return measure_of(batch.scenario).at(state, batch.parameters)


def parameters_at(batch: Batch, site: int | None) -> dict[str, Array]:
    """By cell, those of a site, numbered across the clusters, or else of the usual one."""
    if site is None:
        return batch.parameters
    place = site % batch.sites, site // batch.sites % batch.clusters
    return {key: x[place] if x.ndim > 1 else x for key, x in site_parameters(batch).items()}


def watched_components(batch: Batch) -> Array:
    """By component, whether it must die out for an extinction: those that `of` reads, or all."""
    reads = measure_of(batch.scenario).reads
    return reads | (not (is_named(batch.scenario) and reads.any()))


def measured(batch: Batch, block: Array, times: Array, measure: Measure | None = None) -> Array:
    """As [time, site, cluster, cell], from whole states at `times[time, cell]`."""
    measure = measure or measure_of(batch.scenario)
    if measure.component is not None:
        return block[:, measure.component]
    found = np.empty(block[:, 0].shape)
    for since, stage in _stages(batch, measure, times):
        values = site_parameters(stage) | {TIME: times[:, None, None]}
        own = np.where(lost_sites(stage)[:, None], 0, measure.at(block.swapaxes(0, 1), values))
        np.copyto(found, own, where=(times >= since)[:, None, None])
    return found


def _stages(batch: Batch, measure: Measure, times: Array) -> Iterator[tuple[float, Batch]]:
    """The values that hold at these times, each with the time from which they do."""
    felt = {*names(measure.tree), "removed", "destroyed", "variation"}
    changes = sorted({each.time for each in batch.changes if each.target in felt})
    first, last = float(times.min()), float(times.max())
    for time in (first, *(each for each in changes if first < each <= last)):
        yield (
            time,
            Batch(as_at(batch.scenario, time), batch.varied, batch.replica) if changes else batch,
        )


def measuring(batch: Batch, first: int) -> Callable[[Array], Array]:
    """What gives `measured` of each block of a run in turn, from the step `first` on."""

    def of_next(block: Array) -> Array:
        nonlocal first
        first += len(block)
        return measured(batch, block, step_times(batch, np.arange(first - len(block), first)))

    component = measure_of(batch.scenario).component
    return of_next if component is None else lambda block: block[:, component]


def measured_blocks(system: System, first: int, count: int) -> Iterator[Array]:
    return map(measuring(system.batch, first), blocks(system, first, count))


def by_site(scenario: Scenario, states: Array, times: Array) -> Array:
    """As [time, site], with the clusters' sites in one row, from the `states` of a `Run`."""
    block = states.transpose(0, 3, 2, 1)[..., None]
    with np.errstate(all="ignore"):
        values = measured(Batch(scenario), block, times[:, None])
    return values[..., 0].swapaxes(1, 2).reshape(len(states), -1)


def total_of(values: Array) -> Array:
    """Over the sites of `measured` values, as [time, cell]."""
    return total(values.reshape(len(values), -1, values.shape[-1]).swapaxes(0, 1))
