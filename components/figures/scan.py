"""A quantity along a line or over a plane."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from plotly.colors import make_colorscale, sequential

from metapop_core.analysis.verdicts import error_band
from metapop_core.base import Array, Message
from metapop_core.tasks.contours import contour

from . import style
from .colours import colour_bar, stepped
from .palette import BLUE_FILL, INK
from .style import Figure, Part, axis, band, figure, line, margin, packed, path, plain, rule
from .sweeps import Curve, Stretches, pinned_lines

_CLASS_COLOURS = ["#cfe6f5", "#e69f00", "#3d4852"]
_BELOW, _ABOVE = ("#08457e", "#4393c3", "#e3eff6"), ("#fde5d3", "#e58343", "#8c2d04")
_THEORY_COLOUR = "#e0218a"
_MOST_LINES = 60
_COLOURED_FALL = 15  # of the log-likelihood. What is worse has the palest colour.
_LIKELIHOODS = ["#fbfcfd", "#e3eff6", "#b4d6ea", "#62a8d3"]


@dataclass(frozen=True)
class Side:
    """One axis of a scan."""

    key: str
    title: str
    values: Array
    log: bool

    def axis(self, grid: bool) -> Part:
        """It ends where the outer cells do. Plotly would leave a margin round the contours."""
        if len(self.values) == 1:
            return axis(self.title, log=self.log, showgrid=grid)
        places = np.log(self.values) if self.log else self.values
        ends = 1.5 * places[[0, -1]] - 0.5 * places[[1, -2]]
        return axis(self.title, np.exp(ends) if self.log else ends, self.log, showgrid=grid)


@dataclass(frozen=True)
class Shown:
    """The values to draw, as [x], [x, y] or, for a vector along a line, [x, entry]."""

    title: str
    values: Array
    threshold: float | None = None
    stderr: Array | None = None
    classes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Region:
    """Log-likelihoods, the `level` of the region's edge, and the fit's place and height."""

    values: Array
    level: float
    best: Sequence[float]
    top: float

    @property
    def shown(self) -> Shown:
        return Shown(
            Message("Profile log-likelihood"), np.where(self.values > -np.inf, self.values, np.nan)
        )


def _meta(*sides: Side) -> Part:
    """The browser marks the current scenario, and a click opens the nearest cell."""
    return {"cells": [{"key": side.key, "values": plain(side.values)} for side in sides]}


def scan_line(x: Side, shown: Shown, stable: Stretches | None, pins: Sequence[Curve]) -> Figure:
    data = []
    if shown.values.ndim > 1:
        stride = -(-shown.values.shape[1] // _MOST_LINES)
        data += [line(x.values, column, width=1) for column in shown.values.T[::stride]]
    else:
        if shown.stderr is not None:
            lowest = -np.inf if (shown.values < 0).any() else 0
            data.append(band(x.values, error_band(shown.values, shown.stderr, lowest), BLUE_FILL))
        now = line(x.values, shown.values, Message("Now") if pins else "")
        data.append(style.with_markers(now, 8, len(x.values) <= 60))
    if stable is not None:
        data.append(style.shading_key(Message("Stable in theory")))
    shapes = style.shading(stable or [])
    shapes += [] if shown.threshold is None else [rule(shown.threshold)]
    y = axis(shown.title)
    if not pins and not np.nan_to_num(shown.values).any() and not shown.threshold:
        y["range"] = [-0.03, 1.03]  # Plotly would centre a line of zeros between −1 and 1
    if shown.classes:
        y |= {"tickvals": [0, 1, 2], "ticktext": list(shown.classes), "range": [-0.3, 2.3]}
    return figure(data + pinned_lines(pins), x.axis(grid=True), y, shapes=shapes, meta=_meta(x))


def scan_map(x: Side, y: Side, shown: Shown, overlay: Shown | None) -> Figure:
    where = {"x": plain(x.values), "y": plain(y.values)}
    cells = {
        "type": "heatmap",
        **where,
        "z": packed(shown.values.T),
        "hoverongaps": False,
        **_colours(shown),
    }
    cells["hovertemplate"] = (
        f"{x.key} = %{{x:.4~g}}, {y.key} = %{{y:.4~g}}<br>%{{z:.4~g}}<extra></extra>"
    )

    def edge(values: Array, level: float, name: str, dash: str, colour: str) -> Part:
        # Plotly's own contours fill in missing cells, which is slow and draws lines that are false.
        points = contour(x.values, y.values, values, level)
        return style.as_theory(path(points, name, colour, dash) | style.NO_HOVER)

    data = [cells]
    if shown.classes:
        data += map(style.key_entry, shown.classes, _CLASS_COLOURS)
    if shown.threshold is not None:
        name = Message("Threshold, {level:g}", level=shown.threshold)
        data.append(edge(shown.values, shown.threshold, name, "solid", INK))
    if overlay is not None:
        name = Message("Theory: {condition}", condition=overlay.title)
        theory = edge(overlay.values, overlay.threshold or 0, name, "dash", _THEORY_COLOUR)
        # White between the dashes keeps the line visible on dark cells and on light ones.
        data += [theory | {"line": {"color": "white", "width": 2.5}, "showlegend": False}, theory]
    layout = {"margin": margin(64, 14 if shown.classes else 84, 28, 46), "meta": _meta(x, y)}
    return figure(data, x.axis(grid=False), y.axis(grid=False), plot_bgcolor="#eef0f2", **layout)


def _best_fit(x: float, y: float) -> Part:
    marker = {"size": 13, "line": {"width": 2, "color": "white"}}
    return style.dots([x], [y], Message("Best fit"), INK, **marker)


def region_line(x: Side, region: Region, stable: Stretches | None) -> Figure:
    drawn = scan_line(x, region.shown, stable, ())
    edge = line(x.values[[0, -1]], [region.level] * 2, Message("95% region"), INK, "dot", 1.5)
    drawn["data"] += [edge, _best_fit(region.best[0], region.top)]
    drawn["layout"] |= {"showlegend": True, "margin": margin(top=24)}
    return drawn


def region_map(x: Side, y: Side, region: Region, outline: Array, overlay: Shown | None) -> Figure:
    drawn = scan_map(x, y, region.shown, overlay)
    ends = {"zmin": region.top - _COLOURED_FALL, "zmax": region.top}
    drawn["data"][0] |= ends | {"colorscale": make_colorscale(_LIKELIHOODS)}
    edge = path(outline, Message("95% region"), INK) | style.NO_HOVER
    drawn["data"] += [edge, _best_fit(*region.best)]
    drawn["layout"]["showlegend"] = True
    return drawn


def _span_if_flat(finite: Array) -> tuple[float, ...]:
    """Plotly would centre its scale on a single value, and show errors or shares below 0."""
    drawn = np.unique(np.clip(finite, -1e38, 1e38).astype("f4"))
    if len(drawn) > 1:
        return ()
    value = float(drawn.sum()) or 1
    return min(value, 0), max(value, 0)


def _colours(shown: Shown) -> Part:
    """Where there is a threshold, blue turns to orange exactly at it."""
    if shown.classes:
        return {
            "colorscale": stepped(_CLASS_COLOURS),
            "zmin": -0.5,
            "zmax": 2.5,
            "showscale": False,
        }
    bar = {"colorbar": colour_bar(shown.title)}
    finite = shown.values[np.isfinite(shown.values)]
    if shown.threshold is None:
        ends = dict(zip(("zmin", "zmax"), _span_if_flat(finite), strict=False))
        return bar | {"colorscale": make_colorscale(sequential.Viridis)} | ends
    low = max(float(finite.min(initial=shown.threshold - 0.05)), shown.threshold - 4)
    high = min(float(finite.max(initial=shown.threshold + 0.05)), 1e38)
    turn = (shown.threshold - low) / (high - low)
    stops = [0, turn / 2, turn, turn, (1 + turn) / 2, 1]
    return bar | {
        "colorscale": list(map(list, zip(stops, _BELOW + _ABOVE, strict=True))),
        "zmin": low,
        "zmax": high,
    }
