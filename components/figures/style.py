"""What all figures share. They are plain dictionaries, since `go.Figure` takes longer to check
one than the browser takes to draw it. The tests put each through that check.
"""

import base64
import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from metapop_core.analysis.verdicts import as_exponent
from metapop_core.base import Array, Message

from ..text.wording import brief
from .palette import BLUE, GRID, INK, MUTED, STABLE_FILL

Figure = dict[str, Any]
Part = dict[str, Any]

NO_HOVER = {"hoverinfo": "skip", "hovertemplate": None}
HIDDEN_AXIS = {"visible": False, "fixedrange": True}
# What Hide theory removes carries this mark: a trace as its `meta`, and a shape as its `name`.
THEORY_MARK = "theory"

_LARGEST = 1e300  # nearer to overflow, Plotly loses its axes
_FONT = {
    "family": "-apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', 'Liberation Sans', sans-serif",
    "size": 14,
    "color": INK,
}


@dataclass(frozen=True)
class Scale:
    """Lyapunov numbers, or their logarithms, the exponents. A flow's are `in_time`."""

    exponents: bool = False
    in_time: bool = False

    def __call__(self, number: Any) -> Any:
        return as_exponent(number) if self.exponents else number

    @property
    def threshold(self) -> int:
        return 0 if self.exponents else 1

    @property
    def title(self) -> str:
        return Message("Lyapunov exponent") if self.exponents else Message("Lyapunov number")

    @property
    def transverse(self) -> str:
        return Message("Transverse exponent") if self.exponents else Message("Transverse number")

    def name(self, symbol: str) -> str:
        return f"ln {symbol}" if self.exponents else symbol

    def span(self, *numbers: Array) -> list[float]:
        """An axis range with the threshold in it.

        An exponent's plunge to −∞ is cut off, and so is a narrow peak that would flatten the rest.
        `beyond` says so.
        """
        shown = np.concatenate([np.ravel(self(each)) for each in numbers])
        finite = np.isfinite(shown)
        if self.in_time:  # its unit of time may be so short that all lie near the threshold
            sizes = np.minimum(shown[finite] - self.threshold, 20)
            down, up = min(-sizes.min(initial=0), 4), sizes.max(initial=0)
            least = 0.2 * max(down, up) if max(down, up) > 1e-9 else 0.005
            low, high = self.threshold - max(down, least), self.threshold + max(up, least)
            low = low if self.exponents else max(low, 0)
            return [float(low - 0.03 * (high - low)), float(high + 0.06 * (high - low))]
        high = shown.max(where=finite, initial=0.2 if self.exponents else 1.15)
        if not self.exponents and finite.any():
            high = min(high, 3 * max(np.quantile(shown[finite], 0.8), 1))
        low = max(shown.min(where=finite, initial=-0.2), -4) if self.exponents else 0
        return [float(low - 0.02 * (high - low)), float(high + 0.06 * (high - low))]

    def beyond(self, *numbers: Array, along: str = "y") -> list[Part]:
        """The annotations for what `span` cuts off."""
        return beyond(self.span(*numbers), *map(self, numbers), along=along)


def plain(values: ArrayLike, digits: int | None = None) -> list[Any]:
    """For JSON, with None for what cannot be drawn. `digits` are counted from the largest value."""
    array = np.asarray(values, dtype=float)
    drawn = np.abs(array) <= _LARGEST
    if digits is not None and (top := np.abs(array).max(where=drawn, initial=0)) > 1e-200:
        array = array.round(digits - int(np.ceil(np.log10(top))))
    return np.where(drawn, array.astype(object), None).tolist()  # type: ignore[call-overload]


def literal(text: str) -> str:
    """A user's text, of which Plotly would otherwise read the tags and fill in each %{name}."""
    escaped = html.escape(text, quote=False).replace("%{", "%&#123;")
    if escaped == text or not isinstance(text, Message):
        return text if escaped == text else escaped
    given = text.arguments.items()
    arguments = {name: literal(each) if isinstance(each, str) else each for name, each in given}
    return Message(text.template, text.plural, **arguments)


def beyond(span: Sequence[float], *values: ArrayLike, along: str = "y") -> list[Part]:
    """Annotations that say how far values run off the ends of an upright axis."""
    shown = np.concatenate([np.ravel(each) for each in values])
    low, high = (pick.reduce(shown, initial=np.nan) for pick in (np.fmin, np.fmax))
    look = {"xref": "paper", "x": 1, "xanchor": "right", "yref": f"{along} domain"}
    look |= {"showarrow": False, "font": {"size": 13, "color": MUTED}}
    found = []
    if high > span[1]:
        text = Message("↑ up to {value}", value=brief(high))
        found.append(look | {"text": text, "y": 1, "yanchor": "top"})
    if low < span[0]:
        text = Message("↓ down to {value}", value=brief(low))
        found.append(look | {"text": text, "y": 0, "yanchor": "bottom"})
    return [each | {"bgcolor": "rgba(255,255,255,0.8)"} for each in found]


def encoded(data: bytes) -> str:
    return base64.b64encode(data).decode()


def packed(values: Array) -> Part:
    """A matrix in Plotly's binary form."""
    data = np.clip(values, -1e38, 1e38).astype("<f4").tobytes()
    return {"dtype": "f4", "bdata": encoded(data), "shape": ", ".join(map(str, values.shape))}


def axis(title: str, span: ArrayLike | None = None, log: bool = False, **more: object) -> Part:
    found: Part = {
        "title": {"text": title, "standoff": 4, "font": {"size": 15}},
        "type": "log" if log else "linear",
        "gridcolor": GRID,
        "linecolor": MUTED,
        "showline": True,
        "zeroline": False,
        "fixedrange": True,
        "ticks": "outside",
        "ticklen": 3,
        "tickfont": {"size": 14},
        "exponentformat": "power",
    }
    if log:
        found["minorloglabels"] = "complete"  # or else 20 is labelled 2
        if span is not None and np.abs(np.log10(span)).max() < 4:
            found["exponentformat"] = "none"
    if span is not None:
        found["range"] = plain(np.log10(span) if log else span)
    return found | more


def time_axis(times: Array, span: ArrayLike | None = None, **more: Any) -> Part:
    """Whole `times` are generations."""
    if times.dtype.kind == "i":
        return axis(Message("Generation"), span, tickformat="d", **more)
    return axis(Message("Time"), span, **more)


def figure(data: list[Part], x: Part, y: Part, **more: Any) -> Figure:
    """`meta.sweep` names the key along x: the browser draws its cursor, and a click sets it."""
    legend = any(trace.get("showlegend") for trace in data)
    layout = {
        "xaxis": x,
        "yaxis": {"automargin": "left"} | y,
        "font": _FONT,
        "margin": margin(top=24 if legend else 8),
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "showlegend": legend,
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "font": {"size": 13.5},
            "bgcolor": "rgba(0,0,0,0)",
            "itemclick": False,
            "itemdoubleclick": False,
            "traceorder": "normal",
            "itemwidth": 30,
        },
        "hovermode": "closest",
        "dragmode": False,
        "meta": {},
    }
    return {"data": data, "layout": layout | more}


def line(
    x: ArrayLike,
    y: ArrayLike,
    name: str = "",
    colour: str = BLUE,
    dash: str = "solid",
    width: float = 2.5,
    **more: object,
) -> Part:
    """A named line is in the legend."""
    return {
        "type": "scatter",
        "mode": "lines",
        "x": plain(x),
        "y": plain(y),
        "name": literal(name),
        "showlegend": bool(name),
        "line": {"color": colour, "dash": dash, "width": width},
        "hovertemplate": "%{x:.4~g}, %{y:.4~g}<extra>%{fullData.name}</extra>",
    } | more


def path(
    points: Array, name: str = "", colour: str = BLUE, dash: str = "solid", width: float = 2.5
) -> Part:
    """A line through `points[point, (x, y)]`."""
    return line(points[:, 0], points[:, 1], name, colour, dash, width)


def dots(x: ArrayLike, y: ArrayLike, name: str = "", colour: str = BLUE, **marker: object) -> Part:
    return line(x, y, name, mode="markers", marker={"color": colour, "size": 7} | marker)


def key_entry(name: str, colour: str, symbol: str = "square", size: int = 13) -> Part:
    """A legend entry for something that is not a trace."""
    return dots([np.nan], [np.nan], name, colour, symbol=symbol, size=size)


def as_theory(trace: Part) -> Part:
    return trace | {"meta": THEORY_MARK}


def shading_key(name: str) -> Part:
    """The legend entry for `shading`."""
    return as_theory(key_entry(name, STABLE_FILL))


def with_markers(trace: Part, size: int, wanted: bool = True) -> Part:
    return trace | {"mode": "lines+markers", "marker": {"size": size}} if wanted else trace


def band(x: Array, limits: Iterable[Array], fill: str, name: str = "") -> Part:
    """The area between two curves, in one piece for each stretch where both exist."""
    low, high = limits
    present = np.flatnonzero(np.isfinite(low) & np.isfinite(high))
    pieces = np.split(present, np.flatnonzero(np.diff(present) > 1) + 1)
    across, up = (
        np.concatenate([np.r_[there[piece], back[piece][::-1], np.nan] for piece in pieces])
        for there, back in ((x, x), (low, high))
    )
    return line(across, up, name, width=0, fill="toself", fillcolor=fill) | NO_HOVER


def rule(
    level: float, vertical: bool = False, colour: str = INK, dash: str = "dash", width: float = 1.5
) -> Part:
    """A line across the whole plot."""
    along, across = "yx" if vertical else "xy"
    return {
        "type": "line",
        f"{along}ref": "paper",
        f"{along}0": 0,
        f"{along}1": 1,
        f"{across}0": level,
        f"{across}1": level,
        "line": {"color": colour, "dash": dash, "width": width},
    }


def shading(stretches: list[tuple[float, float]]) -> list[Part]:
    """Upright bands over the ranges of x that theory calls stable."""
    shape = {"type": "rect", "name": THEORY_MARK, "yref": "paper", "y0": 0, "y1": 1}
    look = {"layer": "below", "line": {"width": 0}, "fillcolor": STABLE_FILL}
    return [shape | look | {"x0": start, "x1": end} for start, end in stretches]


def margin(left: int = 58, right: int = 14, top: int = 24, bottom: int = 41) -> Part:
    return {"l": left, "r": right, "t": top, "b": bottom}


def in_a_row(starts: Array, ends: Array) -> Array:
    """Segments as one line with gaps."""
    return np.column_stack([starts, ends, np.full(len(starts), np.nan)]).ravel()
