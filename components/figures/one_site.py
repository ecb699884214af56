"""What a rule does at one site."""

from collections.abc import Sequence

import numpy as np

from metapop_core.analysis.attractors.sensitivity import RunningMeans, Twins
from metapop_core.analysis.attractors.trajectories import Trajectories
from metapop_core.analysis.equilibria.branches import Branches
from metapop_core.analysis.equilibria.fixed_points import Equilibrium
from metapop_core.base import Array, Message
from metapop_core.tasks.one_site.equilibria import Equilibria
from metapop_core.tasks.one_site.phase_plane import PhasePlane
from metapop_core.tasks.one_site.plot_box import jumps_about, levelled
from metapop_core.tasks.one_site.rule_curve import RuleCurve

from . import style
from .palette import (
    BLUE,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    PURPLE,
    SERIES,
    SKY,
    STABLE_FILL,
    VERMILION,
    is_in_legend,
    series_colours,
)
from .style import (
    NO_HOVER,
    Figure,
    Part,
    axis,
    dots,
    figure,
    in_a_row,
    line,
    margin,
    path,
    plain,
    rule,
)

_OTHER_RUNS = (ORANGE, GREEN, PURPLE, SKY, MUTED)
_MOST_MARKED = 120
_NO_GROWTH = 1e-9  # of a logarithm, over a whole run
_GREY = "#aab6c2"
_MARKS = {
    "stable": (Message("Stable"), INK, "circle"),
    "unstable": (Message("Unstable"), "white", "circle"),
    "half-stable": (Message("Half-stable"), "white", "circle-dot"),
    "neutral": (Message("Neutral"), _GREY, "circle"),
}


def _run_colour(index: int) -> str:
    return _OTHER_RUNS[(index - 1) % len(_OTHER_RUNS)] if index else BLUE


def series(found: Trajectories, names: Sequence[str], time: str, log: bool, density: str) -> Figure:
    """With one variable, colour tells the starts apart. With more, it tells the variables apart."""
    marked = found.times.dtype.kind == "i" and len(found.times) <= _MOST_MARKED
    data = []
    for start, states in enumerate(found.states):
        for index, values in enumerate(states.T):
            colour = series_colours(len(names))[index] if len(names) > 1 else _run_colour(start)
            named = not start and (len(names) > 1 or found.closed_form is not None)
            name = names[index] if named else ""
            trace = line(found.times, levelled(values), name, colour, width=1.2 if start else 2)
            trace["showlegend"] &= is_in_legend(index, len(names))
            data.append(style.with_markers(trace, 5, marked and not start))
    for index, exact in enumerate(() if found.closed_form is None else found.closed_form.T):
        data.append(
            style.as_theory(
                line(
                    found.times,
                    levelled(exact),
                    "" if index else Message("Closed form"),
                    INK,
                    "dot",
                    2,
                )
            )
        )
    x, y = axis(time, [0, max(found.times[-1], 1e-9)]), axis(density, log=log, rangemode="tozero")
    return figure(data, x, y, margin=margin(72, top=24 if data[0]["name"] else 8))


def equilibrium_marks(
    points: Sequence[Equilibrium], places: Sequence[tuple[float, float]], named: bool = True
) -> list[Part]:
    """Filled where stable and open where unstable, as in the textbooks."""
    data = []
    for stability, (name, fill, symbol) in _MARKS.items():
        chosen = [
            (place, each)
            for place, each in zip(places, points, strict=True)
            if each.stability == stability
        ]
        if chosen:
            x, y = np.array([place for place, _ in chosen]).T
            marker = {"symbol": symbol, "size": 11, "line": {"color": INK, "width": 2}}
            kinds = {
                "text": [each.kind for _, each in chosen],
                "hovertemplate": "%{text}<extra></extra>",
            }
            trace = dots(x, y, name if named else "", fill, **marker)
            data.append(style.as_theory(trace | kinds | {"cliponaxis": False}))
    return data


def cobweb(curve: RuleCurve, steps: int, iterate: int, density: str) -> Figure:
    """The staircases come first, where the browser's film expects them."""
    assert curve.staircases is not None
    span = (curve.x[0], curve.x[-1])
    data = [
        path(stairs[: 2 * steps + 1], colour=_run_colour(start), width=1.2)
        for start, stairs in enumerate(curve.staircases)
    ]
    data += [
        line(span, span, colour=MUTED, dash="dash", width=1.5),
        line(curve.x, curve.values, colour=VERMILION, width=3),
    ]
    data += equilibrium_marks(
        curve.equilibria, [(each.state[0],) * 2 for each in curve.equilibria], named=False
    )
    later = Message("Next generation", "{count} generations on", count=iterate)
    return figure(
        data,
        axis(Message("{density} now", density=density), span),
        axis(later, span),
        meta={"starts": 1},
    )


def phase_line(curve: RuleCurve, density: str) -> Figure:
    moving = curve.arrows[curve.arrows[:, 1] != 0]
    heads = ["triangle-right" if sign > 0 else "triangle-left" for sign in moving[:, 1]]
    colours = [_run_colour(start) for start in range(len(curve.starts))]
    data = [
        line(curve.x, curve.values, colour=VERMILION, width=3),
        dots(moving[:, 0], 0 * moving[:, 0], colour=MUTED, symbol=heads, size=10) | NO_HOVER,
        dots(
            curve.starts,
            0 * curve.starts,
            Message("Start"),
            symbol="diamond",
            size=11,
            color=colours,
        ),
        *equilibrium_marks(curve.equilibria, [(each.state[0], 0) for each in curve.equilibria]),
    ]
    x = axis(density, (curve.x[0], curve.x[-1]))
    shapes = [rule(0, colour=MUTED, dash="solid") | {"layer": "below"}]
    return figure(
        data, x, axis(Message("Rate of change"), curve.rate_span), shapes=shapes, meta={"starts": 1}
    )


def per_head(curve: RuleCurve, is_map: bool, density: str) -> Figure:
    y = axis(Message("Offspring per head") if is_map else Message("Growth per head"))
    x = axis(density, (curve.x[0], curve.x[-1]))
    return figure([line(curve.x, curve.per_head)], x, y, shapes=[rule(curve.steady)])


def run_path(run: Array, colour: str, is_map: bool, name: str = "") -> Part:
    """A map's generations are dots, which a line joins only where each lies near the last."""
    if is_map and jumps_about(run):
        return dots(run[:, 0], run[:, 1], name, colour, size=4)
    return style.with_markers(path(run, name, colour, width=0.5 if is_map else 2), 5, is_map)


def attractor_dots(late: Array, name: str = "") -> Part:
    trace = dots([], [], name, BLUE, size=2 if len(late) > _MOST_MARKED else 8) | NO_HOVER
    return trace | {"x": plain(late[:, 0], 5), "y": plain(late[:, 1], 5)}


def phase_plane(plane: PhasePlane, names: Sequence[str], is_map: bool) -> Figure:
    tails, heads = plane.arrows.transpose(1, 2, 0)
    field = (
        line(in_a_row(tails[0], heads[0]), in_a_row(tails[1], heads[1]), colour=_GREY, width=1)
        | NO_HOVER
    )
    data = [field, dots(heads[0], heads[1], colour=_GREY, size=3.5) | NO_HOVER]
    for name, points, colour in zip(names, plane.nullclines, (VERMILION, PURPLE), strict=True):
        data.append(path(points, Message("{species} steady", species=name), colour, "dash", 2))
    data += [] if plane.late is None else [attractor_dots(plane.late)]
    data += [run_path(each, _run_colour(start), is_map) for start, each in enumerate(plane.states)]
    colours = [_run_colour(start) for start in range(len(plane.states))]
    data.append(dots(*plane.states[:, 0].T, symbol="diamond", size=10, color=colours))
    data += equilibrium_marks(
        plane.equilibria, [(each.state[0], each.state[1]) for each in plane.equilibria], named=False
    )
    x, y = (axis(name, span, showgrid=False) for name, span in zip(names, plane.box, strict=True))
    return figure(data, x, y, meta={"starts": 2})


def twins(found: Twins, exponent: float, time: str) -> Figure:
    data = [
        line(found.times, found.separation, Message("Gap between the twins"), width=2),
        style.as_theory(
            line(
                found.times, found.reference(exponent), Message("Slope ln L"), VERMILION, "dash", 2
            )
        ),
    ]
    gaps = found.separation[found.separation > 0]
    # Over less than three decades, Plotly's labels grow too long for the margin.
    is_narrow = gaps.size and gaps.max() < 1000 * gaps.min()
    span = (gaps.min() / 40, gaps.max() * 40) if is_narrow else None
    x, y = axis(time, [0, max(found.times[-1], 1e-9)]), axis(Message("Gap"), span, log=True)
    return figure(data, x, y, margin=margin(72))


def running_means(found: RunningMeans, exponent: float, time: str) -> Figure:
    data = [
        line(found.times, means, colour=colour, width=1.5)
        for means, colour in zip(found.means, SERIES, strict=False)
    ]
    data.append(line(found.times[[0, -1]], [exponent] * 2, "ln L", INK, "dash", 2))
    return figure(data, axis(time), axis(Message("Running mean"), mean_span(found, exponent)))


def mean_span(found: RunningMeans, exponent: float) -> tuple[float, float]:
    """Without the wild first means, which would flatten the rest."""
    late = np.r_[found.means[:, len(found.times) // 30 :].ravel(), exponent, 0]
    low, high = late[np.isfinite(late)].min(), late[np.isfinite(late)].max()
    room = 0.15 * (high - low) if (high - low) * found.times[-1] > _NO_GROWTH else 0.1
    return low - room, high + room


def trace_determinant(found: Equilibria) -> Figure:
    diagram = found.diagram
    assert diagram is not None
    stable = path(diagram.stable, width=0) | {"fill": "toself", "fillcolor": STABLE_FILL}
    data = [style.as_theory(stable | NO_HOVER)]
    for name, points in diagram.boundaries.items():
        hover = Message("{name}<extra></extra>", name=name)
        data.append(path(points, colour=MUTED, width=1.5) | {"hovertemplate": hover})
    data += equilibrium_marks(
        found.inside, [(each.trace, each.determinant) for each in found.inside]
    )
    words = [
        {"text": text, "x": x, "y": y, "showarrow": False, "font": {"size": 13, "color": MUTED}}
        for text, x, y in diagram.regions
    ]
    x, y = (
        axis(Message("Trace"), diagram.traces),
        axis(Message("Determinant"), diagram.determinants),
    )
    return figure(data, x, y, annotations=words)


def branch_lines(found: Branches, stable: bool) -> list[Part]:
    """The unstable equilibria, dashed, the neutral ones, dotted, and if asked the stable ones."""

    def joined(rows: Array) -> tuple[Array, Array]:
        gaps = np.full((len(rows), 1), np.nan)
        return np.tile(np.r_[found.values, np.nan], len(rows)), np.hstack([rows, gaps]).ravel()

    data = [line(*joined(found.stable), Message("Stable"))] if stable else []
    name = Message("Unstable") if stable else Message("Unstable equilibrium")
    data.append(line(*joined(found.unstable), name, VERMILION, "dash", 2))
    data.append(line(*joined(found.neutral), Message("Neutral"), MUTED, "dot"))
    return [
        style.as_theory(trace) for trace in data if any(each is not None for each in trace["y"])
    ]
