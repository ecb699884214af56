"""Lyapunov numbers by mode: of one site, and on the orbits of equal sites and equal clusters."""

from collections.abc import Callable

import numpy as np

from ...base import Array
from ...networks import cluster_network
from ...scenario import Batch
from ...systems import coupling
from ...systems.family import TangentSystem, coupled, with_tangent
from ...systems.starts import (
    distinct_orbits,
    settled_cluster,
    settled_in_step,
    settled_site,
    settling_time,
)
from ..estimate import Estimate
from ..lyapunov.exponents import averaged_time, exponents
from ..lyapunov.over_orbits import Exponents
from ..modes import move_exponents, with_uniform_row
from ..quantity import Study


def is_product(batch: Batch) -> bool:
    """Whether each mode's number is L times what the moves do to it. They never move a past."""
    alike = coupling.moves_at_one_rate(batch) & ~coupling.migrants_die(batch)
    return bool(alike.all()) and not batch.rule.lags


def _isolated(orbits: Batch, state: Array) -> TangentSystem:
    return coupled(orbits, coupling.ISOLATED, state, coupling.ISOLATED)


def _with_all_modes(orbits: Batch, state: Array) -> TangentSystem:
    return coupled(orbits, coupling.equal_sites(orbits), state, coupling.all_modes(orbits))


def site_growth(study: Study) -> Exponents:
    """An isolated site's number. Cells and batches that differ only in migration share it."""
    batch = with_tangent(study.batch)
    scenario = batch.scenario
    distinct, cells, position = distinct_orbits(batch)
    settings = tuple(scenario[key] for key in ("seed", "orbits"))
    times = np.array([np.full(batch.size, x) for x in (settling_time(batch), averaged_time(batch))])
    key = (batch.rule, settings, times[:, cells].tobytes(), distinct.tobytes())
    if key not in study.memo:
        orbits = batch.take(cells).replicated(scenario["orbits"])
        system = _isolated(orbits, settled_site(orbits))
        study.memo.clear()
        study.memo[key] = exponents(system, 1, scenario["orbits"], remake=_isolated)
    growth: Exponents = study.memo[key]
    return growth.take(position)


def _mode_growth(study: Study) -> Exponents:
    """The number of each mode block on the orbit where all sites are equal."""
    count = study.batch.scenario["orbits"]
    orbits, separate = study.batch.replicated(count), coupling.modes_separate(study.batch)
    in_step, state = coupling.equal_sites(orbits), settled_in_step(orbits)
    if separate:
        return exponents(_with_all_modes(orbits, state), 1, count, remake=_with_all_modes)
    system = coupled(orbits, in_step, state, coupling.cluster_modes(orbits))
    others = exponents(system, 2, count, sideways=True)
    if in_step is coupling.ISOLATED:
        site = study.once(site_growth)
    else:
        site = exponents(coupled(orbits, in_step, state, in_step), 1, count)

    def table(uniform: Array, rest: Array, none: float = -np.inf) -> Array:
        return with_uniform_row(uniform[0], rest, none).reshape(-1, study.batch.size)

    each = np.array([table(*pair) for pair in zip(site.each, others.each, strict=True)])
    value, stderr = table(site.value, others.value), table(site.stderr, others.stderr, 0)
    return Exponents(value, stderr, each, others.agreeing, site.doubt)


def cluster_growth(study: Study) -> Exponents:
    """The number of each cluster mode on the orbit where all clusters are equal."""
    orbits = study.batch.replicated(study.batch.scenario["orbits"])
    system = coupled(
        orbits,
        coupling.equal_clusters(orbits),
        settled_cluster(orbits),
        coupling.cluster_modes(orbits),
    )
    return exponents(system, 2, study.batch.scenario["orbits"])


def exponents_of_moves(study: Study) -> Array:
    return move_exponents(study.batch)


def mode_numbers(study: Study) -> Array:
    """The table of Lyapunov numbers by mode, on the orbit where all sites are equal."""
    batch = study.batch
    if is_product(batch):
        return np.exp(study.once(exponents_of_moves) + study.once(site_growth).value[0])
    return study.once(_mode_growth).number.reshape(
        -1, cluster_network(batch).mode_count(), batch.size
    )


def largest_mode(study: Study, chosen: Callable[[Array, Array], Array]) -> Estimate:
    """The largest number among the modes for which `chosen(site mode, cluster mode)` holds."""
    mask = chosen(*np.indices(mode_numbers(study).shape[:2]))
    if is_product(study.batch):
        return study.once(site_growth).largest(plus=study.once(exponents_of_moves)[mask].max(0))
    return study.once(_mode_growth).largest(mask.ravel())
