"""A flow on a grid: its run, and which waves grow on its equilibrium (Aguiar 2015, fig. 4.7)."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...analysis.quantity import run_cost
from ...analysis.spatial.dispersion import fastest_mode, growth_of, peak_mode, turing_threshold
from ...analysis.spatial.patterns import Gaussian, Pattern, gaussian_of, pattern_of
from ...base import Array, Cost, Message, ScenarioError, keeping
from ...scenario import Batch, Feature, Scenario, offers, state_width
from ...scenario.keys import USUAL_SQUARE_SIDE
from ..axes import Axis
from ..work import Work, in_one_part

_FEWEST_MODES, _MOST_MODES = 12, 200
_CURVE_POINTS = 241


@dataclass(frozen=True)
class Dispersion:
    """The `growth` of the `modes` that fit the domain, on the `curve[point, (mode, growth)]`.

    `fastest` grows at `rate`. `peaks` is its waves per side, n/2, or 0 if no wave grows.
    `threshold` is the D_1 below which a long line forms patterns, or NaN.
    `reason` says why there are no numbers.
    """

    modes: Array
    growth: Array
    curve: Array
    fastest: float
    rate: float
    peaks: float
    threshold: float
    reason: str


@dataclass(frozen=True)
class UnstableRegion:
    """`growth[value, mode]`, whose zero contour bounds the region. The modes are not whole."""

    values: Array
    modes: Array
    growth: Array


def _highest_shown(batch: Batch, peaks: float = 3) -> int:
    peak = float(np.median(peak_mode(batch)))
    return min(max(_FEWEST_MODES, math.ceil(peaks * peak)), _MOST_MODES)


def dispersion(scenario: Scenario) -> Work[Dispersion]:
    """Growth by mode, and the number of peaks that it predicts."""
    part = partial(_dispersion, spatial_batch(scenario))
    return in_one_part(part, Cost(5e-3), "measure", str(scenario), "growth")


def _dispersion(batch: Batch) -> Dispersion:
    highest, on_line = _highest_shown(batch), batch.scenario["dimensions"] == 1
    squares = np.arange(highest + 1) ** 2
    modes = np.sqrt(squares if on_line else np.unique(squares[:, None] + squares))
    modes, smooth = modes[modes <= highest], np.linspace(0, highest, _CURVE_POINTS)
    fastest, rate = (each.item() for each in fastest_mode(batch))
    return Dispersion(
        modes,
        growth_of(batch, modes[:, None])[:, 0],
        np.column_stack([smooth, growth_of(batch, smooth[:, None])]),
        fastest,
        rate,
        fastest / 2 if rate > 0 else 0,
        turing_threshold(batch).item(),
        batch.rule.no_equilibrium if math.isnan(rate) else "",
    )


def unstable_region(scenario: Scenario, axis: Axis) -> Work[UnstableRegion]:
    """Growth over the modes and an axis, usually that of D_1."""
    spatial_batch(scenario)
    values = axis.values(scenario)
    for end in (axis.low, axis.high):
        scenario.replace(**{axis.key: end})  # refuses a value that is not allowed
    batch = Batch(scenario, {axis.key: values})
    cost = (
        keeping(
            len(values) * _CURVE_POINTS,
            Message("The region"),
            Message("the values of {key}", key=axis.key),
        )
        * 40
    )
    part = partial(_unstable_region, batch, values)
    return in_one_part(part, cost, "scan", str(scenario), "growth", "--over", str(axis))


def _unstable_region(batch: Batch, values: Array) -> UnstableRegion:
    modes = np.linspace(0, _highest_shown(batch, 6), _CURVE_POINTS)
    growth = np.broadcast_to(growth_of(batch, modes[:, None]), (len(modes), len(values)))
    return UnstableRegion(values, modes, growth.T.copy())


def in_space(scenario: Scenario, dimensions: int) -> Scenario:
    """The flow on a line or a square, with a number of grid points that suits it."""
    return scenario.replace(
        dimensions=dimensions, sites=200 if dimensions == 1 else USUAL_SQUARE_SIDE
    )


def spatial_batch(scenario: Scenario) -> Batch:
    if not offers(scenario, Feature.DIFFUSION) or scenario["sites"] == 1:
        raise ScenarioError(
            "This needs a flow on two or more sites, which are its grid points.", "sites"
        )
    return Batch(scenario)


def pattern(scenario: Scenario) -> Work[Pattern]:
    """The run of a flow with diffusion: its space-time picture, profiles and film."""
    batch = spatial_batch(scenario)
    cost = run_cost(batch) + Cost(2e-4 * scenario["steps"])
    cost += keeping(scenario["steps"] * state_width(batch), "The run", "steps or sites")
    return in_one_part(partial(pattern_of, batch), cost, "simulate", str(scenario))


def gaussian(scenario: Scenario) -> Work[Gaussian]:
    """What diffusion alone makes of the `point` start, with its reflections from the ends."""
    batch = spatial_batch(scenario.replace(start="point"))
    cost = keeping(scenario["steps"] * scenario["sites"], "The run", "steps or sites") * 40
    return in_one_part(partial(gaussian_of, batch), cost, "simulate", str(scenario))
