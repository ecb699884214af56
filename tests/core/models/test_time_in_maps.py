"""In a typed map, t is the generation."""

import math

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, scan, simulate

SEASONS = "x' = x e^(r (1 + a cos(2 pi t/3)) (1 - x))"
CLOCKED = "x' = x e^(r (1 + a cos(2 pi s/3)) (1 - x)); s' = s + 1"
ALTERNATING = "x' = (b + a cos(pi t)) x/(1 + x)"  # Beverton and Holt's, in good and bad years


def test_the_step_from_t_uses_t():
    s = Scenario(equations="x' = x + t", x0_1=0, sites=1, steps=5)
    assert simulate(s).states.ravel().tolist() == [0, 0, 1, 3, 6]
    assert simulate(s.replace(transient=3, steps=2)).states.ravel().tolist() == [3, 6]
    with pytest.raises(ScenarioError, match="p_t names no parameter"):
        s.replace(p_t=2)


def test_a_text_may_define_t_itself():
    s = Scenario(equations="x' = t x; t = 2", x0_1=1, sites=1, steps=3)
    assert simulate(s).states.ravel().tolist() == [1, 2, 4]


@pytest.mark.parametrize("order", ["grow_first", "move_first"])
def test_it_runs_as_a_clock_does(order):
    keys = {"r": 1.5, "a": 0.5, "sites": 4, "steps": 30, "transient": 0, "order": order}
    start = np.array([[0.2, 0], [0.5, 0], [0.9, 0], [1.4, 0]])
    clocked = simulate(Scenario(equations=CLOCKED, **keys), start).states[..., :1]
    found = simulate(Scenario(equations=SEASONS, **keys), start[:, :1]).states
    np.testing.assert_allclose(found, clocked, rtol=1e-9)


@pytest.mark.parametrize("start", ["near_sync", "uniform"])
def test_the_lyapunov_number_is_that_of_the_seasonal_cycle(start):
    # 1/x obeys a linear map with the slopes 1/(b ± a), and a smooth change of variable keeps L.
    s = Scenario(equations=ALTERNATING, b=3, a=1, sites=4, network="global", m=0.3, start=start)
    found = measure(s, "L", "transverse", "Lambda")
    assert found["L"] == pytest.approx(1 / math.sqrt(8), rel=1e-6)
    assert found["transverse"] == pytest.approx(found["Lambda"] / math.sqrt(8), rel=1e-6)
    assert measure(s.replace(sites=1), "largest")["largest"] == pytest.approx(found["L"], rel=1e-6)
    assert measure(s.replace(transient=200), "period")["period"] == 2


def test_a_settled_start_is_in_step_with_its_seasons():
    s = Scenario(equations=SEASONS.replace("1 - x", "2 + sin(2 pi t/3) - x"), r=0.5, a=0.3)
    first = simulate(s.replace(sites=1, spread=0, transient=0, steps=4)).states.ravel()
    assert first[3] == pytest.approx(first[0]) != first[1]


@pytest.mark.parametrize("text", ["x' = x e^(1 - x/(5 + t/10))", "dx/dt = x (1 - x/(5 + sqrt(t)))"])
def test_a_trend_sets_out_from_the_attractor_of_time_0(text):
    s = Scenario(equations=text, space="network", sites=1, start="near_sync", spread=0, transient=0)
    assert simulate(s).states[0].item() == pytest.approx(5, rel=1e-3)


def test_a_map_with_a_trend_is_shown_from_its_start():
    assert simulate(Scenario(equations="x' = x + t")).times[0] == 0


def test_it_has_no_equilibrium():
    result = measure(Scenario(equations=ALTERNATING, b=3), "rho", "slope")
    assert np.isnan(list(result.values())).all()
    assert all("on the time" in reason for reason in result.reasons.values())


def test_a_scan_agrees_with_its_cells():
    s = Scenario(equations=SEASONS, a=0.5, sites=3, transient=50, lyapunov_steps=200, orbits=2)
    found = scan(s, "L", "mean", over={"r": [1, 2.9]})
    for index, r in enumerate([1, 2.9]):
        assert {x: found[x][index] for x in found} == dict(measure(s.replace(r=r), "L", "mean"))
