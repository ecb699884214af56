"""A landscape's runs beside theory: in time, against a parameter, and patch by patch."""

from dataclasses import dataclass
from itertools import cycle

import numpy as np

from metapop_core.base import Array, Message
from metapop_core.tasks.landscape.patches import SPREAD, Ensemble
from metapop_core.tasks.synchrony.risk import Shares

from . import style
from .colours import colour_bar
from .palette import BLUE_FILL, INK, MUTED, SERIES, SKY, VERMILION
from .style import Figure, Part, as_theory, axis, band, figure, line, margin, with_markers
from .sweeps import Stretches, Sweep

_ALL_SHARES = (-0.03, 1.03)
_LOG_BEYOND = 100  # the ratio of the largest to the smallest
_MANY_DOTS = 100
_RISK_FILL = "rgba(213,94,0,0.18)"


@dataclass(frozen=True)
class Outcomes:
    """What the runs did, what theory expects, and the share of the runs that died out."""

    runs: Array
    theory: Array | None = None
    risk: Array | None = None


def _shares(title: str) -> Part:
    return axis(title, _ALL_SHARES, tickformat="~%")


def _theory_line(x: Array, y: Array | None, name: str = Message("Theory")) -> list[Part]:
    return [] if y is None else [as_theory(line(x, y, name, INK, "dash", 2))]


def in_time(found: Ensemble, time: str, title: str, as_shares: bool, several: bool) -> Figure:
    data = [line(found.times, found.first, width=2)]
    if several:
        most = Message("{share}% of runs", share=SPREAD[1] - SPREAD[0])
        data = [
            band(found.times, (found.low, found.high), BLUE_FILL, most),
            line(found.times, found.first, "", SKY, width=1),
            line(found.times, found.mean, Message("Mean")),
            *_theory_line(
                found.times,
                found.theory,
                Message("Theory") if as_shares else Message("Without chance"),
            ),
        ]
        data[1]["name"] = Message("The run that Play shows")
    y = _shares(title) if as_shares else axis(title, rangemode="tozero")
    x = axis(time, (0, found.times[-1] or 1))
    return figure(data, x, y, margin=margin(66, top=24 if several else 8))


def forecast(surveys: tuple[Array, Array], found: Ensemble, time: str) -> Figure:
    """The surveys' times and shares lie before time 0, and the runs after it."""
    most, alive = Message("{share}% of runs", share=SPREAD[1] - SPREAD[0]), found.survival
    data = [
        style.dots(*surveys, Message("Found"), INK, size=6),
        band(found.times, (found.low, found.high), BLUE_FILL, most),
        line(found.times, found.mean, Message("Mean")),
        band(found.times, (1 - alive.high, 1 - alive.low), _RISK_FILL),
        line(found.times, 1 - alive.share, Message("Risk"), VERMILION),
    ]
    y = _shares(Message("Of patches, or of runs"))
    return figure(data, axis(time), y, margin=margin(66, top=24))


def threshold(
    sweep: Sweep, values: Array, found: Outcomes, persisting: Stretches, title: str | None
) -> Figure:
    """Without a `title`, the runs are shares, and have the axis of the risk."""
    data = [
        with_markers(
            line(values, found.runs, Message("One run") if title else Message("Occupied")), 5
        ),
        *_theory_line(values, found.theory),
    ]
    more: Part = {"margin": margin(66)}
    if found.risk is not None:
        data.append(with_markers(line(values, found.risk, Message("Extinct"), VERMILION), 5))
        if title:
            data[-1]["yaxis"] = "y2"
            right = {"overlaying": "y", "side": "right", "showgrid": False, "tickmode": "auto"}
            more = {"yaxis2": _shares(Message("Runs that die out")) | right}
            more["margin"] = margin(66, 66)
    y = axis(title, rangemode="tozero") if title else _shares(Message("Of patches, or of runs"))
    shapes = style.shading(persisting)
    return figure(data, axis(sweep.title, sweep.span), y, shapes=shapes, meta=sweep.meta, **more)


def incidence(
    sites: Array,
    across: tuple[str, Array],
    shade: tuple[str, Array] | None,
    found: Outcomes,
    title: str | None,
) -> Figure:
    """`across` and `shade` are a title and values by patch. Without a `title`, runs are shares."""
    x, size = across[1], 6 if len(sites) > _MANY_DOTS else 11
    dots = style.dots(x, found.runs, size=size, line={"width": 0.5, "color": INK})
    dots["text"] = [Message("Patch {site}", site=site) for site in sites.tolist()]
    dots["hovertemplate"] = "%{text}: %{x:.3~g}, %{y:.3~g}<extra></extra>"
    if shade and np.isfinite(shade[1]).all():
        colours = {"color": style.plain(shade[1]), "colorscale": "Viridis"}
        dots["marker"] |= colours | {"colorbar": colour_bar(shade[0])}
    data = [dots]
    if found.theory is not None:
        marks = style.dots(x, found.theory, Message("Theory"), MUTED, symbol="line-ew-open")
        marks["marker"] |= {"size": size, "line": {"width": 1.5}}
        data.insert(0, as_theory(marks))
    log = bool(np.nanmin(x) > 0 and np.nanmax(x) > _LOG_BEYOND * np.nanmin(x) and x is not sites)
    y = axis(title, rangemode="tozero") if title else _shares(Message("Time occupied"))
    return figure(data, axis(across[0], log=log), y, margin=margin(66))


def survival(found: Shares, time: str) -> Figure:
    data = [band(found.values, (found.low, found.high), BLUE_FILL), line(found.values, found.share)]
    return figure(data, axis(time), _shares(Message("Runs alive")), margin=margin(66, 20, 8))


def own_values(sites: Array, values: dict[str, Array]) -> Figure:
    """`values` are by the name of their parameter."""
    several, size = len(values) > 1, 5 if len(sites) > _MANY_DOTS else 9
    data = [
        style.dots(sites, each, name if several else "", colour, size=size)
        for (name, each), colour in zip(values.items(), cycle(SERIES))
    ]
    title = Message("Value") if several else style.literal(next(iter(values)))
    ticks = {"dtick": 1} if len(sites) < 10 else {}
    return figure(data, axis(Message("Site"), None, False, **ticks), axis(title))
