"""Where to draw the sites of a network, and which links to draw between them."""

from dataclasses import dataclass

import numpy as np

from ..batch import Batch
from ..keys import LATTICES
from ..networks import cluster_network, site_network
from ..networks.network import Network
from ..scenario import Scenario
from ..tape import Array

MOST_DRAWN = 3600

_MOST_LINKED_SITES = 400
_MOST_LINKS = 1500


@dataclass(frozen=True)
class Layout:
    """Points as complex numbers. Links are rows of (from, to). `faint` ones carry little."""

    sites: Array
    spacing: float
    strong: Array
    faint: Array
    between: Array


def layout(scenario: Scenario) -> Layout:
    batch = Batch(scenario)
    on_lattice = scenario["network"] in LATTICES
    if on_lattice:
        line = np.linspace(-1, 1, scenario["side"]) / (np.sqrt(2) if batch.clusters > 1 else 1)
        one = (line - 1j * line[:, None]).ravel()
    else:
        one = _circle(batch.sites)
    spacing = min(abs(one[1] - one[0]), 1) if batch.sites > 1 else 1.0
    radius = 1.4 / np.sin(np.pi / batch.clusters) if batch.clusters > 1 else 0
    centres = radius * _circle(batch.clusters) * (1j if batch.clusters == 2 else 1)
    strong, faint = _links(site_network(batch), one, batch.clusters)
    if on_lattice:  # links that wrap round would cross the whole picture
        strong = strong[abs(strong[:, 0] - strong[:, 1]) < 1.5 * spacing * scenario["radius"]]
    between = np.concatenate(_links(cluster_network(batch), centres, 1))
    if batch.sites > 1:  # stop at the rim of each cluster
        direction = np.diff(between) / abs(np.diff(between))
        between = between + 1.15 * direction * [1, -1]
    strong, faint = ((centres[:, None, None] + links).reshape(-1, 2) for links in (strong, faint))
    return Layout((centres[:, None] + one).ravel(), float(spacing), strong, faint, between)


def _circle(count: int) -> Array:
    """Clockwise from the top."""
    return 1j * np.exp(-2j * np.pi * np.arange(count) / count) * (count > 1)


def _links(network: Network, points: Array, copies: int) -> tuple[Array, Array]:
    nothing = np.empty((0, 2), dtype=complex)
    if network.size > _MOST_LINKED_SITES:
        return nothing, nothing
    shares = np.triu(network.matrix(), 1)
    present = shares > 1e-12
    strong = present & (shares > 0.75 * shares.max())
    if strong.sum() > 4 * network.size:  # a web of equal links would hide the sites
        strong[...] = False
    found = [points[np.argwhere(kind)] for kind in (strong, present & ~strong)]
    first, second = (links if len(links) * copies <= _MOST_LINKS else nothing for links in found)
    return first, second
