"""The networks of a scenario."""

import numpy as np

from ..base import Array
from ..scenario import Batch
from ..scenario.keys import KERNEL_RING, LATTICES
from .kernel_ring import KernelRing
from .linked import LINKED, links_of
from .links import Links
from .neighbourhood import Neighbourhood
from .network import Network


def has_links(batch: Batch) -> bool:
    """Whether Γ is a list of links, and not a pattern with a closed form."""
    return batch.scenario["network"] in LINKED and batch.sites > 1


def site_network(batch: Batch) -> Network | Links:
    """Γ, between the sites of a cluster."""
    if has_links(batch):
        return links_of(batch)
    scenario = batch.scenario
    name = scenario["network"]
    shape, length = (name, scenario["side"]) if name in LATTICES else ("ring", batch.sites)
    near = Neighbourhood(shape, length, scenario["radius"], scenario["edges"])
    if name == KERNEL_RING:
        reach = scenario["kernel"], float(batch["dispersal"][0])
        near = KernelRing(shape, length, length // 2, scenario["edges"], *reach)
    return _network(name, near, batch["alpha"])


def cluster_network(batch: Batch) -> Network:
    """C, between the clusters."""
    near = Neighbourhood("ring", batch.clusters)
    return _network(batch.scenario["cluster_network"], near, batch["cluster_alpha"])


def _network(name: str, near: Neighbourhood, alpha: Array) -> Network:
    if name == "global" or near.size == 1:
        return Network(near.size, None, np.zeros(1))
    return Network(near.size, near, alpha if name == "mixed" else None)
