"""Where single migrants go. The routes are read off the moves of densities, so the two agree."""

from dataclasses import dataclass, replace

import numpy as np

from ..base import Array, Tape, buffer
from ..scenario import Batch
from ..scenario.keys import stem
from .coupling import Coupling, whole_system

_SHAPING = ("alpha", "cluster_alpha", "travel_mortality", "mu")
_ROUNDING = 1e-12
_VALUES_AT_ONCE = 2**18


@dataclass(frozen=True)
class Routes:
    """One move of one component. A place is a site of a cluster, in the order of a state.

    `leaving[place, cell]` is a rate per head, or in a map a chance. Hill's fraction multiplies it
    if the move is `crowded`. Cells of one `kind` share their `targets[kind, place, route]` and the
    `shares` of migrants who take each. The target after the last place stands for death on the way.
    """

    component: int
    crowded: bool
    leaving: Array
    kind: Array
    targets: Array
    shares: Array


def routes_of(batch: Batch) -> list[Routes]:
    """For each component, the move within clusters and then between them, where there is one."""
    shaping = [values for key, values in batch.varied.items() if stem(key) in _SHAPING]
    table = np.array([np.zeros(batch.size), *shaping])
    _, cells, kind = np.unique(table, axis=1, return_index=True, return_inverse=True)
    couplings = [whole_system(batch.take(cells[[each]])) for each in range(len(cells))]
    kind, found, shape = kind.ravel(), [], (batch.sites, batch.clusters)
    if batch.sites > 1:
        within = _joined([_links(replace(each, between=None), shape, 0) for each in couplings])
    for q, m in enumerate(batch.by_component("m")):
        if batch.sites > 1:
            found.append(Routes(q, batch.hill, m * within[0][kind].T, kind, *within[1:]))
        if batch.clusters > 1:
            between = _joined([_links(replace(each, within=None), shape, q) for each in couplings])
            found.append(Routes(q, False, between[0][kind].T, kind, *between[1:]))
    return found


def _links(coupling: Coupling, shape: tuple[int, int], component: int) -> Array:
    """The source, target and rate of each, by source: what a density of 1 sends, with m = 1."""
    places, found = shape[0] * shape[1], []
    width = min(places, max(1, _VALUES_AT_ONCE // places))
    tape, densities, rates = Tape(), buffer((*shape, width)), buffer((*shape, width))
    coupling.add_rates(tape, densities, rates, component, np.ones(1))
    for first in range(0, places, width):
        densities[...], rates[...] = np.eye(places, width, -first).reshape(densities.shape), 0
        tape.run()
        sent = rates.reshape(places, width).T
        sent = np.column_stack([sent, -sent.sum(axis=1)])
        sources, targets = np.nonzero(sent > _ROUNDING * np.abs(sent).max(axis=1, keepdims=True))
        found.append([first + sources, targets, sent[sources, targets]])
    links = np.hstack(found)
    # A route of no weight gives every place one, also where nobody leaves.
    idle = np.setdiff1d(np.arange(places), links[0])
    links = np.hstack([links, [idle, idle, np.zeros(len(idle))]])
    return links[:, np.argsort(links[0], kind="stable")]


def _joined(kinds: list[Array]) -> tuple[Array, Array, Array]:
    """The total rate as [kind, place], and the targets and shares as [kind, place, route]."""
    degrees = np.array([np.bincount(links[0].astype(int)) for links in kinds])
    used = np.arange(degrees.max()) < degrees[..., None]
    targets, rates = np.zeros(used.shape, dtype=int), np.zeros(used.shape)
    _, targets[used], rates[used] = np.hstack(kinds)
    totals = rates.cumsum(axis=-1)[..., -1]
    return totals, targets, rates / np.where(totals > 0, totals, 1)[..., None]
