"""How far each patch is from the others that are not lost."""

import numpy as np

from ...base import Array
from ...reading.distances import listed_in, nearest_distances, nearest_listed
from ...scenario import Batch
from ...scenario.places import places_of
from ...systems.noise.disturbances import lost_sites
from ...systems.patches import connectivity


def isolation(cell: Batch) -> Array:
    """The distance to the nearest. NaN for a lost or a lone site, and where none is known."""
    living, found = ~lost_sites(cell)[:, 0], np.full(cell.sites, np.inf)
    points, on_globe = places_of(cell.scenario).coordinates, False
    if cell.scenario["network"] == "file":
        read = cell.scenario["landscape"]
        if on_globe := read.degrees is not None:
            points = read.degrees
        if (listed := listed_in(read)) is not None:
            kept = living[listed[0]] & living[listed[1]]
            found = nearest_listed((listed[0][kept], listed[1][kept], listed[2][kept]), cell.sites)
    if points is not None and living.any():
        found[living] = nearest_distances(points[living], on_globe)
    return np.where(np.isfinite(found), found, np.nan)


def full_connectivity(cell: Batch) -> Array:
    """The occupancy model's S when every patch is occupied. NaN for a lost site."""
    lost = lost_sites(cell)
    return np.where(lost, np.nan, connectivity(cell, 1.0 - lost)())[:, 0]
