"""Places for the sites of a network that has no coordinates. Linked sites lie close together."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...base import Array
from ...networks.balancing import Matrix

_LINKS_PER_SITE = 6
_PIVOTS = 30
_MOST_REFINED = 400
_REFINEMENTS = 60


def circle(count: int) -> Array:
    """Clockwise from the top."""
    return 1j * np.exp(-2j * np.pi * np.arange(count) / count) * (count > 1)


def in_unit_disc(points: Array) -> Array:
    """Centred and scaled, with their shape kept."""
    points = points / (max(np.abs(points.real).max(), np.abs(points.imag).max()) or 1)
    middle = (part.min() / 2 + part.max() / 2 for part in (points.real, points.imag))
    centred = points - complex(*middle)
    return centred / (np.abs(centred).max() or 1)


def placed(shares: Matrix, pieces: Array) -> Array:
    """Complex points in the unit disc. The pieces lie in rows, the largest first.

    Dense `shares`, which suit only a few hundred sites, need no SciPy.
    """
    graph = _dense_backbone(shares) if isinstance(shares, np.ndarray) else _backbone(shares)
    points = np.zeros(len(pieces), dtype=complex)
    members = np.split(np.argsort(pieces, kind="stable"), np.cumsum(np.bincount(pieces))[:-1])
    row_width, corner, row_height = 2.6 * np.sqrt(len(pieces)), 0j, 0.0
    for sites in sorted(members, key=len, reverse=True):
        width = 2 * np.sqrt(len(sites))
        if corner.real + width > row_width:
            corner, row_height = complex(0, corner.imag - row_height), 0.0
        own = circle(len(sites)) if len(sites) <= 3 else _by_distance(graph[sites][:, sites])
        points[sites] = corner + width * (0.5 - 0.5j + 0.42 * own)
        corner, row_height = corner + width, max(row_height, width)
    return in_unit_disc(points)


def _backbone(shares: Matrix) -> Matrix:
    """Each site's strongest links, and the strongest others that hold a piece together."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    lengths = shares.maximum(shares.T).tocsr()
    lengths.data = 2 - np.log(lengths.data)
    tree = csr_array(minimum_spanning_tree(lengths))
    for row in np.split(lengths.data, lengths.indptr[1:-1]):
        if len(row) > _LINKS_PER_SITE:
            row[row > np.partition(row, _LINKS_PER_SITE)[_LINKS_PER_SITE]] = 0
    lengths.eliminate_zeros()
    return lengths + tree


def _dense_backbone(shares: Array) -> Array:
    """Which links `_backbone` keeps. Prim's method finds those that hold a piece together."""
    with np.errstate(divide="ignore"):
        lengths = 2 - np.log(np.maximum(shares, shares.T))
    longest = np.sort(lengths)[:, min(_LINKS_PER_SITE, len(shares) - 1), None]
    kept = np.isfinite(lengths) & (lengths <= longest)
    outside, nearest = np.arange(1, len(shares)), np.zeros(len(shares) - 1, dtype=int)
    while len(outside):
        gaps = lengths[outside, nearest]
        site, rest = outside[turn := gaps.argmin()], np.arange(len(outside)) != turn
        kept[site, nearest[turn]] |= np.isfinite(gaps[turn])
        outside, nearest = (
            outside[rest],
            np.where(lengths[site, outside] < gaps, site, nearest)[rest],
        )
    return kept


def _step_counter(graph: Matrix) -> Callable[[Any], Array]:
    """What gives the fewest links from some sites of a piece to all, whichever way they lead."""
    if not isinstance(graph, np.ndarray):
        from scipy.sparse.csgraph import dijkstra

        return lambda sites: dijkstra(graph, directed=False, indices=sites, unweighted=True)
    steps = np.where(graph | graph.T, 1, len(graph)).astype(np.int16)
    np.fill_diagonal(steps, 0)
    for via in steps:  # Floyd and Warshall
        np.minimum(steps, via[:, None] + via, out=steps)
    return lambda sites: steps[sites].astype(float)


def _by_distance(graph: Matrix) -> Array:
    """Scaling of the steps to a few far-apart sites (Brandes and Pich 2006), then refined."""
    size, steps_from = graph.shape[0], _step_counter(graph)
    steps = [steps_from(0)]
    for _ in range(min(size, _PIVOTS) - 1):
        farthest = np.min(steps, axis=0).argmax()
        steps.append(steps_from(farthest))
    squares = np.array(steps).T ** 2
    squares -= squares.mean(axis=0)
    axes, sizes, _ = np.linalg.svd(squares - squares.mean(axis=1)[:, None], full_matrices=False)
    points = in_unit_disc(axes[:, :2] * np.sqrt(sizes[:2]) @ [1, 1j])
    # Sites with the same neighbours would hide one another. A sunflower's spiral parts them.
    order = np.arange(size)
    points += 0.05 * np.sqrt((order + 1) / size) * np.exp(2.39996j * order)
    if size <= _MOST_REFINED:
        points = _refined(points, steps_from(order))
    return in_unit_disc(points)


def _refined(points: Array, steps: Array) -> Array:
    """Stress majorization (Gansner, Koren and North 2004): distances approach the steps."""
    weights = np.divide(1, steps**2, out=np.zeros_like(steps), where=steps > 0)
    pulls = weights * steps
    # Adding a constant makes the Laplacian invertible, and only centres the result.
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1)
    for _ in range(_REFINEMENTS):
        gaps = points[:, None] - points
        points = inverse @ (gaps * (pulls / np.maximum(np.abs(gaps), 1e-12))).sum(axis=1)
    return points
