"""The densities that one site keeps visiting."""

import numpy as np

from ..base import Array, total
from ..scenario import Batch
from ..systems.coupling import ISOLATED, equal_clusters
from ..systems.family import coupled, started
from ..systems.recording import blocks
from ..systems.starts import settled_cluster, settled_site
from .lyapunov.exponents import exponents
from .totals import TOTAL
from .trajectories import starting_at


def sample_batch(batch: Batch, source: str, site: int, component: int) -> Array:
    """One site's kept densities as [cell, generation]. Sites are numbered across the clusters.

    `opening` is the isolated site from its `opening_states`, as the One site page shows it.
    Only the `network` has the scenario's noise, threshold and unequal sites.
    """
    if source == "network":
        system, first = started(batch), batch.scenario["transient"]
    elif source == "cluster":
        system, first = coupled(batch, equal_clusters(batch), settled_cluster(batch)), 0
    else:
        batch = starting_at(batch) if source == "opening" else batch
        system, first = coupled(batch, ISOLATED, settled_site(batch)), 0
    _, sites, clusters, _ = system.state.shape
    points, done = np.empty((batch.scenario["steps"], batch.size)), 0
    for block in blocks(system, first, len(points)):
        chosen = block[:, :, site % sites, site // sites % clusters].swapaxes(0, 1)
        points[done : done + len(block)] = (
            total(chosen) if component == TOTAL else chosen[component]
        )
        done += len(block)
    return points.T


def stuck_densities(batch: Batch, component: int) -> Array:
    """As [cell, 1], a density of the unstable point or cycle that a lone site sits on, or NaN."""
    system = coupled(batch, ISOLATED, settled_site(batch), ISOLATED)
    with np.errstate(all="ignore"):
        stuck = exponents(system, 1, batch.scenario["orbits"]).doubt != ""
    state = system.state[:, 0, 0]
    density = total(state) if component == TOTAL else state[component]
    return np.where(stuck, density, np.nan)[:, None]
