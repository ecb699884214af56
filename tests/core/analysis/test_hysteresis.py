"""Sweeps up and down, against the folds and thresholds that are known exactly."""

import numpy as np
import pytest

from metapop_core import Scenario
from metapop_core.tasks.axes import Axis
from metapop_core.tasks.bifurcation import diagram, jumps, ways_differ
from metapop_core.tasks.one_site.runs import branches

FOLD = 2 / 27**0.5  # of a + u - u^3


def both_ways(scenario, axis, source="opening", whole=None):
    found = diagram(scenario, axis, source, 0, whole or (axis.low, axis.high)).run()
    return found, *np.fmax.reduce(found.by_way, axis=2)


def cubic_branches(values):
    roots = [np.roots([-1, 0, 1, a]) for a in values]
    real = [each.real[np.abs(each.imag) < 1e-9] for each in roots]
    return np.array([[each.min(), each.max()] for each in real]).T


@pytest.mark.parametrize(
    ("left", "source", "size"),
    [
        ("dx/dt = 1e4", "opening", 1e-6),
        pytest.param("dx/dt = 1e-4", "network", 1e6, marks=pytest.mark.thorough),
        ("x' = x + 0.2", "opening", 1e6),
        ("x' = x + 0.2", "network", 1),
    ],
)
def test_each_way_keeps_its_branch_up_to_the_fold_in_any_units(left, source, size):
    u = f"(x/{size} - 2)"
    sites = {"sites": 3, "start": "uniform"} if source == "network" else {"sites": 1}
    s = Scenario(equations=f"{left} * {size} (a + {u} - {u}^3)", x0_1=2.1 * size, **sites)
    s = s.replace(space="network")
    found, up, down = both_ways(s, Axis("p_a", -1, 1, 81), source)
    assert np.array([up, down]) / size - 2 == pytest.approx(cubic_branches(found.values), abs=1e-3)
    assert ways_differ(found, (0, 4 * size)).tolist() == (np.abs(found.values) < FOLD).tolist()
    assert {way: value for way, value, *_ in jumps(found, (0, 4 * size))} == pytest.approx(
        {0: FOLD, 1: -FOLD}, abs=0.0126
    )


def test_a_zoom_within_the_loop_still_shows_both_branches():
    s = Scenario(equations="x' = x + 0.2 (a + x - x^3)", sites=1, x0_1=0.1)
    found, up, down = both_ways(s, Axis("p_a", 0.1, 0.2, 11), whole=(-1, 1))
    assert np.array([up, down]) == pytest.approx(cubic_branches(found.values), abs=1e-6)


def test_a_cycle_that_is_born_with_a_jump_outlasts_the_threshold_on_both_sides():
    """Rest is unstable for |a| < 1, and the cycle exists while 1 - a^2 > -1/4."""
    growth = "(1 - a^2 + x^2 + y^2 - (x^2 + y^2)^2)"
    s = Scenario(equations=f"dx/dt = {growth} x - 3 y; dy/dt = {growth} y + 3 x", x0_1=1, x0_2=1)
    found, up, down = both_ways(s, Axis("p_a", -1.35, 1.35, 28))
    a = found.values
    radius = np.sqrt(0.5 + np.sqrt(np.maximum(1.25 - a**2, 0)))
    assert up == pytest.approx(radius * ((a > -1) & (a < 1.25**0.5)), abs=0.01)
    assert down == pytest.approx(radius * ((a < 1) & (a > -(1.25**0.5))), abs=0.01)


def test_with_one_attractor_the_ways_agree_through_extinction_and_chaos():
    s = Scenario(model="logistic", sites=1, steps=400)
    found, up, _ = both_ways(s, Axis("r", 0, 4, 201))
    assert not ways_differ(found, (0, 1)).any()
    rests = (found.values > 1.01) & (found.values < 2.9)
    assert up[rests] == pytest.approx(1 - 1 / found.values[rests], abs=1e-6)


@pytest.mark.thorough
def test_a_run_that_has_diverged_starts_anew():
    s = Scenario(equations="dx/dt = x^2 - r", x0_1=0)
    found, up, down = both_ways(s, Axis("p_r", -1, 1, 20))
    exact = -np.sqrt(np.where(found.values > 0, found.values, np.nan))
    assert np.array([up, down]) == pytest.approx(np.array([exact] * 2), abs=1e-3, nan_ok=True)


def test_the_budworms_stable_branches_are_not_joined_across_a_fold():
    found = branches(Scenario(model="budworm"), Axis("r", 0.1, 0.9, 161)).run()
    assert np.nanmax(np.abs(np.diff(found.stable))) < 1
