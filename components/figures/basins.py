"""Basins of attraction, with each attractor drawn in a darker shade of its basin."""

from collections.abc import Mapping, Sequence

import numpy as np

from metapop_core.analysis.attractors.basins import DIVERGES, NOT_KNOWN, Attractor
from metapop_core.analysis.attractors.classifier import End
from metapop_core.base import Array
from metapop_core.tasks.basins import BasinMap

from .colours import stepped
from .palette import INK
from .style import NO_HOVER, Figure, Part, axis, dots, figure, key_entry, packed, path, plain

# A basin's colour and its attractor's. They differ in lightness as well as in hue, so that readers
# with colour blindness can tell them apart.
SHADES = (
    ("#6fa8dc", "#08304b"),
    ("#fbe7a1", "#7a5200"),
    ("#e8835a", "#5e1f00"),
    ("#b5e3d8", "#00513c"),
    ("#8a6bb0", "#24103f"),
    ("#2f8f7f", "#002b23"),
)
OTHERS = len(SHADES)
_FILLS = {DIVERGES: "#3d4852", NOT_KNOWN: "#eef0f2", OTHERS: "#a9a29a"}
_FILLS |= {index: fill for index, (fill, _) in enumerate(SHADES)}
_MOST_DOTS = 2500


def _mark(attractor: Attractor, colour: str, is_map: bool) -> Part:
    points = attractor.points
    if attractor.kind == End.CYCLE and not is_map:
        return path(points[np.r_[0 : len(points) : 4, 0]], colour=colour)
    if len(points) > 64:
        x, y = (plain(each, 4) for each in points[:_MOST_DOTS].T)
        return dots([], [], colour=colour, size=2) | {"x": x, "y": y}
    rim = {"color": "white", "width": 1.5}
    size = 11 if len(points) <= 4 else 7
    return dots(points[:, 0], points[:, 1], colour=colour, size=size, line=rim) | {
        "cliponaxis": False
    }


def basin_plot(
    plane: BasinMap,
    shades: Array,
    names: Mapping[int, str],
    titles: Sequence[str],
    start: Sequence[float] | None,
    is_map: bool,
    edit: Mapping[str, str],
) -> Figure:
    """`shades[end]` is its key in `names`. A click makes the `edit`, with its {x} and {y}."""
    ends = shades[plane.found.ends].reshape(len(plane.y), -1)
    cells: Part = {
        "type": "heatmap",
        "x": plain(plane.x, 7),
        "y": plain(plane.y, 7),
        "z": packed(ends),
    }
    cells |= {"colorscale": stepped([_FILLS[each] for each in sorted(_FILLS)]), "showscale": False}
    data = [cells | {"zmin": DIVERGES - 0.5, "zmax": OTHERS + 0.5, "hoverinfo": "skip"}]
    for attractor, shade in zip(plane.found.attractors, shades.tolist(), strict=False):
        data.append(
            _mark(attractor, INK if shade == OTHERS else SHADES[shade][1], is_map) | NO_HOVER
        )
    if start is not None:
        look = {"symbol": "diamond", "size": 11, "line": {"color": INK, "width": 2}}
        data.append(dots(start[:1], start[1:], "", "white", **look))
    for shade, name in names.items():
        entry = key_entry(name, _FILLS[shade])
        data.append(entry | {"marker": entry["marker"] | {"line": {"color": INK, "width": 0.5}}})
    x, y = (axis(name, span, showgrid=False) for name, span in zip(titles, plane.box, strict=True))
    return figure(data, x, y, meta={"starts": 2, "edit": dict(edit)})
