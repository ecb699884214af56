"""How often the synchronous orbit visits each density (Manica 2008, fig. 4.12)."""

from functools import partial

import numpy as np

from ...analysis.attractors.bifurcation import kept_values
from ...base import Array
from ...scenario import Batch, Scenario, as_at
from ...systems.cost import stepping
from ...systems.starts import settling_time
from ..bifurcation import usual_size
from ..clock import runs_in_time
from ..work import Work, in_one_part

_ORBITS = 50
_GENERATIONS = 2000
_FRAMES = 500
_BINS = 160
_LARGEST = np.finfo(float).max / 2


def histogram(scenario: Scenario) -> Work[tuple[Array, Array]]:
    """The middle of each bin, and the share of its time that an isolated site spends in it."""
    length, kept = _GENERATIONS, {"transient": min(scenario["transient"], 900_000)}
    if runs_in_time(scenario):  # dropped steps are whole units of time, which seasons would bias
        length, kept = scenario["duration"], {"transient": 0, "steps": _FRAMES}
    batch = Batch(as_at(scenario, np.inf).replace(**{"steps": _GENERATIONS, **kept})).replicated(
        _ORBITS
    )
    cost = stepping(batch, settling_time(batch) + length, 1)
    return in_one_part(partial(_histogram, batch), cost, "simulate", str(scenario))


def _histogram(batch: Batch) -> tuple[Array, Array]:
    points = kept_values(batch, "isolated", 0)
    points = points[np.isfinite(points).all(axis=1)]
    least = 1e-6 * usual_size(batch.scenario)
    low, high = float(points.min(initial=0)), float(points.max(initial=0))
    span = np.array([low, max(high, least)]) / 0.97
    counts, edges = np.histogram(points, _BINS, tuple(np.clip(span, -_LARGEST, _LARGEST)))
    return edges[:-1] / 2 + edges[1:] / 2, counts / max(points.size, 1)
