"""The master stability function, with a network's modes on it."""

import numpy as np

from metapop_core.analysis.verdicts import as_exponent, error_band
from metapop_core.base import Array, Message
from metapop_core.tasks.axes import below
from metapop_core.tasks.synchrony.master_stability import MasterCurve
from metapop_core.tasks.synchrony.stability_chart import Chart

from . import style
from .palette import BLUE, INK, MUTED, STABLE_FILL, VERMILION
from .style import NO_HOVER, Figure, Part, Scale, axis, band, dots, figure, line, plain, rule

_BAND = "rgba(86,101,115,0.18)"
_COVER = "white"  # Plotly paints the higher level over the lower


def _look(chart: Chart) -> Part:
    size = 12 if len(chart.modes) < 30 else 7
    return {"size": size, "line": {"color": "white", "width": 1}}


def _meta(chart: Chart, **more: object) -> Part:
    """`slides` has the browser move the last traces, which are the modes, with that slider."""
    places = {"real": plain(chart.modes.real), **more}
    return {"slides": {"key": chart.key, **places}} if chart.key else {}


def curve_plot(chart: Chart, curve: MasterCurve, numbers: Array, scale: Scale) -> Figure:
    """The modes have these `numbers`. On a log axis they keep their distances as they slide."""
    sigmas, places, grows = curve.sigmas, chart.rate * chart.modes, numbers > 1
    dying = numbers <= 1
    data = [
        band(sigmas, map(scale, error_band(curve.numbers, curve.stderr)), _BAND),
        line(sigmas, scale(curve.numbers), colour=MUTED),
        style.key_entry(Message("Mode dies away"), BLUE, "circle", 11),
        style.key_entry(Message("Grows"), VERMILION, "triangle-up", 11),
        dots(places[dying], scale(numbers[dying]), **_look(chart)),
        dots(
            places[grows],
            scale(numbers[grows]),
            "",
            VERMILION,
            symbol="triangle-up",
            **_look(chart),
        ),
    ]
    x = axis(Message("σ: migration × how uneven the mode is"), sigmas[[0, -1]], chart.log)
    return figure(
        data,
        x | ({"dtick": 1} if chart.log else {}),
        axis(scale.title, scale.span(curve.numbers)),
        shapes=[*style.shading(below(sigmas, curve.numbers)), rule(scale.threshold)],
        annotations=scale.beyond(curve.numbers),
        meta=_meta(chart, threshold=scale.threshold),
    )


def plane_plot(chart: Chart, curve: MasterCurve) -> Figure:
    """A σ and its conjugate have the same number, so the lower half mirrors the upper."""
    across, up = chart.sigmas[0].real, chart.sigmas[:, 0].imag
    exponents = np.clip(as_exponent(curve.numbers), -9, 9).reshape(chart.sigmas.shape)
    region = {
        "type": "contour",
        "x": plain(across),
        "y": plain(np.r_[-up[:0:-1], up]),
        "z": plain(np.r_[exponents[:0:-1], exponents]),
        "contours": {"start": 0, "end": 0.5, "size": 1},
        "colorscale": [[0, STABLE_FILL], [0.5, STABLE_FILL], [0.5, _COVER], [1, _COVER]],
        "line": {"color": INK, "width": 1.5, "dash": "dash"},
        "showscale": False,
        **NO_HOVER,
    }
    places = chart.rate * chart.modes
    data = [
        region,
        style.key_entry(Message("Differences die away"), STABLE_FILL),
        dots(places.real, places.imag, Message("Mode"), INK, **_look(chart)),
    ]
    x = axis(Message("Real part of σ"), across[[0, -1]])
    y = axis(Message("Imaginary part of σ"), [-up[-1], up[-1]])
    return figure(data, x, y, meta=_meta(chart, imaginary=plain(chart.modes.imag)))
