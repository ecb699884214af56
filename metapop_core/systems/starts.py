"""The state at generation 0, and the settled orbits that it starts beside.

A start at the unstable equilibrium would send sites into opposite phases, so `near_sync` starts
on the attractor. Its differences are factors of at most 1: an absolute one can go negative, and a
larger factor can leave the logistic map's domain.
"""

from copy import copy

import numpy as np

from ..base import Array
from ..models.typed import Typed
from ..scenario import Batch, distinct_sites, given_keys, matters
from ..scenario.keys import GIVEN_STARTS, LATTICES
from ..scenario.lists import numbers_in
from ..scenario.site_starts import check_counts, listed_starts
from .coupling import (
    ISOLATED,
    Coupling,
    equal_clusters,
    equal_sites,
    migrants_die,
    sites_can_be_equal,
)
from .family import System, coupled, family
from .noise.disturbances import is_noisy, places_differ, site_parameters, sites_vary
from .noise.individuals import individuals_of
from .streams import Stream, draws

_LEAST_SETTLING = 1000
ATTRACTOR_BOUND = 1e100

_FADED = 1e-6
_JUST_OFF = 1 - 1e-5
_ORBITS_APART = 1e-6
_SHORT_CYCLES = 60  # a multiple of their periods


def settling_time(batch: Batch) -> Array:
    """By cell or for all, how long an orbit is given to reach its attractor."""
    last_date = batch.rule.last_date(batch.parameters)
    if own := family(batch).settling:
        return np.asarray(own.time(batch) + last_date)
    return np.array([max(_LEAST_SETTLING + int(last_date.max()), int(batch.scenario["transient"]))])


def initial_state(batch: Batch) -> Array:
    """Generation 0 of every cell. Each site starts at the size that its own parameters give it."""
    start, shape = batch.scenario["start"], (batch.sites, batch.clusters)
    sites = _own_sites(batch)
    if start not in ("near_sync", "near_clusters"):
        return _unsettled(batch, start, shape, sites=sites)
    on_one_site = start == "near_sync" and (batch.clusters == 1 or starts_all_equal(batch))
    anchor = settled_in_step(batch) if on_one_site else settled_cluster(batch)
    peak = np.abs(anchor).max(axis=(1, 2))
    # A flow settles from x0, which may well leave a species out.
    lives = (peak > 1 / ATTRACTOR_BOUND) | (not batch.rule.discrete)
    has_attractor = np.all((peak < ATTRACTOR_BOUND) & lives, axis=0)
    # Sources can keep up a population that the usual site, which was settled here, would lose.
    if (differ := places_differ(batch)).any():
        has_attractor &= ~(differ & np.any(peak < _FADED * np.abs(batch.typical), axis=0))
    if sites is not None:
        own = _by_site(batch, sites.natural_start)
        anchor = anchor * (own / _by_site(batch, batch.natural_start))
    beside = anchor * draws(batch, Stream.START, shape, 1 - batch["spread"], 1)
    return np.where(
        has_attractor, beside, _unsettled(batch, "near_equilibrium", shape, sites=sites)
    )


def _own_sites(batch: Batch) -> Batch | None:
    """A cell for each [site, cluster, cell], or None if they all start as the usual site does."""
    if not matters(batch.scenario, "site_size") or batch.scenario["site_size"] != "own":
        return None
    shape = (batch.sites, batch.clusters, batch.size)
    own = {key: np.broadcast_to(x, shape).ravel() for key, x in site_parameters(batch).items()}
    return batch.with_parameters(own, batch.sites * batch.clusters)


def _by_site(batch: Batch, densities: Array) -> Array:
    """In the shape of a state, from [component, cell] of the batch or of its `_own_sites`."""
    shape = (1, 1) if densities.shape[1] == batch.size else (batch.sites, batch.clusters)
    return densities.reshape(batch.components, *shape, batch.size)


def starts_all_equal(batch: Batch) -> bool:
    """Whether the run starts beside the orbit on which all sites are equal."""
    return batch.scenario["start"] == "near_sync" and bool(sites_can_be_equal(batch).all())


def lone_start(batch: Batch) -> Array:
    """Where one site starts that stands for a run from x0, as (components, cells).

    x0 may lead exactly to an unstable point, as 1 does in the Ricker map. A run stays there only if
    all of its sites do what one does alone. For any other, the site starts just off x0.
    """
    return batch.start_densities * np.where(_runs_as_one_site(batch), 1, _JUST_OFF)


def _runs_as_one_site(batch: Batch) -> Array:
    scenario = batch.scenario
    leaks = matters(scenario, "edges") and scenario["edges"] == "absorbing"
    equal = scenario["start"] == "uniform" and not leaks and not listed_starts(given_keys(scenario))
    disturbed = is_noisy(batch) | sites_vary(batch) | migrants_die(batch)
    disturbed |= (individuals_of(batch) > 0) | bool(batch.rule.draws)
    return ~disturbed & (equal or batch.sites * batch.clusters == 1)


def distinct_orbits(batch: Batch) -> tuple[Array, Array, Array]:
    """`distinct_sites`, which also tells apart cells whose `lone_start` differs."""
    if batch.scenario["start"] not in GIVEN_STARTS:
        return distinct_sites(batch)
    labels = -1 - 2 * batch.replica - _runs_as_one_site(batch)
    return distinct_sites(Batch(batch.scenario, batch.varied, labels))


def settled_site(batch: Batch) -> Array:
    """An isolated site on its attractor. Cells that differ only in migration share it."""
    _, cells, position = distinct_orbits(batch)
    # NumPy works in place on two values in less than half the time that it takes on one.
    sites = batch.take(np.resize(cells, max(len(cells), 2)))
    return _settled_as_one(sites, ISOLATED)[..., position]


def settled_in_step(batch: Batch) -> Array:
    """The synchronous system on its attractor, or an isolated site where there is none."""
    coupling = equal_sites(batch)
    return settled_site(batch) if coupling is ISOLATED else _settled_as_one(batch, coupling)


def _settled_as_one(batch: Batch, coupling: Coupling) -> Array:
    """From x0 where the scenario starts there, and otherwise from beside the equilibrium.

    From x0, replica 0 is the run itself. The others part from it once it is on its attractor, so
    that they cannot fall into another basin.
    """
    if batch.scenario["start"] not in GIVEN_STARTS:
        return _settled(batch, coupling, _beside_equilibrium(batch, 1))
    if family(batch).settling or batch.rule.keeps_time:
        return _settled(batch, coupling, lone_start(batch)[:, None, None])
    system = coupled(batch, coupling, lone_start(batch)[:, None, None])
    system.advance_to(settling_time(batch) - _LEAST_SETTLING // 2 - _SHORT_CYCLES)
    stays = repeats_exactly(system) | (batch.replica == 0)
    system.state *= np.where(stays, 1, draws(batch, Stream.SETTLING, (1, 1), 1 - _ORBITS_APART, 1))
    system.advance_to(settling_time(batch))
    return system.state


def repeats_exactly(system: System) -> Array:
    """Advance, and say by cell whether it is on an equilibrium or short cycle to the last bit."""
    before = system.state.copy()
    system.advance_to(system.time + _SHORT_CYCLES)
    return np.all(system.state == before, axis=(0, 1, 2))


def settled_cluster(batch: Batch) -> Array:
    """The equal-clusters system on the attractor that the scenario's start leads it to."""
    start = batch.scenario["start"]
    if batch.initial is not None:
        return _settled(batch, equal_clusters(batch), batch.initial[:, :, :1])
    if starts_all_equal(batch):
        return settled_in_step(batch)
    if start == "near_sync":
        state = _beside_equilibrium(batch, batch.sites)
    elif start == "near_clusters":
        state = _unsettled(batch, "random", (batch.sites, 1), Stream.SETTLING)
    else:
        state = _unsettled(batch, start, (batch.sites, 1))
    return _settled(batch, equal_clusters(batch), state)


def _settled(batch: Batch, coupling: Coupling, state: Array) -> Array:
    """A forced rule settles before time 0, to be in step with its seasons. From x0 it cannot.

    A trend has no past, and stands still until then.
    """
    is_start = batch.scenario["start"] in GIVEN_STARTS
    if isinstance(rule := batch.rule, Typed) and (rule.has_trend or rule.events) and not is_start:
        batch = copy(batch)
        batch.rule = rule.before_start
    if own := family(batch).settling:
        return own.settled(batch, coupling, state, is_start)
    length = 0 if is_start and batch.rule.keeps_time else settling_time(batch)
    system = coupled(batch, coupling, state, time=-length * batch.rule.keeps_time)
    system.advance_to(system.time + length)
    return system.state


def _beside_equilibrium(batch: Batch, sites: int) -> Array:
    if own := family(batch).settling:
        return own.origin(batch, sites)
    return batch.typical[:, None, None] * draws(batch, Stream.SETTLING, (sites, 1), 0.99, 1)


def _unsettled(
    batch: Batch,
    start: str,
    shape: tuple[int, int],
    stream: Stream = Stream.START,
    sites: Batch | None = None,
) -> Array:
    if start in ("near_equilibrium", "random"):
        spread = batch["spread"]
        low, high = (0.5, 1.25) if start == "random" else (1 - spread, 1 + spread)
        return _by_site(batch, (sites or batch).typical) * draws(batch, stream, shape, low, high)
    occupied = np.ones(shape)
    if start in ("point", "invader"):
        side = batch.scenario["side"]
        on_lattice = batch.scenario["network"] in LATTICES
        occupied[...] = 0
        occupied[side // 2 * (side + 1) if on_lattice else shape[0] // 2, shape[1] // 2] = 1
    return given_state(batch, occupied, sites)


def given_state(batch: Batch, occupied: Array, sites: Batch | None = None) -> Array:
    """x0 at the `occupied` [site, cluster]. An invader's residents are everywhere."""
    state = _by_site(batch, (sites or batch).start_densities) * occupied[:, :, None]
    if batch.scenario["start"] == "invader":
        state[:-1] = _by_site(batch, (sites or batch).residents)[:-1]
    for key, text in listed_starts(given_keys(batch.scenario)).items():
        if occupied.size > 1 and key not in batch.varied:  # one site stands for all, at their mean
            check_counts({key: text}, "uniform", batch.sites, batch.clusters)
            state[int(key[3:]) - 1] = np.resize(numbers_in(text), occupied.shape[::-1]).T[..., None]
    return state


def starts_uniform(batch: Batch) -> bool:
    """Whether every site starts at one x0."""
    by_site = batch.initial is not None or listed_starts(given_keys(batch.scenario))
    return batch.scenario["start"] == "uniform" and not by_site
