"""Bifurcation diagrams."""

from collections.abc import Sequence

import numpy as np

from metapop_core.base import Array, Message
from metapop_core.tasks.bifurcation import Samples, Span, jumps, raster, ways_differ

from .palette import GREEN, INK, ORANGE
from .point_image import point_image, with_bold_lines
from .style import NO_HOVER, Figure, Part, axis, dots, figure, key_entry, line
from .sweeps import Sweep

_DARK = "#08304b"
# Each has a name, a colour and a mark. Blue and vermilion are taken by the equilibria.
_WAYS = (
    (Message("Way up"), GREEN, "triangle-right"),
    (Message("Way down"), ORANGE, "triangle-left"),
)


def _layers(samples: Samples, span: Span) -> list[Samples]:
    """What both ways share, and then what each has alone."""
    if samples.ways == 1:
        return [samples]
    differ = ways_differ(samples, span)[:, None]
    points = [np.where(differ, np.nan, samples.points), *np.where(differ, samples.by_way, np.nan)]
    return [Samples(samples.values, each) for each in points]


def bifurcation_images(samples: Samples, span: Span) -> list[Part]:
    images: list[Part] = []
    colours = (_DARK, *(colour for _, colour, _ in _WAYS))
    for layer, colour in zip(_layers(samples, span), colours, strict=False):
        darkness = with_bold_lines(raster(layer, span, 220))
        darkness = darkness if colour == _DARK else with_bold_lines(darkness)
        image: Part = point_image(darkness, samples.values, span, colour) | {"layer": "above"}
        image["sizey"] *= 1 + 1e-9 * len(images)  # of images in one place, Plotly draws only one
        images.append(image)
    return images


def peak_dots(samples: Samples, span: Span) -> list[Part]:
    """A dot for the lowest and the highest of the peaks at each value."""

    def ends(layer: Samples) -> tuple[Array, Array]:
        both = [pick.reduce(layer.points, axis=1) for pick in (np.fmin, np.fmax)]
        return np.repeat(layer.values, 2), np.column_stack(both).ravel()

    shared, *ways = map(ends, _layers(samples, span))
    return [dots(*shared, "" if ways else Message("The run's peaks, or its end"), INK, size=3)] + [
        dots(*points, colour=colour, symbol=mark, size=8)
        for points, (_, colour, mark) in zip(ways, _WAYS, strict=False)
    ]


def bifurcation_plot(
    sweep: Sweep,
    title: str,
    images: Sequence[Part],
    span: Span,
    lines: Sequence[Part] = (),
    samples: Samples | None = None,
) -> Figure:
    """`samples` that go both ways get a legend, and an arrow at each jump."""
    x, y = axis(sweep.title, sweep.span, fixedrange=False), axis(title, span, fixedrange=False)
    data, arrows = [line(sweep.span, span, colour=INK, width=0) | NO_HOVER, *lines], []
    if samples is not None and samples.ways > 1:
        data += [key_entry(name, colour, mark, 10) for name, colour, mark in _WAYS]
        look = {"text": "", "axref": "x", "ayref": "y", "arrowhead": 2, "arrowwidth": 1.8}
        look |= {"standoff": 5, "startstandoff": 5}
        arrows = [
            look | {"ax": value, "ay": old, "x": value, "y": new, "arrowcolor": _WAYS[way][1]}
            for way, value, old, new in jumps(samples, span)
        ]
    more = {"images": list(images), "annotations": arrows, "dragmode": "zoom"}
    return figure(data, x, y, meta=sweep.meta, **more)
