"""The plane of a rule with two variables: runs, nullclines and the direction of change."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...analysis.attractors.trajectories import (
    Start,
    followed,
    following_cost,
    site_times,
    start_states,
    with_jumps,
)
from ...analysis.equilibria.fixed_points import Equilibrium, equilibria_cost, equilibria_of
from ...base import Array
from ...scenario import Batch, Scenario
from ..contours import chained, zero_segments
from ..work import Work, in_one_part
from .plot_box import Box, jumps_about, plot_box
from .runs import site_batch

_GRID = 72
_LATE_GENERATIONS = 1500
_ARROWS = 15
_ARROW_LENGTH = 0.6 / _ARROWS  # as a share of the box


@dataclass(frozen=True)
class PhasePlane:
    """`states[start, time, component]` in the `box`, which is (low, high) for each component.

    `nullclines[q]` is where component q does not change, as [point, (x, y)] with NaN between the
    pieces. `arrows[arrow, (tail, head), (x, y)]` are equally long when the box is drawn square.
    Where a map's first run jumps about, `late[generation, component]` fills in its attractor.
    """

    box: Box
    states: Array
    nullclines: tuple[Array, ...]
    arrows: Array
    equilibria: tuple[Equilibrium, ...]
    late: Array | None


def phase_plane(
    scenario: Scenario, start: Start | None = None, others: tuple[Start, ...] = ()
) -> Work[PhasePlane]:
    """The runs from `start`, or from the scenario's own, and from each of the `others`."""
    batch = site_batch(scenario, components=2)
    starts, times = start_states(batch, start, others), site_times(batch)
    cost = following_cost(batch, times, starts.shape[1]) + equilibria_cost(batch)
    if batch.rule.discrete:
        cost += following_cost(batch, np.arange(_LATE_GENERATIONS), 1)
    return in_one_part(partial(_phase_plane, batch, starts, times), cost, "simulate", str(scenario))


def _phase_plane(batch: Batch, starts: Array, times: Array) -> PhasePlane:
    states = followed(batch, starts, with_jumps(batch, starts, times))[0]
    points = equilibria_of(batch)
    box, late = plot_box(batch, states, points), None
    if batch.rule.discrete and jumps_about(states[..., 0]):
        late = followed(batch, starts[:, :1], len(times) + np.arange(_LATE_GENERATIONS))[0][..., 0]
        late = late if np.isfinite(late).all() else None
    nullclines, arrows = _nullclines(batch, box), _arrows(batch, box)
    return PhasePlane(box, states.transpose(2, 0, 1), nullclines, arrows, points, late)


def _places(box: Box, shares: Array) -> Array:
    """A grid as [component, column, row]."""
    return np.array(np.meshgrid(*(low + shares * (high - low) for low, high in box), indexing="ij"))


def _arrows(batch: Batch, box: Box) -> Array:
    middles = _places(box, (np.arange(_ARROWS) + 0.5) / _ARROWS).reshape(2, -1)
    change = batch.rule.change(middles, batch.parameters)
    half = change * (_ARROW_LENGTH / 2 / np.hypot(*(change / np.diff(box))))
    arrows = np.array([middles - half, middles + half]).transpose(2, 0, 1)
    return arrows[np.isfinite(arrows).all(axis=(1, 2))]


def _nullclines(batch: Batch, box: Box) -> tuple[Array, ...]:
    # An axis is often a nullcline with no change of sign inside the box. So the grid starts just
    # off the axes, and they are tested on their own.
    inside = _places(box, np.linspace(1e-9, 1, _GRID))
    whole = _places(box, np.linspace(0, 1, _GRID))
    found = []
    for q, change in enumerate(batch.rule.change(inside, batch.parameters)):
        pieces = [zero_segments(inside, change)]
        for axis, (low, _) in zip((whole[:, 0], whole[:, :, 0]), box, strict=True):
            if low == 0 and not batch.rule.change(axis[:, 1:], batch.parameters)[q].any():
                pieces.append(axis[:, [0, -1]].T[None])
        found.append(chained(np.concatenate(pieces)))
    return tuple(found)
