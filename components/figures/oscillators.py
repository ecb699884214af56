"""Kuramoto's oscillators."""

import math

import numpy as np

from metapop_core.analysis.synchrony.oscillators import Pair, Rhythms
from metapop_core.base import Array, Message
from metapop_core.tasks.oscillators import Onset

from . import style
from .palette import BLUE, INK, MUTED, ORANGE, VERMILION
from .style import NO_HOVER, Figure, Part, as_theory, axis, dots, figure, line, margin, path, rule
from .sweeps import Sweep

_TURN = np.linspace(0, 2 * np.pi, 121)


def circle(phases: Array, locked: Array, coherence: float, direction: float) -> Figure:
    """The oscillators and the arrow come first, where the browser's film expects them."""
    size = 20 if len(phases) <= 20 else 12
    points = dots(
        np.cos(phases), np.sin(phases), size=size, opacity=0.8, line={"color": "white", "width": 1}
    )
    points["marker"] |= {
        "color": np.where(locked, BLUE, ORANGE).tolist(),
        "symbol": np.where(locked, "circle", "diamond").tolist(),
    }
    arrow = line(
        [0, coherence * np.cos(direction)], [0, coherence * np.sin(direction)], colour=INK, width=4
    )
    solid = {"opacity": 1, "line": {"width": 0}}  # Plotly fades markers that differ in size
    arrow |= {
        "mode": "lines+markers",
        "marker": {"symbol": "arrow", "angleref": "previous", "size": [0, 20], **solid},
    }
    rim = line(1.12 * np.cos(_TURN), 1.12 * np.sin(_TURN), width=0)  # it holds the axes still
    data = [
        points | NO_HOVER,
        arrow | NO_HOVER,
        rim | NO_HOVER,
        style.key_entry(Message("Locked"), BLUE, "circle", 11),
        style.key_entry(Message("Drifting"), ORANGE, "diamond", 11),
    ]
    ring: Part = {"type": "circle", "x0": -1, "x1": 1, "y0": -1, "y1": 1}
    ring |= {"layer": "below", "line": {"color": MUTED, "width": 1.5}}
    y = style.HIDDEN_AXIS | {"scaleanchor": "x"}
    return figure(data, style.HIDDEN_AXIS, y, shapes=[ring], margin=margin(8, 8, 24, 8))


def coherence_in_time(found: Rhythms) -> Figure:
    data = [line(found.times, found.coherence, Message("This run"), width=2)]
    if found.pair is None and not math.isnan(found.predicted):
        level = line(
            found.times[[0, -1]], [found.predicted] * 2, Message("Theory"), VERMILION, "dash", 2
        )
        data.append(as_theory(level))
    return figure(data, axis(Message("Time")), axis(Message("Coherence"), [0, 1.03]))


def onset(sweep: Sweep, found: Onset, threshold: float, many: bool) -> Figure:
    data = [dots(found.couplings, found.coherence, Message("Simulated"), size=6)]
    if not math.isnan(threshold):
        data += (
            [as_theory(path(found.theory, Message("Theory"), VERMILION, width=2))] if many else []
        )
        data.append(
            as_theory(line([threshold] * 2, [0, 1.03], Message("Threshold"), MUTED, "dash", 1.5))
        )
    return figure(
        data,
        axis(sweep.title, sweep.span),
        axis(Message("Coherence"), [-0.02, 1.03]),
        meta=sweep.meta,
    )


def locking(found: Rhythms, reach: float) -> Figure:
    span, locked = [-reach, reach], found.locked
    natural, mean = found.natural, found.mean_frequencies
    data = [
        line(span, span, colour=MUTED, dash="dot", width=1.5),
        dots(natural[locked], mean[locked], Message("Locked")),
        dots(natural[~locked], mean[~locked], Message("Drifting"), ORANGE, symbol="diamond"),
    ]
    shapes = []
    if found.pair is None and not math.isnan(found.locking_range):
        data.append(style.shading_key(Message("Locked in theory")))
        shapes = style.shading([(-found.locking_range, found.locking_range)])
    return figure(
        data,
        axis(Message("Natural frequency"), span),
        axis(Message("Mean frequency"), span),
        shapes=shapes,
    )


def pair(found: Pair) -> Figure:
    data = [path(found.curve)]
    if found.locks:
        data.append(dots([found.lag], [0], Message("They lock here"), INK, size=12))
    ticks = {
        "tickvals": (np.arange(5) * np.pi / 2).tolist(),
        "ticktext": ["0", "π/2", "π", "3π/2", "2π"],
    }
    return figure(
        data,
        axis(Message("Phase difference"), None, False, **ticks),
        axis(Message("Its rate of change")),
        shapes=[rule(0)],
    )


def by_site(values: Array, locked: Array, y: Part) -> Figure:
    sites, size = np.arange(len(values)) + 1, 5 if len(values) > 60 else 9
    data = [
        dots(sites[locked], values[locked], Message("Locked"), size=size),
        dots(
            sites[~locked],
            values[~locked],
            Message("Drifting"),
            ORANGE,
            symbol="diamond",
            size=size,
        ),
    ]
    return figure(data, axis(Message("Oscillator")), y)


def phases_by_site(phases: Array, locked: Array) -> Figure:
    ticks = {"tickvals": [-np.pi, 0, np.pi], "ticktext": ["−π", "0", "π"]}
    return by_site(phases, locked, axis(Message("Phase, from the mean"), [-3.3, 3.3]) | ticks)


def frequencies_by_site(frequencies: Array, locked: Array) -> Figure:
    """The axis is never so narrow that rounding looks like a difference."""
    low, high = frequencies.min(), frequencies.max()
    room = max(0.08 * (high - low), 0.02)
    return by_site(frequencies, locked, axis(Message("Mean frequency"), [low - room, high + room]))
