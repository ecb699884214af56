"""Errors and Lyapunov numbers against a parameter."""

from collections.abc import Sequence

import numpy as np

from metapop_core import Result
from metapop_core.analysis.verdicts import error_band
from metapop_core.base import Array, Message
from metapop_core.tasks.bifurcation import Samples, raster

from . import style
from .palette import BLUE, BLUE_FILL, MUTED, VERMILION, VERMILION_FILL
from .point_image import point_image
from .style import Figure, Scale, axis, band, figure, key_entry, line, rule, shading
from .sweeps import Curve, Stretches, Sweep, pinned_lines


def error_plot(
    sweep: Sweep,
    title: str,
    cloud: Samples,
    mean: Array,
    stable: Stretches,
    pins: Sequence[Curve],
    height: float,
    in_time: bool,
) -> Figure:
    top = 1.04 * height
    span = (-0.03 * top, top)
    each = Message("Each frame") if in_time else Message("Each generation")
    data = [
        line(cloud.values, mean, Message("Mean")),
        *([] if pins else [key_entry(each, MUTED, "circle", 6)]),  # pins need the room
        style.shading_key(Message("Stable in theory")),
        *pinned_lines(pins),
    ]
    image = point_image(raster(cloud, span, 90), cloud.values, span, MUTED)
    x, y = axis(sweep.title, sweep.span), axis(title, span)
    cut = style.beyond(span, cloud.points, *(pin.y for pin in pins))
    return figure(
        data, x, y, images=[image], shapes=shading(stable), annotations=cut, meta=sweep.meta
    )


def lyapunov_plot(
    sweep: Sweep,
    values: Array,
    found: Result,
    stable: Stretches,
    pins: Sequence[Curve],
    scale: Scale,
) -> Figure:
    styles = {
        "transverse": (Message("Transverse"), BLUE, "solid", 3.5),
        "K": (Message("{symbol}, clusters", symbol=scale.name("K")), VERMILION, "dash", 2),
        "h": (Message("{symbol}, the orbit", symbol=scale.name("h")), MUTED, "dot", 2),
        "L": (Message("{symbol}, one site", symbol=scale.name("L")), MUTED, "dot", 2),
    }
    drawn = [name for name in styles if np.isfinite(found[name]).sum() > 1]
    if "h" in drawn and "L" in drawn:
        drawn.remove("L")
    data = []
    if "transverse" in drawn:
        limits = error_band(found["transverse"], found.stderr["transverse"])
        data.append(band(values, map(scale, limits), BLUE_FILL))
    if "K" in drawn:
        data.append(band(values, map(scale, found.ranges["K"]), VERMILION_FILL))
    data += [line(values, scale(found[name]), *styles[name]) for name in drawn]
    numbers = [*(found[name] for name in drawn or styles), *(pin.y for pin in pins)]
    span, cut = scale.span(*numbers), scale.beyond(*numbers)
    x, y = axis(sweep.title, sweep.span), axis(scale.title, span)
    shapes = [*shading(stable), rule(scale.threshold)]
    return figure(
        data + pinned_lines(pins, scale), x, y, shapes=shapes, annotations=cut, meta=sweep.meta
    )


def growth_plot(
    sweep: Sweep, values: Array, growth: Array, title: str, scale: Scale | None
) -> Figure:
    """A Lyapunov number on a `scale`, or without one a flow's growth rate."""
    y = axis(title, scale.span(growth)) if scale else axis(title)
    data = [
        line(values, scale(growth) if scale else growth, width=1.5 if len(values) > 250 else 2.5)
    ]
    shapes = [rule(scale.threshold if scale else 0)]
    cut = scale.beyond(growth) if scale else []
    return figure(
        data, axis(sweep.title, sweep.span), y, shapes=shapes, annotations=cut, meta=sweep.meta
    )
