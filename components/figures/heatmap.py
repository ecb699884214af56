"""Densities as colours: sites over time, a lattice, and the network."""

import numpy as np

from metapop_core.base import Array, Message
from metapop_core.tasks.clock import Clock
from metapop_core.tasks.networks.layout import NetworkLayout

from . import style
from .palette import MUTED
from .style import NO_HOVER, Figure, Part, axis, dots, figure, line, margin, plain, rule

LAYOUT: Part = {"margin": margin(58, 74, 8, 42), "plot_bgcolor": "#dfe3e7"}
Range = tuple[float, float]

_MOST_MARKED_CLUSTERS = 24
_MOST_ARROWS = 200


def density_map(z: Array, limits: Range, colouring: Part, hover: str) -> Part:
    return {
        "type": "heatmap",
        "z": style.packed(z),
        "zmin": max(limits[0], -1e38),
        "zmax": min(limits[1], 1e38),
        "hovertemplate": Message("{place}<br>%{{z:.4~g}}<extra></extra>", place=hover),
        **colouring,
    }


def sites_over_time(
    densities: Array,
    limits: Range,
    first: int,
    clock: Clock,
    stride: int,
    shape: tuple[int, int],
    kicks: tuple[int, ...],
    colouring: Part,
) -> Figure:
    """`densities[generation, site]` holds every `stride`-th site of (clusters, sites).

    `meta.blend` has the browser blend cells that are finer than its pixels.
    """
    clusters, sites = shape
    hover = (
        Message("Time %{x:.5~g}, site %{y}")
        if clock.in_time
        else Message("Generation %{x}, site %{y}")
    )
    trace = density_map(densities.T, limits, colouring, hover)
    y = axis(
        Message("Site"), [1 - stride / 2, 1 + stride * (densities.shape[1] - 0.5)], showgrid=False
    )
    shapes = [rule(plain([clock.at(kick - 1)])[0], True, "#ff3b1d", "solid", 3) for kick in kicks]
    if 1 < clusters <= _MOST_MARKED_CLUSTERS:
        shapes += [
            rule(sites * index + 0.5, colour="white", dash="solid", width=2)
            for index in range(1, clusters)
        ]
        marked = np.arange(0, clusters, -(-clusters // 10))
        y |= {
            "tickvals": plain(sites * (marked + 0.5) + 0.5),
            "ticktext": [str(index + 1) for index in marked],
            "ticks": "",
        }
        y["title"]["text"] = Message(
            "Cluster, of {count} site", "Cluster, of {count} sites", count=sites
        )
    elif clusters * sites < 8:
        y["dtick"] = 1
    start = np.asarray(clock.at(first))
    ends = start + clock.frame * np.array([-0.5, len(densities) - 0.5])
    x = style.time_axis(start, ends, showgrid=False)
    trace |= {"x0": start.item(), "dx": clock.frame, "y0": 1, "dy": stride}
    return figure([trace], x, y, shapes=shapes, meta={"blend": True}, **LAYOUT)


def lattice(grid: Array, limits: Range, colouring: Part) -> Figure:
    """`grid[row, column]`, with the clusters side by side."""
    side, columns = grid.shape
    trace = density_map(grid, limits, colouring, Message("Row %{y}, column %{x}")) | {
        "x0": 1,
        "y0": 1,
    }
    # Given ranges, Plotly stretches them on a redraw instead of keeping the squares square.
    x = axis(Message("Column"), showgrid=False, constrain="domain")
    y = axis(
        Message("Row"), showgrid=False, constrain="domain", scaleanchor="x", autorange="reversed"
    )
    shapes = [rule(edge + 0.5, True, "white", "solid", 3) for edge in range(side, columns, side)]
    # One unseen cell holds the axes when a run has diverged. Round a line, Plotly would pad them.
    cell = {"x": [0.5, columns + 0.5], "y": [0.5, side + 0.5], "z": [[0]]}
    outline: Part = {"type": "heatmap", "opacity": 0, "showscale": False, **cell, **NO_HOVER}
    return figure([trace, outline], x, y, shapes=shapes[:_MOST_MARKED_CLUSTERS], **LAYOUT)


def _arrows(ends: Array) -> Part:
    """Heads part of the way along each link, where no site covers them."""
    heads = ends[:, 0] + 0.62 * (ends[:, 1] - ends[:, 0])
    angles = plain(90 - np.degrees(np.angle(ends[:, 1] - ends[:, 0])))
    return (
        dots(heads.real, heads.imag, colour=MUTED, symbol="arrow", size=9, angle=angles) | NO_HOVER
    )


def network(
    layout: NetworkLayout, names: list[str], densities: Array, limits: Range, colouring: Part
) -> Figure:
    def links(ends: Array, colour: str, width: float) -> Part:
        path = style.in_a_row(ends[:, 0], ends[:, 1])
        return line(path.real.round(3), path.imag.round(3), colour=colour, width=width) | NO_HOVER

    height = max(float(np.ptp(layout.sites.imag)), float(np.ptp(layout.sites.real)) / 1.5, 2)
    least = min(8, 130 / np.sqrt(len(densities)))
    sites = dots(layout.sites.real, layout.sites.imag)
    sites["marker"] = {
        "color": plain(np.nan_to_num(densities)),
        "cmin": limits[0],
        "cmax": limits[1],
        "size": float(np.clip(0.75 * 220 * layout.spacing / height, least, 26)),
        "line": {"color": MUTED, "width": 0.5},
        **colouring,
    }
    sites["text"] = list(map(style.literal, names))
    sites["hovertemplate"] = "%{text}<br>%{marker.color:.4~g}<extra></extra>"
    data = [
        links(layout.faint, "rgba(86,101,115,0.2)", 0.7),
        links(layout.strong, MUTED, 1.5 if len(layout.strong) < 300 else 0.5),
        links(layout.between, "rgba(213,94,0,0.65)", 3 if len(layout.between) < 12 else 1),
    ]
    if layout.directed and len(layout.strong) <= _MOST_ARROWS:
        data.append(_arrows(layout.strong))
    y = style.HIDDEN_AXIS | {"scaleanchor": "x"}
    return figure([*data, sites], style.HIDDEN_AXIS, y, margin=margin(8, 74, 8, 8))
