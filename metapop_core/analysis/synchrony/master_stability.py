"""The master stability function (Pecora and Carroll 1998), and the eigenratio of a network.

It is the largest Lyapunov number of v' = (DF − σ M) v along an isolated site's orbit, or for a map
of the block (I − σ M) DF, with M = diag(m_q)/max m_q. A mode of Γ with the eigenvalue λ sits at
σ = (1 − λ) max m_q, so one curve serves every network. Directed networks have complex σ.
"""

import numpy as np

from ...base import Array, Cost, Message, factoring
from ...networks import has_links, site_network
from ...networks.linked import loses_migrants
from ...networks.network import Modes
from ...scenario import Batch, scan_base
from ...systems.cost import balancing, stepping
from ...systems.coupling import ISOLATED, Coupling
from ...systems.family import coupled
from ...systems.starts import settled_site, settling_time
from ...systems.streams import Stream, draws
from ..estimate import Estimate
from ..lyapunov.exponents import exponents
from ..modes import network_modes_cost, why_no_modes
from ..quantity import Quantity, Study
from ..series.statistics import ONE_SITE
from .synchronous_orbits import site_growth

_APART = 1e-12
_MOST_TANGENTS, _FEWEST_ORBITS = 2500, 16
_UNEVEN = Message("Some sites receive more migrants than they send, so sites cannot all be equal.")


def fastest_rate(batch: Batch) -> float:
    """max m_q, in a batch of one cell."""
    return float(np.max(batch.by_component("m")))


def relative_rates(batch: Batch) -> Array:
    """M's diagonal. Where nobody moves, all components count alike."""
    rates, fastest = np.concatenate(batch.by_component("m")), fastest_rate(batch)
    return rates / fastest if fastest else np.ones(len(rates))


def _is_product(batch: Batch) -> bool:
    return bool(np.all(relative_rates(batch) == 1)) and not (batch.hill or batch.rule.lags)


def _orbit_count(batch: Batch, sigmas: int) -> int:
    """A long curve takes fewer than `orbits`. Its error is then larger, but alike at near σ."""
    most = max(_MOST_TANGENTS // (1 if _is_product(batch) else sigmas), _FEWEST_ORBITS)
    return min(int(batch.scenario["orbits"]), most)


def master_stability(batch: Batch, sigmas: Array) -> Estimate:
    """By σ, for a batch of one cell. All σ travel along the same orbits."""
    if no_modes := why_no_modes(batch, list(relative_rates(batch))):
        unknown = np.full(len(sigmas), np.nan)
        return Estimate(unknown, unknown, reason=no_modes)
    if _is_product(batch):
        moved = np.log(np.abs(1 - sigmas)) if batch.rule.discrete else -sigmas.real
        site = site_growth(Study(batch)).largest(plus=moved)
    else:
        rates = {f"m_{q + 1}": rate[None] for q, rate in enumerate(relative_rates(batch))}
        count = _orbit_count(batch, len(sigmas))
        scenario = scan_base(batch.scenario, {"orbits": count})
        orbits = Batch(scenario, batch.varied | rates).replicated(count)
        modes = Coupling(Modes(1 - np.r_[0, sigmas][:, None]))  # the uniform mode comes first
        system = coupled(orbits, ISOLATED, settled_site(orbits), modes)
        system.tangent[...] = draws(orbits, Stream.TANGENT, (1, 1), -1, 1)  # for a smooth curve
        growth = exponents(system, 1, count)
        largest = growth.largest()
        blocks = np.where(sigmas == 0, 0, 1 + np.arange(len(sigmas)))
        numbers, errors = growth.number[blocks, 0], growth.stderr[blocks, 0]
        site = Estimate(numbers, numbers * errors, None, largest.reason, largest.warning)
    reason, warning = (np.array(x, dtype=object).flat[0] for x in (site.reason, site.warning))
    return Estimate(site.value, site.stderr, None, reason, warning)


def master_stability_cost(batch: Batch, count: int) -> Cost:
    orbits, steps = _orbit_count(batch, count), batch["lyapunov_steps"]
    tangents = stepping(batch, steps, 1 if _is_product(batch) else count, orbits, by_mode=True)
    return stepping(batch, settling_time(batch) + steps, 1, orbits) + tangents


def laplacian_eigenvalues(batch: Batch) -> Array:
    """1 − λ as [mode, cell], without the uniform state's 0. Modes that are alike may come once."""
    network = site_network(batch)
    if has_links(batch) and network.is_uneven().any():
        return 1 - np.sort(np.linalg.eigvals(network.matrix()))[-2::-1, None]
    return 1 - network.eigenvalues()[1:]


def _eigenratio(study: Study) -> Estimate:
    batch = study.batch
    if batch.sites == 1:
        return Estimate.missing(batch.size, ONE_SITE)
    uneven = site_network(batch).is_uneven()
    if uneven.all() and not has_links(batch):
        return Estimate.missing(batch.size, Message("The edges lose migrants."))
    if loses_migrants(batch):
        return Estimate.missing(batch.size, Message("The network loses migrants."))
    parts = laplacian_eigenvalues(batch).real
    whole = (parts.min(axis=0) > _APART) & (has_links(batch) | ~uneven)
    ratio = np.where(whole, parts.max(axis=0) / parts.min(axis=0), np.nan)
    return Estimate(
        np.broadcast_to(ratio, batch.size),
        reason=Message("The network falls into pieces, or loses migrants."),
        warning=_UNEVEN if uneven.all() else "",
    )


def eigenvalues_cost(batch: Batch) -> Cost:
    if has_links(batch) and (site_network(batch).is_uneven().any() or batch.clusters > 1):
        return balancing(batch) + factoring(batch.sites, batch.sites, passes=4)
    return Cost(1e-4 + 2e-8 * batch.sites * batch.size) + network_modes_cost(batch)


QUANTITIES = (
    Quantity(
        "eigenratio",
        "Ratio of the network's fastest to its slowest mode",
        _eigenratio,
        eigenvalues_cost,
        lambda batch: batch.sites // 64 + 1,
        has_stderr=False,
    ),
)
