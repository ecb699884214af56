"""The share of patches that are occupied, over many runs and in theory."""

from functools import partial

import numpy as np

from ...base import Array, Cost, mean
from ...base.deadline import check_deadline
from ...scenario import Batch, Feature, as_at
from ...systems.family import running, started
from ...systems.noise.disturbances import lost_sites
from ...systems.patches import (
    colonizing,
    connectivity,
    extinction_chance,
    next_chances,
    starting_chance,
)
from ..estimate import Estimate, standard_error
from ..quantity import Quantity, Study
from ..series.replicates import last_generation, replicate_groups, replicates_cost, replicates_width


def _add(state: Array, seen: Array) -> None:
    seen += state


def _ends(study: Study) -> Array:
    """Each run's mean occupancy, and whether it has died out, as [2, replicate, cell]."""
    batch, found = study.batch, []
    steps = batch.scenario["steps"]
    for group in replicate_groups(batch):
        system = started(group)
        system.advance_to(batch.scenario["transient"])
        seen, state = system.state.copy(), system.state
        system.advance_to(last_generation(batch), partial(_add, state, seen))
        sums = seen.sum(axis=(0, 1, 2))  # of whole numbers, so exact in any order
        found.append([sums / (steps * batch.sites), ~state.any(axis=(0, 1, 2))])
    return np.concatenate(found, axis=1).reshape(2, -1, batch.size)


def _occupancy(study: Study) -> Estimate:
    shares = study.once(_ends)[0]
    return Estimate(mean(shares), standard_error(shares))


def extinct_share(study: Study) -> Estimate:
    gone = study.once(_ends)[1]
    share = gone.mean(axis=0)
    return Estimate(share, np.sqrt(share * (1 - share) / len(gone)))


def expected_occupancy(batch: Batch) -> tuple[Array, Array]:
    """Theory for one cell, which is the same update with probabilities: the share occupied by
    generation, and each site's over the kept ones. It follows the `changes`, as the runs do.
    """
    first, shares = batch.scenario["transient"], np.empty(last_generation(batch) + 1)
    sums, p = np.zeros(batch.sites), np.ones((batch.sites, 1)) * starting_chance(batch)
    changed = {0, *(change.time for change in batch.changes)}
    for generation in range(len(shares)):
        check_deadline()
        if generation in changed:
            now = Batch(as_at(batch.scenario, generation), batch.varied)
            habitat, chance, linked = ~lost_sites(now), extinction_chance(now), connectivity(now, p)
            rate_from, rescue = colonizing(now), now["rescue"]
            p *= habitat
        shares[generation] = p[:, 0].sum() / batch.sites
        if generation >= first:
            sums += p[:, 0]
        rate = rate_from(np.maximum(linked(), 0))
        p[...] = habitat * next_chances(p, 1 - p, rate, chance, rescue)[0]
    return shares, sums / batch.scenario["steps"]


def expected_cost(batch: Batch) -> Cost:
    return running(batch.take(np.arange(1)), last_generation(batch)) * batch.size


def _theory(study: Study) -> Estimate:
    at_last = Batch(as_at(study.batch.scenario, np.inf), study.batch.varied, study.batch.replica)
    return Estimate(np.array([expected_occupancy(cell)[1].mean() for cell in at_last.cells()]))


def runs_cost(batch: Batch) -> Cost:
    """For the quantities that share these runs."""
    return replicates_cost(batch)


QUANTITIES = (
    Quantity(
        "occupancy",
        "Share of patches occupied",
        _occupancy,
        runs_cost,
        replicates_width,
        needs=Feature.PRESENCE,
    ),
    Quantity(
        "occupancy_theory",
        "Share occupied, in theory",
        _theory,
        expected_cost,
        has_stderr=False,
        needs=Feature.PRESENCE,
    ),
)
