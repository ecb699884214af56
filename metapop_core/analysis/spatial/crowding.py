"""The migration curve, and when its slope destabilizes an equilibrium (Giordani 2003, fig. 2.2)."""

from dataclasses import dataclass

import numpy as np

from ...base import Array, Tape
from ...networks import site_network
from ...networks.links import Links
from ...scenario import Batch, Scenario
from ...systems import hill
from ...systems.coupling import ISOLATED, migrants_die
from ...systems.noise.disturbances import sites_vary
from ..equilibria.stability import jacobians

_MOST_SITES = 1500  # beyond, the eigenvalues of links take too long for a view that is not priced


@dataclass(frozen=True)
class SlopePlane:
    """A scenario's f'(x*) and φ'(x*). The equilibrium is stable where φ' is below `boundary`."""

    growth_slope: float
    migration_slope: float
    gamma: float
    slopes: Array
    boundary: Array


def _fraction_and_slope(batch: Batch, component: int, densities: Array) -> tuple[Array, Array]:
    m = batch.by_component("m")[component]
    if not batch.hill:
        return np.full(len(densities), m), np.full(len(densities), m)
    tape = Tape()
    fraction = hill.record_fraction(tape, batch, component, densities)
    slope = hill.record_slope(tape, batch, fraction)
    with np.errstate(all="ignore"):
        tape.run()
    return m * fraction, m * slope


def migration_curves(scenario: Scenario) -> tuple[Array, Array]:
    """Densities as multiples of x*, and the fraction of each component that leaves at each."""
    batch = Batch(scenario)
    multiples = np.unique(np.r_[np.linspace(0, 2, 201), np.linspace(0.95, 1.05, 201)].round(9))
    fractions = [
        _fraction_and_slope(batch, component, multiples * typical)[0]
        for component, typical in enumerate(batch.typical)
    ]
    return multiples, np.array(fractions)


def slope_plane(scenario: Scenario) -> SlopePlane | None:
    """For one species at one scale, with x* as its uniform equilibrium, and real modes."""
    batch = Batch(scenario)
    network = site_network(batch)
    applies = batch.components == batch.clusters == 1 < batch.sites and not batch.rule.lags
    shifted = network.is_uneven() | migrants_die(batch) | sites_vary(batch)
    if not applies or np.isnan(batch.equilibrium).any() or shifted.any():
        return None
    if isinstance(network, Links) and (
        network.size > _MOST_SITES or network.seconds or not network.is_symmetric
    ):
        return None
    gamma = float((1 - network.eigenvalues()).max())
    if gamma <= 0:  # no link joins two sites
        return None
    slopes = np.linspace(-1, 1, 400)
    return SlopePlane(
        float(jacobians(batch, ISOLATED).item()),
        float(_fraction_and_slope(batch, 0, batch.equilibrium[0])[1][0]),
        gamma,
        slopes,
        (1 + 1 / np.abs(slopes)) / gamma,
    )
