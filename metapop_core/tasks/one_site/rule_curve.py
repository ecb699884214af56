"""The graph of a rule with one variable: the cobweb, the phase line and growth per head."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...analysis.attractors.trajectories import (
    Start,
    followed,
    following_cost,
    site_times,
    start_states,
)
from ...analysis.equilibria.fixed_points import Equilibrium, equilibria_cost, equilibria_of
from ...base import Array, Message, ScenarioError, quoted
from ...scenario import Batch, Scenario
from ..work import Work, in_one_part
from .plot_box import levelled, plot_box
from .runs import site_batch

ITERATES = (1, 2, 4)

_POINTS = 400
_ARROWS = 14
_MOST_STAIRS = 500


@dataclass(frozen=True)
class RuleCurve:
    """`values` is the chosen iterate of a map, or a flow's dx/dt, at the densities `x`.

    `per_head` is x'/x or (dx/dt)/x, and the population holds steady where it is `steady`.
    `staircases[start, corner, (x, y)]` is a map's cobweb: it begins on the axis, and n steps take
    2n + 1 corners. `arrows[arrow, (x, sign)]` gives the direction of change along the phase line.
    """

    x: Array
    values: Array
    per_head: Array
    steady: float
    starts: Array
    staircases: Array | None
    arrows: Array
    equilibria: tuple[Equilibrium, ...]

    @property
    def rate_span(self) -> tuple[float, float] | None:
        """Of a phase line, without a steep tail that would flatten the humps between equilibria."""
        places = [each.state[0] for each in self.equilibria]
        if len(places) < 2:
            return None
        between = self.values[(self.x >= min(places)) & (self.x <= max(places))]
        reach = 2 * float(np.fmax.reduce(np.abs(between), initial=0))
        if not reach:
            return None
        low, high = np.clip([np.nanmin(self.values), np.nanmax(self.values)], -reach, reach)
        return min(low, 0) - 0.1 * reach, max(high, 0) + 0.1 * reach


def rule_curve(
    scenario: Scenario,
    start: Start | None = None,
    others: tuple[Start, ...] = (),
    iterate: int = 1,
) -> Work[RuleCurve]:
    """`iterate` applies a map that many times over. A flow ignores it."""
    batch = site_batch(scenario, components=1)
    if iterate not in ITERATES:
        raise ScenarioError(
            Message(
                "The iterate cannot be {iterate}: it must be 1, 2 or 4.", iterate=quoted(iterate)
            )
        )
    starts, times = start_states(batch, start, others), site_times(batch)
    if batch.rule.discrete:
        times = np.arange(min(len(times), _MOST_STAIRS) * iterate)
    else:
        iterate = 1
    part = partial(_rule_curve, batch, starts, times, iterate)
    cost = following_cost(batch, times, starts.shape[1]) + equilibria_cost(batch)
    return in_one_part(part, cost, "simulate", str(scenario))


def _rule_curve(batch: Batch, starts: Array, times: Array, iterate: int) -> RuleCurve:
    rule, points = batch.rule, equilibria_of(batch)
    states = followed(batch, starts, times)[0]
    ((low, high),) = plot_box(batch, states, points)
    x = values = np.linspace(low, high, _POINTS * iterate + 1)[None]
    for _ in range(iterate):
        values = rule.apply(values, batch.parameters)
    per_head = rule.apply(x, batch.parameters)[0] / x[0]
    zero = np.abs(x[0]) < 1e-9 * (
        high - low
    )  # where growth per head is 0/0, and its limit is the slope
    at_zero, slope = (
        each(np.zeros((1, 1)), batch.parameters) for each in (rule.apply, rule.jacobian)
    )
    per_head[zero] = np.nan if at_zero.item() else slope.item()
    places = low + (np.arange(_ARROWS) + 0.5) * (high - low) / _ARROWS
    arrows = np.column_stack([places, np.sign(rule.change(places[None], batch.parameters)[0])])
    stairs = _staircases(states[::iterate, 0].T) if rule.discrete else None
    drawn = [levelled(np.where(np.isfinite(y), y, np.nan)) for y in (values[0], per_head)]
    return RuleCurve(x[0], drawn[0], drawn[1], rule.neutral, starts[0], stairs, arrows, points)


def _staircases(orbits: Array) -> Array:
    doubled = np.repeat(orbits, 2, axis=1)
    corners = np.stack([doubled[:, :-1], doubled[:, 1:]], axis=-1)
    corners[:, 0, 1] = 0
    return corners
