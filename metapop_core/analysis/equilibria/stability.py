"""The stability of the uniform positive equilibrium (Giordani 2003; Castro and Silva).

Noise and the threshold are left out. `rho_local` and `slope` are those of an isolated site with the
scenario's own parameters. `rho` is NaN where sites vary. Where migrants die, it is taken at the
equilibrium that those deaths leave.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...base import Array, Cost, Message, texts
from ...base.linear_algebra import largest_real_part, matrices, spectral_radius
from ...networks import cluster_network
from ...scenario import Batch, Feature, search_seconds
from ...systems import coupling
from ...systems.cost import one_step
from ...systems.family import TangentSystem, coupled
from ..estimate import Estimate
from ..modes import mode_count, modes_cost, why_unequal
from ..quantity import LINEARIZED, Quantity, Study
from .delayed_blocks import delayed_growth, roots_cost
from .uniform_state import LOST_EQUILIBRIUM, STAGES, uniform_equilibrium


def _at_equilibrium(
    batch: Batch, blocks: coupling.Coupling
) -> tuple[TangentSystem, Callable[[], None], Array]:
    """A system with that tangent, its step from the equilibrium, and the cells that have none."""
    alone = blocks is coupling.ISOLATED
    equilibrium = (batch.linearized_at if alone else uniform_equilibrium(batch))[:, None, None]
    system = coupled(batch, blocks if alone else coupling.equal_sites(batch), equilibrium, blocks)

    def step() -> None:
        system.state[...] = equilibrium
        system.step()

    return system, step, np.isnan(equilibrium[0, 0, 0])


def jacobians(batch: Batch, blocks: coupling.Coupling, block_axes: int = 1) -> Array:
    """The blocks of the Jacobian at the equilibrium, as [block, cell, row, column]. For no lags."""
    system, step, missing = _at_equilibrium(batch, blocks)
    found = matrices(step, system.tangent, block_axes)
    found[:, missing] = np.nan
    return found


def _growth(batch: Batch, blocks: coupling.Coupling, block_axes: int = 1) -> Array:
    """As [block, cell], a map's spectral radius or a flow's largest real part."""
    if batch.rule.lags:
        system, step, missing = _at_equilibrium(batch, blocks)
        return np.where(missing, np.nan, delayed_growth(system, step, block_axes))
    found = jacobians(batch, blocks, block_axes)
    if batch.rule.discrete:
        return spectral_radius(found)
    return largest_real_part(found - np.eye(found.shape[-1]))


def rates_by_mode(batch: Batch) -> Array:
    """A flow's largest real part, as [site mode, cluster mode, cell], or one row if they mix.

    For a map it is the spectral radius.
    """
    if coupling.modes_separate(batch):
        rates = _growth(batch, coupling.all_modes(batch))
    else:
        rates = _growth(batch, coupling.cluster_modes(batch), block_axes=2)
    return rates.reshape(-1, cluster_network(batch).mode_count(), batch.size)


def radii_by_mode(batch: Batch) -> Array:
    """A map's spectral radius in the same shape. For a flow, the growth in one unit of time."""
    return rates_by_mode(batch) if batch.rule.discrete else np.exp(rates_by_mode(batch))


def worst_mode(study: Study) -> Estimate:
    """The largest modulus for a map, and the largest real part for a flow."""
    batch = study.batch
    if reason := why_unequal(batch):
        return Estimate.missing(batch.size, reason)
    lost = coupling.migrants_die(batch) & ~np.isnan(batch.linearized_at[0])
    reasons = np.where(lost, texts(LOST_EQUILIBRIUM, 1), texts(batch.rule.no_equilibrium, 1))
    reasons = why_no_root(batch, reasons, ~lost)
    return Estimate(rates_by_mode(batch).max(axis=(0, 1)), reason=reasons)


def why_no_root(batch: Batch, otherwise: Array | str, where: Array | bool = True) -> Array:
    """By cell. Even an equilibrium that exists may have no `growth`, if the lag is very long."""
    exists = ~np.isnan(batch.linearized_at[0]) & bool(batch.rule.lags) & where
    why = Message("The lag spans too many turns of the model for its roots to be found.")
    return np.where(exists, texts(why, 1), np.asarray(otherwise, dtype=object))


def _rho_local(study: Study) -> Estimate:
    radius = _growth(study.batch, coupling.ISOLATED)[0]
    return Estimate(radius, reason=study.batch.rule.no_equilibrium)


def _slope(study: Study) -> Estimate:
    batch = study.batch
    if batch.components > 1:
        return Estimate.missing(batch.size, Message("It needs a map with one variable."))
    if batch.rule.lags:
        return Estimate.missing(batch.size, Message("A map with a delay has no one slope."))
    return Estimate(
        jacobians(batch, coupling.ISOLATED)[0, :, 0, 0], reason=study.batch.rule.no_equilibrium
    )


def worst_mode_cost(batch: Batch) -> Cost:
    if not coupling.sites_can_be_equal(batch).all():
        return Cost()
    cost = modes_cost(batch, batch.components) + _rho_local_cost(batch, mode_count(batch))
    if not coupling.modes_separate(batch):
        cost += roots_cost(
            batch, cluster_network(batch).mode_count(), batch.components * batch.sites
        )
    if coupling.migrants_die(batch).any():
        cost += one_step(batch, 1) * (100 * (2 + batch.components) * STAGES)
    return cost


def _rho_local_cost(batch: Batch, blocks: int = 1) -> Cost:
    per_block = 0.03e-6 if batch.components <= 2 else 0.3e-6 * batch.components**2
    finding_equilibrium = 3e-3 + 0.3e-6 * batch.size if batch.rule.root else 3e-4
    plain = Cost(finding_equilibrium + search_seconds(batch) + per_block * blocks * batch.size)
    return plain + roots_cost(batch, blocks, batch.components)


def worst_mode_width(batch: Batch) -> int:
    return mode_count(batch) * (1 if coupling.modes_separate(batch) else batch.sites)


_exact = partial(Quantity, needs=LINEARIZED | Feature.GENERATIONS, has_stderr=False)
QUANTITIES = (
    _exact(
        "rho",
        "Spectral radius at the equilibrium",
        worst_mode,
        worst_mode_cost,
        worst_mode_width,
        threshold=1,
    ),
    _exact(
        "rho_local",
        "Spectral radius of an isolated site",
        _rho_local,
        _rho_local_cost,
        lambda batch: batch.components,
        threshold=1,
    ),
    _exact(
        "slope",
        "Slope of the map at its equilibrium",
        _slope,
        _rho_local_cost,
        lambda batch: batch.components,
    ),
)
