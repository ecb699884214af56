"""Rates that jump with the state, or end in a finite time, against their exact solutions."""

import numpy as np
import pytest

from metapop_core import Scenario, measure, scan, simulate

HARVEST = "dN/dt = r N (1 - N/K) - h N (1 + sign(N - c))"


def seeds(count):
    return [0, *(pytest.param(seed, marks=pytest.mark.thorough) for seed in range(1, count))]


@pytest.mark.parametrize("space", [{"x0_1": 10}, {"x0_1": 900}, {"start": "random", "m": 0.1}])
def test_a_harvest_above_a_quota_holds_the_stock_there(space):
    s = Scenario(equations=HARVEST, p_r=0.5, p_K=1000, p_h=0.2, p_c=500, duration=100, **space)
    assert simulate(s).states[-1] == pytest.approx(500, rel=1e-9)


@pytest.mark.parametrize("seed", seeds(8))
def test_a_stock_follows_the_logistic_curve_until_it_slides(seed):
    random = np.random.default_rng(seed)
    r, k, quota = *10 ** random.uniform(-4, 4, 2), random.uniform(0.3, 0.8)
    keys = {"p_r": r, "p_K": k, "p_h": r * random.uniform(0.4, 2), "p_c": quota * k}
    run = simulate(Scenario(equations=HARVEST, x0_1=k / 10, duration=10 / r, **keys))
    exact = np.minimum(1 / (1 + 9 * np.exp(-r * run.times)), quota)
    np.testing.assert_allclose(run.states.ravel() / k, exact, rtol=1e-7)


def test_a_tank_drains_in_a_finite_time():
    run = simulate(Scenario(equations="du/dt = -sqrt(u)", x0_1=1, duration=3.8, steps=3))
    assert run.states.ravel().tolist() == [1, pytest.approx(0.0025, rel=1e-6), 0]


@pytest.mark.parametrize("seed", seeds(8))
def test_any_power_below_one_empties_a_tank_on_time(seed):
    random = np.random.default_rng(seed)
    rate, start, power = *10 ** random.uniform(-4, 4, 2), random.uniform(0.2, 0.8)
    empty = start ** (1 - power) / (rate * (1 - power))
    s = Scenario(equations="du/dt = -k u^p", p_k=rate, p_p=power, x0_1=start, duration=2 * empty)
    run = simulate(s)
    exact = np.maximum(1 - run.times / empty, 0) ** (1 / (1 - power))
    np.testing.assert_allclose(run.states.ravel() / start, exact, rtol=1e-5, atol=1e-10)


@pytest.mark.parametrize("seed", seeds(3))
def test_a_relays_cycle_has_the_exact_period_and_spectrum(seed):
    # Each half turn is a damped one about x = ±f, which shrinks a gap in the swing at the rate c/2.
    random = np.random.default_rng(seed)
    damping, force = random.uniform(0.2, 0.8), 10 ** random.uniform(-2, 2)
    relay = "dx/dt = y; dy/dt = -x - c y + f sign(y)"
    s = Scenario(equations=relay, p_c=damping, p_f=force, x0_1=2 * force, x0_2=force, orbits=2)
    found = measure(s, "period", "spectrum")
    assert found["period"] == pytest.approx(2 * np.pi / np.sqrt(1 - damping**2 / 4), rel=1e-4)
    assert np.log(found["spectrum"]) == pytest.approx([0, -damping / 2], abs=0.01)


def test_a_scan_over_a_switch_equals_its_cells():
    s = Scenario(equations=HARVEST, p_r=0.5, p_K=1000, p_h=0.2, p_c=500, x0_1=10, duration=40)
    quotas = [100, 500, 2000]
    found = scan(s, "mean", over={"p_c": quotas})["mean"]
    assert found.tolist() == [measure(s.replace(p_c=each), "mean")["mean"] for each in quotas]
