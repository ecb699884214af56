"""The Lyapunov spectrum, and how it converges."""

from collections.abc import Sequence

import numpy as np

from metapop_core.analysis.lyapunov.spectrum import Spectrum
from metapop_core.analysis.verdicts import error_band
from metapop_core.base import Message

from .palette import BLUE_FILL, SERIES
from .style import Figure, Scale, axis, band, figure, line, rule, with_markers
from .sweeps import Curve, pinned_lines


def spectrum(found: Spectrum, pins: Sequence[Curve], scale: Scale) -> Figure:
    ranks = np.arange(1, len(found.numbers) + 1)
    data = [
        band(ranks, map(scale, error_band(found.numbers, found.stderr)), BLUE_FILL),
        with_markers(
            line(ranks, scale(found.numbers), Message("Now") if pins else ""), 6, len(ranks) <= 60
        ),
        *pinned_lines(pins, scale),
    ]
    numbers = found.numbers, *(pin.y for pin in pins)
    y = axis(scale.title, scale.span(*numbers))
    return figure(
        data,
        axis(Message("Rank, from the largest")),
        y,
        shapes=[rule(scale.threshold)],
        annotations=scale.beyond(*numbers),
    )


def convergence(found: Spectrum, scale: Scale) -> Figure:
    ranks = np.unique(np.linspace(0, len(found.numbers) - 1, 5).round().astype(int))
    data = [
        line(found.times, scale(found.history[:, rank]), f"#{rank + 1}", colour, width=2)
        for rank, colour in zip(ranks, SERIES, strict=False)
    ]
    averaged = Message("Time averaged") if scale.in_time else Message("Generations averaged")
    y = axis(scale.title, scale.span(found.history[:, ranks]))
    return figure(
        data,
        axis(averaged, rangemode="tozero"),
        y,
        shapes=[rule(scale.threshold)],
        annotations=scale.beyond(found.history[:, ranks]),
    )
