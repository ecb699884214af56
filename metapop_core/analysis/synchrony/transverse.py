"""The stability of synchrony: L, Λ and the transverse number (Manica 2008), h and K (TEMA 2015).

For a flow they are per unit of time.
All five leave out noise and the threshold, and the last three warn of that. `L` is always that of
an isolated site with the scenario's own parameters. Where sites vary, neither sites nor clusters
can be equal, and the other four are NaN. Deaths on the way change the synchronous orbit itself:
`transverse`, `h` and `K` follow that orbit, and Λ is NaN, since L·Λ would not be the transverse
number.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ...base import Cost, Message, sentences
from ...networks import cluster_network, has_links
from ...networks.linked import given_links
from ...scenario import Batch, Feature, distinct_sites
from ...systems import coupling
from ...systems.cost import balancing, stepping
from ...systems.family import with_tangent
from ...systems.noise.disturbances import is_noisy, sites_vary
from ...systems.noise.individuals import individuals_of
from ...systems.starts import settling_time, starts_all_equal
from ..estimate import Estimate
from ..modes import mode_count, modes_cost, network_modes_cost, why_no_modes, why_unequal
from ..quantity import LINEARIZED, Quantity, Study
from ..series.statistics import ONE_SITE
from .error import ONE_CLUSTER
from .real_gaps import transverse_by_run, transverse_by_run_cost
from .synchronous_orbits import (
    cluster_growth,
    exponents_of_moves,
    is_product,
    largest_mode,
    site_growth,
)

_LOSSY = Message("It needs a move that keeps the uniform state, and migrants die on the way.")
_LAGGED = Message("With a delay it has no one value, since migration does not move the past.")
_UNDISTURBED = Message("Theory leaves out noise and the extinction threshold.")
_UNCOUNTED = Message("Theory leaves out the chance that whole individuals bring.")


def why_no_synchrony(batch: Batch) -> str:
    if batch.sites * batch.clusters == 1:
        return ONE_SITE
    return why_unequal(batch) or why_no_modes(batch)


def _apart(batch: Batch) -> str:
    """A warning where the only network falls into pieces."""
    count = given_links(batch).pieces.max() + 1 if has_links(batch) and batch.clusters == 1 else 1
    text = Message(
        "The network falls into {count:,} pieces, which no migrant can bring into step.",
        count=int(count),
    )
    return text if count > 1 else ""


def _with_caveats(batch: Batch, estimate: Estimate) -> Estimate:
    disturbed = is_noisy(batch) | (batch["threshold"] > 0)
    apart = _apart(batch)
    counted = individuals_of(batch) > 0
    if not (disturbed.any() or counted.any() or apart):
        return estimate
    own = np.broadcast_to(np.asarray(estimate.warning, dtype=object), batch.size)
    texts = [
        sentences(apart, _UNDISTURBED if noisy else "", _UNCOUNTED if whole else "", warning)
        for noisy, whole, warning in zip(disturbed.tolist(), counted.tolist(), own, strict=True)
    ]
    return replace(estimate, warning=np.array(texts, dtype=object))


def _lambda(study: Study) -> Estimate:
    batch = study.batch
    if reason := why_no_synchrony(batch):
        return Estimate.missing(batch.size, reason)
    if batch.rule.lags:
        return Estimate.missing(batch.size, _LAGGED)
    if not coupling.moves_at_one_rate(batch).all():
        return Estimate.missing(
            batch.size, Message("It needs constant migration, at one rate for all components.")
        )
    if coupling.migrants_die(batch).any():
        return Estimate.missing(batch.size, _LOSSY)
    largest = np.exp(study.once(exponents_of_moves).reshape(-1, batch.size)[1:].max(axis=0))
    return Estimate(largest, warning=_apart(batch))


def _needs_a_run(batch: Batch) -> bool:
    return bool(why_no_modes(batch)) and not why_unequal(batch)


def transverse(study: Study) -> Estimate:
    if _needs_a_run(study.batch):
        return _with_caveats(study.batch, transverse_by_run(study.batch))
    if reason := why_no_synchrony(study.batch):
        return Estimate.missing(study.batch.size, reason)
    return _with_caveats(study.batch, largest_mode(study, lambda site, cluster: site + cluster > 0))


def _on_equal_clusters(study: Study, across: bool) -> Estimate:
    if study.batch.clusters == 1:
        return Estimate.missing(study.batch.size, ONE_CLUSTER)
    if sites_vary(study.batch).any():
        return Estimate.missing(study.batch.size, why_unequal(study.batch))
    if reason := why_no_modes(study.batch):
        return Estimate.missing(study.batch.size, reason)
    if starts_all_equal(study.batch):
        found = largest_mode(study, lambda _, cluster: (cluster > 0) == across)
    else:
        found = study.once(cluster_growth).largest(slice(1, None) if across else slice(1))
    return _with_caveats(study.batch, found)


def _tangent_cost(batch: Batch, sites: int, tangent_sites: int) -> Cost:
    orbits, steps = batch.scenario["orbits"], batch["lyapunov_steps"]
    by_mode = sites == 1 and coupling.modes_separate(batch)
    orbit = stepping(batch, settling_time(batch) + steps, sites, orbits)
    return orbit + stepping(batch, steps, tangent_sites, orbits, by_mode)


def _site_cost(batch: Batch) -> Cost:
    batch = with_tangent(batch)
    return _tangent_cost(batch.take(distinct_sites(batch)[1]), 1, 1)


def _site_width(batch: Batch) -> int:
    """Cells that share an isolated site share its orbits, so more of them fit in a chunk."""
    batch = with_tangent(batch)
    values = len(distinct_sites(batch)[1]) * int(batch.scenario["orbits"]) * batch.components
    return -(-values // batch.size)


def _lambda_cost(batch: Batch) -> Cost:
    return Cost() if why_no_synchrony(batch) or not is_product(batch) else modes_cost(batch)


def _transverse_cost(batch: Batch) -> Cost:
    if _needs_a_run(batch):
        return transverse_by_run_cost(batch)
    if why_no_synchrony(batch):
        return Cost()
    if is_product(batch):
        return _site_cost(batch) + modes_cost(batch)
    tangents = _tangent_cost(batch, 1, mode_count(batch))
    gains_by_mode = Cost(0, 3 * tangents.bytes if coupling.modes_separate(batch) else 0)
    return tangents + gains_by_mode + network_modes_cost(batch)


def _transverse_width(batch: Batch) -> int:
    if is_product(batch):
        return max(_site_width(batch), _lambda_width(batch))
    return int(batch.scenario["orbits"]) * batch.components * mode_count(batch)


def _lambda_width(batch: Batch) -> int:
    """These arrays are used once, so chunks of them may be larger than the processor's cache."""
    return mode_count(batch) * (1 if coupling.modes_separate(batch) else batch.sites) // 64 + 1


def _cluster_cost(batch: Batch) -> Cost:
    if batch.clusters == 1 or sites_vary(batch).any():
        return Cost()
    if starts_all_equal(batch):
        return _transverse_cost(batch)
    modes = batch.sites * cluster_network(batch).mode_count()
    return _tangent_cost(batch, batch.sites, modes) + balancing(batch)


def _cluster_width(batch: Batch) -> int:
    if batch.clusters == 1 or starts_all_equal(batch):
        return _transverse_width(batch)
    return int(batch.scenario["orbits"]) * batch.sites * cluster_network(batch).mode_count()


_lyapunov = partial(Quantity, needs=LINEARIZED, threshold=1, has_range=True)
QUANTITIES = (
    _lyapunov(
        "L",
        "Lyapunov number of an isolated site",
        lambda study: study.once(site_growth).largest(),
        _site_cost,
        _site_width,
        needs=Feature.LOCAL_RULE,
    ),
    Quantity(
        "Lambda",
        "Share of a difference that migration leaves",
        _lambda,
        _lambda_cost,
        _lambda_width,
        has_stderr=False,
    ),
    _lyapunov(
        "transverse", "Transverse Lyapunov number", transverse, _transverse_cost, _transverse_width
    ),
    _lyapunov(
        "h",
        "Lyapunov number of equal clusters",
        lambda study: _on_equal_clusters(study, across=False),
        _cluster_cost,
        _cluster_width,
    ),
    _lyapunov(
        "K",
        "Transverse number between clusters",
        lambda study: _on_equal_clusters(study, across=True),
        _cluster_cost,
        _cluster_width,
    ),
)
