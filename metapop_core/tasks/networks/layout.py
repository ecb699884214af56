"""Where to draw the sites of a network, and which links to draw between them."""

from dataclasses import dataclass, replace
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from ...base import Array, Cost
from ...base.optional_scipy import require_scipy
from ...networks import cluster_network, has_links, site_network
from ...networks.linked import building_cost, given_links, links_of
from ...networks.links import Links
from ...networks.network import Network
from ...networks.small import MOST_SMALL
from ...reading.distances import nearest_distances
from ...reading.landscape import Landscape
from ...scenario import Batch, Scenario
from ...scenario.keys import LATTICES
from ...scenario.places import places_of
from ..work import Work, in_one_part
from .placement import circle, in_unit_disc, placed

MOST_DRAWN = 3600

_MOST_LINKED_SITES = 400
_MOST_LINKS = 1500
_FAINT_BELOW = 0.1  # as a share of a site's migrants
_NO_LINKS = np.empty((0, 2), dtype=complex)


@dataclass(frozen=True)
class NetworkLayout:
    """Points as complex numbers. Links are rows of (from, to). `faint` ones carry little.

    The rest describes a network of links. If it is not `directed`, a pair of sites is drawn once.
    `hidden` counts the links of a cluster that are left out as the weakest, and `labels` names the
    sites of a cluster from a file. With `on_coordinates` they lie as the file has them.
    """

    sites: Array
    spacing: float
    strong: Array
    faint: Array
    between: Array
    directed: bool = False
    hidden: int = 0
    labels: tuple[str, ...] = ()
    on_coordinates: bool = False


# Placing a large network takes a moment, so its places last as long as its links are kept.
_places: WeakKeyDictionary[Links, Array] = WeakKeyDictionary()


def drawing(scenario: Scenario) -> Work[NetworkLayout]:
    batch = Batch(scenario)
    placing = Cost(1e-4 * batch.sites) + building_cost(batch) if has_links(batch) else Cost()
    return in_one_part(partial(layout, scenario), placing, "simulate", str(scenario))


def layout(scenario: Scenario) -> NetworkLayout:
    batch = Batch(scenario)
    one = _linked_cluster(batch) if has_links(batch) else _regular_cluster(batch)
    radius = 1.4 / np.sin(np.pi / batch.clusters) if batch.clusters > 1 else 0
    centres = radius * circle(batch.clusters) * (1j if batch.clusters == 2 else 1)
    between = np.concatenate(_links(cluster_network(batch), centres, 1))
    if batch.sites > 1:  # stop at the rim of each cluster
        direction = np.diff(between) / abs(np.diff(between))
        between = between + 1.15 * direction * [1, -1]
    strong, faint = (
        (centres[:, None, None] + links).reshape(-1, 2) for links in (one.strong, one.faint)
    )
    sites = (centres[:, None] + one.sites).ravel()
    return replace(one, sites=sites, strong=strong, faint=faint, between=between)


def _regular_cluster(batch: Batch) -> NetworkLayout:
    scenario = batch.scenario
    on_lattice = scenario["network"] in LATTICES
    if on_lattice:
        line = np.linspace(-1, 1, scenario["side"]) / (np.sqrt(2) if batch.clusters > 1 else 1)
        one = (line - 1j * line[:, None]).ravel()
    else:
        one = circle(batch.sites)
    spacing = min(abs(one[1] - one[0]), 1) if batch.sites > 1 else 1.0
    strong, faint = _links(site_network(batch), one, batch.clusters)
    if on_lattice:  # links that wrap round would cross the whole picture
        strong = strong[abs(strong[:, 0] - strong[:, 1]) < 1.5 * spacing * scenario["radius"]]
    return NetworkLayout(one, float(spacing), strong, faint, _NO_LINKS)


def _linked_cluster(batch: Batch) -> NetworkLayout:
    links, read = given_links(batch), getattr(batch.scenario, "landscape", None)
    points = _linked_places(batch, links)
    plane = np.unique(np.c_[points.real, points.imag], axis=0)
    spacing = min(float(np.median(_nearest(plane))), 1)
    directed = read is not None and not _both_ways(read)
    used = links_of(batch)
    # A drawing must not wait for balancing.
    sources, targets, shares = (links if used.seconds else used).entries(both_ways=not directed)
    drawn = np.flatnonzero(sources != targets if directed else sources < targets)
    count, most = len(drawn), _MOST_LINKS // batch.clusters
    if count > most:
        drawn = drawn[np.argpartition(-shares[drawn], most)[:most]]
    drawn = drawn[np.argsort(-shares[drawn], kind="stable")]
    ends = points[np.c_[sources[drawn], targets[drawn]]]
    strong = min(np.sum(shares[drawn] >= _FAINT_BELOW), 4 * links.size)
    located = places_of(batch.scenario).coordinates is not None
    shown = ends[:strong], ends[strong:], _NO_LINKS
    return NetworkLayout(
        points, spacing, *shown, directed, count - len(drawn), links.labels, located
    )


def _nearest(points: Array) -> Array:
    if len(points) <= MOST_SMALL:
        return nearest_distances(points)
    require_scipy()
    from scipy.spatial import KDTree

    return np.asarray(KDTree(points).query(points, k=2)[0][:, 1])


def _both_ways(read: Landscape) -> bool:
    """Whether each link has one of the same weight in return."""
    back = np.argsort(read.targets, kind="stable")
    paired = np.array_equal([read.targets[back], read.sources[back]], [read.sources, read.targets])
    return paired and np.allclose(read.weights[back], read.weights, rtol=1e-9, atol=0)


def _linked_places(batch: Batch, links: Links) -> Array:
    name = batch.scenario["network"]
    if name == "small_world":
        return circle(links.size)
    if name == "star":
        return np.r_[0, circle(links.size - 1)] if links.size > 2 else circle(2)
    if (coordinates := places_of(batch.scenario).coordinates) is not None:
        return in_unit_disc(coordinates @ [1, 1j])
    if links not in _places:
        shares = links.matrix() if links.size <= MOST_SMALL else links.shares
        _places[links] = placed(shares, links.pieces)
    return _places[links]


def _links(network: Network | Links, points: Array, copies: int) -> tuple[Array, Array]:
    if network.size > _MOST_LINKED_SITES:
        return _NO_LINKS, _NO_LINKS
    shares = np.triu(network.matrix(), 1)
    present = shares > 1e-12
    strong = present & (shares > 0.75 * shares.max())
    if strong.sum() > 4 * network.size:  # a web of equal links would hide the sites
        strong[...] = False
    found = [points[np.argwhere(kind)] for kind in (strong, present & ~strong)]
    first, second = (links if len(links) * copies <= _MOST_LINKS else _NO_LINKS for links in found)
    return first, second
