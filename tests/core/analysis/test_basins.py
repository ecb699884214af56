"""Basins of attraction, against exact boundaries and plain long runs."""

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError
from metapop_core.analysis.attractors.basins import DIVERGES, basins_of
from metapop_core.analysis.attractors.classifier import End
from metapop_core.scenario import Batch
from metapop_core.systems.coupling import whole_system
from metapop_core.systems.family import coupled
from metapop_core.tasks.basins import basin_map
from metapop_core.tasks.one_site.runs import one_site
from metapop_core.tasks.work import perform


def grid(low, high, side=24):
    shares = (np.arange(side) + np.array([[0.5], [0.43]])) / side
    return np.reshape(np.meshgrid(*(low + (high - low) * shares)), (2, -1))


def basins(scenario, starts):
    return perform(lambda: basins_of(Batch(scenario), starts))


def of_site(equations, starts):
    return basins(one_site(Scenario(equations=equations)), starts)


@pytest.mark.parametrize(("pace", "sizes"), [(1e-4, (1e6, 1e-6)), (1e4, (1, 1))])
def test_the_more_numerous_of_two_equal_competitors_wins_in_any_units(pace, sizes):
    (a, b), starts = sizes, grid(0, 1.3)
    text = f"dx/dt = {pace} x (1 - x/{a} - 2 y/{b}); dy/dt = {pace} y (1 - y/{b} - 2 x/{a})"
    found = of_site(text, starts * np.c_[[a, b]])
    points = np.array([each.points[0] for each in found.attractors]) / sizes
    assert points == pytest.approx(np.array([[0, 1], [1, 0]]), abs=1e-6)
    assert found.ends.tolist() == (starts[0] > starts[1]).tolist()


def test_an_unstable_cycle_parts_rest_from_a_stable_cycle():
    growth, starts = "(x^2 + y^2 - 1) (4 - x^2 - y^2)/4", grid(-2.5, 2.5)
    found = of_site(f"dx/dt = {growth} x - y; dy/dt = {growth} y + x", starts)
    (cycle,) = (index for index, each in enumerate(found.attractors) if each.kind == End.CYCLE)
    assert found.attractors[cycle].period == pytest.approx(2 * np.pi, rel=1e-4)
    assert np.hypot(*found.attractors[cycle].points.T) == pytest.approx(2, rel=2e-3)
    assert found.ends.tolist() == np.where(np.hypot(*starts) > 1, cycle, 1 - cycle).tolist()


def test_squaring_a_complex_number_diverges_outside_the_unit_circle():
    found = of_site("x' = x^2 - y^2; y' = 2 x y", starts := grid(-1.5, 1.5))
    assert found.ends.tolist() == np.where(np.hypot(*starts) > 1, DIVERGES, 0).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "dx/dt = x - x y; dy/dt = x y - y",
        "dS/dt = -2 S I; dI/dt = 2 S I - I",
        "x' = 2 x exp(-y); y' = x (1 - exp(-y))",
    ],
)
def test_closed_orbits_a_line_of_equilibria_and_a_crash_are_no_attractors(text):
    found = of_site(text, grid(0, 3, 8))
    assert (found.attractors, found.has_neutral) == ((), True)
    assert (found.ends < 0).all()


@pytest.mark.parametrize(
    ("r", "m", "kinds"),
    [
        (3.8, 0.15, {(End.CYCLE, 2), (End.CYCLE, 4)}),
        (3.6, 0.02, {(End.CYCLE, 8), (End.CHAOS, 0)}),
        (3.8, 0.4, {(End.CHAOS, 0)}),
    ],
)
def test_two_logistic_sites_end_where_a_plain_long_run_does(r, m, kinds):
    """As in Hastings (1993)."""
    starts = grid(0, 1, 40)
    found = basins(s := Scenario(model="logistic", sites=2, r=r, m=m), starts)
    periods = np.nan_to_num([each.period for each in found.attractors])
    assert {(x.kind, y) for x, y in zip(found.attractors, periods, strict=True)} == kinds
    batch = Batch(s).replicated(starts.shape[1])
    plain = coupled(batch, whole_system(batch), starts[None, :, None])
    late = plain.states_at(np.arange(5000, 5048)[:, None])[:, 0, :, 0]
    repeats = [np.abs(late[lag:] - late[:-lag]).max(axis=(0, 1)) < 1e-9 for lag in (2, 4, 8)]
    assert (found.ends >= 0).all()
    assert periods[found.ends].tolist() == np.select(repeats, [2, 4, 8]).tolist()


def test_two_sites_are_in_step_only_where_they_are_equal():
    found = basin_map(Scenario(model="logistic", sites=2, r=3.3, m=0.02), 20).run().found
    together, apart = found.attractors
    exact = (4.3 + np.array([-1, 1]) * np.sqrt(0.3 * 4.3)) / 6.6
    assert np.sort(together.points, axis=0) == pytest.approx(np.c_[exact, exact])
    assert (together.is_on_diagonal, apart.is_on_diagonal) == (True, False)


@pytest.mark.parametrize("query", ["sites=3", "sites=2&noise=0.1", "model=seasonal_sir"])
def test_basins_are_refused_where_two_numbers_do_not_decide_the_end(query):
    with pytest.raises(ScenarioError, match="two variables or two sites"):
        basin_map(Scenario.parse(query))
