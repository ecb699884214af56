"""The total population, its survival, and the risk of extinction."""

from metapop_core import Result
from metapop_core.analysis.verdicts import error_band
from metapop_core.base import Array, Message
from metapop_core.tasks.axes import below
from metapop_core.tasks.synchrony.risk import Population, Shares

from . import style
from .palette import BLUE, BLUE_FILL, VERMILION, VERMILION_FILL
from .style import Figure, Scale, axis, band, figure, line, margin, rule, shading, with_markers
from .sweeps import Sweep

_ALL_SHARES = (-0.03, 1.03)


def total(found: Population, title: str) -> Figure:
    ended = [] if found.extinct_at is None else [rule(found.extinct_at, True, VERMILION, "dot")]
    x = style.time_axis(found.times)
    y = axis(Message("{density}, all sites", density=title), rangemode="tozero")
    return figure([line(found.times, found.totals, width=1.2)], x, y, shapes=ended)


def survival(found: Shares, title: str) -> Figure:
    data = [band(found.values, (found.low, found.high), BLUE_FILL), line(found.values, found.share)]
    y = axis(title, _ALL_SHARES, tickformat="~%")
    return figure(data, style.time_axis(found.values), y, margin=margin(66, 20, 8))


def risk(
    sweep: Sweep, found: Shares, values: Array, numbers: Array, name: str, scale: Scale, risked: str
) -> Figure:
    """The risk above, and on the same axis below it the `numbers` that decide synchrony."""
    lower = {"yaxis": "y2"}
    data = [
        band(found.values, (found.low, found.high), VERMILION_FILL, Message("95% confidence")),
        with_markers(line(found.values, found.share, colour=VERMILION), 6),
        style.as_theory(line(values, scale(numbers), colour=BLUE, width=3) | lower),
        style.shading_key(Message("Synchrony is stable")),
    ]
    title = scale.transverse if name == "transverse" else scale.name(name)
    return figure(
        data,
        axis(sweep.title, sweep.span, anchor="y2"),
        axis(risked, _ALL_SHARES, tickformat="~%", domain=[0.44, 1]),
        yaxis2=axis(title, scale.span(numbers), domain=[0, 0.38], anchor="x", automargin="left"),
        shapes=[*shading(below(values, numbers)), rule(scale.threshold) | {"yref": "y2"}],
        annotations=scale.beyond(numbers, along="y2"),
        margin=margin(66),
        meta=sweep.meta,
    )


def correlation(sweep: Sweep, values: Array, found: Result, title: str) -> Figure:
    limits = error_band(found["correlation"], found.stderr["correlation"], lowest=-1)
    data = [band(values, limits, BLUE_FILL), with_markers(line(values, found["correlation"]), 6)]
    y = axis(title, autorangeoptions={"include": [0, 1.04]})
    return figure(data, axis(sweep.title, sweep.span), y, meta=sweep.meta)
