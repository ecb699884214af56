"""Correlation against distance."""

import numpy as np

from metapop_core.analysis.spatial.correlogram import Correlogram
from metapop_core.analysis.verdicts import error_band
from metapop_core.base import Message

from .palette import BLUE_FILL, MUTED, VERMILION
from .style import Figure, as_theory, axis, band, dots, figure, line, with_markers


def correlogram(found: Correlogram, title: str) -> Figure:
    x, lone = found.distances, len(found.distances) == 1
    data = [band(x, error_band(found.run, found.stderr, lowest=-1), BLUE_FILL)]
    if not np.isnan(found.noise).all():
        weather = line(x, found.noise, Message("Weather"), MUTED, "dash", 2)
        data.append(with_markers(weather, 15, lone))
    if not found.no_theory:
        theory = line(x, found.theory, Message("Theory"), VERMILION)
        data.append(as_theory(with_markers(theory, 11, lone)))
    data.append(dots(x, found.run, Message("This run"), size=7 if len(x) <= 30 else 5))
    y = axis(Message("Correlation"), autorangeoptions={"include": [-0.04, 1.04]})
    return figure(data, axis(title, rangemode="tozero"), y)
