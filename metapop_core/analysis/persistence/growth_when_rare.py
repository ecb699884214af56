"""Whether a rare population grows, and how much of that each site stands for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base import Array, Cost, Message, factoring, sentences, texts
from ...networks import has_links
from ...networks.linked import building_cost, weights_of
from ...reading.values import is_symmetric
from ...scenario import Batch, Feature, offers, state_width
from ...systems.cost import balancing
from ...systems.time_scale import time_scale
from ..estimate import Estimate
from ..quantity import Quantity, Study
from .empty_state import Capacity, Linear, RareDensities, RarePatches, is_uniform, when_rare
from .leading_eigenvalue import estimated_without, leading, nothing, symmetrized, without_each

_ALL_EXACT_UP_TO = 60  # rows
_HIGHEST = 10
_MOST_RECOMPUTED = 30
_NOTHING_TO_LOSE = Message("With all its sites it is 0 already, so no site adds to it.")


@dataclass(frozen=True)
class SiteValues:
    """By site, the `share` that is lost without it, and whether that is `exact` or an estimate.

    A site that is lost already has 0. With several clusters, a site is taken out of each.
    """

    share: Array
    exact: Array
    reason: str = ""
    warning: str = ""


def _leading(system: Linear, lost: Array) -> float:
    return max(leading(matrix, system.discrete) for matrix, _ in system.blocks(lost))


def _by_cell(
    make: Callable[[Batch], Capacity | RarePatches | RareDensities], study: Study
) -> Estimate:
    size = study.batch.size
    values, reasons, warnings = np.full(size, np.nan), texts("", size), texts("", size)
    for index, system in enumerate(map(make, study.batch.cells())):
        if system.reason:
            reasons[index] = system.reason
            continue
        value = _leading(system, system.lost) if (known := system.known()) is None else known
        values[index], warnings[index] = (
            value if system.discrete else np.exp(value),
            system.caveat(),
        )
    return Estimate(values, reason=reasons, warning=warnings)


def site_values(cell: Batch) -> SiteValues:
    """Of `capacity` where there is one, and otherwise of `persistence`.

    A flow's growth is taken over its own time scale, so that the unit of time does not matter.
    """
    presence = offers(cell.scenario, Feature.PRESENCE)
    system = Capacity(cell) if presence else RareDensities(cell)
    unknown, exact = np.full(cell.sites, np.nan), np.ones(cell.sites, dtype=bool)
    if system.reason or system.lost.all():
        return SiteValues(unknown, exact, system.reason or _NOTHING_TO_LOSE)
    top, after, exact = _without_sites(system)
    if top <= nothing(system.discrete):
        return SiteValues(unknown, exact, _NOTHING_TO_LOSE)
    share = 1 - after / top if system.discrete else -np.expm1((after - top) * time_scale(cell))
    estimated = Message(
        "The value of {count:,} site is only an estimate, which may be several times too high.",
        "The values of {count:,} sites are only estimates, which may be several times too high.",
        count=int((~exact).sum()),
    )
    warning = sentences("" if exact.all() else estimated, "" if presence else system.caveat())
    share = np.where(system.lost, 0, np.where(np.abs(share) < 1e-13, 0, np.minimum(share, 1)))
    return SiteValues(share, exact, warning=warning)


def _without_sites(system: Linear) -> tuple[float, Array, Array]:
    """The leading eigenvalue, and by site what it is without that one, and whether exactly."""
    blocks, living, discrete = system.blocks(system.lost), ~system.lost, system.discrete
    exact, found = np.ones(len(living), dtype=bool), []
    for matrix, owners in blocks:
        symmetric = symmetrized(matrix, discrete) if len(owners) == living.sum() else None
        if symmetric is None:
            found.append(estimated_without(matrix, owners, discrete))
            exact[living] = False
        else:
            found.append(without_each(symmetric, discrete))
    top = max(each for each, _ in found)
    after = np.full(len(living), top)
    after[living] = np.minimum(np.max([each for _, each in found], axis=0), top)
    small = len(blocks[0][0]) <= _ALL_EXACT_UP_TO
    # Estimates run high, so one that has been recomputed may drop out of the highest.
    for _ in range(len(living) if small else _MOST_RECOMPUTED):
        highest = np.argsort(after, kind="stable")[: None if small else _HIGHEST]
        if exact[highest].all():
            break
        site = highest[exact[highest].argmin()]
        after[site] = _leading(system, system.lost | (np.arange(len(living)) == site))
        exact[site] = True
    return top, after, exact


def growth_alone(cell: Batch) -> Array:
    """By site, its `persistence` with no migration: above 1 it is a source, and otherwise a sink.

    It is NaN for a lost site, and where there is no such growth. Of several clusters, the first.
    """
    system = when_rare(cell)
    if system.reason or not isinstance(system, RareDensities):
        return np.full(cell.sites, np.nan)
    growth = system.alone()[:, 0]
    return np.where(system.lost, np.nan, growth if system.discrete else np.exp(growth))


def _site_value(study: Study) -> Estimate:
    found, size = list(map(site_values, study.batch.cells())), study.batch.size
    return Estimate(
        np.array([each.share for each in found]),
        reason=texts([each.reason for each in found], size),
        warning=texts([each.warning for each in found], size),
    )


def _seems_symmetric(batch: Batch) -> bool:
    if batch.components > 1 or batch.clusters > 1:
        return False
    if not has_links(batch) or batch.scenario["network"] != "file":
        return True
    if (read := batch.scenario["landscape"]).kernel and read.distances is None:
        return True
    links = weights_of(batch)
    return is_symmetric((links.sources, links.targets, links.values), batch.sites)


def _solving(batch: Batch, if_symmetric: float, otherwise: float) -> Cost:
    rows = state_width(batch)
    one = factoring(rows, rows, if_symmetric if _seems_symmetric(batch) else otherwise)
    network = balancing(batch) if offers(batch.scenario, Feature.NETWORK) else building_cost(batch)
    return network + Cost((6e-4 + one.seconds + 6e-8 * rows**2) * batch.size, 2 * one.bytes)


def _leading_cost(batch: Batch) -> Cost:
    return Cost(3e-4 * batch.size) if is_uniform(batch) else _solving(batch, 0.5, 6)


def site_value_cost(batch: Batch) -> Cost:
    again = batch.sites if state_width(batch) <= _ALL_EXACT_UP_TO else _MOST_RECOMPUTED
    return _solving(batch, 1.2, 6 * (again + 3))


_of_places = partial(Quantity, has_stderr=False, needs=Feature.PLACES)

QUANTITIES = (
    _of_places(
        "persistence", "Growth when rare", partial(_by_cell, when_rare), _leading_cost, threshold=1
    ),
    _of_places(
        "capacity",
        "Metapopulation capacity",
        partial(_by_cell, Capacity),
        lambda batch: _leading_cost(batch),  # its own function, since it shares no work
        needs=Feature.PRESENCE,
    ),
    _of_places(
        "site_value", "Value of each site", _site_value, site_value_cost, length=lambda x: x.sites
    ),
)
