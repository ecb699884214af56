"""The plane of the slopes of growth and migration, and the way of a front."""

import numpy as np

from metapop_core.analysis.spatial.crowding import SlopePlane
from metapop_core.analysis.spatial.front import Front
from metapop_core.base import Array, Message

from .palette import INK, MUTED, STABLE_FILL, UNSTABLE_FILL, VERMILION
from .style import Figure, as_theory, axis, band, dots, figure, line, rule


def slope_plane(plane: SlopePlane) -> Figure:
    top = max(1.25 * plane.migration_slope, 3 * float(plane.boundary.min()))
    reach = max(1.4, 1.1 * abs(plane.growth_slope))
    boundary = np.minimum(plane.boundary, top)
    floor = 0 * boundary
    stable = band(plane.slopes, (floor, boundary), STABLE_FILL, Message("Stable"))
    above = band(
        plane.slopes, (boundary, floor + top), UNSTABLE_FILL, Message("Destabilized by migration")
    )
    data = [
        *map(as_theory, (stable, above)),
        line(plane.slopes, plane.boundary, colour=MUTED, width=1.5),
        dots(
            [plane.growth_slope],
            [plane.migration_slope],
            Message("Here"),
            INK,
            size=13,
            symbol="diamond",
        ),
    ]
    x = axis(Message("Slope of growth, f′(x*)"), [-reach, reach])
    y = axis(Message("Slope of migration, φ′(x*)"), [0, top])
    return figure(data, x, y, shapes=[rule(edge, True, MUTED, "dot") for edge in (-1, 1)])


def front_in_time(found: Front, theory: Array, time: str, distance: str) -> Figure:
    data = [line(found.times, found.distances, Message("This run"))]
    if np.isfinite(theory).any():
        name = Message("At theory's speed")
        data.append(as_theory(line(found.times, theory, name, VERMILION, "dash", 2)))
    return figure(data, axis(time), axis(distance, rangemode="tozero"))
