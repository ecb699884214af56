"""What a map of the patches needs: places, the links worth drawing, and a film of one run."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...analysis.series.measured import measured_blocks
from ...analysis.series.replicates import last_generation
from ...base import Array, Cost
from ...networks import has_links
from ...networks.linked import building_cost, weights_of
from ...scenario import Batch, Scenario, as_at, shape_of
from ...scenario.places import has_dispersal, places_of
from ...systems.changing import last_change
from ...systems.family import family, running, started
from ...systems.noise.disturbances import lost_sites, site_parameters
from ...systems.timing import Clock
from ..axes import Axis
from ..networks.layout import drawing, layout
from ..work import Work, in_one_part

_LINKS_PER_SITE = 4
_MOST_LINKS = 900
_FAINTEST = 0.05
_MOST_FRAMES, _LATEST_CHANGE = 200, 2000
_FINER = 11


@dataclass(frozen=True)
class Ground:
    """One cluster's `points[site, (x, y)]`, which are `measured` if they are the network's own.

    `links[link, (site, site)]` are the strongest, each with a `strength` from 0 to 1.
    """

    points: Array
    measured: bool
    links: Array
    strength: Array


@dataclass(frozen=True)
class Film:
    """What `of` names in the first cluster, as `states[time, site]`, from the start.

    It `is_whole` if it ends with the run. Where sites are lost on the way, `lost` has them all, by
    the time from which that holds.
    """

    times: Array
    states: Array
    is_whole: bool
    lost: list[tuple[float, list[int]]]


def ground(scenario: Scenario) -> Work[Ground]:
    one = scenario.replace(clusters=1) if shape_of(scenario)[0] > 1 else scenario
    batch = Batch(one)
    cost = drawing(one).cost
    if _by_distance(batch):
        cost = building_cost(batch) + Cost(2e-8 * batch.sites**2)
    return in_one_part(partial(_ground, batch), cost, "simulate", str(scenario))


def _by_distance(batch: Batch) -> bool:
    located = places_of(batch.scenario).coordinates is not None
    return located and has_links(batch) and has_dispersal(batch.scenario)


def _ground(batch: Batch) -> Ground:
    own = places_of(batch.scenario).coordinates
    if own is not None and _by_distance(batch):
        weights = weights_of(batch)
        drawn = np.flatnonzero((weights.sources < weights.targets) & (weights.values >= _FAINTEST))
        most = min(_LINKS_PER_SITE * batch.sites, _MOST_LINKS)
        drawn = drawn[np.argsort(-weights.values[drawn], kind="stable")[:most]]
        ends = np.c_[weights.sources[drawn], weights.targets[drawn]]
        return Ground(own, True, ends, np.minimum(weights.values[drawn], 1))
    placed = layout(batch.scenario)
    site_at = {point: site for site, point in enumerate(placed.sites.tolist())}
    pairs = np.concatenate([placed.strong, placed.faint])[:_MOST_LINKS]
    ends = np.array([site_at[point] for point in pairs.ravel().tolist()], int).reshape(-1, 2)
    strength = np.where(np.arange(len(pairs)) < len(placed.strong), 0.5, _FAINTEST)
    points = np.c_[placed.sites.real, placed.sites.imag] if own is None else own
    return Ground(points, own is not None, ends, strength)


def film(scenario: Scenario) -> Work[Film]:
    """The beginning of the run that `simulate` gives, and as much again after its last change."""
    batch = Batch(scenario)
    changed = np.max(Clock.of(batch).steps_to(np.array(last_change(batch))))
    count = min(last_generation(batch) + 1, _MOST_FRAMES + int(min(changed, _LATEST_CHANGE)))
    return in_one_part(
        partial(_film, batch, count), running(batch, count), "simulate", str(scenario)
    )


def _film(batch: Batch, count: int) -> Film:
    pieces = [block[..., 0, 0].copy() for block in measured_blocks(started(batch), 0, count)]
    losses = [each.time for each in batch.changes if each.target in ("removed", "destroyed")]
    lost = [
        (time, np.flatnonzero(lost_sites(Batch(as_at(batch.scenario, time)))).tolist())
        for time in dict.fromkeys([0, *losses] if losses else [])
    ]
    times = family(batch).times(batch, np.arange(count))
    return Film(times, np.concatenate(pieces), count > last_generation(batch), lost)


def most_valuable(shares: Array, exact: Array) -> list[int]:
    """The sites that tie for the highest share. None if most do, or if that is only an estimate."""
    if not np.isfinite(shares).all() or shares.max() <= 0:
        return []
    best = np.flatnonzero(np.isclose(shares, shares.max(), rtol=1e-6, atol=0))
    stand_out = len(shares) > 1 and len(best) <= max(1, np.count_nonzero(shares) / 2)
    return best.tolist() if stand_out and exact[best].all() else []


def crossings(key: str, values: Array, persistence: Array) -> list[Axis]:
    """Finer axes over the steps in which `persistence` passes 1."""
    steps = np.flatnonzero((persistence[:-1] - 1) * (persistence[1:] - 1) < 0)
    return [Axis(key, float(values[step]), float(values[step + 1]), _FINER) for step in steps]


def own_values(scenario: Scenario) -> dict[str, Array]:
    """The parameters in which sites differ, by site across the clusters. NaN at a lost site."""
    batch = Batch(scenario)
    shape, lost = (batch.sites, batch.clusters, 1), lost_sites(batch)[:, :, None]
    return {
        key: np.where(lost, np.nan, np.broadcast_to(values, shape))[..., 0].T.ravel()
        for key, values in site_parameters(batch).items()
        if values.ndim > 1
    }


def highest_value(shares: Array) -> Array:
    """Of `site_value` over a scan, by cell."""
    return np.fmax.reduce(shares, axis=-1)
