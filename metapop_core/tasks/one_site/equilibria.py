"""The equilibria of one site, and the trace-determinant diagram on which they lie."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...analysis.equilibria.fixed_points import Equilibrium, equilibria_cost, equilibria_of
from ...base import Array, Message
from ...scenario import Batch, Scenario
from ..work import Work, in_one_part
from .runs import site_batch


@dataclass(frozen=True)
class TraceDiagram:
    """Polylines as [point, (trace, determinant)], in the box of `traces` by `determinants`.

    `boundaries` are named by what holds on them, `stable` is the outline of the stable region,
    and `regions` gives a place to write each kind's name.
    """

    traces: tuple[float, float]
    determinants: tuple[float, float]
    boundaries: dict[str, Array]
    stable: Array
    regions: tuple[tuple[str, float, float], ...]


@dataclass(frozen=True)
class Equilibria:
    """The `points` run from 0 to the positive equilibrium. Only two variables have a `diagram`."""

    points: tuple[Equilibrium, ...]
    diagram: TraceDiagram | None

    @property
    def inside(self) -> list[Equilibrium]:
        """Those that the diagram has room for."""
        box = self.diagram
        return [
            each
            for each in self.points
            if box
            and abs(each.trace) <= box.traces[1]
            and abs(each.determinant) <= box.determinants[1]
        ]


def equilibria(scenario: Scenario) -> Work[Equilibria]:
    """All equilibria that are found. Of a whole line of them, one neutral point is listed."""
    batch = site_batch(scenario)
    part = partial(_equilibria, batch)
    return in_one_part(part, equilibria_cost(batch), "measure", str(scenario), "rho_local")


def _equilibria(batch: Batch) -> Equilibria:
    points = equilibria_of(batch)
    if batch.components != 2:
        return Equilibria(points, None)
    # The box holds the last point, which is the one of interest. The others may lie far out.
    shown = np.array([[each.trace, each.determinant] for each in points[-1:]]).reshape(-1, 2)
    trace, determinant = 1.2 * np.abs(shown).max(axis=0, where=np.isfinite(shown), initial=0)
    diagram = _for_maps if batch.rule.discrete else _for_flows
    return Equilibria(points, diagram(float(trace), float(determinant)))


def _parabola(reach: float) -> Array:
    traces = np.linspace(-reach, reach, 81)
    return np.column_stack([traces, traces**2 / 4])


def _for_maps(trace: float, determinant: float) -> TraceDiagram:
    """Stable inside the triangle |T| − 1 < D < 1 (Jury's conditions)."""
    wide, high = max(3, trace), max(2, determinant)
    return TraceDiagram(
        (-wide, wide),
        (-high, high),
        {
            Message("An eigenvalue is 1"): np.array([[-wide, -wide - 1], [wide, wide - 1]]),
            Message("An eigenvalue is −1"): np.array([[-wide, wide - 1], [wide, -wide - 1]]),
            Message("A complex pair of modulus 1"): np.array([[-2.0, 1], [2, 1]]),
            Message("Equal eigenvalues"): _parabola(wide),
        },
        np.array([[0.0, -1], [2, 1], [-2, 1], [0, -1]]),
        (
            (Message("stable focus"), 0, 0.6),
            (Message("stable node"), 0, -0.3),
            (Message("unstable focus"), 0, (1 + high) / 2),
            (Message("unstable node"), 0, -0.85 * high),
            (Message("saddle"), 0.7 * wide, -0.3),
            (Message("saddle"), -0.7 * wide, -0.3),
        ),
    )


def _for_flows(trace: float, determinant: float) -> TraceDiagram:
    """Stable where T < 0 < D. The box keeps its proportion to the parabola."""
    wide = max(2, trace, 2.5 * determinant**0.5)
    high = wide**2 / 5
    return TraceDiagram(
        (-wide, wide),
        (-high, high),
        {
            Message("An eigenvalue is 0"): np.array([[-wide, 0], [wide, 0]]),
            Message("Centres"): np.array([[0, 0], [0, high]]),
            Message("Equal eigenvalues"): _parabola(wide),
        },
        np.array([[0, 0], [0, high], [-wide, high], [-wide, 0], [0, 0]]),
        (
            (Message("stable focus"), -0.35 * wide, 0.7 * high),
            (Message("unstable focus"), 0.35 * wide, 0.7 * high),
            (Message("stable node"), -0.75 * wide, 0.15 * high),
            (Message("unstable node"), 0.75 * wide, 0.15 * high),
            (Message("saddle"), 0, -0.5 * high),
        ),
    )
