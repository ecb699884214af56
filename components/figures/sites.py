"""Lines and points from one run."""

from collections.abc import Mapping, Sequence

import numpy as np

from metapop_core.base import Array, Message
from metapop_core.tasks.frames import highest, range_with_zero

from .palette import BLUE, MUTED, SERIES, VERMILION, is_in_legend, series_colours
from .style import Figure, axis, dots, figure, line, margin, plain, rule, time_axis

_ROUNDING = 1e-7  # as a share of the error that counts as in step
_DASHES = ("solid", "dash", "dot")


def lines(
    x: Array, curves: Mapping[str, Array], x_title: str, y_title: str, level: float | None = None
) -> Figure:
    """Later lines are thinner, so that equal ones all show. `level` is marked if it exists."""
    data = []
    for index, (name, y) in enumerate(curves.items()):
        look = series_colours(len(curves))[index], _DASHES[index % 3], 2.0 if index else 2.5
        data.append(line(x, y, name if len(curves) > 1 else "", *look))
        data[-1]["showlegend"] &= is_in_legend(index, len(curves))
    shapes = (
        [rule(level, colour=MUTED, dash="dot")] if level is not None and np.isfinite(level) else []
    )
    whole = {"tickformat": "d"} if x.dtype.kind == "i" else {}
    return figure(data, axis(x_title, **whole), axis(y_title, rangemode="tozero"), shapes=shapes)  # type: ignore[arg-type]


def pair(first: Array, second: Array, titles: Sequence[str]) -> Figure:
    low, top = range_with_zero(np.array([first, second]))
    span = (1.06 * low - 0.02 * top, 1.06 * top - 0.02 * low)
    data = [
        line(span, span, colour=MUTED, dash="dash", width=1.5),
        dots(first, second, opacity=0.7),
    ]
    y = axis(titles[1], scaleanchor="x", constrain="domain")
    return figure(data, axis(titles[0], constrain="domain"), y)


def portrait(
    first: Array, second: Array, equilibrium: Array, titles: Sequence[str], name: str
) -> Figure:
    places = len(np.unique(np.round(first / highest(abs(first)), 3)))  # a cycle has only a few
    x, y = equilibrium[:1], equilibrium[1:2]
    data = [
        dots(first, second, name, size=3 if places > 50 else 9, opacity=0.7),
        dots(x, y, Message("Equilibrium of a site alone"), VERMILION, symbol="x", size=11),
    ]
    return figure(data, *(axis(title, rangemode="tozero") for title in titles))


def pyramid(names: Sequence[str], now: Array, equilibrium: Array) -> Figure:
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": plain(now),
        "y": list(names),
        "name": Message("This run"),
        "showlegend": True,
        "marker": {"color": BLUE},
    }
    marks = dots(
        equilibrium,
        equilibrium,
        Message("At the equilibrium"),
        VERMILION,
        symbol="diamond",
        size=12,
    )
    data = [bars, marks | {"y": list(names), "hovertemplate": "%{x:.4~g}<extra></extra>"}]
    return figure(
        data,
        axis(Message("Density"), rangemode="tozero"),
        axis("", type="category", showgrid=False),
    )


def error_in_time(
    times: Array, errors: Mapping[str, Array], in_step: float, kicks: Sequence[float]
) -> Figure:
    """A log axis has no 0, so exact synchrony lies along the bottom, and so do rounding errors."""
    data, least = [], max(_ROUNDING * in_step, 1e-300)
    for (name, error), colour in zip(errors.items(), SERIES, strict=False):
        shown = np.maximum(error, least)
        data.append(line(times, shown, name if len(errors) > 1 else "", colour, width=1.5))
    top = 3 * highest(np.append(list(errors.values()), 3e6 * in_step))
    shapes = [rule(in_step, colour=MUTED), *(rule(kick, True, VERMILION, "dot") for kick in kicks)]
    x = time_axis(times, [0, times[-1] or 1])
    title = Message("Error in each generation") if times.dtype.kind == "i" else Message("Error")
    y = axis(title, [least / 3, min(top, 1e300)], log=True)
    return figure(data, x, y, shapes=shapes, margin=margin(72))
