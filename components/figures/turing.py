"""Flows that diffuse along a line or over a square."""

import numpy as np

from metapop_core.base import Array, Message
from metapop_core.tasks.contours import contour
from metapop_core.tasks.patterns.turing import Dispersion, UnstableRegion

from .colours import stepped
from .heatmap import LAYOUT, Range, density_map
from .palette import BLUE, INK, MUTED, UNSTABLE_FILL, VERMILION
from .style import (
    Figure,
    Part,
    as_theory,
    axis,
    beyond,
    dots,
    figure,
    key_entry,
    packed,
    path,
    plain,
    rule,
)
from .sweeps import Sweep


def space_time(
    times: Array, positions: Array, values: Array, limits: Range, colouring: Part
) -> Figure:
    trace = density_map(values.T, limits, colouring, Message("Time %{x:.3~g}, position %{y:.3~g}"))
    trace |= {"x": plain(times), "y": plain(positions)}
    x, y = axis(Message("Time"), showgrid=False), axis(Message("Position"), showgrid=False)
    return figure([trace], x, y, meta={"blend": True}, **LAYOUT)


def growth_by_mode(found: Dispersion) -> Figure:
    grows, size = found.growth > 0, 10 if len(found.modes) < 60 else 6
    growing = found.modes[grows], found.growth[grows]
    data = [
        path(found.curve, colour=MUTED, width=1.5),
        dots(found.modes[~grows], found.growth[~grows], Message("Dies away"), BLUE, size=size),
        dots(*growing, Message("Grows"), VERMILION, symbol="triangle-up", size=size + 1),
    ]
    high = max(float(found.curve[:, 1].max()), 0)
    reach = max(high, abs(float(found.growth[0])), abs(found.rate), 0.1)
    span = [-2.5 * reach, high + 0.25 * reach]
    y, cut = axis(Message("Growth rate"), span), beyond(span, found.growth)
    return figure(
        data, axis(Message("Mode: half waves along a side")), y, shapes=[rule(0)], annotations=cut
    )


def unstable_region(sweep: Sweep, found: UnstableRegion) -> Figure:
    cells = {
        "type": "heatmap",
        "x": plain(found.values),
        "y": plain(found.modes),
        "z": packed(np.where(found.growth.T > 0, 1.0, np.nan)),
        "colorscale": stepped([UNSTABLE_FILL]),
        "showscale": False,
        "hoverinfo": "skip",
    }
    edge = path(contour(found.values, found.modes, found.growth, 0), colour=INK, width=2)
    data = [as_theory(cells), edge, as_theory(key_entry(Message("Modes that grow"), UNSTABLE_FILL))]
    return figure(data, axis(sweep.title, sweep.span), axis(Message("Mode")), meta=sweep.meta)
