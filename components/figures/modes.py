"""Growth by mode, and the histogram of the synchronous orbit."""

import numpy as np

from metapop_core.analysis.synchrony.mode_growth import ModeGrowth
from metapop_core.base import Array, Message

from .palette import BLUE, MUTED, VERMILION
from .style import Figure, Scale, axis, dots, figure, plain, rule

_MOST_MODES = 3000


def growth_by_mode(growth: ModeGrowth, scale: Scale, uniform: Array) -> Figure:
    """The modes marked as `uniform` are the orbit itself, and do not count."""
    rows, columns = np.indices(growth.numbers.shape)
    by_site = growth.site_waves is not None and len(growth.site_waves) > 1
    waves = growth.cluster_waves[columns]
    if by_site and growth.site_waves is not None:
        waves = growth.site_waves[rows]
    shown = np.arange(rows.size).reshape(rows.shape) % -(-rows.size // _MOST_MODES) == 0
    shown |= growth.numbers == growth.numbers.max()
    groups = {
        Message("Dies away"): (~uniform & (growth.numbers <= 1), BLUE, "circle"),
        Message("Grows"): (~uniform & (growth.numbers > 1), VERMILION, "triangle-up"),
        Message("The orbit itself"): (uniform, MUTED, "square-open"),
    }
    size = 11 if rows.size < 60 else 7 if rows.size < 300 else 4
    data = []
    for name, (members, colour, shape) in groups.items():
        if members.any():
            points = waves[members & shown], scale(growth.numbers[members & shown])
            data.append(dots(*points, name, colour, symbol=shape, size=size))
    title = Message("Mode: waves across the clusters")
    if by_site:
        title = (
            Message("Mode, from the smoothest")
            if growth.ranked
            else Message("Mode: waves across the sites")
        )
    x = axis(title, dtick=1 if waves.max() < 6 else None)
    factor, exponent = Message("Growth per generation"), Message("Log of growth")
    if scale.in_time:
        factor, exponent = Message("Growth per unit of time"), Message("Growth rate")
    y = axis(exponent if scale.exponents else factor, scale.span(growth.numbers))
    return figure(
        data, x, y, shapes=[rule(scale.threshold)], annotations=scale.beyond(growth.numbers)
    )


def histogram(middles: Array, shares: Array, title: str, in_time: bool) -> Figure:
    bars = {
        "type": "bar",
        "x": plain(middles),
        "y": plain(shares),
        "marker": {"color": BLUE, "line": {"width": 0}},
    }
    bars["hovertemplate"] = "%{x:.3~g}: %{y:.2%}<extra></extra>"
    y = axis(
        Message("Share of the time") if in_time else Message("Share of generations"),
        tickformat="~%",
    )
    return figure([bars], axis(title), y, bargap=0)
