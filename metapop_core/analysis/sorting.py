"""A scan's cells, parted further where they need another network or another theory."""

from collections.abc import Iterator

import numpy as np

from ..batch import Batch
from ..dynamics.coupling import migrants_die
from ..dynamics.disturbances import sites_vary
from ..errors import ScenarioError
from ..networks import site_network
from ..scenario import matters
from ..tape import Array
from .grid import Chunk, Grid


class SortedGrid(Grid):
    """A batch's cells have the same links, and migrants die or sites vary in all or none."""

    def _by_kind(self, cells: Array, batch: Batch) -> Iterator[Chunk]:
        if batch.rule.kind != "map":
            yield from super()._by_kind(cells, batch)
            return
        kinds = migrants_die(batch) + 2 * sites_vary(batch)
        if matters(batch.scenario, "rewiring"):
            kinds += 4 * np.unique(batch["rewiring"], return_inverse=True)[1]
        order = np.argsort(kinds, kind="stable")
        for chosen in np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1):
            alike = batch.take(chosen)
            try:
                site_network(alike)
            except ScenarioError as error:
                if not self.axes:
                    raise
                self.reasons[cells[chosen]] = str(error)
            else:
                yield from super()._by_kind(cells[chosen], alike)
