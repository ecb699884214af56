"""A table over time, with the model on the same axes: as series, or as sites against time."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from metapop_core.base import Array, Message
from metapop_core.reading.observations import DATES, ORDER, SECONDS_PER_DAY
from metapop_core.tasks.data.prediction import Curve
from metapop_core.tasks.data.table import TableSeries

from . import style
from .heatmap import LAYOUT, density_map
from .palette import INK, MUTED, series_colours
from .style import Figure, Part, axis, band, dots, figure, line, literal, margin

MOST_SERIES = 8  # sites, beyond which a table is a heatmap
MOST_RESIDUALS = 4000

_MOST_NAMED_SITES = 14
_MOST_HEADINGS = 8
_MOST_LARGE_DOTS = 150


def along(table: TableSeries, times: Array) -> Array:
    """Times in the table's own numbers, as `time_axis` counts them."""
    if table.timing == DATES:
        return times * 1000 * SECONDS_PER_DAY
    return times + (table.timing == ORDER)


def time_axis(table: TableSeries, **more: Any) -> Part:
    times = table.times
    if table.timing == DATES:
        return axis(Message("Date"), type="date", tickformat="%Y-%m-%d", **more)
    if table.timing == ORDER:
        marked = np.arange(0, len(times), math.ceil(len(times) / _MOST_HEADINGS))
        more["tickvals"] = style.plain(along(table, times[marked]))
        more["ticktext"] = [literal(table.time_labels[each]) for each in marked]
    elif np.ptp(times) >= 6 and not (times % 1).any():
        more["tickformat"] = "d"
    return axis(Message("Time"), **more)


def _faint(colour: str) -> str:
    return f"rgba({','.join(str(int(colour[at : at + 2], 16)) for at in (1, 3, 5))},0.13)"


def _span(values: Array, log: bool) -> list[float]:
    """Of the table alone, so that the axes hold still while a slider moves the model."""
    known = values[~np.isnan(values)]
    if log:
        return [0.5 * known[known > 0].min(), 2 * known.max()]
    low, high = known.min(initial=0), known.max(initial=0)
    size = (high - low) or 1
    return [low - 0.03 * size, high + 0.2 * size]


def series(
    table: TableSeries, names: Sequence[str], title: str, model: Curve | None, log: bool
) -> Figure:
    """A small plot for each site, and a colour for each variable."""
    values, x = table.values, along(table, table.times)
    count, colours = len(table.sites), series_colours(len(names))
    columns = count if count <= 2 else math.ceil(count / 2)
    rows, size = math.ceil(count / columns), 8 if count == 1 else 5.5
    size = size if len(x) <= _MOST_LARGE_DOTS else 3
    log = log and bool((values > 0).any())
    span, traces, titles = _span(values, log), [], []
    axes: Part = {}
    # A line that leaves the plot by much more than this is not drawn at all.
    far = (
        (span[0] / 99, span[1] * 99)
        if log
        else (span[0] - 99 * np.ptp(span), span[1] + 99 * np.ptp(span))
    )
    for site, label in enumerate(table.sites):
        row, column = divmod(site, columns)
        number = str(site + 1) if site else ""
        own = []
        for index, colour in enumerate(colours):
            if model and np.isfinite(model.middle[:, site, index]).any():
                at = along(table, model.times)
                low, middle, high = (
                    np.clip(each[:, site, index], *far)
                    for each in (model.low, model.middle, model.high)
                )
                own += [
                    band(at, (low, high), _faint(colour)),
                    line(at, middle, "", colour, width=2),
                ]
            name = names[index] if len(names) > 1 else Message("Table") if model else ""
            seen = dots(x, values[:, site, index], name, colour, size=size)
            if model is None:
                seen |= {"mode": "lines+markers", "line": {"color": colour, "width": 1}}
            elif len(names) == 1:
                seen["marker"]["color"] = INK
            hover = "%{x}: %{y:.5~g}<extra>%{fullData.name}</extra>"
            own.append(seen | {"showlegend": bool(name and not site), "hovertemplate": hover})
        traces += [each | {"xaxis": f"x{number}", "yaxis": f"y{number}"} for each in own]
        is_lowest = site + columns >= count
        across = time_axis(table, anchor=f"y{number}", showticklabels=is_lowest)
        up = axis(literal(title), span, log, anchor=f"x{number}", showticklabels=not column)
        if count > 1:
            across |= {
                "domain": _share(column, columns, 0.025),
                "title": None,
                "nticks": 3,
                "tickangle": 0,
            }
            up |= {"domain": _share(rows - 1 - row, rows, 0.07), "nticks": 4}
            up |= {"title": None} if column or row else {}
            place = {"xref": f"x{number} domain", "yref": f"y{number} domain", "x": 0.02, "y": 1}
            look = {"showarrow": False, "yanchor": "top", "font": {"size": 13, "color": MUTED}}
            titles.append(place | look | {"text": literal(label[:24])})
        axes |= {f"xaxis{number}": across, f"yaxis{number}": up}
    if model:
        colour = colours[0] if len(names) == 1 else MUTED
        traces.append(line([np.nan], [np.nan], Message("Model"), colour, width=2))
        traces.append(style.key_entry(Message("95% of its counts"), _faint(colour)))
    room = (
        {"margin": margin(top=24 if model or len(names) > 1 else 8, bottom=26)} if count > 1 else {}
    )
    return figure(traces, axes.pop("xaxis"), axes.pop("yaxis"), annotations=titles, **axes, **room)


def _share(index: int, count: int, gap: float) -> list[float]:
    size = (1 - gap * (count - 1)) / count
    return [index * (size + gap), min(index * (size + gap) + size, 1)]


def sites_over_time(table: TableSeries, maps: Sequence[Array], colouring: Part) -> Figure:
    """Of `maps[time, site]`: the table's, and perhaps the model's. Gaps show the grey behind."""
    y = axis(Message("Site"), showgrid=False, autorange="reversed")
    sites = style.plain(table.site_indices + 1)
    if len(sites) <= _MOST_NAMED_SITES:
        y |= {"tickvals": sites, "ticktext": [literal(each[:16]) for each in table.sites]}
    known = maps[0][~np.isnan(maps[0])]
    limits = float(known.min(initial=0)), float(known.max(initial=0)) or 1.0
    traces, axes, titles = [], {}, []
    for index, values in enumerate(maps):
        number = "2" if index else ""
        trace = density_map(values.T, limits, colouring, Message("Time %{x}, site %{y}"))
        trace |= {"x": style.plain(along(table, table.times)), "y": sites, "hoverongaps": False}
        traces.append(trace | {"xaxis": f"x{number}", "showscale": not index})
        domain = _share(index, len(maps), 0.03)
        axes[f"xaxis{number}"] = time_axis(table, showgrid=False, domain=domain, anchor="y")
        place = {"xref": f"x{number} domain", "yref": "paper", "x": 0, "y": 1, "yanchor": "bottom"}
        title = Message("Model") if index else Message("Table")
        titles += [place | {"text": title, "showarrow": False}] if len(maps) > 1 else []
    look = LAYOUT | {"margin": margin(58, 74, 22 if titles else 8, 42), "annotations": titles}
    return figure(traces, axes.pop("xaxis"), y, **axes, **look)


def share_found(table: TableSeries, times: Array, seen: Array, expected: Array | None) -> Figure:
    x = along(table, times)
    traces = [] if expected is None else [line(x, expected, Message("Model"), width=2)]
    traces.append(dots(x, seen, Message("Table") if traces else "", INK, size=8))
    return figure(traces, time_axis(table), axis(Message("Share of sites"), [0, 1.04]))


def residuals(table: TableSeries, values: Array, names: Sequence[str]) -> Figure:
    """`values[time, site, variable]`, in standard deviations."""
    x = np.broadcast_to(along(table, table.times)[:, None], values.shape[:2])
    every = math.ceil(values.size / MOST_RESIDUALS)
    traces = []
    for index, colour in enumerate(series_colours(len(names))):
        known = np.isfinite(values[..., index])
        size = 7 if known.sum() <= _MOST_LARGE_DOTS else 4
        name = names[index] if len(names) > 1 and known.any() else ""
        points = x[known][::every], values[..., index][known][::every]
        traces.append(dots(*points, name, colour, size=size, opacity=0.75))
    usual = style.rule(-2, colour=MUTED, width=1), style.rule(2, colour=MUTED, width=1)
    y = axis(Message("Standard deviations"), autorangeoptions={"include": [-3, 3]})
    return figure(
        traces, time_axis(table), y, shapes=[style.rule(0, dash="solid", width=1), *usual]
    )
