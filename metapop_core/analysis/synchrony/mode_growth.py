"""How fast each pattern of differences grows, on the synchronous orbit or at the equilibrium."""

from dataclasses import dataclass, replace

import numpy as np

from ...base import Array, Message
from ...networks import cluster_network, has_links, site_network
from ...scenario import Batch
from ...systems.coupling import migrants_die, modes_separate
from ...systems.noise.disturbances import sites_vary
from ..equilibria.stability import radii_by_mode
from ..equilibria.uniform_state import LOST_EQUILIBRIUM
from ..modes import why_no_modes, why_unequal
from ..quantity import Study
from .synchronous_orbits import cluster_growth, mode_numbers
from .transverse import why_no_synchrony


@dataclass(frozen=True)
class ModeGrowth:
    """`numbers[site mode, cluster mode]`, with the waves of each mode across sites and clusters.

    `site_waves` is None where the long move mixes the site modes, which then share one row.
    `reason` says why there are no numbers. `on_equal_clusters` is set where sites cannot be equal.
    `ranked` is set for a network of links, whose modes are not waves: `site_waves` then numbers
    them from the smoothest, by the falling real part of their eigenvalues.
    """

    numbers: Array
    site_waves: Array | None
    cluster_waves: Array
    reason: str = ""
    on_equal_clusters: bool = False
    ranked: bool = False


def along_the_orbit(growth: ModeGrowth) -> Array:
    """Which modes on an orbit move all its copies alike, and so cannot break their synchrony."""
    rows, columns = np.indices(growth.numbers.shape)
    uniform = (rows == 0) & (growth.site_waves is not None)
    return (columns == 0) & (uniform | growth.on_equal_clusters)


def _table(batch: Batch, numbers: Array) -> ModeGrowth:
    separate = modes_separate(batch) and len(numbers) == site_network(batch).mode_count()
    waves = site_network(batch).waves() if separate else None
    reason = Message("The orbit diverges.") if np.isnan(numbers).all() else ""
    return ModeGrowth(
        numbers[..., 0], waves, cluster_network(batch).waves(), reason, ranked=has_links(batch)
    )


def _none(reason: str) -> ModeGrowth:
    return ModeGrowth(np.empty((0, 0)), None, np.empty(0), reason)


def modes_on_orbit(batch: Batch) -> ModeGrowth:
    if reason := why_no_synchrony(batch):
        if batch.clusters == 1 or sites_vary(batch).any() or why_no_modes(batch):
            return _none(reason)
        table = _table(batch, cluster_growth(Study(batch)).number[None])
        return replace(table, site_waves=None, on_equal_clusters=True)
    numbers = mode_numbers(Study(batch))
    return _table(batch, numbers if modes_separate(batch) else numbers[1:])


def modes_at_equilibrium(batch: Batch) -> ModeGrowth:
    if np.isnan(batch.equilibrium).any():
        return _none(batch.rule.no_equilibrium)
    if reason := why_unequal(batch):
        return _none(reason)
    radii = radii_by_mode(batch)
    if migrants_die(batch).any() and np.isnan(radii).all():
        return _none(LOST_EQUILIBRIUM)
    return _table(batch, radii)
