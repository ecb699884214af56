"""A few random runs of one site, in the band that holds most, round the line of theory."""

from collections.abc import Sequence

from metapop_core.analysis.attractors.trajectories import Trajectories
from metapop_core.base import Message
from metapop_core.tasks.one_site.spread import Spread

from . import style
from .palette import INK, is_in_legend, series_colours
from .style import Figure, axis, band, figure, line, margin


def random_runs(
    found: Spread, theory: Trajectories, names: Sequence[str], time: str, log: bool, density: str
) -> Figure:
    """The first run is the boldest, as it is the one that the seed gives elsewhere."""
    bands, runs, lines = [], [], []
    for index, (name, colour) in enumerate(zip(names, series_colours(len(names)), strict=True)):
        limits = found.low[:, index], found.high[:, index]
        if log:  # which has no place for a limit of 0
            least = found.runs.min(where=found.runs > 0, initial=found.high.max())
            limits = limits[0].clip(least), limits[1].clip(least)
        bands.append(band(found.times, limits, colour) | {"opacity": 0.16})
        for number, run in enumerate(found.runs[..., index]):
            named = not number and is_in_legend(index, len(names))
            trace = line(found.times, run, name, colour, width=1 if number else 1.8)
            runs.append(trace | {"opacity": 0.5 if number else 1, "showlegend": named})
        label = "" if index else Message("Without chance")
        calm = line(theory.times, theory.states[0, :, index], label, INK, "dash", 2)
        lines.append(style.as_theory(calm))
    x, y = axis(time, [0, max(found.times[-1], 1e-9)]), axis(density, log=log, rangemode="tozero")
    return figure([*bands, *runs, *lines], x, y, margin=margin(72, top=24))
