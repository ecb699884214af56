"""What a table shows apart from time: growth against density, and correlation against distance."""

import numpy as np

from metapop_core.analysis.spatial.observed_correlogram import ObservedCorrelogram
from metapop_core.base import Array, Message
from metapop_core.tasks.data.table import GrowthPoints

from . import style
from .palette import BLUE, INK, MUTED
from .style import Figure, axis, band, dots, figure, line, literal

_MOST_LARGE_DOTS = 300
_GREY_FILL = "rgba(23,35,46,0.12)"


def _around(values: Array) -> list[float]:
    low, high = min(values.min(), 0), max(values.max(), 0)
    return [low - 0.08 * (high - low or 1), high + 0.08 * (high - low or 1)]


def growth(found: GrowthPoints, model: tuple[Array, Array] | None, title: str) -> Figure:
    """The axes are the table's alone, so that they hold still while a slider moves the model."""
    size = 7 if len(found.rate) <= _MOST_LARGE_DOTS else 3
    name = Message("Table") if model else ""
    traces = [dots(found.density, found.rate, name, INK if model else BLUE, size=size, opacity=0.7)]
    if model:
        traces.append(dots(*model, Message("Model"), size=size, symbol="circle-open"))
    x = axis(literal(title), [0, 1.06 * found.density.max()])
    y = axis(Message("ln(next / now)"), _around(found.rate))
    return figure(traces, x, y, shapes=[style.rule(0, colour=MUTED, width=1)])


def correlogram(found: ObservedCorrelogram, model: Array | None, title: str) -> Figure:
    """A lone class has its band as a bar."""
    x, colour = found.distances, BLUE if model is None else INK
    if len(x) > 1:
        traces = [band(x, (found.low, found.high), _GREY_FILL, Message("95% band"))]
    else:
        ends = np.concatenate([found.low, found.high])
        traces = [line(np.repeat(x, 2), ends, Message("95% band"), _GREY_FILL, width=18)]
    if model is not None:
        traces.append(
            style.with_markers(line(x, model, Message("Model"), width=2), 11, len(x) == 1)
        )
    traces.append(dots(x, found.values, Message("Table"), colour))
    ticks: style.Part = {"dtick": 1} if x.max() < 8 and not (x % 1).any() else {}
    across = axis(title, showticklabels=bool(x.any()), **ticks)
    y = axis(Message("Correlation"), autorangeoptions={"include": [-0.04, 1.04]})
    return figure(traces, across, y, shapes=[style.rule(0, colour=MUTED, width=1)])
